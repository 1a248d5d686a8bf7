//! `not_sent`: modifications that no other server got from their origin, over links that worked.

use std::collections::{BTreeMap, BTreeSet};

use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::clue::{Clue, Weight};
use crate::draft::Draft;
use crate::facts::Unsent;
use crate::words::count;

/// What the agreements of an origin say of the changes that never left it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Excuse {
    NotKnown,
    /// A sender that cannot go on leaves them out too.
    BrokenLink,
    None,
    Excluded(String),
}

/// One for all the origins that have the same excuse.
pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let mut alike: BTreeMap<Excuse, Vec<&Unsent>> = BTreeMap::new();
    for unsent in &case.facts.unsent {
        if let Some(excuse) = excuse(case, unsent) {
            alike.entry(excuse).or_default().push(unsent);
        }
    }
    (alike
        .iter()
        .filter_map(|(excuse, all)| finding(case, excuse, all)))
    .collect()
}

fn excuse(case: &Case, unsent: &Unsent) -> Option<Excuse> {
    let origin = unsent.origin_id;
    let (made, last) = case.true_span(origin, (unsent.first_time, unsent.last_time));
    let is_broken = |clue: &Clue| {
        clue.stands
            && clue.weight >= Weight::Notable
            && clue.link.sender == Some(origin)
            && clue.start <= last
    };
    if case.clues.iter().any(is_broken) {
        return Some(Excuse::BrokenLink);
    }
    let own = (case.wiring.wires.iter())
        .filter(|wire| wire.link.sender == Some(origin) && wire.link.suffix.is_some());
    // An edit since can have changed what it excludes.
    let excluded = own.filter(|wire| wire.config.is_some()).map(|wire| {
        let is_settled = (case.wiring.edits(wire.link)).all(|edit| edit.start < unsent.first_time);
        let config = wire
            .config
            .filter(|config| is_settled || !config.excluded.is_empty());
        Some(&config?.excluded)
    });
    let Some(lists) = excluded
        .collect::<Option<Vec<_>>>()
        .filter(|lists| !lists.is_empty())
    else {
        return Some(Excuse::NotKnown);
    };
    let names: BTreeSet<&str> = lists.into_iter().flatten().map(String::as_str).collect();
    if !names.is_empty() {
        return Some(Excuse::Excluded(Vec::from_iter(names).join(", ")));
    }
    // It may still lie in the buffers of those that got it.
    let is_due = (0..case.topology.servers()).all(|id| case.last_line(id) >= made + 2 * case.grace);
    is_due.then_some(Excuse::None)
}

fn finding(case: &Case, excuse: &Excuse, all: &[&Unsent]) -> Option<Draft> {
    let origins = Vec::from_iter(all.iter().map(|own| own.origin_id));
    let its = if origins.len() == 1 { "its" } else { "their" };
    let (severity, because, next_step) = match excuse {
        Excuse::NotKnown => (
            Severity::Info,
            "as is right for attributes that are excluded from replication".to_owned(),
            "See that the agreements exclude those attributes (nsDS5ReplicatedAttributeList), as FreeIPA's do.",
        ),
        Excuse::BrokenLink => (
            Severity::Info,
            "and while a link is broken nothing shows that they are excluded".to_owned(),
            "Mend the link. What is not excluded then follows.",
        ),
        Excuse::None => (
            Severity::Warning,
            format!("although {its} agreements exclude no attribute"),
            "Compare the entries with ds-replcheck, and write them again if they differ.",
        ),
        Excuse::Excluded(names) => (
            Severity::Info,
            format!("as is right: {its} agreements exclude {names}"),
            "No action is needed.",
        ),
    };
    let first = all.iter().min_by_key(|own| own.first_time)?;
    let span = (first.first_time, all.iter().map(|own| own.last_time).max()?);
    let changes = all.iter().map(|own| own.changes).sum();
    let message = format!(
        "{} never left {}, {because}",
        count(changes, "change", "changes"),
        case.names(&origins)
    );
    let draft = Draft::new(
        FindingKind::NotSent,
        severity,
        origins,
        span,
        message,
        next_step,
    );
    let note = "the first change that was not sent";
    Some((draft.of_changes(changes)).with_arrival(Some(first.origin_id), first.first_change, note))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::facts::Reason;
    use crate::testing::*;

    #[test]
    fn fires_once_for_all_origins() {
        let said = said(findings, |facts| {
            facts.unsent.extend([0, 1].map(|origin_id| Unsent {
                origin_id,
                changes: 20,
                ..Unsent::default()
            }))
        });
        assert!(said.starts_with("info: 40 changes never left ldap1 and ldap2, as is right"));
        assert_eq!(said.lines().count(), 1);
    }

    #[test]
    fn is_silent_where_another_server_got_them() {
        assert_eq!(
            said(findings, |facts| facts.shortfalls.push(shortfall(
                2,
                Reason::Overtaken,
                3
            ))),
            ""
        );
    }
}
