//! Drives the `dslag` binary on logs that real servers wrote.

pub mod support;

mod check;
mod log_text;
mod query_command;
mod report;
mod trace;
mod usage;
mod web;
