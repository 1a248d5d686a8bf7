//! Says what each message in a pasted text means, by the catalogue alone.
//!
//! The text is cut into messages as `lines` or as `json`. Those that say the same of the same link get one [`Answer`].

mod json;
mod lines;
mod pasted;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use chrono::DateTime;
use dslag_catalogue::{Harmless, Line, Logger, Message};
use dslag_csn::Csn;
use dslag_model::Cause;
use dslag_parse::errors::Entry;
use pasted::Pasted;
use serde::Serialize;

/// Of a text. A longer one is a log, which `dslag report` reads.
pub const MOST_BYTES: u64 = 16 << 20;

const HIDDEN: &str = "(hidden)";

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The first message of its like, cut where a secret could follow.
    pub text: String,
    pub count: u64,
    pub known: bool,
    pub meaning: String,
    /// Absent where it depends, or is not known.
    pub harmless: Option<bool>,
    pub cause: Option<Cause>,
    pub next_step: String,
}

/// In the order in which they first occur. With `is_anonymous`, nothing of the text is repeated but a bare CSN.
pub fn explain(text: &str, is_anonymous: bool) -> Vec<Answer> {
    let (mut answers, mut places) = (Vec::<Answer>::new(), HashMap::new());
    for pasted in json::messages(text).unwrap_or_else(|| lines::messages(text)) {
        let entry = Entry {
            time: 0,
            zone: 0,
            line: 0,
            offset: 0,
            text: pasted.text.clone(),
        };
        let (stored, line) = (entry.message(), Line::read(&pasted.text));
        let csn = bare_csn(&pasted.text);
        let likeness = match line.message {
            Some(message) => format!("{} {:?}", message.sample, receiver(&pasted, &line)),
            None if csn.is_some() => pasted.text.clone(),
            None => stored
                .shape()
                .flat_map(|word| word.split(char::is_numeric))
                .collect(),
        };
        let place = *places.entry(likeness).or_insert(answers.len());
        if let Some(earlier) = answers.get_mut(place) {
            earlier.count += 1;
            continue;
        }
        let shown = if is_anonymous {
            HIDDEN.to_owned()
        } else {
            stored.text
        };
        answers.push(match (line.message, csn) {
            (Some(message), _) => {
                let receiver = receiver(&pasted, &line).filter(|_| !is_anonymous);
                of_message(shown, message, &line, receiver)
            }
            (_, Some(csn)) => of_csn(csn),
            _ => unknown(shown),
        });
    }
    answers
}

fn receiver<'a>(pasted: &'a Pasted, line: &Line<'a>) -> Option<&'a str> {
    let peer = line.peer.or(pasted.peer.as_deref())?;
    let host = peer.rsplit_once(':').map_or(peer, |(host, _)| host);
    // All that the server leaves of an address is its first number.
    let is_name = |c: char| c.is_ascii_alphanumeric() || ".-_".contains(c);
    Some(host)
        .filter(|host| !host.is_empty() && host.chars().all(is_name) && host.parse::<u8>().is_err())
}

fn of_message(text: String, message: &Message, line: &Line, peer: Option<&str>) -> Answer {
    let (sender, receiver) = match message.logged_by {
        Logger::Itself => ("", "this server"),
        Logger::Receiver => ("a sender", "this server"),
        Logger::Either if line.agreement.is_none() && peer.is_none() => {
            ("the sender", "the receiver")
        }
        _ => ("this server", peer.unwrap_or("the receiver")),
    };
    let fill = |text: &str| {
        let filled = Message::fill(text, sender, receiver);
        let is_name = Some(receiver) == peer && filled.starts_with(receiver);
        let mut rest = filled.chars();
        match rest.next().filter(|_| !is_name) {
            Some(first) => first.to_uppercase().chain(rest).collect(),
            None => filled,
        }
    };
    let mut meaning = fill(&message.meaning) + ".";
    meaning.extend(line.csn.map(|csn| format!(" Its CSN is {}.", decoded(csn))));
    let mut next_step = message
        .advice
        .as_deref()
        .map_or("Nothing needs to be done.".to_owned(), fill);
    if line.is_windows_sync && message.cause.is_some() {
        "This is a Windows sync agreement, so replication between the directory servers is not touched. Read its status."
            .clone_into(&mut next_step);
    } else if message.cause.is_some() {
        next_step += " Given the servers' logs, dslag report tells whether it lasts, and gives the commands.";
    }
    Answer {
        text,
        count: 1,
        known: true,
        meaning,
        harmless: match message.harmless {
            Harmless::Yes => Some(true),
            Harmless::Maybe => None,
            Harmless::No => Some(false),
        },
        cause: message.cause,
        next_step,
    }
}

fn bare_csn(text: &str) -> Option<Csn> {
    let lower = text.to_ascii_lowercase();
    Csn::parse(
        lower
            .trim_start_matches("csn")
            .trim_matches([' ', '=', ':', '"'])
            .as_bytes(),
    )
}

fn decoded(csn: Csn) -> String {
    let time = DateTime::from_timestamp(csn.seconds.into(), 0).unwrap_or_default();
    format!(
        "of a change by replica id {} at {}, with the sequence number {}",
        csn.replica_id,
        time.format("%F %T UTC"),
        csn.sequence
    )
}

fn of_csn(csn: Csn) -> Answer {
    Answer {
        text: csn.to_string(),
        count: 1,
        known: true,
        meaning: format!(
            "The CSN {}. That time follows the fastest clock in the topology, so it can be ahead.",
            decoded(csn)
        ),
        harmless: Some(true),
        cause: None,
        next_step: format!("Given the access logs, dslag trace {csn} shows where it arrived."),
    }
}

fn unknown(text: String) -> Answer {
    Answer {
        text,
        count: 1,
        known: false,
        meaning: "dslag does not know this message.".to_owned(),
        harmless: None,
        cause: None,
        next_step: "Given the servers' logs, dslag report tells whether replication was held up at its time.".to_owned(),
    }
}
