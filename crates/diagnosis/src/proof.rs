//! A log line that shows a finding, before it is looked up.

use crate::facts::{Event, ServerState, Sign};

#[derive(Clone)]
pub(crate) enum Proof {
    /// The RESULT of a change on a server; on any, if that one did not log it.
    Arrival {
        server: Option<usize>,
        change: i64,
        note: &'static str,
    },
    Line {
        server: usize,
        file: String,
        line: u64,
        time: i64,
        change: Option<i64>,
        note: &'static str,
    },
    /// A line of an errors log, or an entry of a state.
    Message {
        server: usize,
        file: String,
        line: u64,
        time: i64,
        text: String,
        note: &'static str,
    },
}

impl Proof {
    pub fn message(event: &Event, note: &'static str) -> Proof {
        Proof::Message {
            server: event.server_id,
            file: event.file.clone(),
            line: event.line,
            time: event.start,
            text: event.message.clone(),
            note,
        }
    }

    pub fn state(
        server: usize,
        state: &ServerState,
        line: u64,
        text: &str,
        note: &'static str,
    ) -> Proof {
        Proof::Message {
            server,
            file: state.reported.file.clone(),
            line,
            time: state.taken(),
            text: text.to_owned(),
            note,
        }
    }

    pub fn sign(sign: &Sign, note: &'static str) -> Proof {
        Proof::Line {
            server: sign.server_id,
            file: sign.file.clone(),
            line: sign.line,
            time: sign.start,
            change: None,
            note,
        }
    }
}
