//! `log_coverage`: a server that logged no change at all.

use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::Coverage;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let logs = case.facts.coverage.iter();
    logs.filter_map(|log| finding(case, log)).collect()
}

/// Without one change in its log, nothing says which suffixes a server should have.
fn finding(case: &Case, log: &Coverage) -> Option<Draft> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires() {
        let said = said(findings, |facts| facts.receipts.truncate(2));
        assert_eq!(
            said,
            "warning: ldap3 logged no change in the suffixes analysed, so nothing can be checked there"
        );
    }

    #[test]
    fn is_silent_about_a_server_that_only_sends() {
        assert_eq!(said(findings, |facts| drop(facts.receipts.drain(..1))), "");
    }
}
