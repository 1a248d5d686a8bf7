//! `log_coverage`: a server of which there is no line. Its path gave none, or all are pruned.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::draft::Draft;
use crate::trouble::Trouble;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let has_none = |id: &usize| case.facts.coverage(*id).is_none() && !case.facts.is_retired(*id);
    let servers = (0..case.topology.servers()).filter(has_none);
    servers.map(|server| finding(case, server)).collect()
}

fn finding(case: &Case, server: usize) -> Draft {
    let now = case.now(server);
    let message = format!(
        "There is no access log of {}, so nothing can be checked there",
        case.name(server)
    );
    let next_step = "Fetch its access log, and see that it runs. If it is no replica, leave its path out, or say so with dslag dataset retire.";
    let mut suffixes = Vec::from_iter(case.facts.held(server).map(|own| Some(own.suffix_id)));
    suffixes.extend(suffixes.is_empty().then_some(None));
    let replicas = suffixes.into_iter().map(|suffix| (server, suffix, now));
    let kind = FindingKind::LogCoverage;
    Draft::new(
        kind,
        Severity::Warning,
        [server],
        (now, now),
        message,
        next_step,
    )
    .about(Trouble::cut_off(case, server, None, now))
    .marking((State::Unknown, "no_log"), replicas)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires_unless_it_is_retired() {
        let without_log = |retired| {
            said(findings, |facts| {
                facts.coverage.truncate(2);
                facts.standings[2].retired = retired;
            })
        };
        assert_eq!(
            without_log(false),
            "warning: There is no access log of ldap3, so nothing can be checked there [ldap3 unknown]"
        );
        assert_eq!(without_log(true), "");
    }
}
