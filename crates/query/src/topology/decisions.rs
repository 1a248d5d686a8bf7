//! The administrator's decisions, for each suffix on each server.

use dslag_engine::Lookup;
use dslag_store::upkeep::{Decision, DecisionKind};

use super::Topology;
use crate::model::nanos;

pub(super) fn lookup(topology: &Topology) -> Lookup {
    let snapshot = &topology.source.snapshot;
    let pairs: Vec<(usize, usize)> = (0..topology.suffixes.len())
        .flat_map(|suffix| (0..topology.servers()).map(move |server| (suffix, server)))
        .collect();
    let until = |kind: DecisionKind| {
        pairs.iter().map(move |&(suffix, server)| {
            let normal = &topology.suffixes[suffix].normal;
            let applies = |decision: &&Decision| {
                decision.kind == kind
                    && decision.server == snapshot.servers[server].name
                    && decision.suffix.as_ref().is_none_or(|own| own == normal)
            };
            let times = snapshot.decisions.iter().filter(applies);
            let latest = times.map(|decision| nanos(decision.until)).max();
            latest.map(|until| until.saturating_sub(topology.shifts[server]))
        })
    };
    Lookup::default()
        .ids("suffix_id", pairs.iter().map(|pair| pair.0))
        .ids("server_id", pairs.iter().map(|pair| pair.1))
        .integers("retired", until(DecisionKind::Retired))
        .integers("acknowledged", until(DecisionKind::Acknowledged))
}
