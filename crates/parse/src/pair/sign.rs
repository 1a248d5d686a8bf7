//! What an access log shows of a fault's cause.

use serde::{Deserialize, Serialize};

use super::{Place, SECOND};

/// A line that may tell why replication failed. Whether it does depends on whose it is.
#[derive(Clone, Copy, Debug)]
pub struct Sign<'a> {
    pub kind: SignKind,
    pub time: i64,
    /// Later than `time` only for a silence.
    pub until: i64,
    pub place: Place<'a>,
    pub peer: Option<&'a str>,
    pub dn: Option<&'a str>,
    pub err: Option<i32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SignKind {
    BindFailed,
    /// A TLS connection closed without one request.
    TlsFailed,
    /// A connection that carried replication was closed with `B2`.
    TooLarge,
    /// A replicated write has no RESULT.
    HungWrite,
    AgreementEdited,
    /// A task began to import or restore a database.
    Restored,
    /// The log has no line, although clients had been asking all along.
    Silence,
}

impl SignKind {
    pub fn name(self) -> &'static str {
        match self {
            SignKind::BindFailed => "bind_failed",
            SignKind::TlsFailed => "tls_failed",
            SignKind::TooLarge => "too_large",
            SignKind::HungWrite => "hung_write",
            SignKind::AgreementEdited => "agreement_edited",
            SignKind::Restored => "restored",
            SignKind::Silence => "silence",
        }
    }

    /// Of a client's successful write to this entry.
    #[inline]
    pub(super) fn of_write(dn: &str) -> Option<SignKind> {
        let end = dn.as_bytes().last_chunk::<9>()?;
        if !end.eq_ignore_ascii_case(b"cn=config") {
            return None;
        }
        let normal = crate::dn::normalize(dn);
        let (_, parent) = normal.split_once(',')?;
        match parent {
            "cn=import,cn=tasks,cn=config" | "cn=restore,cn=tasks,cn=config" => {
                Some(SignKind::Restored)
            }
            _ => parent
                .starts_with("cn=replica,")
                .then_some(SignKind::AgreementEdited),
        }
    }
}

impl<'a> Sign<'a> {
    pub(super) fn new(kind: SignKind, time: i64, place: Place<'a>) -> Sign<'a> {
        Sign {
            kind,
            time,
            until: time,
            place,
            peer: None,
            dn: None,
            err: None,
        }
    }
}

const SHORTEST_SILENCE: i64 = 10 * SECOND;
const MOST_SENDERS: usize = 256;

/// Tells a silence from a server that is merely idle.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Pulse {
    last_line: i64,
    /// The last times at which clients asked, a second or more apart, the latest first.
    asked: [i64; 5],
    /// Their binds and searches come with the changes, and so are no client's.
    senders: Vec<String>,
}

impl Pulse {
    /// The start of the silence that a line at this time ends.
    #[inline(always)]
    pub fn line(&mut self, time: i64) -> Option<i64> {
        let last = std::mem::replace(&mut self.last_line, time);
        (time - last >= SHORTEST_SILENCE && self.is_unusual(last, time)).then_some(last)
    }

    #[cold]
    fn is_unusual(&self, from: i64, to: i64) -> bool {
        let waits: Vec<i64> = self
            .asked
            .windows(2)
            .map(|pair| pair[0] - pair[1])
            .collect();
        // Two waits that are alike show a monitor's probes.
        let are_probes = (waits[0] - waits[1]).abs() <= waits[0] / 10;
        let waits = &waits[..if are_probes { 2 } else { waits.len() }];
        let longest = waits.iter().copied().max().unwrap_or_default();
        self.asked[waits.len()] > 0
            && (to - from) / 3 >= longest
            && (from - self.asked[0]) / 2 <= longest
    }

    #[inline(always)]
    pub fn asked(&mut self, time: i64, peer: Option<&str>) {
        if (time - self.asked[0]).abs() >= SECOND && peer.is_some_and(|peer| !self.is_sender(peer))
        {
            self.asked.rotate_right(1);
            self.asked[0] = time;
        }
    }

    pub fn note_sender(&mut self, peer: Option<&str>) {
        let is_new = |peer: &&str| self.senders.len() < MOST_SENDERS && !self.is_sender(peer);
        self.senders.extend(peer.filter(is_new).map(str::to_owned));
    }

    fn is_sender(&self, peer: &str) -> bool {
        self.senders.iter().any(|sender| sender == peer)
    }
}
