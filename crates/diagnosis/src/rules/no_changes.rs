//! `log_coverage`: a server that logged no change at all.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::draft::Draft;
use crate::ruvs;
use crate::trouble::Trouble;
use crate::wiring::agree;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let servers = 0..case.topology.servers();
    servers.filter_map(|server| finding(case, server)).collect()
}

/// Without one change in its log, only its `dse.ldif` says which suffixes a server should have.
fn finding(case: &Case, server: usize) -> Option<Draft> {
    let (facts, log) = (case.facts, case.facts.coverage(server)?);
    let is_suspect = |suffix: Option<usize>| {
        (facts.suspects.iter())
            .any(|row| row.server_id == server && agree(Some(row.suffix_id), suffix))
    };
    let is_unlisted = |suffix: &usize| {
        let mut own = facts
            .standings(server)
            .filter(|row| row.suffix_id == *suffix);
        !own.any(|row| row.holds || row.retired) && !is_suspect(Some(*suffix))
    };
    let declared = (case.topology.hosts[server].dse.iter()).flat_map(|dse| &dse.replicas);
    let mut suffixes = Vec::from_iter(
        declared
            .filter_map(|(id, _)| *id)
            .filter(is_unlisted)
            .map(Some),
    );
    if suffixes.is_empty() {
        let takes_part = (facts.receipts.iter())
            .any(|receipt| receipt.server_id == server || receipt.sender_id == Some(server))
            || facts.standings(server).any(|row| row.holds);
        let is_beside_the_point = facts.receipts.is_empty() && !case.topology.replicas.is_empty();
        if takes_part || is_suspect(None) || facts.is_retired(server) || is_beside_the_point {
            return None;
        }
        // One that has changes in other suffixes need not hold these.
        suffixes.extend(facts.silent_servers.contains(&server).then_some(None));
    }
    let reported = Vec::from_iter(
        ruvs::current(case, server)
            .iter()
            .flat_map(|own| own.ruvs())
            .map(|own| Some(own.0)),
    );
    if !reported.is_empty() && suffixes == [None] {
        suffixes = reported;
    }
    let were_any = !suffixes.is_empty();
    suffixes.retain(|suffix| suffix.is_none_or(|id| !ruvs::level(case).contains(&(server, id))));
    if were_any && suffixes.is_empty() {
        return None;
    }
    let message = format!(
        "{} logged no change in the suffixes analysed, so nothing can be checked there",
        case.name(server)
    );
    let next_step = "If it should replicate them, check the agreements to it, and that nsslapd-csnlogging is on.";
    let (since, first_line) = (log.first_time, (log.first_file.as_str(), log.first_line));
    let draft = Draft::new(
        FindingKind::LogCoverage,
        Severity::Warning,
        [server],
        (since, log.last_time),
        message,
        next_step,
    );
    let replicas = suffixes.into_iter().map(|suffix| (server, suffix, since));
    let draft = (draft.about(Trouble::cut_off(case, server, None, since)))
        .marking((State::Unknown, "no_change"), replicas);
    Some(draft.with_line(server, first_line, since, "its first line"))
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
