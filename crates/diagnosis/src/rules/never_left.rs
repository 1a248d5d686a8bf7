//! `not_sent`: modifications that no other server got from their origin, over links that worked.

use std::collections::BTreeSet;

use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::Unsent;
use crate::words::count;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let origins = case.facts.unsent.iter();
    origins.filter_map(|unsent| finding(case, unsent)).collect()
}

fn finding(case: &Case, unsent: &Unsent) -> Option<Draft> {
    let origin = unsent.origin_id;
    let own = (case.wiring.wires.iter())
        .filter(|wire| wire.link.sender == Some(origin) && wire.link.suffix.is_some());
    // An edit since can have changed what it excludes.
    let excluded = own.filter(|wire| wire.config.is_some()).map(|wire| {
        let is_settled = (case.wiring.edits(wire.link)).all(|edit| edit.start < unsent.first_time);
        Some(
            &wire
                .config
                .filter(|config| is_settled || !config.excluded.is_empty())?
                .excluded,
        )
    });
    let excluded: Option<Vec<_>> = excluded.collect();
    let names = excluded.filter(|lists| !lists.is_empty()).map(|lists| {
        let names: BTreeSet<&str> = lists.into_iter().flatten().map(String::as_str).collect();
        Vec::from_iter(names).join(", ")
    });
    let made = case.true_time(origin, unsent.first_time);
    let (severity, because, next_step) = match names.as_deref() {
        None => (
            Severity::Info,
            "as is right for attributes that are excluded from replication".to_owned(),
            "Nothing, if its agreements exclude those attributes (nsDS5ReplicatedAttributeList), as FreeIPA's do.",
        ),
        // It may still lie in the buffers of those that got it.
        Some("")
            if (0..case.topology.servers())
                .any(|id| case.last_line(id) < made + 2 * case.grace) =>
        {
            return None;
        }
        Some("") => (
            Severity::Warning,
            "although its agreements exclude no attribute".to_owned(),
            "Compare the entries with ds-replcheck, and write them again if they differ.",
        ),
        Some(names) => (
            Severity::Info,
            format!("as is right: its agreements exclude {names}"),
            "Nothing.",
        ),
    };
    let changes = count(unsent.changes, "change", "changes");
    let message = format!("{changes} never left {}, {because}", case.name(origin));
    let draft = Draft::new(
        FindingKind::NotSent,
        severity,
        [unsent.origin_id],
        (unsent.first_time, unsent.last_time),
        message,
        next_step,
    )
    .of_changes(unsent.changes)
    .with_arrival(
        Some(unsent.origin_id),
        unsent.first_change,
        "the first change that was not sent",
    );
    Some(draft)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::facts::Reason;
    use crate::testing::*;

    #[test]
    fn fires() {
        let said = said(findings, |facts| {
            facts.unsent.push(Unsent {
                changes: 40,
                ..Unsent::default()
            })
        });
        assert!(said.starts_with("info: 40 changes never left ldap1, as is right"));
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
