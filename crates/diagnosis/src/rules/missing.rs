//! `missing`: changes that have not arrived, reported where they first failed to.

use dslag_model::{FindingKind, Nanos, Severity, State};
use dslag_thresholds::STALL;

use crate::case::Case;
use crate::clue::SAME_SECOND;
use crate::draft::Draft;
use crate::facts::{Reason, Receipt};
use crate::losses::{Loss, feeder, losses, receipts};
use crate::trouble::Trouble;
use crate::words::{count, overlap};

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let losses = losses(case, Reason::Missing);
    losses.iter().map(|loss| finding(case, loss)).collect()
}

fn finding(case: &Case, loss: &Loss) -> Draft {
    let (first, receiver) = (loss.first(), loss.receivers[0]);
    let stranger = case.stranger(receiver, case.facts.suffix_of(first));
    let senders = match stranger.filter(|_| loss.senders.is_empty()) {
        Some(address) => address.to_owned(),
        None => case.names(&loss.senders),
    };
    let receivers = case.names(&loss.receivers);
    let has = if loss.receivers.len() == 1 {
        "has"
    } else {
        "have"
    };
    let lack = count(loss.changes(), "change is missing", "changes are missing");
    let log = case.facts.coverage(receiver);
    let end = log.map_or(first.last_made, |log| log.last_time);
    let from_senders = |receipt: &&Receipt| {
        receipt
            .sender_id
            .is_none_or(|sender| loss.senders.contains(&sender))
    };
    let last_received = receipts(case, first)
        .filter(from_senders)
        .filter_map(|receipt| receipt.last_received)
        .max();
    // Other suffixes have their own agreements, and may be flowing.
    let suffix_id = case.topology.replicas[first.replica_no].suffix_id;
    let in_suffix = match case
        .facts
        .receipts
        .iter()
        .any(|receipt| receipt.server_id == receiver && receipt.suffix_id != suffix_id)
    {
        true => format!(" for {}", case.topology.suffixes[suffix_id]),
        false => String::new(),
    };
    let upstream = loss.delay_upstream(case);
    let mut message = match last_received {
        _ if upstream.is_some() => format!(
            "{receivers} {has} fallen {} behind{in_suffix}: {lack} where the log ends",
            Nanos(end - first.first_made)
        ),
        Some(last) if end - last < STALL => format!(
            "{receivers} {has} fallen {} behind {senders}{in_suffix}: {lack} where the log ends, the oldest from {}",
            Nanos(end - first.first_made),
            case.at(first.first_made)
        ),
        // The replica is behind from its first missing change on, however long the link was idle before.
        Some(last) if last < first.first_made + SAME_SECOND => format!(
            "{receivers} {has} received nothing from {senders}{in_suffix} since {}: {lack}",
            case.at(first.first_made)
        ),
        Some(last) => format!(
            "{receivers} {has} been behind {senders}{in_suffix} since {}, and got nothing after {}: {lack}",
            case.at(first.first_made),
            case.at(last)
        ),
        None if receipts(case, first).any(|own| own.last_received.is_some()) => format!(
            "{receivers} {has} received nothing from {senders}{in_suffix}: {lack}, the oldest from {}",
            case.at(first.first_made)
        ),
        None => format!(
            "{receivers} {has} received nothing{in_suffix}: {lack}, the oldest from {}",
            case.at(first.first_made)
        ),
    };
    message += &loss.and_downstream(case);
    if let Some(arrival) = upstream {
        message += &format!(
            ". The oldest, from {}, reached {} only at {}",
            case.at(first.first_made),
            case.name(arrival.server_id),
            case.at(arrival.time)
        );
    }
    let refused = case.facts.refusals.iter().rfind(|refusal| {
        refusal.receiver_id == receiver
            && refusal
                .sender_id
                .is_none_or(|sender| loss.senders.contains(&sender))
            && overlap((refusal.start, refusal.end), (first.first_made, end)) > 0
    });
    let mut next_step = match refused {
        _ if loss.senders.is_empty() => format!(
            "Check that the agreements to {receivers} exist and are enabled, and read their last update status."
        ),
        _ if upstream.is_some() => format!(
            "They were held up before {senders}. Collect the log of {receivers} again, and check the agreement from {senders} only if they are still missing."
        ),
        Some(_) => format!(
            "{receivers} refused sessions meanwhile. The last update status of the agreement on {senders} says why."
        ),
        None => format!(
            "Check that the agreement from {senders} to {receivers} is enabled, and read its last update status."
        ),
    };
    if let Some(sender) = loss.sender_in_doubt(case) {
        next_step += &format!(
            " The log of {} ends without them, so they may be held up before it: collect that log again.",
            case.name(sender)
        );
    }
    let mut draft = Draft::new(
        FindingKind::Missing,
        Severity::Critical,
        loss.servers(),
        (first.first_made, end),
        message,
        next_step,
    )
    .of_changes(loss.changes())
    .about(Trouble {
        links: loss.links(),
        suffix: loss.suffix(case),
        began_upstream: upstream.is_some(),
        start: case.true_time(receiver, first.first_made),
        ..Trouble::default()
    })
    .marking((State::Behind, "missing"), loss.replicas.iter().copied())
    .with_arrival(
        feeder(case, first),
        first.first_change,
        "the oldest missing change",
    );
    if let Some(refusal) = refused {
        draft = draft.with_line(
            receiver,
            (&refusal.file, refusal.line),
            refusal.start,
            "a refused session",
        );
    }
    match log {
        Some(log) => draft.with_line(
            receiver,
            (&log.last_file, log.last_line),
            end,
            "the log goes on to here without it",
        ),
        None => draft,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::facts::Shortfall;
    use crate::testing::*;
    use crate::trials::of_loss;

    #[test]
    fn fires_once_where_the_loss_began() {
        let said = said(findings, |facts| {
            facts
                .shortfalls
                .extend([1, 2].map(|server| shortfall(server, Reason::Missing, 1_204)));
        });
        assert_eq!(
            said,
            "critical: ldap2 has received nothing from ldap1 since 00:11:00: 1,204 changes are missing, also downstream on ldap3 [ldap2 behind, ldap3 behind]"
        );
    }

    #[test]
    fn a_receiver_that_still_gets_changes_has_fallen_behind() {
        let said = said(findings, |facts| {
            facts.shortfalls.push(shortfall(2, Reason::Missing, 1));
            facts.receipts[2].last_received = Some(at(3_599));
        });
        assert!(
            said.starts_with("critical: ldap3 has fallen 49 min behind ldap2: 1 change is missing"),
            "{said}"
        );
    }

    #[test]
    fn a_link_is_not_blamed_for_what_its_sender_has_only_just_got() {
        let on_hub_at = |seconds, ahead| {
            said(findings, |facts| {
                miss_from_sender(facts, 2, 5, seconds);
                set_clocks(facts, [ahead, 0]);
            })
        };
        assert_eq!(
            on_hub_at(3_595, 0),
            "critical: ldap3 has fallen 49 min behind: 5 changes are missing where the log ends. \
             The oldest, from 00:11:00, reached ldap2 only at 00:59:55 [ldap3 behind]"
        );
        for said in [on_hub_at(3_585, 0), on_hub_at(3_595, 60)] {
            assert!(said.contains("has received nothing from ldap2"), "{said}");
        }
    }

    #[test]
    fn says_so_if_the_sender_may_lack_them_too() {
        let is_doubted = |on_hub: Option<Shortfall>| {
            let finding = of_loss(|facts| facts.shortfalls.extend(on_hub));
            (finding.next_step).contains("The log of ldap2 ends without them")
        };
        let on_hub = |later| {
            let row = shortfall(1, Reason::AfterLog, 5);
            let first_change = row.first_change + later;
            Some(Shortfall {
                first_change,
                ..row
            })
        };
        assert_eq!(
            [on_hub(0), on_hub(1), None].map(is_doubted),
            [true, false, false]
        );
    }

    #[test]
    fn is_silent_where_the_log_does_not_cover_them() {
        assert_eq!(
            said(findings, |facts| facts.shortfalls.push(shortfall(
                1,
                Reason::AfterLog,
                9
            ))),
            ""
        );
    }
}
