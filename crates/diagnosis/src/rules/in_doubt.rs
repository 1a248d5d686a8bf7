//! `log_coverage`: changes that a server did not log, and of which nothing proves that it lacks them.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::cures::settling;
use crate::draft::Draft;
use crate::facts::{Reason, Shortfall};
use crate::losses::feeder;
use crate::words::count;

const SETTLE: &str = "Compare the servers' entries. If they are alike, nothing is lost";

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let is_doubt = |row: &&Shortfall| match row.reason {
        Reason::Unproven => true,
        Reason::Restart => row.entry.is_some(),
        _ => false,
    };
    let mut rows = Vec::from_iter(
        case.facts
            .shortfalls
            .iter()
            .filter(is_doubt)
            .filter(|row| row.changes > 0),
    );
    let key = |row: &Shortfall| (row.server_id, case.facts.suffix_of(row), row.reason);
    rows.sort_by_key(|row| (key(row), row.first_made));
    let alike = rows.chunk_by(|a, b| key(a) == key(b));
    alike.map(|rows| finding(case, rows)).collect()
}

fn finding(case: &Case, rows: &[&Shortfall]) -> Draft {
    let (first, server) = (rows[0], rows[0].server_id);
    let (suffix, changes) = (
        case.facts.suffix_of(first),
        rows.iter().map(|row| row.changes).sum(),
    );
    let has_stranger = (case.facts.causes.traffic.iter()).any(|row| row.sender_id.is_none());
    let (severity, why, advice) = match first.reason {
        Reason::Restart => (
            Severity::Info,
            "it restarted then, and a crash loses the last lines of a log",
            format!("{SETTLE}."),
        ),
        _ if !first.overtaken && first.only_modifications && has_stranger => (
            Severity::Warning,
            "they may be excluded from replication, and a sender is not identified",
            format!("{SETTLE}. With dse.ldif and older logs, dslag can tell by itself."),
        ),
        _ => (
            Severity::Warning,
            "its log begins or breaks off between the changes before and after",
            format!("{SETTLE}: say so with dslag dataset acknowledge."),
        ),
    };
    let message = format!(
        "{} did not log {}{}, the first {}from {}. Whether it has them is in doubt: {why}",
        case.name(server),
        count(changes, "change", "changes"),
        case.for_suffix(suffix),
        first.write().map(|write| write + " ").unwrap_or_default(),
        case.at(first.first_made),
    );
    let last = rows
        .iter()
        .map(|row| row.last_made)
        .max()
        .unwrap_or_default();
    let draft = Draft {
        cure: settling(case, first, &advice),
        ..Draft::new(
            FindingKind::LogCoverage,
            severity,
            [server],
            (first.first_made, last),
            message,
            "",
        )
    };
    let replica =
        (severity == Severity::Warning).then_some((server, Some(suffix), first.first_made));
    (draft.of_changes(changes))
        .marking((State::Unknown, "unproven"), replica)
        .with_arrival(
            feeder(case, first),
            first.first_change,
            "the first change in doubt",
        )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires() {
        let said = said(findings, |facts| {
            facts.shortfalls.push(shortfall(1, Reason::Unproven, 2))
        });
        assert!(
            said.starts_with("warning: ldap2 did not log 2 changes"),
            "{said}"
        );
        assert!(said.ends_with("[ldap2 unknown]"));
    }

    #[test]
    fn is_silent_about_modifications_that_a_crash_hides() {
        assert_eq!(
            said(findings, |facts| facts.shortfalls.push(shortfall(
                1,
                Reason::Restart,
                2
            ))),
            ""
        );
    }
}
