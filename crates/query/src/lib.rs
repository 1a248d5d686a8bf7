//! Computes replication lag and its diagnosis with DataFusion SQL.
//!
//! A [`Session`] is one snapshot of a dataset under one set of [`Options`]. It answers with the
//! typed results of [`model`], and runs the user's own SQL as [`Rows`].
//!
//! Every analysis is a view in `sql/`, which has its own README. The Rust here decides when and
//! where a view runs (`engine`, `slices`), feeds it small lookups (`topology`, `clocks`), and puts
//! its rows into types and words (`summary`, `samples`, `bands`, `details`, `findings`).

mod analysis;
mod bands;
mod clocks;
mod details;
mod engine;
mod error;
mod findings;
pub mod model;
mod options;
mod samples;
mod session;
mod slices;
mod streams;
mod summary;
mod tables;
mod topology;
mod views;

pub use dslag_store as store;
pub use engine::Rows;
pub use error::{Error, Result};
pub use options::{
    ClockOffsets, Options, Precision, Replication, Resources, Sampling, SamplingMode,
};
pub use session::{Session, newest};
pub use tables::{ColumnInfo, TableInfo, is_complete, statements, tables};
