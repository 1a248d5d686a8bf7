use serde::Serialize;

use super::{Nanos, Summary, Time};

/// In rising order of urgency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Ok,
    Warning,
    #[default]
    Unknown,
    Critical,
}

impl Status {
    /// As a monitoring plugin spells it.
    pub fn name(self) -> &'static str {
        match self {
            Status::Ok => "OK",
            Status::Warning => "WARNING",
            Status::Critical => "CRITICAL",
            Status::Unknown => "UNKNOWN",
        }
    }

    pub fn exit_code(self) -> u8 {
        match self {
            Status::Ok => 0,
            Status::Warning => 1,
            Status::Critical => 2,
            Status::Unknown => 3,
        }
    }
}

/// How replication stands at the end of the logs. Every output shows this one.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Verdict {
    pub status: Status,
    /// In one sentence.
    pub message: String,
    /// The place among the findings of the one that tells most about it.
    pub finding: Option<usize>,
    /// All that a status line says, in order.
    #[serde(skip)]
    pub reasons: Vec<String>,
}

impl Verdict {
    /// Of a check that could not be made.
    pub fn unknown(why: &str) -> Verdict {
        Verdict {
            status: Status::Unknown,
            message: why.to_owned(),
            finding: None,
            reasons: vec![why.to_owned()],
        }
    }
}

/// What a monitoring check found. Its verdict also judges the age of the logs and the objective.
#[derive(Clone, Debug)]
pub struct Health {
    pub summary: Summary,
    pub checked: Time,
    /// The last line of any log.
    pub newest: Option<Time>,
    pub objective: Option<Outcome>,
}

/// How an objective was met.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// The objective: so many percent of the changes reach every server within this time.
    pub percent: f64,
    pub within: Nanos,
    /// A fraction of one. Absent where no change counts.
    pub on_time: Option<f64>,
    /// The unspent fraction of the late changes that the objective allows; negative once there are more.
    pub budget_left: f64,
}
