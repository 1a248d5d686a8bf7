//! However real logs are cut, copied and interrupted, the tables are those of a single ingest.

mod content;
mod faults;
mod rivals;
mod tables;
mod unreliable;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Mutex;

use tempfile::TempDir;

use super::*;
use crate::tests::tables::{Tables, assert_same, open, sample, tables};
use dslag_dataset::{Error, lock};

/// What differs when the same lines are in other files.
const PLACES: &[&str] = &["file", "line", "spans"];

/// One server's log directory, and a dataset.
struct Site {
    root: TempDir,
}

impl Site {
    fn new() -> Site {
        let site = Site {
            root: tempfile::tempdir().unwrap(),
        };
        fs::create_dir(site.logs()).unwrap();
        site
    }

    fn logs(&self) -> PathBuf {
        self.root.path().join("slapd-a")
    }

    fn paths(&self) -> [String; 1] {
        [format!("a={}", self.logs().display())]
    }

    fn data(&self) -> PathBuf {
        self.root.path().join("data")
    }

    fn put(&self, name: &str, bytes: &[u8]) {
        let mut file = fs::File::create(self.logs().join(name)).unwrap();
        match name.ends_with(".zst") {
            true => zstd::stream::copy_encode(bytes, file, 1).unwrap(),
            false => file.write_all(bytes).unwrap(),
        }
    }

    fn remove(&self, name: &str) {
        fs::remove_file(self.logs().join(name)).unwrap();
    }

    fn clear(&self) {
        fs::remove_dir_all(self.logs()).unwrap();
        fs::create_dir(self.logs()).unwrap();
    }

    fn request(&self) -> Result<Request<'static>> {
        Request::new(
            &self.paths(),
            &|_| true,
            Keep::Everything,
            IngestOptions::default(),
        )
    }

    fn ingest(&self) -> Ingested {
        ingest(
            &Location::Directory(self.data()),
            &self.paths(),
            IngestOptions::default(),
        )
        .unwrap()
    }

    fn tables(&self, without: &[&str]) -> Tables {
        tables(&open(&self.data()), without)
    }

    /// The tables of a single ingest of the files that are there now.
    fn at_once(&self, without: &[&str]) -> Tables {
        let (dataset, _) =
            ingest_temporary(&self.paths(), Keep::Everything, IngestOptions::default()).unwrap();
        tables(&dataset, without)
    }
}

fn tables_of(log: &[u8]) -> Tables {
    let site = Site::new();
    site.put("access", log);
    site.at_once(PLACES)
}

/// The offset just after the line that holds byte `at`.
fn line_end(log: &[u8], at: usize) -> usize {
    log[at..]
        .iter()
        .position(|&byte| byte == b'\n')
        .map_or(log.len(), |newline| at + newline + 1)
}

fn beginning(server: &str, bytes: usize) -> Vec<u8> {
    let mut log = sample(server);
    log.truncate(dslag_parse::json::last_boundary(&log[..bytes]).unwrap());
    log
}

#[test]
fn chunks_and_threads_make_no_difference() {
    let mut dice = fastrand::Rng::with_seed(11);
    for server in ["cascade/slapd-consumer1", "v3/slapd-pretty1"] {
        let site = Site::new();
        site.put("access", &sample(server));
        let expected = site.at_once(&[]);
        for threads in [1, 2, 7] {
            let mut request = site.request().unwrap();
            (request.chunk_bytes, request.options.threads) =
                (dice.usize(1..5000), NonZeroUsize::new(threads));
            let dataset = Dataset::temporary().unwrap();
            assert_eq!(request.ingest(&dataset).unwrap().warnings, [""; 0]);
            assert_same(&tables(&dataset, &[]), &expected, server);
        }
    }
}

#[test]
fn row_groups_encoded_at_once_are_written_in_order() {
    let site = Site::new();
    let rows = 3 * dslag_encode::GROUP_ROWS;
    let line = |op| format!("[04/Mar/2025:10:04:48 +0000] conn=1 op={op} UNBIND\n");
    site.put("access", (0..rows).map(line).collect::<String>().as_bytes());
    let options = IngestOptions {
        threads: NonZeroUsize::new(6),
        ..IngestOptions::default()
    };
    let (dataset, _) = ingest_temporary(&site.paths(), Keep::Everything, options).unwrap();
    let mut ops: Vec<i64> = Vec::new();
    for file in dataset
        .snapshot(None)
        .unwrap()
        .files(dslag_dataset::Table::Operations)
    {
        for batch in dslag_dataset::table::batches(&dataset, file, &["op"]).unwrap() {
            ops.extend(
                dslag_dataset::table::integers(&batch.unwrap(), "op")
                    .unwrap()
                    .values(),
            );
        }
    }
    assert!(ops.into_iter().eq(0..rows as i64));
}

#[test]
fn a_report_gets_the_same_tables_with_few_operations() {
    let site = Site::new();
    site.put("access", &sample("mesh/slapd-ipa2"));
    let (dataset, _) =
        ingest_temporary(&site.paths(), Keep::Replication, IngestOptions::default()).unwrap();
    let snapshot = dataset.snapshot(None).unwrap();
    let operations = snapshot.files(dslag_dataset::Table::Operations);
    let kept: u64 = operations.map(|file| file.rows).sum();
    assert!((1..50).contains(&kept), "{kept}");
    assert_same(
        &tables(&dataset, &["operations"]),
        &site.at_once(&["operations"]),
        "",
    );
    let directory = dataset.url().to_file_path().unwrap();
    drop(dataset);
    assert!(!directory.exists());
}

#[test]
fn a_cancelled_ingest_stores_nothing() {
    let site = Site::new();
    site.put("access", &sample("mesh/slapd-ipa2"));
    let cancel = AtomicBool::new(false);
    let progress = |_| cancel.store(true, std::sync::atomic::Ordering::Relaxed);
    let options = IngestOptions {
        progress: Some(&progress),
        cancel: Some(&cancel),
        ..IngestOptions::default()
    };
    let result = ingest(&Location::Directory(site.data()), &site.paths(), options);
    assert!(matches!(result, Err(Error::Cancelled)), "{result:?}");
    assert!(matches!(
        open(&site.data()).snapshot(None),
        Err(Error::Empty(_))
    ));
}
