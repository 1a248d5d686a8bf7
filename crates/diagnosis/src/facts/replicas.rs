//! What the logs cover, and what each server has and lacks.

use dslag_model::GapStatus;
use serde::Deserialize;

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
    Pause,
    Tear,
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
    pub last_own: Option<i64>,
    /// The latest address that is no known server's, unless addresses are hidden.
    pub stranger: Option<String>,
}

/// There is one for each suffix and server.
#[derive(Default, Deserialize)]
pub struct Standing {
    pub suffix_id: usize,
    pub server_id: usize,
    pub holds: bool,
    pub retired: bool,
    /// When its replica was deleted, if that was its leaving.
    pub departed: Option<i64>,
    pub acknowledged: Option<i64>,
    pub initialised: Option<i64>,
    pub last_change: Option<i64>,
    pub last_received: Option<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Missing,
    Lost,
    Rejected,
    NotSent,
    Overtaken,
    HeldBack,
    BeforeInit,
    BeforeLog,
    AfterLog,
    Hole,
    MayBeOrigin,
    MayBeNotSent,
    Restart,
    Superseded,
    Retired,
    Acknowledged,
    Excerpt,
    Unlogged,
    Unproven,
}

#[derive(Deserialize)]
pub struct Shortfall {
    pub replica_no: usize,
    pub server_id: usize,
    pub status: GapStatus,
    pub reason: Reason,
    pub gaps: u64,
    pub changes: u64,
    pub first_change: i64,
    pub first_made: i64,
    pub last_made: i64,
    pub only_modifications: bool,
    /// A later change of their replica id has arrived.
    pub overtaken: bool,
    /// Of the first among them that was due and is overtaken. The entry is as it may be shown.
    pub entry: Option<String>,
    pub operation: Option<String>,
}

impl Shortfall {
    /// Such as `the ADD of uid=ann,dc=example,dc=com`.
    pub(crate) fn write(&self) -> Option<String> {
        Some(format!(
            "the {} of {}",
            self.operation.as_ref()?,
            self.entry.as_ref()?
        ))
    }
}

#[derive(Default, Deserialize)]
pub struct Wait {
    pub suffix_id: usize,
    pub server_id: usize,
    pub start: i64,
    pub end: i64,
}

#[derive(Default, Deserialize)]
pub struct Suspect {
    pub suffix_id: usize,
    pub server_id: usize,
    /// Of its last search.
    pub time: i64,
    pub file: String,
    pub line: u64,
    pub changes: u64,
    pub first_made: i64,
}

#[derive(Default, Deserialize)]
pub struct Probe {
    pub server_id: usize,
    pub last_asked: i64,
    pub every: i64,
}
