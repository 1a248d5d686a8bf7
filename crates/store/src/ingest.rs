//! Adding what is new in logs to a dataset.

use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;

use crate::{Dataset, Error, Location, Result};

/// How to ingest.
#[derive(Clone, Copy, Default)]
pub struct IngestOptions<'a> {
    /// Store nothing if there is a warning.
    pub strict: bool,
    /// One for each core unless given.
    pub threads: Option<NonZeroUsize>,
    /// Called often, from any thread.
    pub progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    /// Once set, the ingest soon ends with [`Error::Cancelled`].
    pub cancel: Option<&'a AtomicBool>,
}

/// How far an ingest is, in bytes of log as stored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub done: u64,
    pub total: u64,
    /// Another process is writing to the dataset, and this one waits for its turn.
    pub waiting: bool,
}

/// What a temporary dataset holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Everything,
    /// Every table but `operations`, which no report reads.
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
}

/// What was new for one server.
#[derive(Clone, Debug, Default)]
pub struct Added {
    pub server: String,
    pub lines: u64,
    /// Operations that were completed, whether or not they were stored.
    pub operations: u64,
    pub writes: u64,
}

/// Adds what is new under `paths` to the dataset at `location`, which is created if need be.
pub fn ingest(
    _location: &Location,
    _paths: &[impl AsRef<OsStr>],
    _options: IngestOptions,
) -> Result<Ingested> {
    Err(Error::Input("ingest is not built yet".into()))
}

/// Reads `paths` into a private dataset that is removed when its last clone is dropped.
pub fn ingest_temporary(
    _paths: &[impl AsRef<OsStr>],
    _keep: Keep,
    _options: IngestOptions,
) -> Result<(Dataset, Ingested)> {
    Err(Error::Input("ingest is not built yet".into()))
}
