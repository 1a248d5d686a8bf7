//! The text format: one line, one event.

mod number;
mod quoted;
mod result;
pub(crate) mod stamp;
#[cfg(test)]
mod tests;

use memchr::{memchr, memchr2, memmem};

use crate::event::{Body, Event, Kind, OpId, Request};
use number::{signed, unsigned};
use quoted::Value;
use stamp::Stamps;

/// Reads lines, remembering only what makes the next one quicker to read.
#[derive(Default)]
pub(crate) struct Parser {
    stamps: Stamps,
}

impl Parser {
    /// Reads the line at the start of `bytes` into `event`, and returns its length with its end.
    /// `hold` turns each slice of it into the event's text.
    ///
    /// The event is filled in place, since moving it out would take as long as reading it.
    #[inline(always)]
    pub fn parse<'a, T>(
        &mut self,
        bytes: &'a [u8],
        hold: impl Fn(&'a [u8]) -> T + Copy,
        event: &mut Event<T>,
    ) -> Option<usize> {
        let (stamp, rest) = self.stamps.read(bytes)?;
        (event.time, event.whole_seconds) = (stamp.time, stamp.whole_seconds);
        (event.json, event.flagged, event.deserted) = (false, false, false);
        let rest = identifiers(rest.strip_prefix(b" conn=")?, event)?;
        if let Some(fields) = rest.strip_prefix(b" RESULT ") {
            if let Some((result, after)) = result::parse_usual(fields, hold) {
                event.body = Body::Result(result);
                return Some(bytes.len() - after.len());
            }
        } else if let Some((kind, dn, after)) = usual_write(rest) {
            event.body = Body::Request(Request {
                kind,
                dn: Some(hold(dn)),
                detail: None,
                new_parent: None,
                dn_cut: false,
                offered_csn: None,
            });
            return Some(bytes.len() - after.len());
        }
        let (line, after) = rest.split_at(line_length(rest));
        body(line.trim_ascii_end(), hold, event)?;
        Some(bytes.len() - after.len())
    }
}

/// With its newline.
#[inline(always)]
pub(crate) fn line_length(bytes: &[u8]) -> usize {
    memchr(b'\n', bytes).map_or(bytes.len(), |newline| newline + 1)
}

/// Reads ` MOD dn="..."` up to the line's end, as nearly every write has it.
#[inline(always)]
fn usual_write(text: &[u8]) -> Option<(Kind, &[u8], &[u8])> {
    let (word, rest) = text.split_first_chunk::<4>()?;
    let dn = rest.strip_prefix(b" dn=\"")?;
    let kind = match word {
        b" MOD" => Kind::Modify,
        b" ADD" => Kind::Add,
        b" DEL" => Kind::Delete,
        _ => return None,
    };
    let (dn, after) = dn.split_at(memchr2(b'"', b'\n', dn)?);
    Some((kind, dn, after.strip_prefix(b"\"\n")?))
}

/// Reads what follows the identifiers, on a line without its end.
#[inline(always)]
fn body<'a, T>(
    rest: &'a [u8],
    hold: impl Fn(&'a [u8]) -> T + Copy,
    event: &mut Event<T>,
) -> Option<()> {
    let request = |kind, dn: Option<Value<'a>>, detail: Option<Value<'a>>| {
        Body::Request(Request {
            kind,
            dn: dn.map(|dn| hold(dn.text)),
            detail: detail.map(|detail| hold(detail.text)),
            new_parent: None,
            dn_cut: dn.is_some_and(|dn| dn.cut),
            offered_csn: None,
        })
    };
    let targeted = |kind, rest: &'a [u8]| match rest.strip_prefix(b"dn=\"") {
        Some(dn) => Some(request(kind, Some(quoted::value(dn)?), None)),
        None => Some(request(kind, None, None)),
    };
    event.body = match rest {
        [b' ', b'R', b'E', b'S', b'U', b'L', b'T', b' ', fields @ ..] => {
            event.flagged = result::lacks_bind_entry(fields);
            Body::Result(result::parse(fields, hold)?)
        }
        [b' ', b'M', b'O', b'D', b' ', rest @ ..] => targeted(Kind::Modify, rest)?,
        [b' ', b'A', b'D', b'D', b' ', rest @ ..] => targeted(Kind::Add, rest)?,
        [b' ', b'D', b'E', b'L', b' ', rest @ ..] => targeted(Kind::Delete, rest)?,
        [b' ', b'C', b'M', b'P', b' ', rest @ ..] => targeted(Kind::Compare, rest)?,
        [b' ', b'B', b'I', b'N', b'D', b' ', rest @ ..] => targeted(Kind::Bind, rest)?,
        [b' ', b'M', b'O', b'D', b'R', b'D', b'N', b' ', rest @ ..] => {
            match rest.strip_prefix(b"dn=\"") {
                Some(dn) => Body::Request(rename(quoted::value(dn)?, hold)),
                None => request(Kind::ModRdn, None, None),
            }
        }
        [b' ', b'S', b'R', b'C', b'H', b' ', rest @ ..] => match rest.strip_prefix(b"base=\"") {
            Some(base) => {
                let base = quoted::value(base)?;
                request(Kind::Search, Some(base), quoted::filter(base.rest))
            }
            None => targeted(Kind::Search, rest)?,
        },
        [b' ', b'E', b'X', b'T', b' ', rest @ ..] => match rest.strip_prefix(b"oid=\"") {
            Some(oid) => request(Kind::Extended, None, Some(quoted::value(oid)?)),
            None => request(Kind::Extended, None, None),
        },
        _ if rest.starts_with(b" UNBIND") => request(Kind::Unbind, None, None),
        _ if rest.starts_with(b" ABANDON") => request(Kind::Abandon, None, None),
        [b' ', b'f', b'd', b'=', rest @ ..] => {
            event.deserted = rest.ends_with(b" B4");
            socket(rest, hold, &mut event.flagged)
        }
        [b' ', rest @ ..] if event.op == OpId::NONE => {
            identity(rest).map_or(Body::Other, |dn| Body::Bound { dn: hold(dn) })
        }
        [b' ', _, ..] => Body::Other,
        _ => return None,
    };
    Some(())
}

