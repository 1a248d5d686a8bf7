//! A server ran out of disk, locks or descriptors.

use dslag_model::Cause;

use super::{Clue, Detail, Weight, runs};
use crate::case::Case;
use crate::draft::Proof;
use crate::facts::{Event, EventKind};

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let events = case.facts.causes.events.iter();
    runs(case, events.filter_map(|event| clue(case, event)))
}

fn clue<'a>(case: &Case, event: &Event) -> Option<Clue<'a>> {
    let (what, advice) = match event.kind {
        EventKind::DiskFull => (
            "disk space",
            "Free space for its database and logs, and start it if it has shut itself down.",
        ),
        EventKind::OutOfLocks => (
            "database locks",
            "Raise nsslapd-db-locks and restart it, and look for the unindexed search or large write that took them.",
        ),
        EventKind::OutOfDescriptors => (
            "file descriptors",
            "Raise nsslapd-maxdescriptors and the service's limit, and look for clients that never close their connections.",
        ),
        _ => return None,
    };
    let server = event.server_id;
    let span = case.true_span(server, (event.start, event.end));
    let sentence = format!(
        "{} ran out of {what} at {}",
        case.name(server),
        case.at(event.start)
    );
    Some(Clue {
        stands: (case.facts.standings(server)).all(|own| own.last_received < Some(event.end)),
        weight: Weight::Notable,
        detail: Detail::Lacks(advice),
        proofs: vec![Proof::message(event, "the first such message")],
        ..Clue::of_server(Cause::Resources, server, span, sentence)
    })
}
