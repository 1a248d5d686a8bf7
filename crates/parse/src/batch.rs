//! A buffer of whole records and the events in it. It is reused, so parsing allocates nothing.

use std::num::NonZeroU32;

use memchr::{memchr, memchr_iter};

use crate::event::Event;
use crate::{LONGEST_LINE, json, text};

#[derive(Default)]
pub struct Batch {
    /// The log's bytes up to `length`, and after them the text of its JSON records, unescaped.
    pub(crate) buffer: Vec<u8>,
    length: usize,
    offset: u64,
    records: Vec<Record>,
    unreadable: Vec<UnreadableLine>,
    lines: u32,
    unescaped: Vec<u8>,
    text: text::Parser,
    json: json::Parser,
}

/// An event and its place in the batch. Lines count from 0.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub event: Event<Text>,
    pub start: u32,
    pub end: u32,
    pub line: u32,
    pub next_line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnreadableLine {
    pub line: u32,
    /// Longer than [`LONGEST_LINE`].
    pub too_long: bool,
}

/// A piece of text in a [`Batch`].
#[derive(Clone, Copy, Debug)]
pub struct Text {
    start: u32,
    /// One more than the length, which makes an `Option<Text>` no larger.
    extent: NonZeroU32,
}

impl Text {
    #[inline(always)]
    fn new(start: usize, length: usize) -> Text {
        Text {
            start: start as u32,
            extent: NonZeroU32::MIN.saturating_add(length as u32),
        }
    }
}

impl Batch {
    /// Parses `bytes`, which are whole records and far less than 4 GB.
    pub fn of(bytes: &[u8]) -> Batch {
        let mut batch = Batch {
            buffer: bytes.to_vec(),
            length: bytes.len(),
            ..Batch::default()
        };
        batch.parse();
        batch
    }

    pub(crate) fn load(&mut self, offset: u64, length: usize) {
        (self.offset, self.length) = (offset, length);
    }

    /// Where its first byte is in the log.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn unreadable(&self) -> &[UnreadableLine] {
        &self.unreadable
    }

    pub fn lines(&self) -> u32 {
        self.lines
    }

    #[inline(always)]
    pub fn text(&self, text: Text) -> &[u8] {
        &self.buffer[text.start as usize..][..text.extent.get() as usize - 1]
    }

    /// Parses what [`crate::Chunks::fill`] loaded.
    pub fn parse(&mut self) {
        self.records.clear();
        self.unreadable.clear();
        let bytes = &self.buffer[..self.length];
        let hold =
            |text: &[u8]| Text::new(text.as_ptr().addr() - bytes.as_ptr().addr(), text.len());
        let (mut start, mut line) = (0, 0);
        while start < bytes.len() {
            let rest = &bytes[start..];
            if rest[0] == 0 {
                start += 1;
                continue;
            }
            let (mut length, mut lines) = (
                memchr(b'\n', rest).map_or(rest.len(), |newline| newline + 1),
                1,
            );
            let too_long = length > LONGEST_LINE + 1;
            let place = |event, length: usize, lines: u32| Record {
                event,
                start: start as u32,
                end: (start + length) as u32,
                line,
                next_line: line + lines,
            };
            let readable = if too_long {
                false
            } else if rest[0] == b'{' {
                length = json::record_len(rest);
                lines = memchr_iter(b'\n', &rest[..length]).count() as u32;
                match self.json.parse(&rest[..length]) {
                    json::Parsed::Event(event) => {
                        let event = event.map(|text| {
                            self.unescaped.extend_from_slice(text);
                            Text::new(bytes.len() + self.unescaped.len() - text.len(), text.len())
                        });
                        self.records.push(place(event, length, lines));
                        true
                    }
                    other => !matches!(other, json::Parsed::Unreadable),
                }
            } else {
                let text = rest[..length].trim_ascii_end();
                match self.text.parse(text, hold) {
                    Some(event) => {
                        self.records.push(place(event, length, lines));
                        true
                    }
                    None => text::is_header(text),
                }
            };
            if !readable {
                self.unreadable.push(UnreadableLine { line, too_long });
            }
            (start, line) = (start + length, line + lines);
        }
        self.lines = line;
        if !self.unescaped.is_empty() {
            self.buffer.truncate(self.length);
            self.buffer.append(&mut self.unescaped);
        }
    }
}
