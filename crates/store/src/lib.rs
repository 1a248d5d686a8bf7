//! Stores operations and arrivals as Parquet files under numbered snapshots.
//!
//! [`ingest`] adds what is new in logs to the dataset at a [`Location`]; [`ingest_temporary`] makes
//! a dataset for one report. [`Dataset::snapshot`] gives a [`Snapshot`], which lists the
//! [`DataFile`]s of each [`Table`], and [`Dataset::object_store`] reads them.
//!
//! Files are never altered. A writer adds new ones and then creates the next numbered manifest,
//! only if that is absent, so a reader sees all of a change or none of it.

mod cache;
mod checked;
mod checksum;
mod dataset;
mod error;
mod ingest;
mod layout;
mod location;
mod manifest;
mod run;
pub mod schema;
mod snapshot;
mod storage;
mod summary;
mod table;
#[cfg(test)]
mod testing;
pub mod upkeep;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use dataset::Dataset;
pub use dslag_parse::input::dse::state::Reported;
pub use dslag_parse::input::{dse, split_name};
pub use dslag_parse::{Csn, InvalidCsn, dn};
pub use dslag_ssh as ssh;
pub use error::{Error, Result};
pub use ingest::{
    Added, IngestOptions, Ingested, Keep, Progress, Remote, ingest, ingest_remote,
    ingest_temporary, ingest_temporary_remote, ingest_temporary_within, remote_path,
};
pub use location::Location;
pub use schema::Table;
pub use snapshot::{DataFile, Dse, Server, Skipped, Snapshot, Unreached, Unreadable};

/// The newest dataset format that this version reads and writes.
pub const FORMAT: u64 = 3;
const FIRST_FORMAT: u64 = 1;

/// A panic in one thread reaches the caller when that is joined, so the others need not repeat it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
