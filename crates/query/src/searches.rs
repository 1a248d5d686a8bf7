//! Servers that answer searches under a suffix of which they have logged no change.
//!
//! Any search of any age counts, and `operations` is by far the largest table. Its files never change,
//! so the dataset's cache lists those that are known to have no such search.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use dslag_diagnosis::facts::{Standing, Suspect};
use dslag_engine::Result;
use dslag_store::{DataFile, Dataset, Table};
use serde::{Deserialize, Serialize};

use crate::analysis::Analysis;
use crate::views::fingerprint;

const NAME: &str = "unsearched";
/// Fewer operations are read again.
const WORTH_STORING: u64 = 50_000;
/// Opening a file takes as long as reading so many.
const OPENING: u64 = 5_000;

/// Files without such a search, as long as the same servers hold the same suffixes.
#[derive(Default, Serialize, Deserialize)]
struct Unsearched {
    key: u64,
    files: BTreeSet<String>,
}

/// What an analysis has found out that is not yet stored.
#[derive(Default)]
pub(crate) struct Searches(OnceLock<Unsearched>);

impl Searches {
    /// Failing to costs only time.
    pub fn remember(&self, dataset: &Dataset) {
        if let Some(Ok(content)) = self.0.get().map(serde_json::to_vec) {
            let _ = dataset.cache(NAME, &content);
        }
    }
}

pub(crate) async fn suspects(analysis: &Analysis, standings: &[Standing]) -> Result<Vec<Suspect>> {
    let (topology, source) = (&analysis.topology, &analysis.topology.source);
    let server = |own: &Standing| &source.snapshot.servers[own.server_id].name;
    let outsiders = standings.iter().filter(|own| !own.holds && !own.retired);
    let outsiders: BTreeSet<&String> = outsiders.map(server).collect();
    if outsiders.is_empty() {
        return Ok(Vec::new());
    }
    let premise = |own: &Standing| {
        let suffix = &topology.suffixes[own.suffix_id].normal;
        format!("{:?}", (server(own), suffix, own.holds))
    };
    let premises: BTreeSet<String> = standings.iter().map(premise).collect();
    let key = fingerprint(premises.iter().map(String::as_str));
    let known = (source.dataset.cached(NAME))
        .and_then(|content| serde_json::from_slice::<Unsearched>(&content).ok())
        .filter(|known| known.key == key)
        .unwrap_or_default();
    let is_theirs = |file: &DataFile| outsiders.contains(&file.server);
    let is_new = |file: &DataFile| is_theirs(file) && !known.files.contains(&file.path);

    let scope = analysis.scope.for_use();
    source.bind(&scope, Table::Operations, is_new);
    if scope.rows("searched").await?.into_batch().await?.num_rows() == 0 {
        let files = || source.snapshot.files(Table::Operations);
        let read: u64 = files()
            .filter(|file| is_new(file))
            .map(|file| file.rows + OPENING)
            .sum();
        if read >= WORTH_STORING {
            let files = files()
                .filter(|file| is_theirs(file))
                .map(|file| file.path.clone());
            let files = files.collect();
            let _ = analysis.searches.0.set(Unsearched { key, files });
        }
        return Ok(Vec::new());
    }
    if analysis.past.is_none() {
        return scope.records("suspects").await;
    }
    // It counts all the changes that such a server has missed.
    let all = Analysis::of_all(topology.clone()).scope.for_use();
    all.provide("searched", move |_| scope.table("searched"));
    all.records("suspects").await
}
