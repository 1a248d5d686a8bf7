//! The peers to which agreements lead, and whose logs were not given.

use std::collections::BTreeSet;

use crate::case::Case;
use crate::wiring::{Wire, agree};
use crate::words::{count, listed};

/// A status line has room for so many.
const MOST_NAMED: usize = 12;

/// A sentence that names them.
pub(crate) fn not_checked(case: &Case) -> Option<String> {
    let senders = (0..case.topology.servers()).filter(|id| !case.facts.is_retired(*id));
    let peers: BTreeSet<String> = senders.flat_map(|id| of_sender(case, id)).collect();
    let names = Vec::from_iter(peers.iter().map(String::as_str));
    let who = match case.topology.hides_places {
        _ if names.is_empty() => return None,
        true => count(names.len() as u64, "peer", "peers"),
        false => listed(&names, MOST_NAMED),
    };
    let whose = if names.len() == 1 { "its" } else { "their" };
    Some(format!(
        "Not checked: {who}. Agreements lead there, but {whose} logs were not given."
    ))
}

fn of_sender(case: &Case, sender: usize) -> BTreeSet<String> {
    let hosts = &case.topology.hosts;
    // An errors log also names agreements that are gone.
    let is_own = |wire: &&Wire| {
        wire.link.sender == Some(sender) && wire.config.is_some() == hosts[sender].dse.is_some()
    };
    let wires = || case.wiring.wires.iter().filter(is_own);
    let peers: BTreeSet<String> = wires().filter_map(|wire| peer(case, wire)).collect();
    // An agreement can know a given server by a name that its logs do not have.
    let receivers = (case.facts.causes.traffic.iter())
        .filter(|row| agree(row.sender_id, Some(sender)) && row.receiver_id != sender)
        .filter(|row| row.sender_id.is_some() || hosts[row.receiver_id].host.is_none())
        .map(|row| row.receiver_id)
        .filter(|id| wires().all(|wire| wire.link.receiver != Some(*id)));
    match hosts[sender].dse.is_some() && peers.len() <= BTreeSet::from_iter(receivers).len() {
        true => BTreeSet::new(),
        false => peers,
    }
}

/// With its port, if that is what tells it from a given server. One that gave no log has a row of its own.
fn peer(case: &Case, wire: &Wire) -> Option<String> {
    let host = wire.link.host?;
    let label = host.split('.').next().unwrap_or_default();
    let is_it = |name: &String| [host, label].contains(&name.trim_start_matches("slapd-"));
    let mut unread = (0..case.topology.servers()).filter(|id| case.facts.coverage(*id).is_none());
    if unread.any(|id| is_it(&case.topology.names[id])) {
        return None;
    }
    let port = wire.config.and_then(|config| config.port);
    Some(match port.filter(|port| ![389, 636].contains(port)) {
        Some(port) => format!("{host}:{port}"),
        None => host.to_owned(),
    })
}
