//! What the findings are made from. Most are the rows of a view of the same name.
//!
//! Servers, suffixes and changes are numbers, and a link's `series` is made of two servers'.
//! Times are nanoseconds, by the clock of the server that logged them.

use std::sync::Arc;

use dslag_clocks::Clocks;
use dslag_model::GapStatus;
use serde::Deserialize;

/// What the numbers stand for.
#[derive(Default)]
pub struct Topology {
    /// By `server_id`: its name as it is shown, and what has been taken off its logged times.
    pub names: Vec<String>,
    pub shifts: Vec<i64>,
    /// By `suffix_id`.
    pub suffixes: Vec<String>,
    /// By `replica_no`.
    pub replicas: Vec<Replica>,
    /// Some origin logs its clients' writes without CSNs.
    pub json_writes: bool,
}

pub struct Replica {
    pub suffix_id: usize,
    pub replica_id: u16,
}

impl Topology {
    pub(crate) fn servers(&self) -> usize {
        self.names.len()
    }

    /// A link's sender and receiver.
    pub(crate) fn split(&self, series: usize) -> (usize, usize) {
        (series / self.servers(), series % self.servers())
    }
}

#[derive(Default, Deserialize)]
pub struct Coverage {
    pub server_id: usize,
    pub first_time: i64,
    pub last_time: i64,
    pub first_file: String,
    pub first_line: u64,
    pub last_file: String,
    pub last_line: u64,
    pub whole_seconds: bool,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BreakKind {
    Restart,
    Hole,
    Seam,
}

#[derive(Default, Deserialize)]
pub struct Break {
    pub server_id: usize,
    pub kind: Option<BreakKind>,
    pub from_time: i64,
    pub to_time: i64,
    pub file: String,
    pub line: u64,
}

#[derive(Default, Deserialize)]
pub struct Receipt {
    pub suffix_id: usize,
    pub replica_id: u16,
    pub server_id: usize,
    /// The latest.
    pub sender_id: Option<usize>,
    pub last_received: Option<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Missing,
    NotSent,
    Overtaken,
    BeforeInit,
    BeforeLog,
    AfterLog,
    Hole,
    MayBeOrigin,
    MayBeNotSent,
}

#[derive(Deserialize)]
pub struct Shortfall {
    pub replica_no: usize,
    pub server_id: usize,
    pub status: GapStatus,
    pub reason: Reason,
    pub chosen: u64,
    pub changes: u64,
    pub first_change: i64,
    pub first_made: i64,
    pub last_made: i64,
}

#[derive(Default, Deserialize)]
pub struct Unsent {
    pub origin_id: usize,
    pub changes: u64,
    pub unexplained: u64,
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
    pub server_id: usize,
    pub sender_id: Option<usize>,
    pub err: i32,
    pub failures: u64,
    pub lasting: bool,
    pub start: i64,
    pub end: i64,
    pub change: Option<i64>,
    pub file: String,
    pub line: u64,
}

#[derive(Default, Deserialize)]
pub struct TotalInit {
    pub receiver_id: usize,
    pub sender_id: Option<usize>,
    pub start: i64,
    pub ended: Option<i64>,
    pub abandoned: Option<i64>,
    pub entries: u64,
    pub file: String,
    pub line: u64,
}

/// Rows may be in any order.
pub struct Facts {
    pub topology: Topology,
    pub clocks: Arc<Clocks>,
    pub coverage: Vec<Coverage>,
    pub breaks: Vec<Break>,
    pub receipts: Vec<Receipt>,
    pub shortfalls: Vec<Shortfall>,
    pub unsent: Vec<Unsent>,
    pub stalls: Vec<Stall>,
    pub backlogs: Vec<Backlog>,
    pub refusals: Vec<Refusal>,
    pub slow_operations: Vec<SlowOperation>,
    pub apply_errors: Vec<ApplyError>,
    pub total_inits: Vec<TotalInit>,
}

impl Facts {
    /// Puts each list in a fixed order, so that the findings are too.
    pub(crate) fn sort(&mut self) {
        self.coverage.sort_by_key(|row| row.server_id);
        self.breaks
            .sort_by_key(|row| (row.to_time, row.server_id, row.line));
        self.receipts
            .sort_by_key(|row| (row.server_id, row.suffix_id, row.replica_id));
        self.shortfalls
            .sort_by_key(|row| (row.server_id, row.replica_no, row.reason));
        self.unsent.sort_by_key(|row| row.origin_id);
        self.stalls
            .sort_by_key(|row| (row.start, row.series, row.change));
        self.backlogs
            .sort_by_key(|row| (row.start, row.series, row.change));
        self.refusals
            .sort_by_key(|row| (row.start, row.receiver_id, row.line));
        self.slow_operations
            .sort_by_key(|row| (row.start, row.server_id));
        self.apply_errors
            .sort_by_key(|row| (row.start, row.server_id, row.err, row.sender_id));
        self.total_inits
            .sort_by_key(|row| (row.start, row.receiver_id, row.line));
    }

    pub(crate) fn coverage(&self, server: usize) -> Option<&Coverage> {
        self.coverage.iter().find(|log| log.server_id == server)
    }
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
