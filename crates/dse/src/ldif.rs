//! Entries of LDIF, with only the attributes that are asked for.
//!
//! The `ldif-parser` crate does not fit: it keeps every attribute, quotes lines in its errors, and
//! brings an ACI engine that changes the features of DataFusion's hasher.

use std::io::BufRead;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::{Error, MOST_BYTES};

/// Names are in lower case, and `dn` is one of them. A comment such as `# taken: 1` counts as the attribute `# taken`.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Entry {
    /// The line on which its first wanted attribute ends.
    pub line: u64,
    values: Vec<(&'static str, String)>,
}

impl Entry {
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &str> {
        let named = self.values.iter().filter(move |(own, _)| *own == name);
        named.map(|(_, value)| value.as_str())
    }

    pub fn get(&self, name: &'static str) -> Option<&str> {
        self.all(name).next()
    }

    pub fn is_on(&self, name: &'static str) -> bool {
        (self.get(name)).is_some_and(|value| value.eq_ignore_ascii_case("on"))
    }

    pub fn is(&self, class: &str) -> bool {
        (self.all("objectclass")).any(|own| own.eq_ignore_ascii_case(class))
    }
}

/// `wanted` are names in lower case. No other attribute is decoded, or outlives its line.
pub(crate) fn entries(
    ldif: impl BufRead,
    wanted: &[&'static str],
    mut take: impl FnMut(Entry),
) -> Result<(), Error> {
    let mut ldif = ldif.take(MOST_BYTES + 1);
    let (mut entry, mut line, mut unfolded) = (Entry::default(), Vec::new(), Vec::new());
    for number in 1.. {
        line.clear();
        let is_end = ldif.read_until(b'\n', &mut line)? == 0;
        if ldif.limit() == 0 {
            return Err(Error::TooLarge);
        }
        let text = line.strip_suffix(b"\n").unwrap_or(&line);
        let text = text.strip_suffix(b"\r").unwrap_or(text);
        if let Some(rest) = text.strip_prefix(b" ") {
            unfolded.extend_from_slice(rest);
            continue;
        }
        let attribute = attribute(&unfolded, wanted).map_err(|_| Error::Base64(number - 1))?;
        if entry.values.is_empty() {
            entry.line = number - 1;
        }
        entry.values.extend(attribute);
        text.clone_into(&mut unfolded);
        if text.is_empty() && !entry.values.is_empty() {
            take(std::mem::take(&mut entry));
        }
        if is_end {
            break;
        }
    }
    Ok(())
}

fn attribute(
    line: &[u8],
    wanted: &[&'static str],
) -> Result<Option<(&'static str, String)>, base64::DecodeError> {
    let Some(colon) = line.iter().position(|byte| *byte == b':') else {
        return Ok(None);
    };
    let is_it = |name: &&&str| name.as_bytes().eq_ignore_ascii_case(&line[..colon]);
    let Some(name) = wanted.iter().find(is_it) else {
        return Ok(None);
    };
    let value = match &line[colon + 1..] {
        [b':', encoded @ ..] => BASE64_STANDARD.decode(encoded.trim_ascii())?,
        plain => plain.trim_ascii().to_vec(),
    };
    Ok(Some((name, String::from_utf8_lossy(&value).into_owned())))
}
