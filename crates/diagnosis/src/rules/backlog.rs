//! `backlog`: links that kept delivering, but late.

use dslag_model::{FindingKind, Nanos, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::Backlog;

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
    draft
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
