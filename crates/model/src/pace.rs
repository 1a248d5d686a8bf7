use serde::Serialize;

use super::{Nanos, Time};

/// Where a link's lag went. They add up to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Parts {
    /// Until the session that carried the change began.
    pub waited: Nanos,
    /// From then until the receiver had its request.
    pub queued: Nanos,
    /// Its own write.
    pub applied: Nanos,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    Waited,
    Queued,
    Applied,
}

impl Part {
    pub const ALL: [Part; 3] = [Part::Waited, Part::Queued, Part::Applied];

    pub fn name(self) -> &'static str {
        match self {
            Part::Waited => "waited",
            Part::Queued => "queued",
            Part::Applied => "applied",
        }
    }
}

impl Parts {
    /// The rest of `lag` it waited.
    pub fn of(lag: i64, queued: i64, applied: i64) -> Parts {
        Parts {
            waited: Nanos(lag - queued - applied),
            queued: Nanos(queued),
            applied: Nanos(applied),
        }
    }

    pub fn get(self, part: Part) -> Nanos {
        match part {
            Part::Waited => self.waited,
            Part::Queued => self.queued,
            Part::Applied => self.applied,
        }
    }
}

/// A link's changes a second.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Pace {
    /// While it had a backlog. Absent where it had too little of one to tell.
    #[serde(rename = "carries_per_second")]
    pub carries: Option<f64>,
    /// What it had to carry, on average and in its busiest ten seconds.
    #[serde(rename = "writes_per_second")]
    pub writes: f64,
    #[serde(rename = "peak_writes_per_second")]
    pub peak_writes: f64,
}

/// The part that is most of a slow link's lag, and why.
#[derive(Clone, Debug, Serialize)]
pub struct Bottleneck {
    pub part: Part,
    /// In a word; absent where the logs do not show it.
    pub reason: Option<&'static str>,
    /// Says that, and what helps.
    pub message: String,
}

/// Of a replica that has a backlog and is still receiving, at the end of its log.
#[derive(Clone, Debug, Serialize)]
pub struct CatchUp {
    /// Those that are still to come, however young.
    pub changes: u64,
    #[serde(rename = "receives_per_second")]
    pub receives: f64,
    #[serde(rename = "writes_per_second")]
    pub writes: f64,
    /// How long it will take at this pace, and until when by its own clock. Absent if it will not catch up.
    #[serde(rename = "seconds")]
    pub takes: Option<Nanos>,
    pub at: Option<Time>,
    pub message: String,
}

/// Changes a second, as a person says them: `0.03`, `9.8`, `412`.
pub fn per_second(rate: f64) -> String {
    match rate {
        0.0 => "0".to_owned(),
        ..0.005 => "<0.01".to_owned(),
        ..0.995 => format!("{rate:.2}"),
        ..9.95 => format!("{rate:.1}"),
        _ => format!("{rate:.0}"),
    }
}
