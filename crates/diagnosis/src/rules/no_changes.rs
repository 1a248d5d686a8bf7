//! `log_coverage`: a server that logged no change at all.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::draft::Draft;
use crate::trouble::Trouble;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let servers = 0..case.topology.servers();
    servers.filter_map(|server| finding(case, server)).collect()
}

/// Without one change in its log, nothing says which suffixes a server should have.
fn finding(case: &Case, server: usize) -> Option<Draft> {
    let facts = case.facts;
    let takes_part = facts
        .receipts
        .iter()
        .any(|receipt| receipt.server_id == server || receipt.sender_id == Some(server))
        || facts.standings(server).any(|row| row.holds);
    let has_own_finding = facts.suspects.iter().any(|row| row.server_id == server);
    if takes_part || has_own_finding || facts.is_retired(server) || facts.receipts.is_empty() {
        return None;
    }
    let message = format!(
        "{} logged no change in the suffixes analysed, so nothing can be checked there",
        case.name(server)
    );
    let next_step = "If it should replicate them, check the agreements to it, and that nsslapd-csnlogging is on.";
    // A prune can leave nothing of a server that has long been silent.
    let (log, now) = (facts.coverage(server), case.now(server));
    let span = log.map_or((now, now), |log| (log.first_time, log.last_time));
    let draft = Draft::new(
        FindingKind::LogCoverage,
        Severity::Warning,
        [server],
        span,
        message,
        next_step,
    );
    // One that has changes in other suffixes need not hold these.
    let has_none = facts.silent_servers.contains(&server);
    let replica = has_none.then_some((server, None, span.0));
    let draft = (draft.about(Trouble::cut_off(case, server, None, span.0)))
        .marking((State::Unknown, "no_change"), replica);
    Some(match log {
        Some(log) => draft.with_line(
            server,
            (&log.first_file, log.first_line),
            span.0,
            "its first line",
        ),
        None => draft,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires() {
        let said = said(findings, |facts| {
            facts.receipts.truncate(2);
            facts.standings[2].holds = false;
            facts.silent_servers.push(2);
        });
        assert_eq!(
            said,
            "warning: ldap3 logged no change in the suffixes analysed, so nothing can be checked there [ldap3 unknown]"
        );
    }

    #[test]
    fn is_silent_about_a_server_that_only_sends() {
        assert_eq!(said(findings, |facts| drop(facts.receipts.drain(..1))), "");
    }
}
