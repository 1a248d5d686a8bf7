//! Turns a record's fields into an event.

use std::ops::Range;

use super::SHORTEST_CUT;
use super::clock::Clock;
use super::fields::Fields;
use super::scan::{Scanner, Stop, Text, unescape};
use crate::event::{Body, Event, Kind, OpId, Request, Response};

/// What a JSON record is.
#[derive(Debug, PartialEq)]
pub enum Parsed<'a> {
    Event(Event<&'a [u8]>),
    /// The object that opens a file.
    Header,
    Unreadable,
}

/// Reads JSON records. It keeps its buffers, so that a record costs no allocation.
#[derive(Default)]
pub struct Parser {
    clock: Clock,
    /// The notes, then the strings that had escapes.
    scratch: Vec<u8>,
}

enum Span<'a> {
    Record(&'a [u8]),
    Scratch(Range<usize>),
}

impl Parser {
    /// Of an event that the server cut, what comes before the cut is read.
    pub fn parse<'a>(&'a mut self, record: &'a [u8]) -> Parsed<'a> {
        let record = record.trim_ascii_end();
        let mut scanner = Scanner::new(record);
        let mut fields = Fields::default();
        self.scratch.clear();
        match fields.read(&mut scanner, &mut self.scratch) {
            Ok(()) if scanner.is_finished() => {}
            Err(Stop::Cut) if record.len() >= SHORTEST_CUT => {}
            _ => return Parsed::Unreadable,
        }
        if fields.is_header {
            return Parsed::Header;
        }
        match self.event(&fields) {
            Some(event) => Parsed::Event(event.map(|span| match span {
                Span::Record(bytes) => bytes,
                Span::Scratch(range) => &self.scratch[range],
            })),
            None => Parsed::Unreadable,
        }
    }

    #[inline]
    fn event<'a>(&mut self, fields: &Fields<'a>) -> Option<Event<Span<'a>>> {
        let time = self.clock.read(fields.local_time, fields.key)?;
        let counter = |number: Option<i64>| {
            number
                .and_then(|number| number.try_into().ok())
                .unwrap_or(0)
        };
        let internal = fields
            .internal_op
            .map(|id| (counter(Some(id)), counter(fields.nested_count)));
        // The server's own work is on connection 0.
        let conn = u64::try_from(fields.conn?)
            .ok()
            .filter(|&conn| conn != 0 || internal.is_none());
        Some(Event {
            time: time.nanoseconds,
            whole_seconds: time.whole_seconds,
            json: true,
            flagged: fields.flagged,
            deserted: fields.deserted,
            conn,
            op: OpId {
                number: fields.op.unwrap_or(OpId::NONE.number),
                internal,
            },
            body: self.body(fields)?,
        })
    }

    #[inline]
    fn body<'a>(&mut self, fields: &Fields<'a>) -> Option<Body<Span<'a>>> {
        // A request that is refused at once is logged under the text format's word.
        let kind = match fields.operation {
            b"RESULT" => return self.response(fields).map(Body::Result),
            b"SEARCH" | b"SRCH" => Kind::Search,
            b"MODIFY" | b"MOD" => Kind::Modify,
            b"ADD" => Kind::Add,
            b"DELETE" | b"DEL" => Kind::Delete,
            b"MODRDN" => Kind::ModRdn,
            b"BIND" => Kind::Bind,
            b"UNBIND" => Kind::Unbind,
            b"EXTENDED_OP" | b"EXT" => Kind::Extended,
            b"COMPARE" | b"CMP" => Kind::Compare,
            b"ABANDON" => Kind::Abandon,
            b"" => return None,
            _ => return Some(self.connection_event(fields).unwrap_or(Body::Other)),
        };
        let dn = match kind {
            Kind::Bind => fields.bind_dn.or(fields.dn),
            _ => fields.dn,
        };
        let has_detail = matches!(kind, Kind::Search | Kind::Extended | Kind::ModRdn);
        Some(Body::Request(Request {
            kind,
            dn: self.span(dn),
            detail: self.span(fields.detail.filter(|_| has_detail)),
            new_parent: self.span(fields.new_parent.filter(|parent| !parent.raw.is_empty())),
            dn_cut: dn.is_some_and(is_cut),
            offered_csn: fields.offered_csn.filter(|_| kind.is_write()),
        }))
    }

    fn connection_event<'a>(&mut self, fields: &Fields<'a>) -> Option<Body<Span<'a>>> {
        Some(match fields.operation {
            b"CONNECTION" => Body::Open {
                peer: self.span(fields.client_ip),
                local: self.span(fields.server_ip),
            },
            b"DISCONNECT" => Body::Close,
            b"HAPROXY" => Body::Proxied {
                peer: self.span(fields.client_ip)?,
            },
            b"AUTOBIND" | b"TLS_CLIENT_INFO" => Body::Bound {
                dn: self.span(fields.bind_dn)?,
            },
            _ => return None,
        })
    }

    #[inline]
    fn response<'a>(&mut self, fields: &Fields<'a>) -> Option<Response<Span<'a>>> {
        let notes = (!self.scratch.is_empty()).then_some(Span::Scratch(0..self.scratch.len()));
        let tag = fields.tag.and_then(|tag| tag.try_into().ok()).unwrap_or(0);
        let offered = fields
            .offered_csn
            .filter(|_| Kind::of_tag(tag).is_some_and(Kind::is_write));
        Some(Response {
            err: fields.err?.try_into().ok()?,
            tag,
            nentries: fields.nentries.and_then(|count| count.try_into().ok()),
            wtime: fields.wtime,
            optime: fields.optime,
            etime: fields.etime,
            csn: fields.csn.or(offered),
            csn_offered: fields.csn.is_none() && offered.is_some(),
            notes,
            sid: self.span(fields.sid),
            bind_dn: self.span(fields.bind_dn),
            peer: self.span(fields.client_ip.filter(|ip| ip.raw != b"Internal")),
        })
    }

    #[inline]
    fn span<'a>(&mut self, text: Option<Text<'a>>) -> Option<Span<'a>> {
        let text = text?;
        if !text.escaped {
            return Some(Span::Record(text.raw));
        }
        let start = self.scratch.len();
        unescape(text.raw, &mut self.scratch);
        Some(Span::Scratch(start..self.scratch.len()))
    }
}

/// Besides whole events, the server cuts each value to 511 bytes, the last three of them dots.
fn is_cut(text: Text<'_>) -> bool {
    text.cut || (text.raw.len() >= 511 && text.raw.ends_with(b"..."))
}
