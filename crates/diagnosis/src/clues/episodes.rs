//! Sorts a sender's messages about its agreements into episodes.

use dslag_catalogue::{End, Logger, Message};
use dslag_model::Cause;
use dslag_thresholds::{SAME_MOMENT, TWO_RETRIES};

use super::recovery::recovered_between;
use crate::case::Case;
use crate::facts::{Event, EventKind};
use crate::wiring::Link;

/// Messages of one cause on one link, with nothing between them that shows it to be over.
pub(super) struct Episode<'a> {
    pub cause: Cause,
    pub link: Link<'a>,
    /// In order of time, and never empty.
    pub events: Vec<&'a Event>,
    /// The event that tells most, and what it is.
    pub telling: (&'a Event, &'static Message),
    pub end: i64,
    pub is_open: bool,
    pub ended_by: Option<&'a Event>,
}

impl<'a> Episode<'a> {
    pub fn first(&self) -> &'a Event {
        self.events[0]
    }

    /// The catalogue has the special messages first. A bind's error is logged when it changes, so there the last counts.
    fn add(&mut self, event: &'a Event, link: Link<'a>, message: &'static Message) {
        let is_special = std::ptr::from_ref(message) < self.telling.1;
        if message.cause == Some(self.cause) && (is_special || self.cause == Cause::BindFailed) {
            self.telling = (event, message);
        }
        (self.end, self.link) = (self.end.max(event.end), self.link.or(link));
        self.events.push(event);
    }

    fn is_ended_by(&self, event: &Event, cause: Option<Cause>) -> bool {
        match cause {
            // A receiver that is away is no cure for what was wrong with it.
            Some(cause) => {
                is_of_connection(self.cause) || !is_of_connection(cause) && cause != Cause::Schema
            }
            None if event.kind == EventKind::Resumed => self.telling.1.ends_with == End::Resumed,
            None => event.kind == EventKind::InitFinished,
        }
    }
}

/// It holds for all agreements to a receiver, and its message names none.
fn is_of_connection(cause: Cause) -> bool {
    matches!(cause, Cause::Unreachable | Cause::TlsFailed)
}

pub(super) fn of_sender<'a>(case: &Case<'a>, server: usize) -> Vec<Episode<'a>> {
    let (mut open, mut over): (Vec<Episode>, Vec<Episode>) = Default::default();
    for event in case.facts.events(server) {
        let link = case.wiring.of_event(event);
        let message = fault(case, event, &link);
        let cause = message.and_then(|own| own.cause);
        if link.sender.is_none() {
            // A bind that fails again is logged without its agreement.
            let binds = (open.iter_mut())
                .filter(|own| Some(own.cause) == cause && own.cause == Cause::BindFailed);
            binds.for_each(|own| own.end = own.end.max(event.end));
            continue;
        }
        let mut is_new = true;
        for own in open.iter_mut().filter(|own| is_same_peer(&own.link, &link)) {
            match message.filter(|message| goes_on(case, own, event, message)) {
                Some(message) => {
                    own.add(event, link, message);
                    is_new = false;
                }
                None if own.is_ended_by(event, cause) => {
                    (own.is_open, own.ended_by) = (false, cause.is_none().then_some(event));
                }
                None => {}
            }
        }
        over.extend(open.extract_if(.., |own| !own.is_open));
        open.extend(
            message
                .zip(cause)
                .filter(|_| is_new)
                .map(|(message, cause)| Episode {
                    cause,
                    link,
                    events: vec![event],
                    telling: (event, message),
                    end: event.end,
                    is_open: true,
                    ended_by: None,
                }),
        );
    }
    over.extend(open);
    over
}

/// The message, if it is a sender's and has a cause.
fn fault(case: &Case, event: &Event, link: &Link) -> Option<&'static Message> {
    let message = event.reading.message.filter(|own| own.cause.is_some())?;
    // The catalogue knows only the usual port of LDAPS.
    let is_handshake = (event.kind, event.code) == (EventKind::Unreachable, Some(0))
        && (case
            .wiring
            .wire(link)
            .and_then(|wire| wire.config?.transport.as_ref()))
        .is_some_and(|own| ["LDAPS", "SSL"].contains(&&*own.to_ascii_uppercase()));
    match message.logged_by {
        _ if is_handshake => dslag_catalogue::of_cause(Cause::TlsFailed),
        Logger::Sender | Logger::Either => Some(message),
        Logger::Receiver | Logger::Itself => None,
    }
}

fn goes_on(case: &Case, episode: &Episode, event: &Event, message: &Message) -> bool {
    let pause = case.true_span(event.server_id, (episode.end, event.start));
    let is_recent = (event.start - episode.end <= TWO_RETRIES
        || episode.cause == Cause::BindFailed)
        && !recovered_between(case, &episode.link, pause);
    // The line that names the agreement has only "Can't contact", whatever failed.
    let is_echo = event.agreement.is_some()
        && message.cause == Some(Cause::Unreachable)
        && is_of_connection(episode.cause);
    // A halt has its reason in the line before.
    let is_its_halt =
        message.cause == Some(Cause::Halted) && event.start - episode.end <= SAME_MOMENT;
    is_its_halt || is_recent && (message.cause == Some(episode.cause) || is_echo)
}

pub(super) fn is_same_peer(a: &Link, b: &Link) -> bool {
    let label = |link: &Link| {
        link.host?
            .split('.')
            .next()
            .filter(|label| label.parse::<u8>().is_err())
            .map(str::to_lowercase)
    };
    a.may_be(b) || a.receiver.or(b.receiver).is_none() && label(a).is_some() && label(a) == label(b)
}
