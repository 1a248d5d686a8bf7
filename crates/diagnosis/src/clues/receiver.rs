//! What a receiver's errors log says of the sessions that it refused. It names no sender.

use dslag_model::Cause;

use super::sender::{cause_of, halts, saying};
use super::{Clue, TWO_RETRIES, Weight, has_worked_since, runs};
use crate::case::Case;
use crate::draft::Proof;
use crate::facts::{Event, EventKind};
use crate::wiring::Link;
use crate::words::{overlap, seconds};

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let events = case.facts.causes.events.iter();
    runs(case, events.filter_map(|event| clue(case, event)))
}

fn clue<'a>(case: &Case<'a>, event: &Event) -> Option<Clue<'a>> {
    let receiver = event.server_id;
    let cause = match event.kind {
        EventKind::TooLarge => Cause::TooLarge,
        kind => cause_of(kind).filter(|_| event.suffix.is_some() && event.agreement.is_none())?,
    };
    // The access log has the same attempts, with their sender. Any client can send too much.
    let is_then = |span| overlap(span, (event.start, event.end)) > -seconds(2);
    let mut refused = (case.facts.refusals.iter())
        .filter(|row| row.receiver_id == receiver && is_then((row.start, row.end)));
    let sender = refused
        .find(|row| !row.is_contention())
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
    let (from, to) = case.ends(&link);
    let is_over = !has_worked_since(case, &link, cause, span.1).contains(&false);
    Some(Clue {
        stands: !is_over && (halts(cause) || case.last_line(receiver) - span.1 <= TWO_RETRIES),
        weight: if cause == Cause::TooLarge {
            Weight::Hint
        } else {
            Weight::Telling
        },
        proofs: vec![Proof::message(event, "the receiver refuses")],
        ..Clue::of_link(cause, link, span, saying(cause, &from, &to))
    })
}
