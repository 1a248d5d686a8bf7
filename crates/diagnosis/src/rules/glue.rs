//! `conflict`: an entry was deleted on one supplier while another added a child to it.

use std::collections::BTreeMap;

use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::commands;
use crate::draft::Draft;
use crate::facts::{Event, EventKind};
use crate::proof::Proof;
use crate::words::distinct;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let mut by_suffix: BTreeMap<Option<usize>, Vec<&Event>> = BTreeMap::new();
    for event in (case.facts.causes.events.iter()).filter(|own| own.kind == EventKind::Glue) {
        let text = event.message.to_lowercase();
        let spellings = &case.topology.spellings;
        let suffix = (spellings.iter()).rposition(|own| text.contains(&own.to_lowercase()));
        let is_open = |server| case.facts.acknowledged(server, suffix) < Some(event.end);
        // Glue entries replicate, so one server's repair is everyone's.
        if (case.is_open_ended || event.end >= case.start)
            && (0..case.topology.servers()).all(is_open)
        {
            by_suffix.entry(suffix).or_default().push(event);
        }
    }
    // With one suffix chosen, an entry of another is none of the report's business.
    let known = by_suffix
        .into_iter()
        .filter_map(|(suffix, events)| Some((suffix?, events)));
    known
        .filter_map(|(suffix, events)| finding(case, suffix, &events))
        .collect()
}

fn finding(case: &Case, suffix: usize, events: &[&Event]) -> Option<Draft> {
    let first = events.iter().min_by_key(|event| event.start)?;
    let end = events.iter().map(|event| event.end).max()?;
    let servers = distinct(events.iter().map(|event| event.server_id));
    let message = format!(
        "Glue entries were made on {}{} from {} on: one supplier deleted an entry while another added a child to it",
        case.names(&servers),
        case.for_suffix(suffix),
        case.at(first.start)
    );
    let next_step = "List them. Make each an ordinary entry again (repl-conflict convert-glue), or delete it with its children. Then say so with dslag dataset acknowledge.";
    let (kind, span) = (FindingKind::Conflict, (first.start, end));
    let mut draft = Draft::new(kind, Severity::Warning, servers, span, message, next_step);
    draft.is_of_now = true;
    let list = [
        "repl-conflict",
        "list-glue",
        &case.topology.suffixes[suffix],
    ];
    (draft.cure.steps).extend(commands::dsconf(case, Some(first.server_id), &list));
    draft
        .proofs
        .push(Proof::message(first, "the first glue entry"));
    Some(draft)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires_until_it_is_acknowledged() {
        let glued = |acknowledged| {
            said(findings, |facts| {
                facts.standings[0].acknowledged = acknowledged;
                facts.causes.events.push(Event {
                    server_id: 1,
                    kind: EventKind::Glue,
                    start: at(60),
                    end: at(60),
                    message: "Resurrected tombstone ou=a,dc=Example,dc=com to glue".to_owned(),
                    ..Event::default()
                })
            })
        };
        assert!(glued(None).starts_with("warning: Glue entries were made on ldap2 from 00:01:00"));
        assert_eq!(glued(Some(at(59))), glued(None));
        assert_eq!(glued(Some(at(61))), "");
    }
}
