//! `stall`: changes came late, judging by their CSNs, and no sender's line can tell.

use dslag_model::{FindingKind, Nanos, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::{EstimatedStall, Facts};
use crate::trouble::Trouble;
use crate::words::{count, overlap};

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let stalls = case.facts.estimated_stalls.iter();
    let new = stalls.filter(|stall| !is_measured(case.facts, stall));
    new.map(|stall| finding(case, stall)).collect()
}

/// Whether half of it lies in a delay that is known exactly, into this server or into its sender.
fn is_measured(facts: &Facts, stall: &EstimatedStall) -> bool {
    let receiver = |series| facts.topology.split(series).1;
    let stalls = (facts.stalls.iter()).map(|row| (receiver(row.series), (row.start, row.end)));
    let backlogs = (facts.backlogs.iter()).map(|row| {
        (
            receiver(row.series),
            (row.start - row.greatest_lag, row.end),
        )
    });
    let inits = (facts.total_inits.iter()).map(|row| (row.receiver_id, row.span()));
    let shared: i64 = (stalls.chain(backlogs).chain(inits))
        .filter(|(server, _)| *server == stall.server_id || Some(*server) == stall.sender_id)
        .map(|(_, span)| overlap(span, (stall.start, stall.end)).max(0))
        .sum();
    2 * shared >= stall.end - stall.start
}

fn finding(case: &Case, stall: &EstimatedStall) -> Draft {
    let stranger = case.stranger(stall.server_id, stall.suffix_id);
    let (sender, next_step) = match (stall.sender_id, stranger) {
        (None, Some(address)) => (
            address.to_owned(),
            format!(
                "Add the logs of the server at {address}, to see whether they were late there too."
            ),
        ),
        _ => (
            case.names(stall.sender_id.as_slice()),
            "It is over. They may have been late on the sender too.".to_owned(),
        ),
    };
    let message = format!(
        "{sender} → {} stalled for about {} at {}, judging by the CSNs of {}",
        case.name(stall.server_id),
        Nanos(stall.greatest_lag),
        case.at(stall.start),
        count(stall.changes, "change", "changes")
    );
    let mut draft = Draft::new(
        FindingKind::Stall,
        Severity::Warning,
        stall.sender_id.into_iter().chain([stall.server_id]),
        (stall.start, stall.end),
        message,
        next_step,
    )
    .about(Trouble {
        links: vec![(stall.sender_id, stall.server_id)],
        suffix: Some(stall.suffix_id),
        start: case.true_time(stall.server_id, stall.start),
        end: Some(case.true_time(stall.server_id, stall.end)),
        ..Trouble::default()
    });
    draft.changes = Some(stall.changes);
    draft.with_arrival(Some(stall.server_id), stall.change, "the latest of them")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn late(facts: &mut Facts) {
        facts.receipts[2].stranger = Some("192.0.2.9".to_owned());
        facts.estimated_stalls.push(EstimatedStall {
            server_id: 2,
            start: at(100),
            end: at(700),
            changes: 3,
            greatest_lag: at(600),
            ..EstimatedStall::default()
        })
    }

    #[test]
    fn fires_with_the_address() {
        assert_eq!(
            said(findings, late),
            "warning: 192.0.2.9 → ldap3 stalled for about 10 min at 00:01:40, judging by the CSNs of 3 changes"
        );
    }

    #[test]
    fn is_silent_where_the_stall_is_known_exactly() {
        let said = said(findings, |facts| {
            late(facts);
            facts.stalls.push(stall((1, 2), 130, 700));
        });
        assert_eq!(said, "");
    }
}
