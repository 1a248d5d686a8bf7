//! What a user asks of an analysis: its [`Options`], the [`Sampling`] of its charts, the [`Resources`]
//! that it may use, and what [`Monitoring`] adds. [`parse`] reads their values as people type them.

mod clock_offsets;
mod limits;
mod objective;
mod options;
pub mod parse;
mod sampling;
mod threshold;

pub use clock_offsets::ClockOffsets;
pub use limits::{Levels, MaxAge, Monitoring};
pub use objective::Objective;
pub use options::{Options, Replication, Resources};
pub use sampling::{Precision, Sampling, SamplingMode};
pub use threshold::Threshold;
