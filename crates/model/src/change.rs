use serde::{Deserialize, Serialize};

use super::{Csn, Nanos, Parts, Time};

/// One change's way through the servers.
#[derive(Clone, Debug, Serialize)]
pub struct Change {
    /// The CSN; with `@` and the suffix where another suffix has a change of the same CSN.
    pub id: String,
    pub suffix: String,
    pub csn: Csn,
    pub dn: Option<String>,
    pub kind: Option<String>,
    /// The owner of the replica id, which need not have logged the change.
    pub origin: Option<String>,
    /// Absent if only one server logged it.
    pub global_lag: Option<Nanos>,
    /// In order of time; never empty.
    pub arrivals: Vec<Arrival>,
    pub gaps: Vec<Gap>,
}

/// A change on one server.
#[derive(Clone, Debug, Serialize)]
pub struct Arrival {
    pub server: String,
    pub time: Time,
    /// As this server spelled it.
    pub dn: Option<String>,
    pub duration: Option<Nanos>,
    pub etime: Option<Nanos>,
    pub err: i32,
    pub replicated: bool,
    /// Matched by DN, kind and order, since a JSON log gives a client's write no CSN.
    pub estimated: bool,
    pub sender: Option<String>,
    /// Since the arrival on the sender, where that is known.
    pub link_lag: Option<Nanos>,
    /// Of `link_lag`, in a change that was traced.
    #[serde(flatten)]
    pub parts: Option<Parts>,
    pub file: Option<String>,
    pub line: u64,
}

/// A server that holds a change's suffix and did not log the change.
#[derive(Clone, Debug, Serialize)]
pub struct Gap {
    pub server: String,
    pub status: GapStatus,
    /// How long the server's log goes on after the change was made.
    pub age: Nanos,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum GapStatus {
    Missing,
    Skipped,
    Unknown,
}

/// What a stream of all the arrivals and hops gives, in this order.
#[derive(Clone, Copy, Debug)]
pub enum Row<'a> {
    Arrival(ArrivalRow<'a>),
    /// Comes once, even if no hop follows.
    BeginHops,
    Hop(HopRow<'a>),
}

/// An arrival, borrowed from a stream of all of them.
#[derive(Clone, Copy, Debug)]
pub struct ArrivalRow<'a> {
    pub time: Time,
    pub server: &'a str,
    pub csn: Csn,
    pub suffix: &'a str,
    pub dn: Option<&'a str>,
    pub global_lag: Nanos,
    pub duration: Option<Nanos>,
    pub etime: Option<Nanos>,
}

/// A hop, borrowed from a stream of all of them. `time` and `dn` are the later arrival's.
#[derive(Clone, Copy, Debug)]
pub struct HopRow<'a> {
    pub csn: Csn,
    pub from_server: &'a str,
    pub to_server: &'a str,
    pub lag: Nanos,
    pub time: Time,
    pub suffix: &'a str,
    pub dn: Option<&'a str>,
}
