//! What one record of an access log says, whichever format it was written in.

use serde::{Deserialize, Serialize};

use crate::Csn;

/// One record. `T` holds its text: a slice of the record, or a range of a buffer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event<T> {
    /// UTC nanoseconds.
    pub time: i64,
    /// The stamp had no fraction.
    pub whole_seconds: bool,
    /// Read from a JSON record.
    pub json: bool,
    /// Of an `Open`, that it is for TLS. Of a `Close`, that a request was too large (`B2`).
    /// Of the `Result` of a bind, that its entry does not exist.
    pub flagged: bool,
    /// Of a `Close`, that the client left before a result could be sent (`B4`). That result is never logged.
    pub deserted: bool,
    /// `None` for the server's own work: `conn=Internal(0)`.
    pub conn: Option<u64>,
    pub op: OpId,
    pub body: Body<T>,
}

/// Pairs a request with its RESULT on one connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct OpId {
    pub number: i64,
    /// The two counters of an internal operation, `op=5(4)(1)`; zeros in the old form.
    pub internal: Option<(u32, u32)>,
}

impl OpId {
    /// Of a record that belongs to no operation.
    pub const NONE: OpId = OpId::external(-1);

    pub const fn external(number: i64) -> OpId {
        OpId {
            number,
            internal: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Body<T> {
    /// A connection was accepted from `peer` on `local`.
    Open {
        peer: Option<T>,
        local: Option<T>,
    },
    /// HAProxy told the connection's real peer.
    Proxied {
        peer: T,
    },
    /// The connection got an identity without a BIND: LDAPI autobind, or a client certificate.
    Bound {
        dn: T,
    },
    Close,
    Request(Request<T>),
    Result(Response<T>),
    /// A well-formed record that adds nothing to an operation: TLS details, SORT, ENTRY, STAT.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request<T> {
    pub kind: Kind,
    /// The target, search base or bind DN.
    pub dn: Option<T>,
    /// The filter of a search, the OID of an extended operation, or the new RDN of a MODRDN.
    pub detail: Option<T>,
    /// Of a MODRDN that moves its entry.
    pub new_parent: Option<T>,
    /// The server cut the record within `dn`.
    pub dn_cut: bool,
    /// The CSN in a replication control.
    pub offered_csn: Option<Csn>,
}

/// A RESULT. Durations are nanoseconds, and `None` where absent or negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Response<T> {
    pub err: i32,
    pub tag: u8,
    pub nentries: Option<u32>,
    pub wtime: Option<i64>,
    pub optime: Option<i64>,
    pub etime: Option<i64>,
    pub csn: Option<Csn>,
    /// `csn` is from a replication control, so the change may have been ignored as a duplicate.
    pub csn_offered: bool,
    /// As the text log spells them: `A,P`.
    pub notes: Option<T>,
    /// Whole, as logged.
    pub sid: Option<T>,
    /// The identity that a BIND established.
    pub bind_dn: Option<T>,
    /// The connection's peer, which JSON logs repeat on each RESULT.
    pub peer: Option<T>,
}

impl<T> Default for Response<T> {
    fn default() -> Self {
        Response {
            err: 0,
            tag: 0,
            nentries: None,
            wtime: None,
            optime: None,
            etime: None,
            csn: None,
            csn_offered: false,
            notes: None,
            sid: None,
            bind_dn: None,
            peer: None,
        }
    }
}

/// The kind of an LDAP operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Add,
    Modify,
    ModRdn,
    Delete,
    Search,
    Bind,
    Unbind,
    Extended,
    Compare,
    Abandon,
}

impl Kind {
    /// In the order of their discriminants.
    pub const ALL: [Kind; 10] = [
        Kind::Add,
        Kind::Modify,
        Kind::ModRdn,
        Kind::Delete,
        Kind::Search,
        Kind::Bind,
        Kind::Unbind,
        Kind::Extended,
        Kind::Compare,
        Kind::Abandon,
    ];

    /// The text log's word.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Add => "ADD",
            Kind::Modify => "MOD",
            Kind::ModRdn => "MODRDN",
            Kind::Delete => "DEL",
            Kind::Search => "SRCH",
            Kind::Bind => "BIND",
            Kind::Unbind => "UNBIND",
            Kind::Extended => "EXT",
            Kind::Compare => "CMP",
            Kind::Abandon => "ABANDON",
        }
    }

    /// The kind that a RESULT's BER tag answers.
    pub fn of_tag(tag: u8) -> Option<Kind> {
        Some(match tag {
            97 => Kind::Bind,
            101 => Kind::Search,
            103 => Kind::Modify,
            105 => Kind::Add,
            107 => Kind::Delete,
            109 => Kind::ModRdn,
            111 => Kind::Compare,
            120 => Kind::Extended,
            _ => return None,
        })
    }

    pub fn is_write(self) -> bool {
        matches!(self, Kind::Add | Kind::Modify | Kind::ModRdn | Kind::Delete)
    }
}

impl<T> Event<T> {
    /// To be overwritten.
    pub(crate) const BLANK: Event<T> = Event {
        time: 0,
        whole_seconds: false,
        json: false,
        flagged: false,
        deserted: false,
        conn: None,
        op: OpId::NONE,
        body: Body::Other,
    };

    /// The same event with its text held in another way.
    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Event<U> {
        let body = match self.body {
            Body::Open { peer, local } => Body::Open {
                peer: peer.map(&mut convert),
                local: local.map(&mut convert),
            },
            Body::Proxied { peer } => Body::Proxied {
                peer: convert(peer),
            },
            Body::Bound { dn } => Body::Bound { dn: convert(dn) },
            Body::Close => Body::Close,
            Body::Request(request) => Body::Request(Request {
                kind: request.kind,
                dn: request.dn.map(&mut convert),
                detail: request.detail.map(&mut convert),
                new_parent: request.new_parent.map(&mut convert),
                dn_cut: request.dn_cut,
                offered_csn: request.offered_csn,
            }),
            Body::Result(result) => Body::Result(Response {
                err: result.err,
                tag: result.tag,
                nentries: result.nentries,
                wtime: result.wtime,
                optime: result.optime,
                etime: result.etime,
                csn: result.csn,
                csn_offered: result.csn_offered,
                notes: result.notes.map(&mut convert),
                sid: result.sid.map(&mut convert),
                bind_dn: result.bind_dn.map(&mut convert),
                peer: result.peer.map(&mut convert),
            }),
            Body::Other => Body::Other,
        };
        Event {
            time: self.time,
            whole_seconds: self.whole_seconds,
            json: self.json,
            flagged: self.flagged,
            deserted: self.deserted,
            conn: self.conn,
            op: self.op,
            body,
        }
    }
}
