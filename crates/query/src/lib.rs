//! Computes replication lag, and the facts for its diagnosis, in SQL.
//!
//! A [`Session`] is one snapshot of a dataset under one set of [`Options`]. It answers with the
//! typed results of [`model`], and runs the user's own SQL as [`Rows`].
//!
//! Every analysis is a view in `sql/`, which has its own README; `views` lists them, and `variables`
//! has what they take. `dslag-engine` runs them. The Rust here gives them their files (`source`,
//! `reach`, `analysis`) and small lookups (`topology`, `clocks`, `corrections`), and puts their rows into types (`summary`,
//! `samples`, `bands`, `activity`, `lines`, `details`, and `facts` and `reads` for `dslag-diagnosis`).

mod activity;
mod analysis;
mod bands;
mod causes;
mod clocks;
mod corrections;
mod details;
mod entries;
mod error;
mod facts;
mod failures;
mod lines;
mod nothing;
mod past;
mod probes;
mod reach;
mod rows;
mod samples;
mod searches;
mod session;
mod source;
mod statistics;
mod streams;
mod summary;
mod suspects;
mod tables;
mod topology;
mod totals;
mod variables;
mod verdict;
mod views;

pub use dslag_engine::is_complete;
pub use dslag_model as model;
pub use dslag_options::{
    ClockOffsets, Levels, Monitoring, Options, Precision, Replication, Resources, Sampling,
    SamplingMode,
};
pub use dslag_store as store;
pub use error::{Error, Result};
pub use model::{ColumnInfo, TableInfo};
pub use rows::Rows;
pub use session::{Script, Session};
pub use source::newest;
pub use tables::{statements, tables};
