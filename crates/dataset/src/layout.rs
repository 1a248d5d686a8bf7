//! The names inside a dataset.

use xxhash_rust::xxh3::xxh3_64;

/// Says that this is a dataset, and of which format.
pub const MARKER: &str = "dslag-dataset.json";
pub const SNAPSHOTS: &str = "snapshots";
pub const DATA: &str = "data";
/// What the next ingest needs to go on where the last one stopped.
pub const STATE: &str = "state";
/// One empty file for each writer that has not yet cleaned up after itself.
pub const RUNS: &str = "runs";
/// A complete manifest of each snapshot that is kept for a report.
pub const KEPT: &str = "kept";
/// What readers have worked out. It can be deleted at any time.
pub const CACHE: &str = "cache";
pub const LOCK: &str = "dslag.lock";
/// The start of the name of a file that is about to be given its real name.
pub const DRAFT: &str = ".dslag-draft-";
/// The number of a recent snapshot.
pub const HINT: &str = "recent-snapshot";

pub fn manifest(number: u64) -> String {
    format!("{SNAPSHOTS}/{number:010}.json")
}

pub fn manifest_number(path: &str) -> Option<u64> {
    let digits = path
        .strip_prefix(SNAPSHOTS)?
        .strip_prefix('/')?
        .strip_suffix(".json")?;
    digits
        .parse()
        .ok()
        .filter(|&number| path == manifest(number))
}

/// Its name has the snapshot, and the second from which it is kept.
pub fn kept(number: u64, since: i64) -> String {
    format!("{KEPT}/{number:010}-{since}.json")
}

pub fn kept_number_and_time(path: &str) -> Option<(u64, i64)> {
    let name = path
        .strip_prefix(KEPT)?
        .strip_prefix('/')?
        .strip_suffix(".json")?;
    let (number, since) = name.split_once('-')?;
    number.parse().ok().zip(since.parse().ok())
}

/// A directory name for a server, safe in a path, a URL and a glob whatever the server is called.
pub fn server_directory(server: &str) -> String {
    let safe = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '.');
    let plain: String = server
        .chars()
        .take(64)
        .map(|c| if safe(c) { c } else { '-' })
        .collect();
    match plain == server && server.starts_with(|c: char| c.is_ascii_alphanumeric()) {
        true => plain,
        false => format!("{:08x}-{plain}", xxh3_64(server.as_bytes()) as u32),
    }
}

/// The run that wrote a data or state file, which is named `RUN-SERIAL.EXTENSION`.
pub fn run_of(path: &str) -> Option<&str> {
    let (run, _) = path.rsplit('/').next()?.split_once('-')?;
    (run.len() == 16 && run.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(run)
}
