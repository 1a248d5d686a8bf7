//! The suffixes under analysis. Where none is given, `dslag-suffixes` gets its evidence here.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dslag_engine::{Level, Scope};
use dslag_store::{Server, dn, schema};
use dslag_suffixes::Evidence;
use dslag_thresholds::{KEEP_ALIVE_INTERVAL, ticks};
use serde::Deserialize;

use crate::source::Source;
use crate::{Error, Options, Result};

/// In two hours of CSNs every supplier has written a keep-alive, if it writes any.
const TWO_HOURS: i64 = ticks(2 * KEEP_ALIVE_INTERVAL);

#[derive(Clone)]
pub(crate) struct Suffix {
    /// Its spelling, or its pseudonym.
    pub shown: String,
    pub spelled: String,
    pub normal: String,
    pub is_guess: bool,
    /// The options name it.
    pub is_given: bool,
}

/// The normal DN of a normal suffix's replica, under which a server keeps its agreements.
pub(super) fn replica_entry(suffix: &str) -> String {
    dn::normalize(&format!(
        "cn=replica,cn=\"{suffix}\",cn=mapping tree,cn=config"
    ))
}

impl Suffix {
    pub fn replica_entry(&self) -> String {
        replica_entry(&self.normal)
    }

    /// Of changes whose entries no log names.
    pub(super) fn unknown() -> Suffix {
        let name = || "o=unknown".to_owned();
        Suffix {
            shown: name(),
            spelled: name(),
            normal: name(),
            is_guess: false,
            is_given: false,
        }
    }
}

#[derive(Deserialize)]
struct Branch {
    branch: String,
    keep_alive: bool,
    /// Both are present for clients' writes.
    server: Option<String>,
    replica_id: Option<u16>,
    writes: u64,
    first_tick: Option<i64>,
    last_tick: Option<i64>,
}

/// Shortest first.
pub(super) async fn given_or_discovered(
    scope: &Arc<Scope>,
    source: &Arc<Source>,
    options: &Options,
) -> Result<Vec<Suffix>> {
    if let Some(bad) = options.suffixes.iter().find(|suffix| !dn::is_valid(suffix)) {
        return Err(Error::BadSuffix(bad.clone()));
    }
    let given = |shown: &String| Suffix {
        shown: shown.clone(),
        spelled: shown.clone(),
        normal: dn::normalize(shown),
        is_guess: false,
        is_given: !options.suffixes.is_empty(),
    };
    let mut suffixes: Vec<Suffix> = match options.suffixes.is_empty() {
        true => {
            let mut found = discover(scope, source).await?;
            found.extend(declared(source).map(given));
            found
        }
        false => options.suffixes.iter().map(given).collect(),
    };
    suffixes.sort_by(|a, b| (a.normal.len(), &a.normal).cmp(&(b.normal.len(), &b.normal)));
    suffixes.dedup_by(|a, b| a.normal == b.normal);
    if options.anonymous_entries {
        for (id, suffix) in suffixes.iter_mut().enumerate() {
            suffix.shown = format!("o=suffix-{id}");
        }
    }
    Ok(suffixes)
}

/// The suffixes of the servers' `dse.ldif` and states, whether or not anything changed in them.
fn declared(source: &Source) -> impl Iterator<Item = &String> {
    (source.snapshot.servers.iter()).flat_map(Server::declared_suffixes)
}

/// Those that have had changes, in alphabetical order.
pub(crate) async fn discover(scope: &Arc<Scope>, source: &Arc<Source>) -> Result<Vec<Suffix>> {
    let mut rows: Vec<Branch> = scope.child(Level::Slice, 1).records("branches").await?;
    let pools = (rows.iter()).filter_map(|row| schema::pooled_under(&row.branch));
    let pools: Vec<String> = pools.map(str::to_owned).collect();
    rows.iter_mut().for_each(|row| unpool(&mut row.branch));
    let mut evidence = evidence(&rows);
    for server in &source.snapshot.servers {
        for (dn, branch) in &server.remembered.branches {
            evidence.branches.entry(dn.clone()).or_insert(1);
            evidence
                .proved
                .extend(branch.keep_alive.then(|| dn.clone()));
        }
    }
    for suffix in declared(source).map(|suffix| dn::normalize(suffix)) {
        let may_have_changes = (evidence.branches.keys()).any(|own| dn::is_under(own, &suffix))
            || pools.iter().any(|above| dn::is_under(&suffix, above));
        evidence.proved.extend(may_have_changes.then_some(suffix));
    }
    let mut found = dslag_suffixes::discover(&evidence);

    let first = rows.iter().filter_map(|row| row.first_tick).min();
    let last = rows.iter().filter_map(|row| row.last_tick).max();
    let (first, last) = first.zip(last).unwrap_or_default();
    let is_settled = last - first > TWO_HOURS && found.iter().all(|suffix| !suffix.is_guess);
    if !is_settled && evidence.branches.len() > 1 {
        let recent = source.slice(scope, &(last - TWO_HOURS..=last), scope.engine.cores);
        (evidence.apart, evidence.together) = futures::try_join!(
            recent.records("branches_apart"),
            recent.records("branches_together")
        )?;
        for (a, b) in evidence.apart.iter_mut().chain(&mut evidence.together) {
            [a, b].into_iter().for_each(unpool);
        }
        found = dslag_suffixes::discover(&evidence);
    }
    let typed = |suffix: dslag_suffixes::Suffix| Suffix {
        normal: dn::normalize(&suffix.dn),
        shown: suffix.dn.clone(),
        spelled: suffix.dn,
        is_guess: suffix.is_guess,
        is_given: false,
    };
    Ok(found.into_iter().map(typed).collect())
}

/// All that is known of a pool's branches is the entry above them.
fn unpool(branch: &mut String) {
    if let Some(above) = schema::pooled_under(branch) {
        *branch = above.to_owned();
    }
}

fn evidence(rows: &[Branch]) -> Evidence {
    let mut evidence = Evidence::default();
    let mut written: BTreeMap<&str, BTreeMap<u16, BTreeSet<String>>> = BTreeMap::new();
    for row in rows {
        *evidence.branches.entry(row.branch.clone()).or_default() += row.writes;
        if row.keep_alive {
            evidence.proved.insert(row.branch.clone());
        }
        if let Some((server, id)) = row.server.as_deref().zip(row.replica_id) {
            let ids = written.entry(server).or_default();
            ids.entry(id).or_default().insert(row.branch.clone());
        }
    }
    let sets = |ids: BTreeMap<u16, _>| ids.into_values().collect();
    evidence.replica_ids = written.into_values().map(sets).collect();
    evidence
}
