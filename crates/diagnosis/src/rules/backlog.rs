//! `backlog`: links that kept delivering, but late.

use dslag_model::{Cause, FindingKind, Nanos, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::{Backlog, Burst};
use crate::words::count;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let backlogs = case.delays.backlogs.iter();
    backlogs.map(|runs| finding(case, runs)).collect()
}

fn finding(case: &Case, runs: &[&Backlog]) -> Draft {
    let first = runs[0];
    let (sender, receiver) = case.topology.split(first.series);
    let end = runs.iter().map(|run| run.end).max().unwrap_or(first.end);
    let message = format!(
        "{} → {} kept delivering but ran {} to {} behind, for {} from {}",
        case.name(sender),
        case.name(receiver),
        Nanos(
            runs.iter()
                .map(|run| run.least_lag)
                .min()
                .unwrap_or_default()
        ),
        Nanos(
            runs.iter()
                .map(|run| run.greatest_lag)
                .max()
                .unwrap_or_default()
        ),
        Nanos(end - first.start),
        case.at(first.start)
    );
    let next_step = format!(
        "Changes come faster than this link carries them. If writes on {} have a high etime, look at its disk, indexes and plugins; if not, at the network and the agreement's flow control.",
        case.name(receiver)
    );
    let mut draft = Draft::new(
        FindingKind::Backlog,
        Severity::Warning,
        [sender, receiver],
        (first.start, end),
        message,
        next_step,
    )
    .with_arrival(Some(sender), first.change, "a late change is on the sender")
    .with_arrival(Some(receiver), first.change, "it arrives");
    draft.changes = Some(runs.iter().map(|run| run.changes).sum());
    let is_its = |burst: &&Burst| {
        (runs.iter()).any(|run| (run.series, run.change) == (burst.series, burst.change))
    };
    let bursts = case.facts.causes.bursts.iter().filter(is_its);
    if let Some(burst) = bursts.max_by_key(|burst| (burst.all_writes, burst.change)) {
        let is_unusual =
            (burst.usual_writes).is_some_and(|usual| burst.all_writes as f64 >= 2.0 * usual);
        draft.cause = is_unusual.then_some(Cause::Burst);
        draft.explanation = Some(who_wrote(case, burst, is_unusual));
    }
    draft
}

fn who_wrote(case: &Case, burst: &Burst, is_unusual: bool) -> String {
    let client = burst.bind_dn.as_deref().and_then(|dn| case.client(dn));
    let address = burst.client_ip.as_deref().and_then(|ip| case.place(ip));
    format!(
        "Clients made {} meanwhile{}: {}% came from {}{} on {}{}.",
        count(burst.all_writes, "write", "writes"),
        if is_unusual {
            ", far more than usual"
        } else {
            ""
        },
        burst.writes * 100 / burst.all_writes.max(1),
        client.unwrap_or("one client"),
        address.map(|ip| format!(" at {ip}")).unwrap_or_default(),
        case.name(burst.server_id),
        (case.client(&burst.subtree))
            .map(|dn| format!(", under {dn}"))
            .unwrap_or_default()
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires_once_for_runs_that_follow_each_other() {
        let said = said(findings, |facts| {
            facts
                .backlogs
                .extend([backlog((1, 2), 100, 130), backlog((1, 2), 160, 200)])
        });
        assert_eq!(
            said,
            "warning: ldap2 → ldap3 kept delivering but ran 3.0 s to 15 s behind, for 100 s from 00:01:40"
        );
    }

    #[test]
    fn is_silent_while_a_link_catches_up_after_a_stall() {
        let said = said(findings, |facts| {
            facts.stalls.push(stall((1, 2), 70, 100));
            facts.backlogs.push(backlog((1, 2), 100, 130));
        });
        assert_eq!(said, "");
    }
}
