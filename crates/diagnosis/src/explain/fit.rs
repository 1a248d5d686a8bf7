//! Which clues can account for a trouble: they are of its links or servers, and of its time.

use dslag_model::Cause;
use dslag_thresholds::LONGEST_BACKOFF;

use crate::case::Case;
use crate::clue::{Clue, Detail, SAME_SECOND, Weight};
use crate::trouble::Trouble;
use crate::wiring::agree;
use crate::words::{overlap, seconds};

/// A change waits a little before its delay shows.
const ONSET: i64 = seconds(15);
/// Places in the case's clues, the best last.
pub(super) fn clues(case: &Case, trouble: &Trouble) -> Vec<usize> {
    let fits = |at: &usize| match (&case.clues[*at], case.clues[*at].server) {
        (clue, Some(server)) => {
            is_then_on_server(case, clue, trouble) && involves(case, server, trouble)
        }
        (clue, None) => is_then_on_link(clue, trouble) && is_on_link(clue, trouble),
    };
    let has_its_error =
        |at: &usize| trouble.error.is_none() || case.clues[*at].fails_with == trouble.error;
    let mut fitting: Vec<usize> = (0..case.clues.len())
        .filter(has_its_error)
        .filter(fits)
        .collect();
    fitting.sort_by_key(|at| rank(&case.clues[*at], trouble));
    fitting
}

fn is_on_link(clue: &Clue, trouble: &Trouble) -> bool {
    let halts_both = matches!(clue.cause, Cause::DuplicateReplicaId | Cause::TimeSkew)
        && clue.link.receiver.is_some();
    // A server without usable data sends nothing either.
    let wiped = clue
        .link
        .receiver
        .filter(|_| clue.cause == Cause::InitFailed);
    trouble.each_link().any(|link| {
        link.may_be(&clue.link)
            || halts_both && link.may_be(&clue.link.reversed())
            || wiped.is_some() && link.sender == wiped && agree(link.suffix, clue.link.suffix)
    })
}

fn is_then_on_link(clue: &Clue, trouble: &Trouble) -> bool {
    let start = trouble.start;
    let Some(end) = trouble.end else {
        return clue.stands && (can_show_late(clue) || clue.start <= start + ONSET);
    };
    match clue.cause {
        // What stands now was not what ended then, unless it lets some writes through.
        _ if clue.stands && clue.fails_with.is_none() => false,
        Cause::Restored if clue.event.is_none() => {
            (start - LONGEST_BACKOFF..=start + ONSET).contains(&clue.start)
        }
        Cause::Schedule => clue.start <= start + ONSET && (end - clue.end).abs() <= LONGEST_BACKOFF,
        _ => overlap((start, end), clue.span()) > -SAME_SECOND,
    }
}

/// Its first message can come long after the fault began. A deed or a closing time cannot, nor a
/// refused connection, unless that goes on.
fn can_show_late(clue: &Clue) -> bool {
    let least = if clue.detail == Detail::Refused {
        Weight::Notable
    } else {
        Weight::Telling
    };
    clue.weight >= least && clue.cause != Cause::Schedule
}

fn involves(case: &Case, server: usize, trouble: &Trouble) -> bool {
    let span = (trouble.start, trouble.end.unwrap_or(case.end));
    // A sender that vanishes in a session keeps all others from that receiver.
    let mut held = (case.facts.refusals.iter()).filter(|row| row.holder_id == Some(server));
    trouble.servers.contains(&server)
        || (trouble.each_link()).any(|link| link.servers().any(|own| own == server))
        || held.any(|row| {
            2 * overlap(case.true_span(row.receiver_id, (row.start, row.end)), span)
                >= span.1 - span.0
                && (trouble.links.iter())
                    .any(|link| link.1 == row.receiver_id && agree(link.0, row.sender_id))
        })
}

/// It must have been there from the start, or for much of the time: a restart at the end of a long stall is its cure.
fn is_then_on_server(case: &Case, clue: &Clue, trouble: &Trouble) -> bool {
    let Some(end) = trouble.end else {
        // A logged stop has an exact time, and what was overdue by then has another cause.
        let delay = match clue.detail {
            Detail::Stopped => case.grace,
            // Writes fail only when the sender next tries.
            _ if clue.fails_with.is_some() => LONGEST_BACKOFF,
            _ => 2 * case.grace,
        };
        return clue.stands && clue.start <= trouble.start + delay;
    };
    let (shared, length) = (
        overlap((trouble.start, end), clue.span()),
        end - trouble.start,
    );
    let is_onset = (clue.start - ONSET..=clue.span().1).contains(&trouble.start)
        && end.saturating_sub(clue.span().1) <= LONGEST_BACKOFF;
    match clue.weight {
        // A second proof is a sender's word.
        Weight::Hint => 2 * shared >= length || is_onset && clue.proofs.len() > 1,
        _ => 3 * shared >= length || is_onset,
    }
}

/// Of what stands, that which began the trouble goes first; of what is over, that which filled most of it.
fn rank(clue: &Clue, trouble: &Trouble) -> (Weight, bool, u8, i64) {
    let weight = clue.weight.min(Weight::Telling);
    let is_deepest = clue.cause == Cause::Resources;
    let Some(end) = trouble.end else {
        let urgency = match clue.cause {
            _ if is_deepest => 3,
            Cause::InitFailed | Cause::Disabled | Cause::Deleted => 2,
            _ => u8::from(clue.server.is_some()),
        };
        return (
            weight,
            clue.start <= trouble.start + 4 * ONSET,
            urgency,
            clue.start,
        );
    };
    (
        weight,
        is_deepest,
        0,
        overlap((trouble.start, end), clue.span()),
    )
}
