//! The agreements as reports list them.

use dslag_model::{Agreement, time};

use crate::case::Case;
use crate::wiring::Wire;

pub(crate) fn agreements(case: &Case) -> Vec<Agreement> {
    let wires = case.wiring.wires.iter();
    wires.filter_map(|wire| agreement(case, wire)).collect()
}

fn agreement(case: &Case, wire: &Wire) -> Option<Agreement> {
    let (config, link) = (wire.config?, wire.link);
    let [sender, receiver] = [link.sender, link.receiver].map(|id| case.wiring.replica(id, wire));
    let place = |text: &str| case.place(text).map(str::to_owned);
    let joined = |words: &[String], between| (!words.is_empty()).then(|| words.join(between));
    let sessions = (case.wiring.traffic(&link)).filter(|row| {
        row.sender_id == link.sender && (row.suffix_id.is_none() || link.suffix.is_some())
    });
    Some(Agreement {
        sender: case.name(link.sender?).to_owned(),
        receiver: link.receiver.map(|id| case.name(id).to_owned()),
        suffix: match link.suffix {
            Some(id) => case.topology.suffixes[id].clone(),
            None if case.topology.hides_entries => "o=other-suffix".to_owned(),
            None => config.suffix.clone(),
        },
        name: place(&config.name),
        enabled: config.enabled,
        schedule: joined(&config.schedule, ", "),
        excluded: joined(&config.excluded, " "),
        host: place(&config.host),
        port: config.port,
        transport: config.transport.clone(),
        bind_method: config.bind_method.clone(),
        bind_dn: config
            .bind_dn
            .as_deref()
            .and_then(|dn| case.client(dn))
            .map(str::to_owned),
        sender_role: sender.map(|replica| replica.role.name()),
        sender_replica_id: sender.and_then(|replica| replica.id),
        receiver_role: receiver.map(|replica| replica.role.name()),
        receiver_replica_id: receiver.and_then(|replica| replica.id),
        last_session: sessions.map(|row| row.last_session).max().map(time),
    })
}
