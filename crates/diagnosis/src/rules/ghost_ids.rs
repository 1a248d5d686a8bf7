//! `stale_replica_id`: the RUVs have a replica id that no server owns.
//!
//! Cleaning a live id breaks replication. So an id is a ghost only if every server that holds the
//! suffix, and every one to which an agreement leads, has shown that its own id is another.

use std::collections::{BTreeMap, BTreeSet};

use dslag_dse::state::{Element, Ruv};
use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::commands::{clean_id, is_ipa, may_crash_on_cleaning};
use crate::cure::Cure;
use crate::draft::Draft;
use crate::facts::{Reason, Shortfall};
use crate::proof::Proof;
use crate::ruvs;
use crate::words::listed;

/// A sentence with more is hard to read, and the table `ruvs` has them all.
const MOST_NAMED: usize = 8;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let suffixes = 0..case.topology.suffixes.len();
    suffixes
        .filter_map(|suffix| finding(case, suffix))
        .collect()
}

fn finding(case: &Case, suffix: usize) -> Option<Draft> {
    let holders = (ruvs::all(case).into_iter()).filter(|own| own.1 == suffix);
    let holders = Vec::from_iter(holders.map(|(server, _, ruv)| (server, ruv)));
    let owners = BTreeMap::from_iter(
        holders
            .iter()
            .filter_map(|(server, ruv)| Some((*server, own_id(case, *server, suffix, ruv)?))),
    );
    let mut ownerless = BTreeMap::new();
    for (server, ruv) in &holders {
        for element in ruv
            .elements
            .iter()
            .filter(|own| !may_live(case, suffix, &owners, own))
        {
            ownerless
                .entry(element.id)
                .or_insert((*server, *ruv, element));
        }
    }
    let (server, ruv, _) = *ownerless.values().next()?;
    let names = Vec::from_iter(ownerless.values().map(|(.., element)| {
        match element.place().and_then(|(host, _)| case.place(host)) {
            Some(host) => format!("{} ({host})", element.id),
            None => element.id.to_string(),
        }
    }));
    let ids = listed(
        &Vec::from_iter(names.iter().map(String::as_str)),
        MOST_NAMED,
    );
    let what = format!(
        "replica {} {ids}",
        if names.len() == 1 { "id" } else { "ids" }
    );
    let what = format!("The RUVs{} have {what}", case.for_suffix(suffix));
    let open = unaccounted(case, suffix, &holders, &owners);
    let supplier = owners
        .iter()
        .find(|(_, id)| **id != Ruv::READ_ONLY)
        .map(|own| *own.0);
    let (severity, message, cure) = match supplier.filter(|_| open.is_empty()) {
        Some(supplier) => {
            let advice = "If such a host still runs, connect it again, since cleaning a live id breaks its replication. \
                If it is gone for good or has a new id, clean the old one while all servers are up.";
            let steps = ownerless
                .keys()
                .filter_map(|id| clean_id(case, supplier, suffix, *id));
            let cure = match obstacle(case, suffix, &owners) {
                Some(obstacle) => Cure::advice(format!(
                    "Clean nothing yet, since a ghost can wait. {obstacle} Then run dslag again."
                )),
                None => Cure::advice(advice).with(steps),
            };
            (
                Severity::Warning,
                format!("{what}, which no server of the topology owns"),
                cure,
            )
        }
        None => {
            let whose = match open.is_empty() {
                true => "a supplier".to_owned(),
                false => listed(&Vec::from_iter(open.iter().map(String::as_str)), MOST_NAMED),
            };
            let advice = format!(
                "Clean nothing yet: a server that was not asked may own one. Give dslag the state of {whose} too, by the search in its manual."
            );
            (
                Severity::Info,
                format!("{what}, which none of the servers that were asked owns"),
                Cure::advice(advice),
            )
        }
    };
    let (state, now) = (ruvs::current(case, server)?, case.now(server));
    Some(Draft {
        cure,
        proofs: vec![Proof::state(server, state, ruv.line, &ids, "its RUV")],
        ..Draft::new(
            FindingKind::StaleReplicaId,
            severity,
            [supplier.unwrap_or(server)],
            (now, now),
            message,
            "",
        )
    })
}

