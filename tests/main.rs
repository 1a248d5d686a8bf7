//! Drives the `dslag` binary on logs that real servers wrote.

pub mod support;

mod usage;
