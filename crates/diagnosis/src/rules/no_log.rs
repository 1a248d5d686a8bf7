//! `log_coverage`: a server of which there is no access log. Its path gave none, all are pruned, or only its errors log or its state was given.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::draft::Draft;
use crate::ruvs;
use crate::trouble::Trouble;
use crate::words::distinct;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let has_none = |id: &usize| case.facts.coverage(*id).is_none() && !case.facts.is_retired(*id);
    let tells = |id: &usize| {
        let host = &case.topology.hosts[*id];
        host.has_errors_log || host.state.is_some()
    };
    let (telling, mute): (Vec<_>, Vec<_>) = (0..case.topology.servers())
        .filter(has_none)
        .partition(tells);
    let mute = mute.into_iter().map(|server| of_mute(case, server));
    mute.chain(of_telling(case, &telling)).collect()
}

/// What a server should have.
fn replicas(case: &Case, server: usize) -> impl Iterator<Item = (usize, Option<usize>, i64)> {
    let reported = case.topology.hosts[server]
        .state
        .iter()
        .flat_map(|own| own.ruvs());
    let held = case.facts.held(server).map(|own| own.suffix_id);
    let mut suffixes = Vec::from_iter(
        distinct(held.chain(reported.map(|own| own.0)))
            .into_iter()
            .map(Some),
    );
    suffixes.extend(suffixes.is_empty().then_some(None));
    let now = case.now(server);
    suffixes
        .into_iter()
        .map(move |suffix| (server, suffix, now))
}

fn of_mute(case: &Case, server: usize) -> Draft {
    let now = case.now(server);
    let message = format!(
        "There is no access log of {}, so nothing can be checked there",
        case.name(server)
    );
    let next_step = "Fetch its access log, and see that it runs. If it is no replica, leave its path out, or say so with dslag dataset retire.";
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
    .marking((State::Unknown, "no_log"), replicas(case, server))
}

/// What their errors logs and states do show is in findings of its own.
fn of_telling(case: &Case, servers: &[usize]) -> Option<Draft> {
    let now = case.now(*servers.first()?);
    let mut open = Vec::from_iter(servers.iter().flat_map(|id| replicas(case, *id)));
    let level = ruvs::level(case);
    open.retain(|(server, suffix, _)| suffix.is_none_or(|id| !level.contains(&(*server, id))));
    let (severity, message) = match open.is_empty() {
        true => (
            Severity::Info,
            "shows the lag there, or whether a change was passed over",
        ),
        false => (
            Severity::Warning,
            "shows the lag there, or which changes are missing",
        ),
    };
    let message = format!(
        "There is no access log of {}, so nothing {message}",
        case.names(servers)
    );
    let next_step = "Give dslag the whole of /var/log/dirsrv from each server, or let it fetch that: dslag report ssh://HOST ssh://HOST --sudo.";
    let next_step = match case.topology.suffixes.is_empty() {
        true => format!("{next_step} Until then, --suffixes lets it spell out the commands."),
        false => next_step.to_owned(),
    };
    let draft = Draft::new(
        FindingKind::LogCoverage,
        severity,
        servers.iter().copied(),
        (now, now),
        message,
        next_step,
    );
    Some(draft.marking((State::Unknown, "no_log"), open))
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
