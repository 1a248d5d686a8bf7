//! What a user asks of an analysis: its [`Options`], the [`Sampling`] of its charts, the [`Resources`]
//! that it may use, and what [`Monitoring`] adds. [`parse`] reads their values as people type them.

mod limits;
mod objective;
mod options;
pub mod parse;
mod threshold;

pub use limits::{Levels, MaxAge, Monitoring};
pub use objective::Objective;
pub use options::{
    ClockOffsets, Options, Precision, Replication, Resources, Sampling, SamplingMode,
};
pub use threshold::Threshold;
