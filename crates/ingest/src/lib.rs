//! Adding what is new in logs to a dataset.
//!
//! A `request` has each `server` read by one thread, which idle ones join through the `pump`. For
//! each of its files, the `plan` compares the records with the `piece`s already read; the `reader`
//! takes the new ones through the pairer to the `recorder`; and the `state` keeps the place for next
//! time. Where older logs come after newer ones, the `seam` between them is mended. Its errors logs
//! then become `events`, and its `dse` is kept with its name. Logs of a `remote` host are copied first.
//! Servers that gave no log are noted as `unread`.

mod branches;
mod dse;
mod events;
mod folds;
mod job;
mod kinship;
mod last_line;
mod meaning;
mod overlap;
mod piece;
mod plan;
mod pump;
mod reader;
mod reads;
mod recorder;
mod remote;
mod request;
mod seam;
mod server;
mod signs;
mod source;
mod state;
#[cfg(test)]
mod tests;
mod unread;
mod watch;

use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use dslag_dataset::{Dataset, Location, Progress, Result, storage};
use remote::Hosts;
pub use remote::{Remote, remote_path};
use request::Request;

/// How to ingest.
#[derive(Clone, Copy, Default)]
pub struct IngestOptions<'a> {
    /// Store nothing if there is a warning.
    pub strict: bool,
    /// One for each core unless given.
    pub threads: Option<NonZeroUsize>,
    /// Called often, from any thread.
    pub progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    /// Once set, the ingest soon ends with [`dslag_dataset::Error::Cancelled`].
    pub cancel: Option<&'a AtomicBool>,
}

/// What a temporary dataset holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Everything,
    /// Every table, but of `operations` only the few searches and binds that a report reads.
    Replication,
}

/// What an ingest did.
#[derive(Clone, Debug, Default)]
pub struct Ingested {
    /// The latest snapshot afterwards.
    pub snapshot: u64,
    /// Whether this ingest made it. There is no new snapshot when nothing is new.
    pub committed: bool,
    /// Each server that was found, in order of name.
    pub servers: Vec<Added>,
    /// Everything to tell the user, skipped paths and unreadable lines included.
    pub warnings: Vec<String>,
    /// What more could be had. Unlike a warning, none makes a strict ingest fail.
    pub notes: Vec<String>,
}

/// What was new for one server.
#[derive(Clone, Debug, Default)]
pub struct Added {
    pub server: String,
    pub lines: u64,
    /// Those that were completed and stored.
    pub operations: u64,
    pub writes: u64,
    /// Messages of its errors logs.
    pub events: u64,
}

/// Adds what is new under `paths` to the dataset at `location`, which is created if need be.
pub fn ingest(
    location: &Location,
    paths: &[impl AsRef<OsStr>],
    options: IngestOptions,
) -> Result<Ingested> {
    let storage = storage::open(location)?;
    // Unpacking archives can take long, and bad paths should leave no empty dataset behind.
    let existing = Dataset::find(location, &storage)?;
    let mut request = Request::new(paths, &|_| true, Keep::Everything, options)?;
    request.ingest(&existing.map_or_else(|| Dataset::create(location, storage), Ok)?)
}

/// As [`ingest`], and `paths` may be `ssh://` URLs. A host that fails is noted in the snapshot, and the others are stored.
pub fn ingest_remote(
    location: &Location,
    paths: &[impl AsRef<OsStr>],
    remote: &Remote,
    options: IngestOptions,
) -> Result<Ingested> {
    let storage = storage::open(location)?;
    let existing = Dataset::find(location, &storage)?;
    let request = |stored| {
        let hosts = Hosts::fetch(paths, stored, remote, options)?;
        Request::of_hosts(paths, hosts, &|_| true, Keep::Everything, options)
    };
    let mut first = request(existing.as_ref())?;
    let dataset = match existing.clone() {
        Some(dataset) => dataset,
        None => first
            .unless_all_failed(())
            .and_then(|()| Dataset::create(location, storage))?,
    };
    match first.ingest(&dataset) {
        Err(_) if first.hosts.lack_something() => {
            drop(first);
            let mut whole = request(None)?;
            whole
                .ingest(&dataset)
                .and_then(|ingested| whole.unless_all_failed(ingested))
        }
        ingested => first.unless_all_failed(ingested?),
    }
}

/// As [`ingest_temporary`], and `paths` may be `ssh://` URLs.
pub fn ingest_temporary_remote(
    paths: &[impl AsRef<OsStr>],
    remote: &Remote,
    keep: Keep,
    options: IngestOptions,
) -> Result<(Dataset, Ingested)> {
    let hosts = Hosts::fetch(paths, None, remote, options)?;
    let mut request = Request::of_hosts(paths, hosts, &|_| true, keep, options)?;
    let dataset = request
        .unless_all_failed(())
        .and_then(|()| Dataset::temporary())?;
    request.ingest(&dataset).map(|ingested| (dataset, ingested))
}

/// Reads `paths` into a private dataset that is removed when its last clone is dropped.
pub fn ingest_temporary(
    paths: &[impl AsRef<OsStr>],
    keep: Keep,
    options: IngestOptions,
) -> Result<(Dataset, Ingested)> {
    ingest_temporary_within(paths, &|_| true, keep, options)
}

/// The same, but a `dse.ldif` outside `paths` is read only if `may_read` allows.
pub fn ingest_temporary_within(
    paths: &[impl AsRef<OsStr>],
    may_read: &dyn Fn(&Path) -> bool,
    keep: Keep,
    options: IngestOptions,
) -> Result<(Dataset, Ingested)> {
    let mut request = Request::new(paths, may_read, keep, options)?;
    let dataset = Dataset::temporary()?;
    request.ingest(&dataset).map(|ingested| (dataset, ingested))
}
