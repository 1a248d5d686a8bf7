//! `log_coverage`: the logs hold nothing by which the replicas of a suffix could be shown to be in sync.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::Standing;
use crate::ruvs;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let suffixes = 0..case.topology.suffixes.len();
    suffixes.filter_map(|id| finding(case, id)).collect()
}

fn finding(case: &Case, suffix: usize) -> Option<Draft> {
    let (facts, name) = (case.facts, &case.topology.suffixes[suffix]);
    let holds = |own: &&Standing| own.suffix_id == suffix && own.holds;
    let holders: Vec<&Standing> = facts.standings.iter().filter(holds).collect();
    let level = ruvs::level(case);
    let servers: Vec<usize> = (holders.iter().filter(|own| !own.retired))
        .map(|own| own.server_id)
        .filter(|id| !level.contains(&(*id, suffix)))
        .collect();
    let log = servers.iter().find_map(|id| facts.coverage(*id))?;
    let first = log.server_id;
    let has_supplier = (case.topology.replicas.iter())
        .any(|replica| replica.suffix_id == suffix && replica.origin_id.is_some())
        || (facts.receipts.iter()).any(|row| row.suffix_id == suffix && row.last_own.is_some());
    let is_quiet = (case.topology.replicas.iter()).all(|replica| replica.suffix_id != suffix);
    let (reason, message) = if is_quiet {
        (
            "quiet",
            format!("No log has a change of {name}, so nothing shows that it replicates"),
        )
    } else if holders.len() == 1 {
        let server = case.name(first);
        (
            "alone",
            format!(
                "Only {server} logged changes of {name}, so nothing shows that none is missing"
            ),
        )
    } else if !facts.seen_twice {
        (
            "alone",
            format!("No change of {name} was seen on two servers"),
        )
    } else if !has_supplier {
        (
            "no_supplier",
            format!("No log is that of a supplier of {name}, so nothing shows what never arrived"),
        )
    } else {
        return None;
    };
    let next_step = match servers.iter().find_map(|id| case.stranger(*id, suffix)) {
        _ if is_quiet => "Make a change in it, or give the logs of a longer time.".to_owned(),
        Some(address) => format!("Add the logs of the server at {address}, which sends it."),
        None => "Add the logs of the other servers that hold it, for the same period.".to_owned(),
    };
    let begins = |server| facts.coverage(server).map_or(0, |log| log.first_time);
    let replicas = servers.iter().map(|id| (*id, Some(suffix), begins(*id)));
    let draft = Draft::new(
        FindingKind::LogCoverage,
        Severity::Warning,
        servers.iter().copied(),
        (log.first_time, case.now(first)),
        message,
        next_step,
    );
    let first_line = (log.first_file.as_str(), log.first_line);
    Some(draft.marking((State::Unknown, reason), replicas).with_line(
        first,
        first_line,
        log.first_time,
        "its first line",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires_for_a_lone_holder_for_logs_that_share_nothing_and_without_a_supplier() {
        assert_eq!(
            said(findings, |facts| facts.standings.truncate(1)),
            "warning: Only ldap1 logged changes of dc=example,dc=com, so nothing shows that none is missing [ldap1 unknown]"
        );
        let all = "[ldap1 unknown, ldap2 unknown, ldap3 unknown]";
        let apart = said(findings, |facts| facts.seen_twice = false);
        assert!(apart.contains("seen on two servers") && apart.ends_with(all));
        let consumers = said(findings, |facts| {
            facts.topology.replicas[0].origin_id = None
        });
        assert!(consumers.contains("of a supplier") && consumers.ends_with(all));
    }

    #[test]
    fn is_silent_where_changes_flow() {
        assert_eq!(said(findings, |_| ()), "");
    }
}
