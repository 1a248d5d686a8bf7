//! A dataset: Parquet files under numbered snapshots, on disk or in S3.
//!
//! A [`Dataset`] has [`Snapshot`]s, which list the [`DataFile`]s of each [`Table`]. Files are never altered.
//! A writer begins a [`run`], adds files to a [`table`], and then creates the next numbered [`manifest`],
//! only if that is absent, so a reader sees all of a change or none of it. [`upkeep`] and `dslag-ingest` are the writers.
//!
//! `dslag-store` names what programs may rely on. The rest is public for the ingest's sake.

mod cache;
mod checked;
mod checksum;
mod dataset;
mod error;
mod kept;
pub mod layout;
mod location;
pub mod manifest;
pub mod run;
pub mod schema;
mod snapshot;
pub mod state;
pub mod storage;
pub mod summary;
pub mod table;
pub mod upkeep;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use dataset::Dataset;
use dslag_parse::dn;
pub use error::{Error, Result};
pub use kept::Kept;
pub use location::Location;
pub use schema::Table;
pub use snapshot::{DataFile, Dse, Server, Skipped, Snapshot, Unreached, Unreadable};

/// The newest dataset format that this version reads and writes.
pub const FORMAT: u64 = 3;
const FIRST_FORMAT: u64 = 1;

/// How far an ingest or upkeep is, in bytes as stored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub done: u64,
    pub total: u64,
    /// Another process is writing to the dataset, and this one waits for its turn.
    pub waiting: bool,
}

/// A panic in one thread reaches the caller when that is joined, so the others need not repeat it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
