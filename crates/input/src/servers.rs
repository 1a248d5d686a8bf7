//! The result of a search: the servers with their logs, and those that gave none.

use dslag_dse as dse;

use crate::error::Skipped;
use crate::identity::Identity;
use crate::log::Log;

/// The servers found under the paths that a user gave.
#[derive(Debug, Default)]
pub struct Discovery {
    pub servers: Vec<ServerLogs>,
    /// Paths that gave no log. They are not repeated in `warnings`.
    pub skipped: Vec<Skipped>,
    pub warnings: Vec<String>,
    /// `skipped` or `warnings` tell of their paths too.
    pub unread: Vec<Unread>,
}

/// One server and its logs.
#[derive(Debug)]
pub struct ServerLogs {
    pub identity: Identity,
    /// Whether the name came from `NAME=PATH`.
    pub named: bool,
    /// The path under which it was found, as the user typed it.
    pub given: String,
    /// Its access logs. There are none if only its errors logs or its state were given.
    pub logs: Vec<Log>,
    pub errors_logs: Vec<Log>,
    /// From its `dse.ldif`.
    pub config: Option<dse::Config>,
    pub state: Option<dse::state::Reported>,
    /// Names to fall back on, best first.
    pub(crate) other_names: Vec<String>,
    pub(crate) processes: Vec<u32>,
}

impl ServerLogs {
    /// The ids of the processes that wrote its logs, where syslog tells.
    pub fn processes(&self) -> &[u32] {
        &self.processes
    }
}

/// A server that should have given a log.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unread {
    /// Its name is that of no server whose access logs were found.
    pub identity: Identity,
    pub path: String,
    pub reason: String,
    /// Only its `dse.ldif` was given, and no path that promises an access log.
    pub is_implied: bool,
}
