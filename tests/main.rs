//! Drives the `dslag` binary on logs that real servers wrote.

pub mod support;

mod analysis;
mod anonymous;
mod cases;
mod causes;
mod check;
mod cut_logs;
mod dataset;
mod diagnosis;
mod examples;
mod faults;
mod first_release;
mod fleet;
mod history;
mod ingest;
mod inputs;
mod log_text;
mod narrow_queries;
mod packages;
mod pairs;
mod parents;
mod query_command;
mod report;
mod resilience;
mod s3;
mod secrets;
mod settings;
mod shell;
mod ssh;
mod states;
mod stories;
mod trace;
mod typing;
mod usage;
mod verdicts;
mod web;
