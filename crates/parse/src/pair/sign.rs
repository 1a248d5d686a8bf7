//! What an access log shows of a fault's cause.

use super::Place;
use crate::event::Kind;

/// A line that may tell why replication failed. Whether it does depends on whose it is.
#[derive(Clone, Copy, Debug)]
pub struct Sign<'a> {
    pub kind: SignKind,
    pub time: i64,
    /// Later than `time` only for a silence, a tear or a freeze.
    pub until: i64,
    pub place: Place<'a>,
    pub peer: Option<&'a str>,
    pub dn: Option<&'a str>,
    pub err: Option<i32>,
    /// Of a write that has no RESULT, or that edits an agreement.
    pub operation: Option<Kind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SignKind {
    BindFailed,
    /// A TLS connection closed without one request.
    TlsFailed,
    /// A connection that carried replication was closed with `B2`.
    TooLarge,
    /// A replicated write has no RESULT, and nothing shows that it ended.
    HungWrite,
    /// A replicated write has no RESULT, but the sender left or went on.
    Unanswered,
    AgreementEdited,
    /// A task began to import or restore a database.
    Restored,
    /// The log has no line, although clients had been asking all along.
    Silence,
    /// Lines are gone: one is unreadable, or the numbers of connections or of a sender's operations jump.
    Tear,
    /// Replication was switched off for a suffix.
    ReplicaDeleted,
    /// By the extended operation, whose RESULT has no CSN.
    PasswordChanged,
    /// A bind failed, since its entry does not exist.
    NoBindEntry,
    /// A connection's first request is UNBIND, as when its client got no Kerberos ticket.
    NoBind,
    /// Connections opened, and no request was read on any.
    Frozen,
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
            SignKind::Unanswered => "unanswered",
            SignKind::Tear => "tear",
            SignKind::ReplicaDeleted => "replica_deleted",
            SignKind::PasswordChanged => "password_changed",
            SignKind::NoBindEntry => "no_bind_entry",
            SignKind::NoBind => "no_bind",
            SignKind::Frozen => "frozen",
        }
    }

    /// Of a client's successful write to this entry.
    #[inline]
    pub(super) fn of_write(kind: Kind, dn: &str) -> Option<SignKind> {
        let end = dn.as_bytes().last_chunk::<9>()?;
        if !end.eq_ignore_ascii_case(b"cn=config") {
            return None;
        }
        let normal = crate::dn::normalize(dn);
        let (rdn, parent) = normal.split_once(',')?;
        match parent {
            _ if (kind, rdn) == (Kind::Delete, "cn=replica") => Some(SignKind::ReplicaDeleted),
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
            operation: None,
        }
    }

    /// `place` is the first line after it.
    pub(super) fn tear(from: i64, to: i64, place: Place<'a>) -> Sign<'a> {
        Sign {
            until: to.max(from),
            ..Sign::new(SignKind::Tear, from.min(to), place)
        }
    }
}
