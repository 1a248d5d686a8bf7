//! What a server's errors log says of the server itself: it ran out of something, or fails every write.

use dslag_catalogue::Logger;

use super::recovery::runs;
use crate::case::Case;
use crate::clue::{Clue, Weight};
use crate::facts::Event;
use crate::proof::Proof;
use crate::wiring::Link;

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let events = case.facts.causes.events.iter();
    runs(case, events.filter_map(|event| clue(case, event)))
}

fn clue<'a>(case: &Case, event: &'a Event) -> Option<Clue<'a>> {
    let message = (event.reading.message).filter(|own| own.logged_by == Logger::Itself)?;
    let (server, name) = (event.server_id, case.name(event.server_id));
    let span = case.true_span(server, (event.start, event.end));
    let clue = Clue::of_message(
        message,
        Link::default(),
        span,
        (String::new(), name.to_owned()),
    )?;
    // The time belongs to the sentence's first part.
    let at = clue.sentence.find(", ").unwrap_or(clue.sentence.len());
    let (what, effect) = clue.sentence.split_at(at);
    Some(Clue {
        server: Some(server),
        stands: (case.facts.standings(server)).all(|own| own.last_received < Some(event.end)),
        weight: Weight::Notable,
        sentence: format!("{what} at {}{effect}", case.at(event.start)),
        event: Some(event),
        proofs: vec![Proof::message(event, "the first such message")],
        ..clue
    })
}
