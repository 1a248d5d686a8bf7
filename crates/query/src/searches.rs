//! Remembers which files have no search under a suffix that their server is not known to hold.
//!
//! Any search of any age counts, and `operations` is by far the largest table. Its files never change,
//! so the dataset's cache lists those that are known to have no such search.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use dslag_store::{DataFile, Dataset};
use serde::{Deserialize, Serialize};

const NAME: &str = "unsearched";
/// Fewer operations are read again.
const WORTH_STORING: u64 = 50_000;
/// Opening a file takes as long as reading so many.
const OPENING: u64 = 5_000;

/// Files without such a search, as long as the same servers hold the same suffixes.
#[derive(Serialize, Deserialize)]
struct Unsearched {
    key: u64,
    files: BTreeSet<String>,
}

/// What an analysis has found out that is not yet stored.
#[derive(Default)]
pub(crate) struct Searches(OnceLock<Unsearched>);

impl Searches {
    /// The paths of the files that were stored under this key.
    pub fn recall(dataset: &Dataset, key: u64) -> BTreeSet<String> {
        (dataset.cached(NAME))
            .and_then(|content| serde_json::from_slice::<Unsearched>(&content).ok())
            .filter(|known| known.key == key)
            .map_or_else(BTreeSet::new, |known| known.files)
    }

    /// None of `files` has such a search. That is kept if enough of them were not `known`.
    pub fn note<'a>(
        &self,
        key: u64,
        known: &BTreeSet<String>,
        files: impl Iterator<Item = &'a DataFile>,
    ) {
        let files: Vec<_> = files.collect();
        let new = files.iter().filter(|file| !known.contains(&file.path));
        if new.map(|file| file.rows + OPENING).sum::<u64>() >= WORTH_STORING {
            let files = files.iter().map(|file| file.path.clone()).collect();
            let _ = self.0.set(Unsearched { key, files });
        }
    }

    /// Failing to costs only time.
    pub fn remember(&self, dataset: &Dataset) {
        if let Some(Ok(content)) = self.0.get().map(serde_json::to_vec) {
            let _ = dataset.cache(NAME, &content);
        }
    }
}
