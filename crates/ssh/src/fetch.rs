//! Copies one host's files.

use std::fs::{File, Permissions};
use std::io::{Seek, SeekFrom, Write};
use std::ops::Range;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use crate::listing::{Kind, Listed, list};
use crate::plan::{Known, Want, plan};
use crate::session::Session;
use crate::{Error, Settings, Url, printable};

/// Each begins anew, after the host rotated a log.
const ATTEMPTS: usize = 4;
/// No gzip file unpacks to more times its size.
const EXPANSION: u64 = 1_100;

/// What a host had that is new.
#[derive(Debug)]
pub struct Fetched {
    /// Empty if nothing is.
    pub copies: Vec<Copied>,
    /// The files that have not changed, and were left there.
    pub unchanged: Vec<Known>,
    pub warnings: Vec<String>,
    /// What more could be had. Nothing is wrong without it.
    pub notes: Vec<String>,
    /// Holds the copies, under numbers.
    pub directory: Arc<TempDir>,
}

#[derive(Debug)]
pub struct Copied {
    pub path: PathBuf,
    /// This part was not copied, and reads as NULs.
    pub hole: Option<Range<u64>>,
    /// The host has it packed, and this is its text.
    pub is_unpacked: bool,
    /// It is the very file that the URL names.
    pub is_given: bool,
    listed: Listed,
}

impl Copied {
    pub fn remote_path(&self) -> &str {
        &self.listed.path
    }

    /// What to give a later [`fetch`], once this copy is stored.
    pub fn known(&self, resumes: bool) -> Known {
        Known::of(&self.listed, resumes)
    }
}

/// `progress` is told how many more bytes are to come, and how many more have come.
pub fn fetch(
    url: &Url,
    known: &[Known],
    settings: &Settings,
    progress: &(dyn Fn(u64, u64) + Sync),
    is_cancelled: &(dyn Fn() -> bool + Sync),
) -> Result<Fetched, Error> {
    let mut session = Session::open(url, settings, is_cancelled)?;
    let mut files = list(&mut session)?;
    for _ in 0..ATTEMPTS {
        let (warnings, mut notes) = (check_access(url, settings, &files)?, Vec::new());
        let mut private = tempfile::Builder::new();
        let private = private
            .prefix("dslag-ssh-")
            .permissions(Permissions::from_mode(0o700));
        let directory = Arc::new(private.tempdir().map_err(Error::Local)?);
        let wants = plan(&files, known);
        progress(
            files
                .iter()
                .zip(&wants)
                .map(|(file, want)| length(file, want))
                .sum(),
            0,
        );
        let (mut copies, mut unchanged, mut is_whole) = (Vec::new(), Vec::new(), true);
        for (number, (file, want)) in files.iter().zip(wants).enumerate() {
            let hole = match want {
                Want::Nothing => {
                    unchanged.extend(known.iter().rfind(|old| old.is(file)).cloned());
                    continue;
                }
                Want::Whole => None,
                Want::Around(hole) => Some(hole),
            };
            let copied = Copied {
                path: directory.path().join(number.to_string()),
                is_unpacked: file.is_packed() && (hole.is_some() || file.kind == Kind::Config),
                is_given: file.path == url.remote_path(),
                hole,
                listed: file.clone(),
            };
            is_whole &= copy(&mut session, number, &copied, progress)?;
            let is_empty = || copied.path.metadata().is_ok_and(|own| own.len() == 0);
            if file.kind != Kind::State || !is_empty() {
                copies.push(copied);
                continue;
            }
            // A state is known once it has been told of, or has come.
            notes.extend((!known.iter().any(|old| old.is(file))).then(|| no_state(url, file)));
            unchanged.push(Known::of(file, false));
        }
        // After a rotation, a name may have stood for another file than was listed.
        let later = if copies.is_empty() {
            files.clone()
        } else {
            list(&mut session)?
        };
        if is_whole && are_the_same(&files, &later) {
            return Ok(Fetched {
                copies,
                unchanged,
                warnings,
                notes,
                directory,
            });
        }
        files = later;
    }
    Err(Error::Unsteady)
}

/// Fails where a server's current log is closed to this user, and warns of other files that are.
fn check_access(url: &Url, settings: &Settings, files: &[Listed]) -> Result<Vec<String>, Error> {
    let denied = || files.iter().filter(|file| file.kind == Kind::Denied);
    let has_logs = files.iter().any(|file| file.kind == Kind::Log);
    let is_vital =
        |file: &&Listed| !has_logs || file.name() == "access" || file.name().starts_with("slapd-");
    let refusal = |path| match settings.sudo.clone() {
        Some(user) => Error::DeniedWithSudo { path, user },
        None => Error::Denied(path),
    };
    match denied().find(is_vital) {
        Some(file) => Err(refusal(printable(&file.path))),
        None if files.is_empty() => Err(Error::NoLogs),
        None => Ok(denied()
            .map(|file| refusal(url.of_file(&file.path)).to_string())
            .collect()),
    }
}

fn no_state(url: &Url, file: &Listed) -> String {
    let directory = file.path.rsplit_once('/').unwrap_or_default().0;
    format!(
        "{}: its server's RUVs cannot be read, so dslag goes by the logs alone. That takes ldapsearch on the host, \
         a server that runs, and an account that LDAPI maps to Directory Manager, as with --sudo=root",
        url.of_file(directory)
    )
}

fn length(file: &Listed, want: &Want) -> u64 {
    match want {
        Want::Nothing => 0,
        Want::Whole => file.size,
        Want::Around(hole) => file.size.saturating_sub(hole.end - hole.start),
    }
}

/// False if the file was shorter than listed.
fn copy(
    session: &mut Session,
    number: usize,
    to: &Copied,
    progress: &dyn Fn(u64, u64),
) -> Result<bool, Error> {
    let size = to.listed.size;
    let (how, end) = match to.listed.kind {
        Kind::Config => ("config", dslag_dse::MOST_BYTES),
        Kind::State => ("state", dslag_dse::MOST_BYTES),
        _ if to.is_unpacked => ("text", size.saturating_mul(EXPANSION)),
        _ => ("raw", size),
    };
    let (before, after) = to
        .hole
        .as_ref()
        .map_or((0, 0), |hole| (hole.start, hole.end));
    let mut file = File::create_new(&to.path).map_err(Error::Local)?;
    let mut is_whole = true;
    for part in [0..before, after..end]
        .into_iter()
        .filter(|part| !part.is_empty())
    {
        file.seek(SeekFrom::Start(part.start))
            .map_err(Error::Local)?;
        let most = part.end - part.start;
        let line = format!("send {number} {how} {} {most}", part.start);
        let sent = session.ask(&line, most, &mut |bytes| {
            progress(0, bytes.len() as u64);
            file.write_all(bytes)
        })?;
        is_whole &= sent == most || how != "raw";
    }
    Ok(is_whole)
}

/// They may have grown.
fn are_the_same(before: &[Listed], after: &[Listed]) -> bool {
    let is_same =
        |(a, b): (&Listed, &Listed)| a.path == b.path && (a.tag == b.tag || !a.has_whole_tag());
    before.len() == after.len() && before.iter().zip(after).all(is_same)
}
