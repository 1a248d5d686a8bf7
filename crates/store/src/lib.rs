//! Datasets and their ingest, under one name. The work is done by `dslag-dataset` and `dslag-ingest`.
//!
//! [`ingest`] adds what is new in logs to the dataset at a [`Location`]; [`ingest_temporary`] makes
//! a dataset for one report. [`Dataset::snapshot`] gives a [`Snapshot`], which lists the
//! [`DataFile`]s of each [`Table`], and [`Dataset::object_store`] reads them.

pub use dslag_dataset::{
    DataFile, Dataset, Dse, Error, FORMAT, Kept, Location, Progress, Result, Server, Skipped,
    Snapshot, Table, Unreached, Unreadable, schema, upkeep,
};
pub use dslag_ingest::{
    Added, IngestOptions, Ingested, Keep, Remote, ingest, ingest_remote, ingest_temporary,
    ingest_temporary_remote, ingest_temporary_within, remote_path,
};
pub use dslag_parse::input::dse::state::Reported;
pub use dslag_parse::input::{dse, split_name};
pub use dslag_parse::{Csn, InvalidCsn, dn};
pub use dslag_ssh as ssh;
