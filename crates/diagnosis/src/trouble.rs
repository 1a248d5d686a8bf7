//! What a rule tells `explain` of its finding.

use crate::case::Case;
use crate::wiring::Link;

/// Where and when changes were held up.
#[derive(Clone, Default)]
pub(crate) struct Trouble {
    /// Each is a sender, unless it could be any, and a receiver. Their causes count, and their servers'.
    pub links: Vec<(Option<usize>, usize)>,
    /// Other servers whose outage would account for it.
    pub servers: Vec<usize>,
    pub suffix: Option<usize>,
    /// The LDAP error with which the writes failed. Only a clue that has it can then account for them.
    pub error: Option<i32>,
    /// The changes were late on the senders already, so the links need have no fault.
    pub began_upstream: bool,
    /// By the reference clock.
    pub start: i64,
    /// Without one it goes on.
    pub end: Option<i64>,
}

/// What a finding shows of a link. An end that is absent stands for any.
#[derive(Clone, Copy)]
pub(crate) struct Strain {
    pub sender: Option<usize>,
    pub receiver: Option<usize>,
    pub suffix: Option<usize>,
    pub effect: Effect,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effect {
    /// A fault that stands keeps it from working.
    Stopped,
    /// Its receiver lacks changes that it should have brought.
    Owes,
    Delayed,
}

impl Trouble {
    pub fn each_link<'a>(&self) -> impl Iterator<Item = Link<'a>> {
        (self.links.iter()).map(|(sender, receiver)| Link::new(*sender, *receiver, self.suffix))
    }

    /// Nothing is known to have reached a server since a time of its own clock.
    pub fn cut_off(case: &Case, server: usize, suffix: Option<usize>, since: i64) -> Trouble {
        Trouble {
            links: vec![(None, server)],
            suffix,
            start: case.true_time(server, since),
            ..Trouble::default()
        }
    }

    /// For a time, by the clock of `clock`, that only an outage of these servers could account for.
    pub fn unless_down(
        case: &Case,
        servers: Vec<usize>,
        clock: usize,
        span: (i64, i64),
    ) -> Trouble {
        Trouble {
            servers,
            start: case.true_time(clock, span.0),
            end: Some(case.true_time(clock, span.1)),
            ..Trouble::default()
        }
    }
}
