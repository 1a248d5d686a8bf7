//! `contention`: a sender was refused while another held the receiver.

use std::collections::BTreeMap;

use dslag_model::{Cause, FindingKind, Nanos, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::Refusal;
use crate::trouble::Trouble;
use crate::words::{count, distinct, seconds};

/// Waits this close together are one incident.
const NEAR: i64 = seconds(300);
/// A sender that is refused once comes back in about three seconds, which is how replication works.
const NOTEWORTHY_WAIT: i64 = seconds(5);

/// One finding for each stretch of time in which a receiver's senders competed.
pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let mut by_receiver: BTreeMap<usize, Vec<(bool, &Refusal)>> = BTreeMap::new();
    for (at, refusal) in case
        .facts
        .refusals
        .iter()
        .enumerate()
        .filter(|(_, refusal)| refusal.is_contention())
    {
        by_receiver
            .entry(refusal.receiver_id)
            .or_default()
            .push((case.delays.blamed.refusals.contains(&at), refusal));
    }
    let stretches = by_receiver
        .values()
        .flat_map(|waits| waits.chunk_by(|(_, a), (_, b)| b.start - a.end <= NEAR));
    stretches.filter_map(|waits| finding(case, waits)).collect()
}

fn finding(case: &Case, waits: &[(bool, &Refusal)]) -> Option<Draft> {
    let (delayed, worst) = *waits
        .iter()
        .max_by_key(|(delayed, wait)| (*delayed, wait.end - wait.start))?;
    if !delayed && worst.end - worst.start < NOTEWORTHY_WAIT {
        return None;
    }
    let holders = distinct(
        [worst.holder_id, worst.other_holder_id]
            .into_iter()
            .flatten(),
    );
    let receiver = case.name(worst.receiver_id);
    let mut message = format!(
        "{} waited {} for {receiver} at {}, which was busy with {}",
        case.names(worst.sender_id.as_slice()),
        Nanos(worst.end - worst.start),
        case.at(worst.start),
        case.names(&holders)
    );
    let attempts: u64 = waits.iter().map(|(_, wait)| wait.attempts).sum();
    let span = (
        waits[0].1.start,
        waits.iter().map(|(_, wait)| wait.end).max()?,
    );
    message += &format!(
        "; it refused {} in {}",
        count(attempts, "session", "sessions"),
        Nanos(span.1 - span.0)
    );
    let next_step = format!(
        "Set or lower nsds5ReplicaReleaseTimeout on {receiver} and on {}, so that a busy sender has to let the others in.",
        case.names(&holders)
    );
    let severity = if delayed {
        Severity::Warning
    } else {
        Severity::Info
    };
    // Short waits are all day's business, so the finding spans only those that mattered.
    let mattered = || {
        waits
            .iter()
            .filter(|(delayed, _)| *delayed)
            .map(|(_, wait)| *wait)
            .chain([worst])
    };
    let span = (
        mattered().map(|wait| wait.start).min()?,
        mattered().map(|wait| wait.end).max()?,
    );
    let servers = worst
        .sender_id
        .into_iter()
        .chain([worst.receiver_id])
        .chain(holders.iter().copied());
    let frozen = holders.iter().copied().chain([worst.receiver_id]).collect();
    let mut draft = Draft::new(
        FindingKind::Contention,
        severity,
        servers,
        span,
        message,
        next_step,
    )
    .caused_by(
        Cause::Contention,
        format!("{receiver} takes one sender's session at a time."),
    )
    .about(Trouble::unless_down(
        case,
        frozen,
        worst.receiver_id,
        (worst.start, worst.end),
    ))
    .with_line(
        worst.receiver_id,
        (&worst.file, worst.line),
        worst.start,
        "a session starts and never ends: it was refused",
    );
    draft.weight = worst.end - worst.start;
    Some(draft)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires_as_a_warning_if_changes_waited() {
        let waited = |stalls| {
            said(findings, |facts| {
                (facts.refusals, facts.stalls) = (vec![refusal(Some(2), 100, 130)], stalls)
            })
        };
        assert_eq!(
            waited(vec![stall((0, 1), 100, 130)]),
            "warning: ldap1 waited 30 s for ldap2 at 00:01:40, which was busy with ldap3; it refused 10 sessions in 30 s"
        );
        assert!(waited(vec![]).starts_with("info: "));
    }

    #[test]
    fn is_silent_about_a_short_wait_and_where_nobody_held_the_receiver() {
        for refusal in [refusal(Some(2), 100, 103), refusal(None, 100, 130)] {
            assert_eq!(said(findings, |facts| facts.refusals.push(refusal)), "");
        }
    }
}
