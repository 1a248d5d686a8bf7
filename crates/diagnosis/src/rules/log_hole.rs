//! `log_coverage`: a file or some lines are absent from the middle of a server's logs.

use dslag_model::{Severity, State};

use crate::case::Case;
use crate::cures::settling;
use crate::draft::Draft;
use crate::facts::{BreakKind, Coverage, Reason};
use crate::unchecked::Unchecked;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let logs = case.facts.coverage.iter();
    logs.filter_map(|log| finding(case, log)).collect()
}

fn finding(case: &Case, log: &Coverage) -> Option<Draft> {
    let unchecked = Unchecked::on(case, log.server_id, Reason::Hole)?;
    let holes = case.facts.breaks.iter().filter(|found| {
        found.server_id == log.server_id
            && matches!(
                found.kind,
                Some(BreakKind::Hole | BreakKind::Seam | BreakKind::Tear)
            )
            && found.to_time >= unchecked.first_made
    });
    let hole = holes.min_by_key(|hole| hole.to_time)?;
    let what = format!(
        "The logs of {} have a hole from {} to {}",
        case.name(log.server_id),
        case.at(hole.from_time),
        case.at(hole.to_time)
    );
    let span = (
        hole.from_time.min(unchecked.first_made),
        hole.to_time.max(unchecked.last_made),
    );
    let advice = match hole.kind {
        Some(BreakKind::Tear) => {
            "Lines are gone there, as when the log's disk is full. Comparing the servers' entries tells whether it has the changes."
        }
        _ => {
            "A rotated file seems to be absent. Add it if it still exists, or compare the servers' entries."
        }
    };
    let rows = || {
        (case.facts.shortfalls.iter())
            .filter(|row| row.server_id == log.server_id && row.reason == Reason::Hole)
    };
    let first = rows().min_by_key(|row| (row.entry.is_none(), row.first_made))?;
    let draft = Draft {
        cure: settling(case, first, advice),
        ..unchecked.finding(Severity::Warning, log.server_id, span, what, "")
    };
    // Only a change that arrives afterwards shows that the links still work.
    let unshown = rows()
        .map(|row| (case.facts.suffix_of(row), row.last_made))
        .filter(|(suffix, made)| {
            let mut held = case.facts.held(log.server_id);
            held.any(|own| own.suffix_id == *suffix && own.last_received < Some(*made))
        });
    let replicas = unshown.map(|(suffix, _)| (log.server_id, Some(suffix), hole.from_time));
    let draft = draft.marking((State::Unknown, "hole"), replicas);
    Some(draft.with_line(
        log.server_id,
        (&hole.file, hole.line),
        hole.to_time,
        "the first line after the hole",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn hole(changes: u64) -> String {
        said(findings, |facts| {
            facts.breaks.push(log_break(1, BreakKind::Hole, 600, 1_260));
            facts.shortfalls.push(shortfall(1, Reason::Hole, changes));
        })
    }

    #[test]
    fn fires() {
        assert_eq!(
            hole(12),
            "warning: The logs of ldap2 have a hole from 00:10:00 to 00:21:00, so 12 changes cannot be checked there [ldap2 unknown]"
        );
    }

    #[test]
    fn is_silent_where_no_change_falls_into_it() {
        assert_eq!(hole(0), "");
    }
}
