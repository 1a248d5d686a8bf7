//! What an access log shows of a fault's cause.

use super::Place;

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
