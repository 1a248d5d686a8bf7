use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use serde_json::Value;

use super::{TempDir, assert_near, ingest, read_json, temp_dir};

/// One of the captures in `samples/`.
#[derive(Clone, Debug)]
pub struct Capture {
    pub directory: PathBuf,
}

impl Capture {
    pub fn named(name: &str) -> Capture {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"))
            .ancestors()
            .nth(2)
            .unwrap();
        Capture {
            directory: root.join("samples").join(name),
        }
    }

    /// The servers' directories of gzipped logs, sorted.
    pub fn servers(&self) -> Vec<PathBuf> {
        let mut servers = entries(&self.directory);
        servers.retain(|path| path.is_dir());
        servers
    }

    /// Writes the logs below `target` as the servers wrote them, and gives their directories.
    pub fn unpack(&self, target: &Path) -> Vec<PathBuf> {
        let unpack_server = |server: &PathBuf| {
            let directory = target.join(server.file_name().unwrap());
            fs::create_dir_all(&directory).unwrap();
            for file in entries(server) {
                if file.extension().is_some_and(|extension| extension == "gz") {
                    let mut plain =
                        File::create(directory.join(file.file_stem().unwrap())).unwrap();
                    let mut packed = MultiGzDecoder::new(File::open(&file).unwrap());
                    io::copy(&mut packed, &mut plain).unwrap();
                } else if file.is_file() {
                    fs::copy(&file, directory.join(file.file_name().unwrap())).unwrap();
                }
            }
            directory
        };
        self.servers().iter().map(unpack_server).collect()
    }

    /// A new dataset of the whole capture.
    pub fn dataset(&self) -> TempDir {
        let dataset = temp_dir();
        ingest(dataset.path(), &self.servers());
        dataset
    }

    pub fn expected(&self) -> Value {
        read_json(self.directory.join("expected.json"))
    }

    pub fn truth(&self) -> Value {
        read_json(self.directory.join("truth.json"))
    }

    /// Checks a summary JSON's counts exactly, and its lags to 10 microseconds.
    #[track_caller]
    pub fn assert_figures(&self, summary: &Value) {
        let (actual, expected) = (&summary["analysis_summary"], self.expected());
        for key in [
            "analyzed_logs",
            "total_updates",
            "total_hops",
            "updates_by_suffix",
        ] {
            assert_eq!(actual[key], expected[key], "{key} of {self:?}");
        }
        for figure in ["minimum", "average", "maximum"] {
            for key in [format!("{figure}_lag"), format!("{figure}_hop_lag")] {
                assert_near(&actual[&key], expected[&key].as_f64().unwrap(), 1e-5);
            }
        }
    }
}

fn entries(directory: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(directory).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}
