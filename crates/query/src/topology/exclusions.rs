//! Where `dse.ldif` shows that a modification cannot have been rightly held back.

use std::collections::BTreeSet;

use dslag_diagnosis::facts::Host;
use dslag_engine::Lookup;

/// An agreement for one suffix.
struct Edge {
    sender: usize,
    receiver: Option<usize>,
    /// What it excludes, and what it strips. Only one that excludes something strips.
    filter: [BTreeSet<String>; 2],
}

/// The way of one suffix from a source to a server, by all the known agreements that lead there.
struct Way {
    ids: [usize; 3],
    /// None of them excludes anything.
    whole: bool,
    /// Their senders treat all their receivers alike.
    alike: bool,
}

pub(super) fn lookup(hosts: &[Host], suffixes: usize) -> Lookup {
    let ways: Vec<Way> = (0..suffixes).flat_map(|id| ways(hosts, id)).collect();
    let column = |at: usize| ways.iter().map(move |way| way.ids[at]);
    // FreeIPA gives all agreements of a suffix the same lists, also those of which nothing is known.
    let is_ipa = |way: &Way| hosts[way.ids[1]].dse.as_ref().is_some_and(|dse| dse.is_ipa);
    Lookup::default()
        .ids("suffix_id", column(0))
        .ids("source_id", column(1))
        .ids("server_id", column(2))
        .flags("whole", ways.iter().map(|way| way.whole))
        .flags("alike", ways.iter().map(|way| way.alike))
        .flags(
            "alike_upstream",
            ways.iter().map(|way| way.alike && is_ipa(way)),
        )
}

fn ways(hosts: &[Host], suffix: usize) -> Vec<Way> {
    let edges = edges(hosts, suffix);
    let mut ways = Vec::new();
    for server in 0..hosts.len() {
        let (mut upstream, mut open) = (BTreeSet::new(), vec![server]);
        let mut whole = true;
        while let Some(receiver) = open.pop() {
            let into = |edge: &&Edge| edge.receiver == Some(receiver) && edge.sender != server;
            for edge in edges.iter().filter(into) {
                whole &= edge.filter[0].is_empty();
                open.extend(upstream.insert(edge.sender).then_some(edge.sender));
            }
        }
        let theirs = edges.iter().filter(|edge| upstream.contains(&edge.sender));
        let alike = BTreeSet::from_iter(theirs.map(|edge| &edge.filter)).len() == 1;
        ways.extend(
            upstream
                .iter()
                .filter(|_| whole || alike)
                .map(|source| Way {
                    ids: [suffix, *source, server],
                    whole,
                    alike,
                }),
        );
    }
    ways
}

fn edges(hosts: &[Host], suffix: usize) -> Vec<Edge> {
    let names = |names: &[String]| names.iter().map(|name| name.to_lowercase()).collect();
    let mut edges = Vec::new();
    for (sender, host) in hosts.iter().enumerate() {
        let agreements = host.dse.iter().flat_map(|dse| &dse.agreements);
        for (_, own) in agreements.filter(|(id, _)| *id == Some(suffix)) {
            edges.push(Edge {
                sender,
                receiver: Host::named(hosts, sender, &own.host, own.port),
                filter: match own.excluded.is_empty() {
                    true => Default::default(),
                    false => [names(&own.excluded), names(&own.stripped)],
                },
            });
        }
    }
    edges
}
