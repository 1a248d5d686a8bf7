//! What is known of each suffix on each server apart from its log: the administrator's decisions,
//! its `dse.ldif`, and what a prune has remembered.

use dslag_engine::Lookup;
use dslag_store::upkeep::{Decision, DecisionKind};
use dslag_store::{Server, dn};

use super::{Suffix, Topology};
use crate::model::nanos;

pub(super) fn lookup(topology: &Topology) -> Lookup {
    let (snapshot, suffixes) = (&topology.source.snapshot, &topology.suffixes);
    let pairs: Vec<(usize, usize)> = (0..suffixes.len())
        .flat_map(|suffix| (0..topology.servers()).map(move |server| (suffix, server)))
        .collect();
    let times = |of: &dyn Fn(&Suffix, &Server) -> Option<i64>| {
        Vec::from_iter(
            pairs
                .iter()
                .map(|&(suffix, server)| of(&suffixes[suffix], &snapshot.servers[server])),
        )
    };
    let until = |kind: DecisionKind| {
        times(&|suffix, server| {
            let applies = |decision: &&Decision| {
                decision.kind == kind
                    && decision.server == server.name
                    && (decision.suffix.as_ref()).is_none_or(|own| *own == suffix.normal)
            };
            let decisions = snapshot.decisions.iter().filter(applies);
            decisions.map(|decision| nanos(decision.until)).max()
        })
    };
    let declared =
        (pairs.iter()).map(|pair| declares(&snapshot.servers[pair.1], &suffixes[pair.0]));
    let deleted = |suffix: &Suffix, server: &Server| {
        let deleted = &server.remembered.deleted_replicas;
        deleted.get(&suffix.replica_entry()).copied()
    };
    Lookup::default()
        .ids("suffix_id", pairs.iter().map(|pair| pair.0))
        .ids("server_id", pairs.iter().map(|pair| pair.1))
        .integers("retired", until(DecisionKind::Retired))
        .integers("acknowledged", until(DecisionKind::Acknowledged))
        .flags("declared", declared)
        .integers(
            "pruned_change",
            times(&|suffix, server| last_pruned(suffixes, suffix, server)),
        )
        .integers("pruned_deletion", times(&deleted))
}

fn declares(server: &Server, suffix: &Suffix) -> bool {
    (server.declared_suffixes()).any(|own| dn::normalize(own) == suffix.normal)
}

/// Its last change there that a prune has seen, unless a later `dse.ldif` has no such replica.
fn last_pruned(all: &[Suffix], suffix: &Suffix, server: &Server) -> Option<i64> {
    let is_its = |branch: &str| {
        let longest = all.iter().rfind(|own| dn::is_under(branch, &own.normal));
        longest.is_some_and(|own| own.normal == suffix.normal)
    };
    let branches = (server.remembered.branches.iter()).filter(|(dn, _)| is_its(dn));
    let last = branches.map(|(_, branch)| branch.last_time).max()?;
    let is_gone =
        (server.dse.as_ref()).is_some_and(|dse| dse.seen > last) && !declares(server, suffix);
    (!is_gone).then_some(last)
}
