//! Servers that answer searches under a suffix of which they have logged no change.

use std::collections::BTreeSet;

use dslag_diagnosis::facts::{Standing, Suspect};
use dslag_engine::Result;
use dslag_store::{DataFile, Table};

use crate::analysis::Analysis;
use crate::searches::Searches;
use crate::views::fingerprint;

pub(crate) async fn read(analysis: &Analysis, standings: &[Standing]) -> Result<Vec<Suspect>> {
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
    let known = Searches::recall(&source.dataset, key);
    let is_theirs = |file: &DataFile| outsiders.contains(&file.server);
    let is_new = |file: &DataFile| is_theirs(file) && !known.contains(&file.path);

    let scope = analysis.scope.for_use();
    source.bind(&scope, Table::Operations, is_new);
    if scope.rows("searched").await?.into_batch().await?.num_rows() == 0 {
        let files = source.snapshot.files(Table::Operations);
        (analysis.searches).note(key, &known, files.filter(|file| is_theirs(file)));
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
