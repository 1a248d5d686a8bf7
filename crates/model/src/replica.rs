use serde::Serialize;

use super::{CatchUp, Time};

/// A suffix on a server, at the end of the logs.
#[derive(Clone, Debug, Serialize)]
pub struct Replica {
    pub server: String,
    /// Absent where the server's log does not tell which it should have.
    pub suffix: Option<String>,
    pub state: State,
    pub since: Time,
    /// How many changes it lacks, or is not shown to have, and when the oldest of them was made.
    pub waiting: u64,
    pub oldest_waiting: Option<Time>,
    /// What the state rests on, in a word.
    pub reason: &'static str,
    /// The same in a sentence.
    pub detail: String,
    /// The place among the findings of the one that the state rests on.
    pub finding: Option<usize>,
    /// Its states in order of time. Each lasts until the next, and the last is the present one.
    pub history: Vec<Spell>,
    pub catch_up: Option<CatchUp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Spell {
    pub state: State,
    pub since: Time,
}

/// Ordered worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    /// It lacks something that replication will not bring.
    Diverged,
    /// It lacks changes that can still come.
    Behind,
    /// The logs do not show.
    Unknown,
    /// It is shown to have all that it should.
    InSync,
}

impl State {
    pub const ALL: [State; 4] = [
        State::Diverged,
        State::Behind,
        State::Unknown,
        State::InSync,
    ];

    pub fn name(self) -> &'static str {
        match self {
            State::Diverged => "diverged",
            State::Behind => "behind",
            State::Unknown => "unknown",
            State::InSync => "in_sync",
        }
    }
}
