//! A buffer of whole records and the events in it. It is reused, so parsing allocates nothing.

use std::num::NonZeroU32;

use dslag_input::without_margin;
use memchr::memchr_iter;

use crate::event::Event;
use crate::{json, text};

/// A longer line is skipped and counted. The server itself cuts lines at 2,048 bytes.
pub const LONGEST_LINE: usize = 1 << 20;

#[derive(Default)]
pub struct Batch {
    /// The log's bytes up to `length`, and after them the text of its JSON records, unescaped.
    pub(crate) buffer: Vec<u8>,
    length: usize,
    offset: u64,
    /// The first `count` are this batch's; the rest wait to be overwritten.
    records: Vec<Record>,
    count: usize,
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
        &self.records[..self.count]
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
        self.unreadable.clear();
        let bytes = &self.buffer[..self.length];
        let hold =
            |text: &[u8]| Text::new(text.as_ptr().addr() - bytes.as_ptr().addr(), text.len());
        let (mut start, mut line, mut count) = (0, 0, 0);
        while start < bytes.len() {
            let rest = &bytes[start..];
            if rest[0] == 0 {
                start += 1;
                continue;
            }
            if count == self.records.len() {
                self.records.push(Record {
                    event: Event::BLANK,
                    start: 0,
                    end: 0,
                    line: 0,
                    next_line: 0,
                });
            }
            let record = &mut self.records[count];
            let (length, lines, reading) = match self.text.parse(rest, hold, &mut record.event) {
                Some(length) => (length, 1, Reading::Event),
                None if rest[0] == b'{' => read_json(
                    &mut self.json,
                    rest,
                    &mut self.unescaped,
                    bytes.len(),
                    &mut record.event,
                ),
                None => read_odd_line(&mut self.text, rest, hold, &mut record.event),
            };
            let too_long = length > LONGEST_LINE + 1;
            if too_long || reading == Reading::Unreadable {
                self.unreadable.push(UnreadableLine { line, too_long });
            } else if reading == Reading::Event {
                (record.start, record.end) = (start as u32, (start + length) as u32);
                (record.line, record.next_line) = (line, line + lines);
                count += 1;
            }
            (start, line) = (start + length, line + lines);
        }
        (self.lines, self.count) = (line, count);
        if !self.unescaped.is_empty() {
            self.buffer.truncate(self.length);
            self.buffer.append(&mut self.unescaped);
        }
    }
}

#[derive(PartialEq)]
enum Reading {
    Event,
    Header,
    Unreadable,
}

/// Reads a line that was pasted with a margin, a header's, or one that cannot be read.
#[inline(never)]
fn read_odd_line<'a>(
    parser: &mut text::Parser,
    bytes: &'a [u8],
    hold: impl Fn(&'a [u8]) -> Text + Copy,
    event: &mut Event<Text>,
) -> (usize, u32, Reading) {
    let length = text::line_length(bytes);
    let line = without_margin(&bytes[..length]);
    let reading = match parser.parse(line, hold, event) {
        Some(_) => Reading::Event,
        None if text::is_header(line) => Reading::Header,
        None => Reading::Unreadable,
    };
    (length, 1, reading)
}

/// Returns the record's length and lines. Its text goes to `unescaped`, which will follow `base` bytes.
#[inline(never)]
fn read_json(
    parser: &mut json::Parser,
    bytes: &[u8],
    unescaped: &mut Vec<u8>,
    base: usize,
    event: &mut Event<Text>,
) -> (usize, u32, Reading) {
    let record = &bytes[..json::record_len(bytes)];
    let reading = match parser.parse(record) {
        json::Parsed::Event(parsed) => {
            *event = parsed.map(|text| {
                unescaped.extend_from_slice(text);
                Text::new(base + unescaped.len() - text.len(), text.len())
            });
            Reading::Event
        }
        json::Parsed::Header => Reading::Header,
        json::Parsed::Unreadable => Reading::Unreadable,
    };
    (
        record.len(),
        memchr_iter(b'\n', record).count() as u32,
        reading,
    )
}
