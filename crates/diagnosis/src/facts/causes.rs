//! What tells why: errors logs, `dse.ldif`, and signs in the access logs.

pub use dslag_catalogue::Kind as EventKind;
use dslag_catalogue::{Line, Message};
use dslag_csn::Csn;
use dslag_dse::{Agreement, Replica};
use dslag_names::same_host;
use serde::Deserialize;

use super::state::ServerState;

/// Who a server is. None of it may be shown if places are hidden.
#[derive(Default)]
pub struct Host {
    pub host: Option<String>,
    /// Such as `slapd-EXAMPLE-COM`.
    pub instance: Option<String>,
    /// Such as `2.4.5`, from the header of a log.
    pub version: Option<String>,
    pub addresses: Vec<String>,
    pub has_errors_log: bool,
    pub dse: Option<Dse>,
    pub state: Option<ServerState>,
}

impl Host {
    /// The one other server that a sender can mean by a host and a port.
    pub fn named(hosts: &[Host], sender: usize, host: &str, port: Option<u16>) -> Option<usize> {
        let is_local = host.eq_ignore_ascii_case("localhost") || host.starts_with("127.");
        let is_it = |own: &Host| match is_local {
            true => own.host == hosts[sender].host,
            false => own.is_called(host),
        };
        let mut found = (0..hosts.len())
            .filter(|id| *id != sender && is_it(&hosts[*id]) && hosts[*id].listens(port));
        found.next().filter(|_| found.next().is_none())
    }

    pub(crate) fn is_called(&self, host: &str) -> bool {
        self.addresses.iter().any(|address| address == host)
            || self.host.as_deref().is_some_and(|own| same_host(own, host))
    }

    /// Unless it is known not to.
    pub(crate) fn listens(&self, port: Option<u16>) -> bool {
        let reported = self.state.as_ref().map(|own| &own.reported.state.ports);
        let ports =
            (self.dse.as_ref().map(|dse| &dse.ports)).or(reported.filter(|own| !own.is_empty()));
        ports
            .zip(port)
            .is_none_or(|(ports, port)| ports.contains(&port))
    }
}

/// Each replica and agreement has its `suffix_id`, unless that suffix is not analysed.
#[derive(Default)]
pub struct Dse {
    pub ports: Vec<u16>,
    pub is_ipa: bool,
    pub is_read_only: bool,
    pub replicas: Vec<(Option<usize>, Replica)>,
    pub agreements: Vec<(Option<usize>, Agreement)>,
    /// Where the server's log ended when the file was read.
    pub seen: i64,
    /// Turns the server's times into those of its schedules.
    pub to_local: Option<i64>,
}

impl Dse {
    pub(crate) fn replica(&self, suffix: usize) -> Option<&Replica> {
        let found = self.replicas.iter().find(|(id, _)| *id == Some(suffix));
        found.map(|(_, replica)| replica)
    }
}

/// Repeats of one message of an errors log.
#[derive(Default, Deserialize)]
pub struct Event {
    pub server_id: usize,
    pub kind: EventKind,
    pub start: i64,
    pub end: i64,
    pub repeats: u64,
    pub agreement: Option<String>,
    pub peer: Option<String>,
    pub suffix: Option<String>,
    pub code: Option<i32>,
    pub message: String,
    pub file: String,
    pub line: u64,
    /// The diagnosis fills it in.
    #[serde(skip)]
    pub reading: Reading,
}

/// What the catalogue reads in an event's text.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    pub(crate) message: Option<&'static Message>,
    pub(crate) csn: Option<Csn>,
    pub(crate) size: Option<u64>,
    pub(crate) is_windows_sync: bool,
    pub(crate) is_kerberos: bool,
}

impl Event {
    /// A text that was cut at a secret is taken for the most general message of its kind.
    pub(crate) fn read(&mut self) {
        let (line, is_of_kind) = (Line::read(&self.message), |own: &&Message| {
            own.kind == self.kind
        });
        let general = || dslag_catalogue::all().iter().rfind(is_of_kind);
        self.reading = Reading {
            message: line.message.filter(is_of_kind).or_else(general),
            csn: line.csn,
            size: line.size,
            is_windows_sync: line.is_windows_sync,
            is_kerberos: line.is_kerberos,
        };
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SignKind {
    BindFailed,
    TlsFailed,
    TooLarge,
    HungWrite,
    AgreementEdited,
    Restored,
    Silence,
    PasswordChanged,
    NoBindEntry,
    NoBind,
    Frozen,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Default, Deserialize)]
pub struct Sign {
    pub server_id: usize,
    /// The server behind the connection.
    pub sender_id: Option<usize>,
    pub kind: SignKind,
    pub start: i64,
    pub end: i64,
    pub repeats: u64,
    pub dn: Option<String>,
    pub err: Option<i32>,
    /// Of an edit: `ADD`, `MOD` or `DEL`.
    pub operation: Option<String>,
    /// Of an agreement that was edited.
    #[serde(default)]
    pub suffix_id: Option<usize>,
    pub file: String,
    pub line: u64,
}

impl Sign {
    pub fn is_failed_bind(&self) -> bool {
        matches!(self.kind, SignKind::BindFailed | SignKind::NoBindEntry)
    }

    pub(crate) fn is(&self, operation: &str) -> bool {
        self.operation.as_deref() == Some(operation)
    }
}

/// The completed sessions of a link. Those of a connection that carried no change have no suffix.
#[derive(Default, Deserialize)]
pub struct Traffic {
    pub suffix_id: Option<usize>,
    pub sender_id: Option<usize>,
    pub receiver_id: usize,
    pub first_delivery: Option<i64>,
    pub last_delivery: Option<i64>,
    pub last_session: i64,
}

/// A link had no session from `since` to `end`, although its sender had a change from `start` on.
#[derive(Default, Deserialize)]
pub struct Lapse {
    pub suffix_id: usize,
    pub sender_id: usize,
    pub receiver_id: usize,
    pub since: i64,
    pub start: i64,
    pub end: Option<i64>,
}

/// The client that wrote most while a backlog built up, which `series` and `change` name.
#[derive(Default, Deserialize)]
pub struct Burst {
    pub series: usize,
    pub change: i64,
    pub server_id: usize,
    pub client_ip: Option<String>,
    pub bind_dn: Option<String>,
    pub subtree: String,
    pub writes: u64,
    pub all_writes: u64,
    /// How many there are in as long a time, on average over the rest of the logs.
    pub usual_writes: Option<f64>,
}

/// What a server lacked when an initialisation began.
#[derive(Default, Deserialize)]
pub struct Cured {
    pub receiver_id: usize,
    pub suffix_id: usize,
    pub start: i64,
    pub changes: u64,
    pub first_made: i64,
}
