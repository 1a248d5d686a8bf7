//! What the tests share: [`dslag`] runs the binary, [`Capture`] finds the sample logs, and
//! [`story`] writes new ones.

mod capture;
mod report;
mod run;
pub mod story;

use std::fs;
use std::path::Path;

pub use capture::Capture;
pub use report::{Report, csv_rows, file_names};
pub use run::{Dslag, Run, as_typed, dslag};
use serde_json::Value;
pub use tempfile::TempDir;

pub fn temp_dir() -> TempDir {
    tempfile::tempdir().unwrap()
}

#[track_caller]
pub fn read_json(path: impl AsRef<Path>) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// A command that reads a capture's logs.
pub fn on(capture: &str, words: &str) -> Dslag {
    dslag(words).log_dirs(&Capture::named(capture).servers())
}

/// Adds logs to a dataset.
#[track_caller]
pub fn ingest(dataset: &Path, paths: &[impl AsRef<Path>]) -> Run {
    dslag("ingest")
        .option("--dataset", dataset)
        .paths(paths)
        .ok()
}

/// The rows of a query on a dataset, as objects.
#[track_caller]
pub fn query(dataset: &Path, sql: &str) -> Vec<Value> {
    let command = dslag("query --format json").option("--dataset", dataset);
    serde_json::from_str(&command.arg(sql).ok().stdout).unwrap()
}

/// A script that reads all the rows of these tables.
pub fn all_of(tables: &[&str]) -> String {
    let select = |table| format!("SELECT * FROM {table};");
    tables.iter().map(select).collect()
}

/// Runs a `report` command into a temporary directory, and gives its summary JSON.
#[track_caller]
pub fn summary(report: Dslag) -> Value {
    Report::of(report, "json").summary()
}

#[track_caller]
pub fn assert_near(actual: &Value, expected: f64, tolerance: f64) {
    let near = actual
        .as_f64()
        .is_some_and(|actual| (actual - expected).abs() <= tolerance);
    assert!(near, "{actual} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
