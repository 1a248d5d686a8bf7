//! What a receiver's errors log says of the sessions that it refused. It names no sender.

use dslag_catalogue::{End, Harmless, Logger};
use dslag_thresholds::{SESSION_SLACK, TWO_RETRIES};

use super::recovery::{is_still_refusing, is_unmended, runs};
use crate::case::Case;
use crate::clue::{Clue, Weight};
use crate::facts::Event;
use crate::proof::Proof;
use crate::wiring::Link;
use crate::words::overlap;

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let events = case.facts.causes.events.iter();
    runs(case, events.filter_map(|event| clue(case, event)))
}

fn clue<'a>(case: &Case<'a>, event: &'a Event) -> Option<Clue<'a>> {
    let (receiver, message) = (event.server_id, event.reading.message?);
    let names_suffix = event.suffix.is_some() && event.agreement.is_none();
    let is_receivers = message.logged_by == Logger::Receiver
        || message.logged_by == Logger::Either && names_suffix;
    message.cause.filter(|_| is_receivers)?;
    // The access log has the same attempts, with their sender. Any client can send too much.
    let is_then = |span| overlap(span, (event.start, event.end)) > -SESSION_SLACK;
    let mut refused = (case.facts.refusals.iter())
        .filter(|row| row.receiver_id == receiver && is_then((row.start, row.end)));
    let sender = refused
        .find(|row| !row.is_contention() && message.fails_with.is_none())
        .and_then(|row| row.sender_id);
    let is_suffix = |own: &String| {
        event
            .suffix
            .as_ref()
            .is_some_and(|suffix| own.eq_ignore_ascii_case(suffix))
    };
    let link = Link::new(
        sender,
        receiver,
        case.topology.spellings.iter().position(is_suffix),
    );
    let span = case.true_span(receiver, (event.start, event.end));
    let is_current =
        message.ends_with == End::Poke || case.last_line(receiver) - span.1 <= TWO_RETRIES;
    let is_last_word = is_current && !case.is_watched(&link);
    Some(Clue {
        stands: is_current && is_unmended(case, &link, message.ends_with, span.1)
            || message.fails_with.is_some() && is_still_refusing(case, receiver, span.1),
        weight: match message.harmless {
            Harmless::No if is_last_word => Weight::Notable,
            Harmless::No => Weight::Telling,
            _ => Weight::Hint,
        },
        event: Some(event),
        proofs: vec![Proof::message(event, "the receiver refuses")],
        ..Clue::of_message(message, link, span, case.ends(&link))?
    })
}

#[cfg(test)]
mod tests {
    use dslag_model::Cause;

    use crate::facts::*;
    use crate::trials::*;

    #[test]
    fn a_receivers_errors_log_is_enough() {
        let refusal = Event {
            suffix: Some("dc=example,dc=com".into()),
            ..event(2, EventKind::NotPermitted, 661, 3_590)
        };
        assert_eq!(
            of_loss(|facts| facts.causes.events.push(refusal)).cause,
            Some(Cause::NotPermitted)
        );
    }
}
