//! What a user asks of an analysis: its [`Options`], the [`Sampling`] of its charts, and the
//! [`Resources`] that it may use. [`parse`] reads their values as people type them.

mod options;
pub mod parse;

pub use options::{
    ClockOffsets, Options, Precision, Replication, Resources, Sampling, SamplingMode,
};
