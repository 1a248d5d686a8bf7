//! For changes that a server may or may not have.

use crate::case::Case;
use crate::commands::{compare, read_entry};
use crate::cure::Cure;
use crate::facts::Shortfall;
use crate::losses::feeder;
use crate::wiring::Link;

/// The commands that tell whether it has them.
pub(crate) fn settling(case: &Case, row: &Shortfall, advice: &str) -> Cure {
    let sender = feeder(case, row).or(case.topology.replicas[row.replica_no].origin_id);
    let link = Link::new(sender, row.server_id, Some(case.facts.suffix_of(row)));
    let read = |server| read_entry(case, server, row.entry.as_ref()?);
    let cure = Cure::advice(advice).with(read(link.receiver));
    cure.with(read(sender)).with(compare(case, &link))
}
