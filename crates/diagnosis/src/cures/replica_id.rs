//! The cure for two suppliers that have one replica id.

use super::data::saving_both;
use crate::case::Case;
use crate::commands::{is_ipa, look_up};
use crate::cure::Cure;
use crate::wiring::Link;

/// A new id takes a server's agreements and its data with it, and no log tells which of the two came later. So that step has no command.
pub(crate) fn of_replica_id(case: &Case, link: &Link) -> Cure {
    let change = match is_ipa(case) {
        true => "Then remove the one that was added later with ipa server-del, and install it as a new replica".to_owned(),
        false => format!(
            "Then give the one that was added later a replica id that no supplier has ever had, such as {}: disable and enable its replication, \
             add its bind DNs and agreements again, and run dslag again",
            free_id(case)
        ),
    };
    match link.sender.zip(link.receiver) {
        Some((sender, receiver)) => saving_both(case, [sender, receiver], link, None, &change),
        None => Cure::advice(format!(
            "Export both servers, since each may hold changes that the other lacks. {change}."
        ))
        .with(look_up(case, link)),
    }
}

fn free_id(case: &Case) -> u16 {
    let files = case.topology.hosts.iter().flat_map(|host| &host.dse);
    let configured = files
        .flat_map(|dse| &dse.replicas)
        .filter_map(|(_, replica)| replica.id);
    let taken =
        Vec::from_iter(configured.chain(case.topology.replicas.iter().map(|own| own.replica_id)));
    let highest = taken.iter().copied().max().unwrap_or(1);
    let mut ids = (highest..u16::MAX).chain(1..u16::MAX);
    ids.find(|id| !taken.contains(id)).unwrap_or(1)
}