/// What must be done before the task is safe: it can crash a consumer, and FreeIPA's purges changes that a server still lacks.
fn obstacle(case: &Case, suffix: usize, owners: &BTreeMap<usize, u16>) -> Option<String> {
    let lacks = |row: &&Shortfall| {
        row.reason == Reason::Missing && (is_ipa(case) || case.facts.suffix_of(row) == suffix)
    };
    if let Some(row) = case.facts.shortfalls.iter().find(lacks) {
        return Some(format!(
            "First let {} get the changes that it lacks.",
            case.name(row.server_id)
        ));
    }
    let sends = |server| (case.wiring.wires.iter()).any(|wire| wire.link.sender == Some(server));
    let consumers =
        (owners.iter()).filter(|(server, id)| **id == Ruv::READ_ONLY && !sends(**server));
    let frail = Vec::from_iter(
        consumers
            .map(|own| *own.0)
            .filter(|id| may_crash_on_cleaning(case, *id)),
    );
    (!frail.is_empty()).then(|| {
        format!(
            "First update {}: the task that cleans an id crashes a consumer in 1.4.4, in 2.0, and before 2.1.9, 2.2.9, 2.3.5 and 2.4.2. A log's header tells dslag the version.",
            case.names(&frail)
        )
    })
}

/// [`Ruv::READ_ONLY`] if it is known to have none. A supplier's own element is the first of its RUV.
fn own_id(case: &Case, server: usize, suffix: usize, ruv: &Ruv) -> Option<u16> {
    let configured = (case.topology.hosts[server].dse.as_ref()).and_then(|dse| dse.replica(suffix));
    let first = || {
        let element = ruv.elements.first()?;
        Some(if server_of(case, element)? == server {
            element.id
        } else {
            Ruv::READ_ONLY
        })
    };
    (ruv.own_id
        .or(configured.map(|own| own.id.unwrap_or(Ruv::READ_ONLY))))
    .or_else(first)
}

/// The one server that its URL names.
fn server_of(case: &Case, element: &Element) -> Option<usize> {
    let ((host, port), hosts) = (element.place()?, &case.topology.hosts);
    let mut named =
        (0..hosts.len()).filter(|id| hosts[*id].is_called(host) && hosts[*id].listens(port));
    named.next().filter(|_| named.next().is_none())
}

/// A server has it, or is named by it and has not told its own; or an agreement leads to its host; or its changes still come.
fn may_live(case: &Case, suffix: usize, owners: &BTreeMap<usize, u16>, element: &Element) -> bool {
    let is_untold = |server| !owners.contains_key(&server) && !case.facts.is_retired(server);
    let host = element.place().map(|own| own.0);
    let mut peers = case
        .wiring
        .wires
        .iter()
        .filter(|wire| wire.link.suffix == Some(suffix));
    let mut receipts = (case.facts.receipts.iter())
        .filter(|row| (row.suffix_id, row.replica_id) == (suffix, element.id));
    owners.values().any(|id| *id == element.id)
        || server_of(case, element).is_some_and(is_untold)
        || peers.any(|wire| {
            wire.link
                .host
                .zip(host)
                .is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
        })
        || receipts.any(|row| {
            row.last_received.max(row.last_own) > Some(case.now(row.server_id) - 2 * case.grace)
        })
}

/// The servers and peers that may hold the suffix, and have not told their id and their agreements.
fn unaccounted(
    case: &Case,
    suffix: usize,
    holders: &[(usize, &Ruv)],
    owners: &BTreeMap<usize, u16>,
) -> BTreeSet<String> {
    let feeds = Vec::from_iter(
        ruvs::feeds(case)
            .into_iter()
            .filter(|feed| feed.suffix == suffix),
    );
    let is_told = |server: usize| {
        let is_linked = |own: &ruvs::Feed| own.link.servers().any(|end| end == server);
        match ruvs::current(case, server) {
            _ if case.facts.is_retired(server) => true,
            Some(_) if holders.iter().any(|own| own.0 == server) => {
                // A search that did not ask for agreements would pass one server off as the whole topology.
                let state = case.topology.hosts[server]
                    .state
                    .as_ref()
                    .map(|own| &own.reported.state);
                let has_asked =
                    state.is_some_and(|own| own.host.is_some() || !own.agreements.is_empty());
                let is_leaf =
                    owners.get(&server) == Some(&Ruv::READ_ONLY) && feeds.iter().any(is_linked);
                owners.contains_key(&server) && (has_asked || is_leaf)
            }
            Some(state) => {
                state.reported.state.unanswered.is_none() && !feeds.iter().any(is_linked)
            }
            None => false,
        }
    };
    let servers = (0..case.topology.servers()).filter(|id| !is_told(*id));
    let peers = feeds.iter().filter(|feed| feed.link.receiver.is_none());
    (servers.map(|id| case.name(id).to_owned()))
        .chain(peers.map(|feed| case.ends(&feed.link).1))
        .collect()
}
