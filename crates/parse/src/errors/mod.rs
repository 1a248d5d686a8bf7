//! The errors log: text of old and new versions, `json` and `json-pretty`.
//!
//! [`Entries`] cuts a log into timed messages, which is cheap. [`Entry::message`] then says what one
//! means (`meaning`), and gives its text without what may be secret (`redact`).

mod meaning;
mod redact;
#[cfg(test)]
mod tests;

use std::io::{self, BufRead, Read};

pub use dslag_catalogue::Kind;
pub use meaning::Message;
use serde::Deserialize;

use crate::json::clock::{Clock, split_offset};
use crate::text::is_header;
use crate::text::stamp::Stamps;
use crate::{LONGEST_LINE, decode, input};

/// Bytes of a message that are kept.
pub const LONGEST_MESSAGE: usize = 2_000;

/// One message, as it was logged.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// UTC nanoseconds.
    pub time: i64,
    /// The server's, in seconds east of UTC.
    pub zone: i64,
    /// Counted from 0.
    pub line: u64,
    /// Of its first byte.
    pub offset: u64,
    /// What follows the stamp. It may hold secrets.
    pub text: String,
}

/// Lines without a stamp continue a message. They are passed over, since they hold whole entries.
pub struct Entries<R> {
    log: R,
    /// A last line without its end waits, since more of it will come.
    may_grow: bool,
    stamps: Stamps,
    lines: u64,
    offset: u64,
    bytes: Vec<u8>,
    /// Lines that begin as a message does and are none, and the first of them.
    pub unreadable: Option<(u64, u64)>,
}

#[derive(Deserialize)]
struct Json {
    local_time: String,
    severity: String,
    #[serde(default)]
    subsystem: String,
    msg: String,
}

impl<R: BufRead> Entries<R> {
    pub fn new(log: R, may_grow: bool) -> Entries<R> {
        Entries {
            log,
            may_grow,
            stamps: Stamps::default(),
            lines: 0,
            offset: 0,
            bytes: Vec::new(),
            unreadable: None,
        }
    }

    /// For a `log` that begins at this line and offset of its file.
    pub fn starting_at(self, line: u64, offset: u64) -> Entries<R> {
        Entries {
            lines: line,
            offset,
            ..self
        }
    }

    pub fn log(&self) -> &R {
        &self.log
    }

    pub fn read(&mut self) -> io::Result<Option<Entry>> {
        loop {
            let (line, offset) = (self.lines, self.offset);
            self.bytes.clear();
            if !self.append_line()? {
                return Ok(None);
            }
            let is_pretty = self.bytes.trim_ascii_end() == b"{";
            let is_open = |bytes: &[u8]| {
                !bytes.trim_ascii_end().ends_with(b"\n}") && bytes.len() < LONGEST_LINE
            };
            while is_pretty && is_open(&self.bytes) && self.append_line()? {}
            if is_pretty && is_open(&self.bytes) && self.may_grow {
                return Ok(None);
            }
            let record = input::without_margin(&self.bytes).trim_ascii();
            let entry = match record {
                [b'[', _, _, b'/', ..] => text(&mut self.stamps, record, line),
                [b'{', ..] if !is_json_header(record) => json(record, line),
                _ => continue,
            };
            match entry {
                Some(entry) => return Ok(Some(Entry { offset, ..entry })),
                None if is_header(record) => {}
                None => self.unreadable.get_or_insert((0, line)).0 += 1,
            }
        }
    }

    /// False at the end. Of a line that is too long, the rest is left out.
    fn append_line(&mut self) -> io::Result<bool> {
        let mut bounded = (&mut self.log).take(LONGEST_LINE as u64);
        let read = bounded.read_until(b'\n', &mut self.bytes)?;
        let is_cut = read == LONGEST_LINE && !self.bytes.ends_with(b"\n");
        let rest = if is_cut {
            self.log.skip_until(b'\n')?
        } else {
            0
        };
        let is_ended = self.bytes.ends_with(b"\n") || rest > 0;
        self.offset += (read + rest) as u64;
        self.lines += 1;
        let is_whole = read > 0 && (is_ended || !self.may_grow);
        if !is_whole {
            self.bytes.truncate(self.bytes.len() - read);
        }
        Ok(is_whole)
    }
}

/// The zone of the first stamp in an access log or an errors log.
pub fn zone_of(head: &[u8]) -> Option<i64> {
    head.split(|byte| *byte == b'\n').find_map(|line| {
        let (line, mut stamps) = (input::without_margin(line), Stamps::default());
        if stamps.read(line).is_some() {
            return stamps.zone();
        }
        let mut texts = line.split(|byte| *byte == b'"');
        texts.find(|text| *text == b"local_time")?;
        Some(split_offset(texts.nth(1)?)?.1)
    })
}

fn text(stamps: &mut Stamps, record: &[u8], line: u64) -> Option<Entry> {
    let (stamp, rest) = stamps.read(record)?;
    Some(Entry {
        time: stamp.time,
        zone: stamps.zone()?,
        line,
        offset: 0,
        text: decode(rest.trim_ascii()).into_owned(),
    })
}

fn is_json_header(record: &[u8]) -> bool {
    memchr::memmem::find(&record[..record.len().min(24)], b"\"header\"").is_some()
}

fn json(record: &[u8], line: u64) -> Option<Entry> {
    let json: Json = serde_json::from_str(&decode(record)).ok()?;
    let stamp = json.local_time.as_bytes();
    let first_line = json.msg.lines().next().unwrap_or_default().trim();
    Some(Entry {
        time: Clock::default().read(stamp, b"")?.nanoseconds,
        zone: split_offset(stamp)?.1,
        line,
        offset: 0,
        text: format!("- {} - {} - {first_line}", json.severity, json.subsystem),
    })
}