/// A MODRDN. It has its new name only if the line holds all of that.
#[cold]
fn rename<'a, T>(dn: Value<'a>, hold: impl Fn(&'a [u8]) -> T) -> Request<T> {
    let field = |text: &'a [u8], key: &[u8]| {
        quoted::value(text.strip_prefix(key)?).filter(|value| !value.cut)
    };
    let names = field(dn.rest, b" newrdn=\"").and_then(|rdn| match rdn.rest {
        rest if rest.starts_with(b" newsuperior=(null)") => Some((rdn.text, None)),
        rest => {
            let parent = field(rest, b" newsuperior=\"")?.text;
            Some((
                rdn.text,
                (!matches!(parent, b"(null)" | b"")).then_some(parent),
            ))
        }
    });
    Request {
        kind: Kind::ModRdn,
        dn: Some(hold(dn.text)),
        detail: names.map(|(rdn, _)| hold(rdn)),
        new_parent: names.and_then(|(_, parent)| parent).map(&hold),
        dn_cut: dn.cut,
        offered_csn: None,
    }
}

/// Whether a line is blank or one of the two with which the server opens a file.
pub(crate) fn is_header(line: &[u8]) -> bool {
    let text = line.trim_ascii();
    let has = |part: &[u8]| memmem::find(text, part).is_some();
    let is_version = has(b"-Directory/") || has(b"-Enterprise/");
    let is_instance = text.ends_with(b")") && has(b":") && has(b" (");
    text.is_empty() || text.len() < 512 && !has(b" conn=") && (is_version || is_instance)
}

#[inline(always)]
fn identifiers<'a, T>(text: &'a [u8], event: &mut Event<T>) -> Option<&'a [u8]> {
    if let Some((conn, rest)) = unsigned(text)
        && let Some((op, rest)) = rest.strip_prefix(b" op=").and_then(unsigned)
        && rest.starts_with(b" ")
    {
        (event.conn, event.op) = (Some(conn), OpId::external(op as i64));
        return Some(rest);
    }
    let rest;
    (event.conn, event.op, rest) = other_identifiers(text)?;
    Some(rest)
}

/// Reads `7 op=-1`, `7 (Internal) op=5(4)(1)`, `Internal(0) op=0(5)(1)` or `Internal op=-1`.
#[inline(never)]
fn other_identifiers(text: &[u8]) -> Option<(Option<u64>, OpId, &[u8])> {
    let (conn, mut rest) = match unsigned(text) {
        Some((conn, rest)) => (Some(conn), rest),
        None => {
            let rest = text.strip_prefix(b"Internal")?;
            (None, counter(rest).map_or(rest, |(_, rest)| rest))
        }
    };
    let mut internal = conn.is_none().then_some((0, 0));
    if let Some(after) = rest.strip_prefix(b" (Internal)") {
        (internal, rest) = (Some((0, 0)), after);
    }
    let Some(rest) = rest.strip_prefix(b" op=") else {
        return Some((
            conn,
            OpId {
                internal,
                ..OpId::NONE
            },
            rest,
        ));
    };
    let (number, mut rest) = signed(rest)?;
    if let Some((first, after)) = counter(rest) {
        let (second, after) = counter(after).unwrap_or((0, after));
        (internal, rest) = (Some((first, second)), after);
    }
    Some((conn, OpId { number, internal }, rest))
}

#[inline(always)]
fn counter(text: &[u8]) -> Option<(u32, &[u8])> {
    let (number, rest) = signed(text.strip_prefix(b"(")?)?;
    Some((number as u32, rest.strip_prefix(b")")?))
}

/// Reads what follows `fd=`.
fn socket<'a, T>(text: &'a [u8], hold: impl Fn(&'a [u8]) -> T, flagged: &mut bool) -> Body<T> {
    let mut words = text.split(|&byte| byte == b' ').skip(1);
    while let Some(word) = words.next() {
        match word {
            b"closed" | b"Disconnect" => {
                *flagged = text.ends_with(b" B2");
                return Body::Close;
            }
            b"SSL" | b"TLS" => *flagged = true,
            b"from" => {
                return Body::Open {
                    peer: words.next().map(&hold),
                    local: words.nth(1).map(&hold),
                };
            }
            _ => {
                if let Some(peer) = word.strip_prefix(b"new_address_from=") {
                    return Body::Proxied { peer: hold(peer) };
                }
            }
        }
    }
    Body::Other
}

fn identity(text: &[u8]) -> Option<&[u8]> {
    if let Some(dn) = text.strip_prefix(b"AUTOBIND dn=\"") {
        return Some(quoted::value(dn)?.text);
    }
    let protocol = text.iter().position(|&byte| byte == b' ')?;
    text[protocol..].strip_prefix(b" client bound as ")
}
