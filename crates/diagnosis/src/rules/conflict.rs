//! `conflict`: one DN was added on two suppliers before either had the other's.

use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::commands;
use crate::draft::Draft;
use crate::facts::Conflict;
use crate::words::count;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let conflicts = case.facts.conflicts.iter();
    conflicts.map(|conflict| finding(case, conflict)).collect()
}

fn finding(case: &Case, conflict: &Conflict) -> Draft {
    let mut message = format!(
        "was made on both {} at {}, before either had the other's: the later becomes a conflict entry",
        case.names(&[conflict.a, conflict.b]),
        case.at(conflict.start)
    );
    if conflict.entries > 1 {
        let others = count(conflict.entries - 1, "other entry", "other entries");
        message += &format!(", and so for {others}");
    }
    let next_step = "List them, and keep one of each. Then say so with dslag dataset acknowledge, and have clients add entries on one supplier.";
    let mut draft = Draft::new(
        FindingKind::Conflict,
        Severity::Warning,
        [conflict.a, conflict.b],
        (conflict.start, conflict.end),
        message,
        next_step,
    );
    draft.is_of_now = true;
    draft.subject = Some(conflict.change);
    let list = [
        "repl-conflict",
        "list",
        &case.topology.suffixes[conflict.suffix_id],
    ];
    (draft.cure.steps).extend(commands::dsconf(case, Some(conflict.a), &list));
    draft
        .of_changes(conflict.entries)
        .with_arrival(None, conflict.rival, "the entry is added")
        .with_arrival(None, conflict.change, "it is added again")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires() {
        let said = said(findings, |facts| {
            facts.conflicts.push(Conflict {
                b: 1,
                entries: 3,
                ..Conflict::default()
            })
        });
        assert_eq!(
            said,
            "warning: was made on both ldap1 and ldap2 at 00:00:00, before either had the other's: the later becomes a conflict entry, and so for 2 other entries"
        );
    }

    #[test]
    fn is_silent_about_a_stall_alone() {
        let stalled = |facts: &mut crate::Facts| facts.stalls.push(stall((0, 1), 100, 125));
        assert_eq!(said(findings, stalled), "");
    }
}
