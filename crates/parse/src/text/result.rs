//! The fields of a RESULT line, whose order and presence vary.

use super::number::{duration, short_duration, signed, unsigned};
use super::quoted;
use crate::Csn;
use crate::event::Response;

/// Reads the fields as nearly every line has them, and returns what follows the line's end. This
/// needs no search for that end, and gives what [`parse`] would.
#[inline(always)]
pub(super) fn parse_usual<'a, T>(
    fields: &'a [u8],
    hold: impl Fn(&'a [u8]) -> T,
) -> Option<(Response<T>, &'a [u8])> {
    let (&[b'1', tens @ b'0'..=b'9', ones @ b'0'..=b'9'], rest) =
        fields.strip_prefix(b"err=0 tag=")?.split_first_chunk()?
    else {
        return None;
    };
    let (nentries, rest) = match rest.strip_prefix(b" nentries=")? {
        [digit @ b'0'..=b'9', rest @ ..] if rest.starts_with(b" ") => {
            (u64::from(digit - b'0'), rest)
        }
        rest => unsigned(rest)?,
    };
    let rest = timing(rest, b" wqtime=").map_or(rest, |(_, rest)| rest);
    let (wtime, rest) = timing(rest, b" wtime=")?;
    let (optime, rest) = timing(rest, b" optime=")?;
    let (etime, mut rest) = timing(rest, b" etime=")?;
    let (mut csn, mut sid) = (None, None);
    if let Some(value) = rest.strip_prefix(b" csn=") {
        let (digits, after) = value.split_first_chunk::<20>()?;
        (csn, rest) = (Some(Csn::parse(digits)?), after);
    }
    if let Some(value) = rest.strip_prefix(b" sid=\"") {
        let end = memchr::memchr2(b'"', b'\n', value)?;
        (sid, rest) = (Some(hold(&value[..end])), value[end..].strip_prefix(b"\"")?);
    }
    let result = Response {
        tag: 100 + (tens - b'0') * 10 + (ones - b'0'),
        nentries: u32::try_from(nentries).ok(),
        wtime: Some(wtime),
        optime: Some(optime),
        etime: Some(etime),
        csn,
        sid,
        ..Response::default()
    };
    Some((result, rest.strip_prefix(b"\n")?))
}

#[inline(always)]
fn timing<'a, const N: usize>(text: &'a [u8], key: &[u8; N]) -> Option<(i64, &'a [u8])> {
    let (value, rest) = text.strip_prefix(key)?.split_first_chunk()?;
    Some((short_duration(value)?, rest))
}

/// The server answers as for a wrong password, and tells only its log.
pub(super) fn lacks_bind_entry(fields: &[u8]) -> bool {
    let reasons: [&[u8]; 2] = [b" - Entry does not exist", b" - No such entry"];
    fields.starts_with(b"err=49 ") && reasons.iter().any(|reason| fields.ends_with(reason))
}

/// Reads the fields of a line without its line end.
#[inline(never)]
pub(super) fn parse<'a, T>(fields: &'a [u8], hold: impl Fn(&'a [u8]) -> T) -> Option<Response<T>> {
    let mut result = Response::default();
    let (mut err, mut tag, mut in_message) = (None, None, false);
    let mut rest = fields;
    // Tries the keys in their usual order, so that most lines take one turn of the loop.
    macro_rules! field {
        ($key:literal, $read:expr, $keep:expr) => {
            if let Some(value) = rest.strip_prefix($key) {
                rest = match $read(value) {
                    Some((value, after)) => {
                        if !in_message {
                            $keep(value);
                        }
                        next_field(after)
                    }
                    None => next_field(value),
                };
            }
        };
    }
    while !rest.is_empty() {
        let before = rest.len();
        field!(b"err=", signed, |number| err = i32::try_from(number).ok());
        field!(b"tag=", unsigned, |number| tag =
            Some(u8::try_from(number).unwrap_or(0)));
        field!(b"nentries=", unsigned, |number| result.nentries =
            u32::try_from(number).ok());
        field!(b"wqtime=", duration, |_| ());
        field!(b"wtime=", duration, |nanos| result.wtime = Some(nanos));
        field!(b"optime=", duration, |nanos| result.optime = Some(nanos));
        field!(b"etime=", duration, |nanos| result.etime = Some(nanos));
        if let Some(value) = rest.strip_prefix(b"csn=") {
            let (digits, after) = value.split_at(value.len().min(20));
            match Csn::parse(digits)
                .filter(|_| !after.first().is_some_and(u8::is_ascii_alphanumeric))
            {
                Some(csn) => result.csn = result.csn.or(Some(csn)),
                None if in_message || result.csn.is_some() => {}
                // Taking the line without its CSN would lose a change in silence.
                None => return None,
            }
            rest = next_field(if after.starts_with(b" ") || after.is_empty() {
                after
            } else {
                value
            });
        }
        if rest.len() < before {
            continue;
        }
        let key_length = rest
            .iter()
            .position(|&byte| byte == b'=' || byte == b' ')
            .unwrap_or(rest.len());
        rest = match rest.split_at(key_length) {
            (key, [b'=', b'"', text @ ..]) => {
                let Some(value) = quoted::value(text) else {
                    break;
                };
                match key {
                    b"sid" => result.sid = Some(hold(value.text)),
                    b"dn" => result.bind_dn = Some(hold(value.text)),
                    b"notes" => result.notes = Some(hold(value.text)),
                    _ => {}
                }
                next_field(value.rest)
            }
            (b"notes", [b'=', text @ ..]) => {
                let word = text.split(|&byte| byte == b' ').next().unwrap_or(text);
                result.notes = Some(hold(word.strip_suffix(b",").unwrap_or(word)));
                next_field(text)
            }
            (key, after) => {
                // A message for the client follows a dash, and can quote anything.
                in_message |= key == b"-" && err.is_some();
                next_field(after)
            }
        };
    }
    // Every version writes these two. Without them the line was torn, perhaps within a number.
    (result.err, result.tag) = (err?, tag?);
    Some(result)
}

#[inline(always)]
fn next_field(mut text: &[u8]) -> &[u8] {
    while let [byte, rest @ ..] = text {
        text = rest;
        if *byte == b' ' {
            break;
        }
    }
    text
}
