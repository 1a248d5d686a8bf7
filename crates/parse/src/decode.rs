//! Text from bytes that need not be UTF-8.

use std::borrow::Cow;

/// Reads UTF-8, and each byte that is not UTF-8 as Latin-1, so that different bytes stay different.
#[inline]
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => Cow::Owned(decode_mixed(bytes)),
    }
}

#[cold]
fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len() + 8);
    for part in bytes.utf8_chunks() {
        text.push_str(part.valid());
        text.extend(part.invalid().iter().copied().map(char::from));
    }
    text
}
