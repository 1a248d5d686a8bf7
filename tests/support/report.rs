use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{Dslag, Run, TempDir, read_json, temp_dir};

/// A report that succeeded, in a temporary directory.
pub struct Report {
    pub run: Run,
    pub directory: PathBuf,
    _parent: TempDir,
}

impl Report {
    pub const ALL_FORMATS: &str = "html json csv png";
    /// What follows `replication_analysis` in the files' names.
    pub const ENDINGS: [&str; 5] = ["_summary.json", ".json", ".csv", ".html", ".png"];

    /// Runs a `report` command with these formats, which are split at spaces.
    #[track_caller]
    pub fn of(command: Dslag, formats: &str) -> Report {
        let parent = temp_dir();
        let directory = parent.path().join("report");
        let command = command.arg("--output-format").args(formats.split(' '));
        Report {
            run: command.option("--output-dir", &directory).ok(),
            directory,
            _parent: parent,
        }
    }

    pub fn file(&self, ending: &str) -> PathBuf {
        self.directory.join(format!("replication_analysis{ending}"))
    }

    #[track_caller]
    pub fn assert_same_bytes(&self, other: &Report, endings: &[&str]) {
        for ending in endings {
            let [ours, theirs] = [self, other].map(|report| fs::read(report.file(ending)).unwrap());
            assert!(ours == theirs, "{ending} differs");
        }
    }

    pub fn summary(&self) -> Value {
        read_json(self.file("_summary.json"))
    }

    pub fn charts(&self) -> Value {
        read_json(self.file(".json"))
    }

    /// The arrivals and the hops, each below its header.
    pub fn csv(&self) -> [Vec<Vec<String>>; 2] {
        let text = fs::read_to_string(self.file(".csv")).unwrap();
        let (arrivals, hops) = text.split_once("\r\n\r\n-- Hop-Lag Data --\r\n").unwrap();
        [arrivals, hops].map(csv_rows)
    }
}

/// Every row, the header too. All must have the same length.
pub fn csv_rows(text: &str) -> Vec<Vec<String>> {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(text.as_bytes());
    reader.into_deserialize().map(Result::unwrap).collect()
}

pub fn file_names(directory: &Path) -> Vec<String> {
    let entries = fs::read_dir(directory).unwrap();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}
