//! Quoted values. The server does not escape the quotes inside them, so the closing one is known
//! by what follows it.

use memchr::{memchr_iter, memrchr_iter};

/// What ends a line that the server cut at 2,048 bytes.
const CUT: &[u8] = b"...";

#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    pub text: &'a [u8],
    pub cut: bool,
    pub rest: &'a [u8],
}

/// Reads from just after an opening quote. `None` if the line was torn.
#[inline(always)]
pub(super) fn value(text: &[u8]) -> Option<Value<'_>> {
    let mut last = None;
    for quote in memchr_iter(b'"', text) {
        if is_field(&text[quote + 1..]) {
            return Some(closed_at(text, quote));
        }
        last = Some(quote);
    }
    unclosed(text, last)
}

/// Reads ` scope=2 filter="..." attrs=...`. A filter can hold any text, so its end is sought
/// from the end of the line.
#[inline(always)]
pub(super) fn filter(text: &[u8]) -> Option<Value<'_>> {
    let opening = text.iter().position(|&byte| byte == b'"')?;
    let text = text[..opening]
        .ends_with(b" filter=")
        .then(|| &text[opening + 1..])?;
    match memrchr_iter(b'"', text).find(|&quote| text[quote + 1..].starts_with(b" attrs=")) {
        Some(quote) => Some(closed_at(text, quote)),
        None => unclosed(text, memchr::memrchr(b'"', text)),
    }
}

#[inline(always)]
fn closed_at(text: &[u8], quote: usize) -> Value<'_> {
    Value {
        text: &text[..quote],
        cut: false,
        rest: &text[quote + 1..],
    }
}

/// No field follows any quote: either free text does, or the line was cut.
#[cold]
fn unclosed(text: &[u8], last_quote: Option<usize>) -> Option<Value<'_>> {
    match text.ends_with(CUT) {
        true => Some(Value {
            text,
            cut: true,
            rest: &text[text.len()..],
        }),
        false => last_quote.map(|quote| closed_at(text, quote)),
    }
}

/// Whether `text` is the end of the line or starts with ` key=`.
#[inline(always)]
fn is_field(text: &[u8]) -> bool {
    match text {
        [] => true,
        [b' ', key @ ..] => {
            let length = key
                .iter()
                .take_while(|byte| matches!(byte, b'a'..=b'z' | b'_'))
                .count();
            length > 0 && matches!(&key[length..], [b'=', ..] | CUT)
        }
        _ => text == CUT,
    }
}
