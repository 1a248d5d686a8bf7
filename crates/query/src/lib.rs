//! Computes replication lag and its diagnosis with DataFusion SQL.

pub mod model;
mod options;

pub use options::{
    ClockOffsets, Options, Precision, Replication, Resources, Sampling, SamplingMode,
};
