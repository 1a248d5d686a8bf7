//! `log_coverage`: times and servers of which the logs cannot tell.

use super::draft::{Case, Draft, count};
use super::facts::{BreakKind, Coverage, Reason, Shortfall};
use crate::model::{FindingKind, Nanos, Severity};

/// The changes that cannot be checked on one server for one reason.
struct Unchecked {
    changes: u64,
    first_made: i64,
    last_made: i64,
}

impl Unchecked {
    fn on(case: &Case, server: usize, reason: Reason) -> Option<Unchecked> {
        let own =
            |row: &&Shortfall| row.server_id == server && row.reason == reason && row.changes > 0;
        let rows = || case.facts.shortfalls.iter().filter(own);
        Some(Unchecked {
            changes: rows().map(|row| row.changes).sum(),
            first_made: rows().map(|row| row.first_made).min()?,
            last_made: rows().map(|row| row.last_made).max()?,
        })
    }

    fn finding(
        &self,
        severity: Severity,
        server: usize,
        span: (i64, i64),
        what: String,
        next_step: &str,
    ) -> Draft {
        let message = format!(
            "{what}, so {} cannot be checked there",
            count(self.changes, "change", "changes")
        );
        Draft::new(
            FindingKind::LogCoverage,
            severity,
            [server],
            span,
            message,
            next_step,
        )
        .of_changes(self.changes)
    }
}

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let of_log = |log| {
        [
            begins_late(case, log),
            ends_early(case, log),
            has_hole(case, log),
            is_silent(case, log),
        ]
    };
    case.facts
        .coverage
        .iter()
        .flat_map(of_log)
        .flatten()
        .collect()
}

fn begins_late(case: &Case, log: &Coverage) -> Option<Draft> {
    let unchecked = Unchecked::on(case, log.server_id, Reason::BeforeLog)
        .filter(|gaps| log.first_time - gaps.first_made >= case.grace)?;
    let what = format!(
        "The logs of {} begin only at {}",
        case.name(log.server_id),
        case.at(log.first_time)
    );
    let next_step = "Add its older logs if they still exist. A busy server deletes them soonest (nsslapd-accesslog-maxlogsperdir).";
    let draft = unchecked.finding(
        Severity::Info,
        log.server_id,
        (unchecked.first_made, log.first_time),
        what,
        next_step,
    );
    Some(draft.with_line(
        log.server_id,
        (&log.first_file, log.first_line),
        log.first_time,
        "its first line",
    ))
}

/// A warning, because an idle receiver behind a dead link logs nothing either.
fn ends_early(case: &Case, log: &Coverage) -> Option<Draft> {
    let unchecked = Unchecked::on(case, log.server_id, Reason::AfterLog)
        .filter(|gaps| gaps.last_made - log.last_time >= case.grace)?;
    let what = format!(
        "The logs of {} end at {}, {} before the last change",
        case.name(log.server_id),
        case.at(log.last_time),
        Nanos(unchecked.last_made - log.last_time)
    );
    let next_step = "Fetch its newest log. If there is none, the server is down, or nothing reaches it: check that it runs, and the agreements to it.";
    let draft = unchecked.finding(
        Severity::Warning,
        log.server_id,
        (log.last_time, unchecked.last_made),
        what,
        next_step,
    );
    Some(draft.with_line(
        log.server_id,
        (&log.last_file, log.last_line),
        log.last_time,
        "its last line",
    ))
}

fn has_hole(case: &Case, log: &Coverage) -> Option<Draft> {
    let unchecked = Unchecked::on(case, log.server_id, Reason::Hole)?;
    let holes = case.facts.breaks.iter().filter(|found| {
        found.server_id == log.server_id
            && matches!(found.kind, Some(BreakKind::Hole | BreakKind::Seam))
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
    let draft = unchecked.finding(
        Severity::Warning,
        log.server_id,
        span,
        what,
        "A rotated file seems to be absent. Add it if it still exists.",
    );
    Some(draft.with_line(
        log.server_id,
        (&hole.file, hole.line),
        hole.to_time,
        "the first line after the hole",
    ))
}

/// Without one change in its log, nothing says which suffixes a server should have.
fn is_silent(case: &Case, log: &Coverage) -> Option<Draft> {
    let server = log.server_id;
    let facts = case.facts;
    let takes_part = facts
        .receipts
        .iter()
        .any(|receipt| receipt.server_id == server || receipt.sender_id == Some(server))
        || facts.shortfalls.iter().any(|row| row.server_id == server);
    if takes_part || facts.receipts.is_empty() {
        return None;
    }
    let message = format!(
        "{} logged no change in the suffixes analysed, so nothing can be checked there",
        case.name(server)
    );
    let next_step = "If it should replicate them, check the agreements to it, and that nsslapd-csnlogging is on.";
    let draft = Draft::new(
        FindingKind::LogCoverage,
        Severity::Warning,
        [server],
        (log.first_time, log.last_time),
        message,
        next_step,
    );
    Some(draft.with_line(
        server,
        (&log.first_file, log.first_line),
        log.first_time,
        "its first line",
    ))
}
