//! `log_coverage`: a log has results without their requests.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::draft::Draft;
use crate::words::count;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    Vec::from_iter(finding(case))
}

fn finding(case: &Case) -> Option<Draft> {
    let mut logs = case.topology.results_alone.clone();
    logs.sort_unstable();
    let servers: Vec<usize> = logs.iter().map(|(server, _)| *server).collect();
    let first = case.facts.coverage(*servers.first()?)?;
    let results = logs.iter().map(|(_, results)| results).sum();
    let message = format!(
        "The logs of {} have {} but not the requests, as grep csn= leaves them, so entries, senders and what is missing cannot be told",
        case.names(&servers),
        count(results, "RESULT line", "RESULT lines"),
    );
    let next_step = "Give the whole access logs. Without its entry a change's suffix is unknown, so equal CSNs of two suffixes count as one change.";
    let mut replicas = Vec::new();
    for &server in &servers {
        let since = case.facts.coverage(server).map_or(0, |log| log.first_time);
        replicas.extend((case.facts.held(server)).map(|own| (server, Some(own.suffix_id), since)));
    }
    let draft = Draft::new(
        FindingKind::LogCoverage,
        Severity::Warning,
        servers,
        (first.first_time, first.last_time),
        message,
        next_step,
    );
    let line = (first.first_file.as_str(), first.first_line);
    let draft = draft.with_line(first.server_id, line, first.first_time, "its first line");
    // It is the reason for much else that cannot be shown.
    Some(Draft {
        weight: i64::MAX,
        ..draft.marking((State::Unknown, "excerpt"), replicas)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires() {
        let said = said(findings, |facts| facts.topology.results_alone.push((1, 9)));
        assert!(said.starts_with("warning: The logs of ldap2 have 9 RESULT lines but not"));
        assert!(said.ends_with("[ldap2 unknown]"));
    }

    #[test]
    fn is_silent_about_whole_logs() {
        assert_eq!(said(findings, |_| ()), "");
    }
}
