//! From a session to files. Nothing else in this crate knows of queries.

mod error;
mod gather;
mod output;
mod staged;

pub use error::Error;
pub use output::{Request, Written, write_report};
pub use staged::StagedFile;
