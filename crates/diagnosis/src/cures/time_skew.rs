//! The cure for CSNs that are over a day apart.
//!
//! Its order matters. A server whose clock goes back by a day refuses every write, and the lead of its
//! CSNs spreads to each server in turn, so all must accept the skew before any clock is set.

use super::of_messages::{everywhere, pokes};
use crate::case::Case;
use crate::clue::Clue;
use crate::commands::plain;
use crate::cure::Cure;
use crate::wiring::Link;

pub(super) fn cure(case: &Case, clue: &Clue, link: &Link) -> Cure {
    let ends = Vec::from_iter(clue.server.into_iter().chain(link.servers()));
    let links = case.wiring.wires.iter().map(|wire| wire.link);
    // A wrong clock halts all the links of its server.
    let halted = links.filter(|own| own.servers().any(|server| ends.contains(&server)));
    Cure::mending(
        "Keep to this order. First let every replica accept the skew, also any whose logs are not given, and leave it so: CSNs keep their lead. \
         Only then set the wrong clock right, and wake the agreements.",
    )
    .with(everywhere(case, "nsslapd-ignore-time-skew", "on"))
    .with(ends.iter().filter_map(|server| plain(Some(*server), &["chronyc", "makestep"])))
    .with(halted.flat_map(|own| pokes(case, &own)))
}
