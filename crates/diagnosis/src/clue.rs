//! That something was wrong with a link or a server for a time.
//!
//! Healthy links log errors too, so a clue counts only once `explain` has matched it with changes that were held up.

use dslag_catalogue::Message;
use dslag_model::Cause;
use dslag_thresholds::SAME_MOMENT;

use crate::facts::Event;
use crate::proof::Proof;
use crate::wiring::Link;
use crate::words::seconds;

/// Two lines that are no further apart may be in either order, since a stamp can have whole seconds.
pub(crate) const SAME_SECOND: i64 = seconds(1);

pub(crate) struct Clue<'a> {
    pub cause: Cause,
    /// It is about this server, and then has no link.
    pub server: Option<usize>,
    pub link: Link<'a>,
    /// By the reference clock.
    pub start: i64,
    pub end: i64,
    /// Nothing shows that it is over.
    pub stands: bool,
    pub weight: Weight,
    /// Says why, without a full stop.
    pub sentence: String,
    /// The catalogue's entry for this fault, which has its cure.
    pub message: Option<&'static Message>,
    /// The line of an errors log that tells most of it.
    pub event: Option<&'a Event>,
    /// The LDAP error with which it makes replicated writes fail. Others can succeed in between.
    pub fails_with: Option<i32>,
    pub detail: Detail,
    pub proofs: Vec<Proof>,
}

/// Weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Weight {
    /// Its times are rough, or it has other readings. Any other clue is better.
    Hint,
    /// It tells that something was done, but not what.
    Vague,
    /// It can explain a finding.
    Telling,
    /// It is worth a finding of its own, if it explains none.
    Notable,
    /// And the receiver's log shows that the link has not worked since.
    Proven,
}

/// What its cure depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Detail {
    None,
    UnknownHost,
    /// Nothing listens, as far as the sender can tell.
    Refused,
    Stopped,
    Frozen,
    /// The sender's own session holds the receiver, or did until its connection was closed.
    Orphan {
        is_open: bool,
    },
    /// This server's data was replaced, or is not the fleet's.
    Spoiled(usize),
    /// The receiver's data is only too old for the sender's changelog.
    Outdated,
    /// The two ends' data do not fit. This is why the logs do not tell whose is wrong.
    Undecided(&'static str),
}

impl<'a> Clue<'a> {
    pub fn of_link(cause: Cause, link: Link<'a>, span: (i64, i64), sentence: String) -> Clue<'a> {
        Clue {
            cause,
            server: None,
            link,
            start: span.0,
            end: span.1,
            stands: false,
            weight: Weight::Telling,
            sentence,
            message: None,
            event: None,
            fails_with: None,
            detail: Detail::None,
            proofs: Vec::new(),
        }
    }

    pub fn of_server(cause: Cause, server: usize, span: (i64, i64), sentence: String) -> Clue<'a> {
        Clue {
            server: Some(server),
            ..Clue::of_link(cause, Link::default(), span, sentence)
        }
    }

    /// In the catalogue's words, if the message has a cause. `ends` are what to call the sender and the receiver.
    pub fn of_message(
        message: &'static Message,
        link: Link<'a>,
        span: (i64, i64),
        ends: (String, String),
    ) -> Option<Clue<'a>> {
        let sentence = Message::fill(&message.meaning, &ends.0, &ends.1);
        Some(Clue {
            message: Some(message),
            fails_with: message.fails_with,
            ..Clue::of_link(message.cause?, link, span, sentence)
        })
    }

    pub fn servers(&self) -> impl Iterator<Item = usize> + use<> {
        self.server.into_iter().chain(self.link.servers())
    }

    /// The span in which it can have held changes up.
    pub fn span(&self) -> (i64, i64) {
        (self.start, if self.stands { i64::MAX } else { self.end })
    }

    pub fn is_near(&self, other: &Clue) -> bool {
        let (own, other) = (self.span(), other.span());
        own.0 - SAME_MOMENT <= other.1 && other.0 - SAME_MOMENT <= own.1
    }
}
