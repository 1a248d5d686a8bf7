//! Steps through JSON without copying it.

use super::MAX_DEPTH;

/// Why the scanning of a record stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The bytes ended inside the record.
    Cut,
    /// It is not JSON, or nests too deep.
    Invalid,
}

/// The inside of a string, as written.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    pub raw: &'a [u8],
    pub escaped: bool,
    /// The record ended before the closing quote.
    pub cut: bool,
}

pub struct Scanner<'a> {
    rest: &'a [u8],
    depth: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(record: &'a [u8]) -> Scanner<'a> {
        Scanner {
            rest: record,
            depth: 0,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.rest.is_empty()
    }

    /// The next byte that is not white space.
    #[inline(always)]
    pub fn peek(&mut self) -> Result<u8, Stop> {
        loop {
            match self.rest {
                [b' ' | b'\n' | b'\r' | b'\t', rest @ ..] => self.rest = rest,
                [byte, ..] => return Ok(*byte),
                [] => return Err(Stop::Cut),
            }
        }
    }

    #[inline(always)]
    fn take(&mut self, wanted: u8) -> Result<bool, Stop> {
        let found = self.peek()? == wanted;
        self.rest = &self.rest[usize::from(found)..];
        Ok(found)
    }

    #[inline(always)]
    fn expect(&mut self, wanted: u8) -> Result<(), Stop> {
        self.take(wanted)?.then_some(()).ok_or(Stop::Invalid)
    }

    /// Calls `member` with each key; it must consume the value.
    #[inline(always)]
    pub fn object(
        &mut self,
        mut member: impl FnMut(&mut Self, &'a [u8]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.sequence(b'{', b'}', |scanner| {
            let key = scanner.string()?.raw;
            scanner.expect(b':')?;
            member(scanner, key)
        })
    }

    /// Calls `member` with each key of each object in an array, and with `None` at each one's end.
    pub fn objects(
        &mut self,
        mut member: impl FnMut(&mut Self, Option<&'a [u8]>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if self.peek()? != b'[' {
            return self.skip();
        }
        self.sequence(b'[', b']', |scanner| {
            if scanner.peek()? != b'{' {
                return scanner.skip();
            }
            scanner.object(|scanner, key| member(scanner, Some(key)))?;
            member(scanner, None)
        })
    }

    #[inline(always)]
    fn sequence(
        &mut self,
        open: u8,
        close: u8,
        mut item: impl FnMut(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.expect(open)?;
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Stop::Invalid);
        }
        if !self.take(close)? {
            loop {
                item(self)?;
                if !self.take(b',')? {
                    break;
                }
            }
            self.expect(close)?;
        }
        self.depth -= 1;
        Ok(())
    }

    /// A string that is cut is returned, and the next step stops.
    #[inline(always)]
    fn string(&mut self) -> Result<Text<'a>, Stop> {
        self.expect(b'"')?;
        let bytes = self.rest;
        let (mut at, mut escaped) = (0, false);
        while let Some(found) = bytes.get(at..).and_then(quote_or_backslash) {
            at += found;
            if bytes[at] == b'"' {
                self.rest = &bytes[at + 1..];
                return Ok(Text {
                    raw: &bytes[..at],
                    escaped,
                    cut: false,
                });
            }
            escaped = true;
            at += 2;
        }
        self.rest = &[];
        Ok(Text {
            raw: bytes,
            escaped,
            cut: true,
        })
    }

    /// The value if it is a string.
    #[inline(always)]
    pub fn text(&mut self) -> Result<Option<Text<'a>>, Stop> {
        match self.peek()? {
            b'"' => self.string().map(Some),
            _ => self.skip().map(|()| None),
        }
    }

    /// A whole string's inside, or a number or a word as written; empty for anything else.
    #[inline(always)]
    pub fn scalar(&mut self) -> Result<&'a [u8], Stop> {
        match self.peek()? {
            b'"' => {
                let text = self.string()?;
                if text.cut {
                    Err(Stop::Cut)
                } else {
                    Ok(text.raw)
                }
            }
            b'{' | b'[' => self.skip_nested().map(|()| &[][..]),
            _ => {
                let in_word =
                    |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'+' | b'.');
                let len = self
                    .rest
                    .iter()
                    .position(|byte| !in_word(byte))
                    .ok_or(Stop::Cut)?;
                let (word, rest) = self.rest.split_at(len);
                self.rest = rest;
                if len == 0 {
                    Err(Stop::Invalid)
                } else {
                    Ok(word)
                }
            }
        }
    }

    #[inline]
    pub fn skip(&mut self) -> Result<(), Stop> {
        self.scalar().map(drop)
    }

    #[inline(never)]
    fn skip_nested(&mut self) -> Result<(), Stop> {
        match self.peek()? {
            b'{' => self.object(|scanner, _| scanner.skip()),
            _ => self.sequence(b'[', b']', Self::skip),
        }
    }
}

/// Most strings are short, and for those a word at a time beats the call to a vector search.
#[inline(always)]
fn quote_or_backslash(bytes: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let first_match = |word: u64, byte: u8| {
        let difference = word ^ (ONES * u64::from(byte));
        difference.wrapping_sub(ONES) & !difference & (ONES << 7)
    };
    let mut at = 0;
    while at < 48
        && let Some(word) = bytes[at..].first_chunk()
    {
        let word = u64::from_le_bytes(*word);
        let found = first_match(word, b'"') | first_match(word, b'\\');
        if found != 0 {
            return Some(at + found.trailing_zeros() as usize / 8);
        }
        at += 8;
    }
    memchr::memchr2(b'"', b'\\', &bytes[at..]).map(|found| at + found)
}

/// Appends the bytes that the inside of a string stands for.
pub fn unescape(mut raw: &[u8], out: &mut Vec<u8>) {
    while let Some(backslash) = memchr::memchr(b'\\', raw) {
        out.extend_from_slice(&raw[..backslash]);
        let Some((&letter, rest)) = raw[backslash + 1..].split_first() else {
            return;
        };
        raw = rest;
        match letter {
            b'n' => out.push(b'\n'),
            b'r' => out.push(b'\r'),
            b't' => out.push(b'\t'),
            b'b' => out.push(8),
            b'f' => out.push(12),
            b'u' => {
                let character = code_point(&mut raw).unwrap_or(char::REPLACEMENT_CHARACTER);
                out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
            other => out.push(other),
        }
    }
    out.extend_from_slice(raw);
}

/// Consumes the digits after `\u`, and a second escape if the two are a surrogate pair.
fn code_point(raw: &mut &[u8]) -> Option<char> {
    let unit = |digits: &[u8]| u16::from_str_radix(str::from_utf8(digits.get(..4)?).ok()?, 16).ok();
    let first = unit(raw)?;
    *raw = &raw[4..];
    let second = raw.strip_prefix(b"\\u").and_then(unit);
    let character = char::decode_utf16([first].into_iter().chain(second))
        .next()?
        .ok()?;
    *raw = &raw[6 * (character.len_utf16() - 1)..];
    Some(character)
}
