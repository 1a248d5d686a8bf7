//! What pairing yields.

use std::sync::Arc;

use super::{Session, Sign};
use crate::event::{Event, Kind};
use crate::{Csn, Text};

/// Receives a server's operations and sessions as each is completed.
pub trait Sink {
    /// If false, most operations are neither paired nor given to [`Sink::operation`].
    fn wants_operations(&self) -> bool {
        true
    }

    /// Whether searches and binds are paired and given even if most operations are not.
    fn wants_reads(&self) -> bool {
        false
    }

    fn operation(&mut self, operation: &Operation);

    /// Follows `operation` for those that replication analysis reads. The number returned is the
    /// write's route, which its session then carries.
    fn write(&mut self, write: &Write) -> i64;

    fn session(&mut self, conn: u64, sender: Sender, session: &Session);

    fn sign(&mut self, _sign: &Sign) {}

    /// A connection was opened. `conn` is `None` if a higher one was logged before it.
    fn opened(&mut self, _conn: Option<u64>, _local_address: Option<&str>, _time: i64) {}

    /// The event about to be passed is the first connection after a restart.
    fn restarted(&mut self) {}

    /// Follows whatever an event caused. Its record ends on `last_line`.
    fn passed(&mut self, _event: &Event<Text>, _place: Place, _last_line: u64) {}

    /// A limit on pending requests or open connections was passed.
    fn overflowed(&mut self) {}
}

#[derive(Clone, Copy, Debug)]
pub struct Place<'a> {
    pub file: &'a Arc<str>,
    pub line: u64,
}

/// A request with its result; either may not have been logged.
#[derive(Clone, Copy, Debug)]
pub struct Operation<'a> {
    /// Of the request, else of the result, as is `place`.
    pub time: i64,
    pub place: Place<'a>,
    pub conn: Option<u64>,
    pub op: i64,
    pub internal: bool,
    pub kind: Option<Kind>,
    pub dn: Option<&'a str>,
    /// The filter of a search, the OID of an extended operation, or a MODRDN's [`Write::new_name`].
    pub detail: Option<&'a str>,
    pub bind_dn: Option<&'a str>,
    pub peer: Option<&'a str>,
    pub outcome: Option<Outcome<'a>>,
}

/// Durations are nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Outcome<'a> {
    pub err: i32,
    pub nentries: Option<u32>,
    pub wtime: Option<i64>,
    pub optime: Option<i64>,
    pub etime: Option<i64>,
    pub notes: Option<&'a str>,
    pub csn: Option<Csn>,
}

/// A result with a CSN, a failed write in a replication session, or a client's successful write
/// in a JSON log.
#[derive(Clone, Copy, Debug)]
pub struct Write<'a> {
    /// Of the result, as is `place`.
    pub time: i64,
    pub place: Place<'a>,
    pub duration: Option<i64>,
    pub etime: Option<i64>,
    pub err: i32,
    pub kind: Option<Kind>,
    pub dn: Option<&'a str>,
    /// Of a MODRDN: the new RDN, with the new parent if the entry moves.
    pub new_name: Option<&'a str>,
    /// The server cut the DN short, so its suffix is unknown.
    pub dn_cut: bool,
    pub csn: Option<Csn>,
    /// `None` if the connection opened before the log began and has shown no session since.
    pub replicated: Option<bool>,
    /// Empty if `replicated` is false.
    pub sender: Sender<'a>,
    /// The same, whoever it is.
    pub client: Sender<'a>,
    /// The connection, if it opened before the log began, so that an older log could tell the sender.
    pub inherited: Option<u64>,
    pub internal: bool,
    /// From a JSON log, which tells the CSN offered and not the one applied.
    pub json: bool,
}

/// Who is at the other end of a connection.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sender<'a> {
    pub peer: Option<&'a str>,
    /// The 11 characters that are constant for a sender and suffix.
    pub sid: Option<&'a str>,
    pub bind_dn: Option<&'a str>,
    /// A hash of the three that is the same in every run; 0 if all are absent.
    pub hash: u64,
}
