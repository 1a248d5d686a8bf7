//! What happened on links and servers.

use serde::Deserialize;

#[derive(Default, Deserialize)]
pub struct Unsent {
    pub origin_id: usize,
    pub changes: u64,
    pub first_change: i64,
    pub first_time: i64,
    pub last_time: i64,
}

#[derive(Default, Deserialize)]
pub struct Stall {
    pub series: usize,
    pub change: i64,
    pub start: i64,
    pub end: i64,
}

#[derive(Default, Deserialize)]
pub struct Backlog {
    pub series: usize,
    pub change: i64,
    pub start: i64,
    pub end: i64,
    pub changes: u64,
    pub least_lag: i64,
    pub greatest_lag: i64,
}

#[derive(Default, Deserialize)]
pub struct Refusal {
    pub receiver_id: usize,
    pub sender_id: Option<usize>,
    pub start: i64,
    pub end: i64,
    pub attempts: u64,
    pub while_held: u64,
    pub holder_id: Option<usize>,
    pub other_holder_id: Option<usize>,
    /// When a session of the sender's own began that never ended, and held the receiver.
    pub orphan_start: Option<i64>,
    pub orphan_is_open: bool,
    pub file: String,
    pub line: u64,
}

#[derive(Default, Deserialize)]
pub struct SlowOperation {
    pub server_id: usize,
    pub change: i64,
    pub start: i64,
    pub end: i64,
    pub held_up: bool,
}

#[derive(Default, Deserialize)]
pub struct ApplyError {
    pub suffix_id: usize,
    pub server_id: usize,
    pub sender_id: Option<usize>,
    pub err: i32,
    pub failures: u64,
    pub lasting: bool,
    pub only_modifications: bool,
    pub cured: bool,
    pub start: i64,
    pub end: i64,
    pub change: Option<i64>,
    pub file: String,
    pub line: u64,
}

#[derive(Deserialize)]
pub struct FailedChange {
    pub server_id: usize,
    pub err: i32,
    /// Tells it from other changes.
    pub write: String,
}

#[derive(Default, Deserialize)]
pub struct TotalInit {
    pub suffix_id: Option<usize>,
    pub receiver_id: usize,
    pub sender_id: Option<usize>,
    pub start: i64,
    pub ended: Option<i64>,
    pub abandoned: Option<i64>,
    pub entries: u64,
    pub file: String,
    pub line: u64,
}

#[derive(Default, Deserialize)]
pub struct EstimatedStall {
    pub suffix_id: usize,
    pub server_id: usize,
    pub sender_id: Option<usize>,
    pub start: i64,
    pub end: i64,
    pub changes: u64,
    pub greatest_lag: i64,
    pub change: i64,
}

#[derive(Default, Deserialize)]
pub struct CsnLead {
    pub suffix_id: usize,
    pub server_id: usize,
    pub is_origin: bool,
    pub start: i64,
    pub end: i64,
    pub lead: i64,
    /// The newest CSNs have it too.
    pub lasts: bool,
    pub change: i64,
}

#[derive(Default, Deserialize)]
pub struct Conflict {
    pub suffix_id: usize,
    pub a: usize,
    pub b: usize,
    pub entries: u64,
    pub start: i64,
    pub end: i64,
    /// The earlier of the two adds.
    pub rival: i64,
    pub change: i64,
}

#[derive(Default, Deserialize)]
pub struct SharedId {
    pub suffix_id: usize,
    pub replica_id: u16,
    pub former_id: usize,
    pub later_id: usize,
    pub start: i64,
    pub end: i64,
    pub succeeded: bool,
    pub credible: bool,
}

impl TotalInit {
    pub(crate) fn span(&self) -> (i64, i64) {
        (
            self.start,
            self.ended.or(self.abandoned).unwrap_or(self.start),
        )
    }
}

impl Refusal {
    /// Another sender held the receiver at most of its attempts.
    pub(crate) fn is_contention(&self) -> bool {
        self.while_held * 2 >= self.attempts
    }
}
