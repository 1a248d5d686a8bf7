use serde::Serialize;

use super::{Csn, Time};

/// What one line of a log says, near a finding.
#[derive(Clone, Debug, Serialize)]
pub struct LogLine {
    pub server: String,
    pub time: Time,
    /// `message` for a line of an errors log. Of an access log: `write`, `session` or `sign`.
    pub source: String,
    /// A message's or sign's kind, or a write's operation.
    pub kind: Option<String>,
    /// A message, or a DN. Absent where anonymous results hide it.
    pub text: Option<String>,
    /// The server at the other end of the connection.
    pub sender: Option<String>,
    pub from_client: bool,
    pub csn: Option<Csn>,
    pub err: Option<i32>,
    /// A session's changes, or how often a message or sign came.
    pub count: Option<u64>,
    /// The end of a session, or the last repeat.
    pub until: Option<Time>,
    pub file: Option<String>,
    pub line: u64,
}
