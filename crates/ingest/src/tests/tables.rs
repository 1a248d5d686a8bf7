//! Reads a dataset's tables back, to compare them.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::Path;

use arrow::array::{Array, AsArray};

use dslag_dataset::manifest::Manifest;
use dslag_dataset::table::{batches, integers};
use dslag_dataset::{DataFile, Dataset, Location, Table, layout};

pub type Cells = Vec<Vec<Option<String>>>;
pub type Tables = BTreeMap<Table, Cells>;

/// A server's log from `samples/`, which must be one file.
pub fn sample(server: &str) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../samples")
        .join(server);
    let discovery = dslag_parse::input::discover(&[path]).unwrap();
    let [log] = &discovery.servers[0].logs[..] else {
        panic!("{server} has several logs")
    };
    let mut bytes = Vec::new();
    log.open().unwrap().read_to_end(&mut bytes).unwrap();
    bytes
}

pub fn open(directory: &Path) -> Dataset {
    Dataset::open(&Location::Directory(directory.to_owned())).unwrap()
}

pub fn cells(dataset: &Dataset, file: &DataFile) -> Cells {
    let mut rows = Cells::new();
    for batch in batches(dataset, file, &[]).unwrap().map(Result::unwrap) {
        let first = rows.len();
        rows.resize(first + batch.num_rows(), Vec::new());
        for (field, column) in file.table.schema().fields().iter().zip(batch.columns()) {
            assert_eq!(field.data_type(), column.data_type());
            let values: Vec<Option<String>> = match column.as_string_opt::<i32>() {
                Some(texts) => texts.iter().map(|text| text.map(str::to_owned)).collect(),
                None => integers(&batch, field.name())
                    .unwrap()
                    .iter()
                    .map(|n| n.map(|n| n.to_string()))
                    .collect(),
            };
            rows[first..]
                .iter_mut()
                .zip(values)
                .for_each(|(row, value)| row.push(value));
        }
    }
    assert_eq!(rows.len() as u64, file.rows);
    rows
}

/// Every table of the latest snapshot, sorted, less the columns and tables named.
pub fn tables(dataset: &Dataset, without: &[&str]) -> Tables {
    let snapshot = dataset.snapshot(None).unwrap();
    let read = |table: Table| {
        let mut rows: Cells = snapshot
            .files(table)
            .flat_map(|file| cells(dataset, file))
            .collect();
        for at in without
            .iter()
            .filter_map(|name| table.schema().index_of(name).ok())
        {
            rows.iter_mut().for_each(|row| row[at] = None);
        }
        rows.sort_unstable();
        (table, rows)
    };
    Table::ALL
        .into_iter()
        .filter(|table| !without.contains(&table.name()))
        .map(read)
        .collect()
}

#[track_caller]
pub fn assert_same(actual: &Tables, expected: &Tables, context: &str) {
    for ((table, actual), expected) in actual.iter().zip(expected.values()) {
        let first = actual
            .iter()
            .zip(expected)
            .find(|(actual, expected)| actual != expected);
        let counts = (actual.len(), expected.len());
        assert!(
            actual == expected,
            "{context}: {table:?} has (found, expected) {counts:?} rows, first unlike {first:?}"
        );
    }
}

/// The files that no kept snapshot needs.
pub fn leftovers(dataset: &Dataset) -> BTreeSet<String> {
    let (storage, latest) = (&*dataset.storage, dataset.snapshot(None).unwrap());
    let directories = [layout::DATA, layout::STATE, layout::RUNS, layout::SNAPSHOTS];
    let mut files: BTreeSet<String> = directories
        .iter()
        .flat_map(|name| storage.list(name, None).unwrap())
        .collect();
    for number in latest.oldest..=latest.number {
        let added = Manifest::read(storage, number)
            .unwrap()
            .added
            .into_iter()
            .map(|file| file.path);
        added
            .chain([layout::manifest(number)])
            .for_each(|path| drop(files.take(&path)));
    }
    files.retain(|path| {
        latest
            .servers
            .iter()
            .all(|server| server.state.as_ref() != Some(path))
    });
    files
}
