//! Opening a log at an offset, and looking at its beginning.

use std::io::{self, Read};
use std::sync::Arc;

use dslag_parse::input::{Guarded, Log, LogReader};
use dslag_parse::{Batch, Chunks, Record, is_whole, json};
use serde::{Deserialize, Serialize};

use crate::piece::Mark;
use dslag_dataset::{Error, Result};

/// For looking at a little of a log.
pub(crate) const GLANCE_BYTES: usize = 16 << 10;

/// A place between two records. `line` is the number of the line that starts there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Position {
    pub offset: u64,
    pub line: u64,
}

impl Position {
    /// The start and end of a record of a batch that starts on `line`.
    pub fn around(record: &Record, batch: &Batch, line: u64) -> (Position, Position) {
        let at = |offset: u32, lines: u32| Position {
            offset: batch.offset() + u64::from(offset),
            line: line + u64::from(lines),
        };
        (
            at(record.start, record.line),
            at(record.end, record.next_line),
        )
    }
}

/// A log and how it begins.
pub(crate) struct Source<'a> {
    pub log: &'a Log,
    pub name: Arc<str>,
    pub plain: bool,
    /// Of its first record. Without one, it holds only a header or unreadable lines.
    pub first: Option<Mark>,
    /// How many records have the time of the first, if a later one follows. With whole-second
    /// stamps it orders files that begin in the same second.
    pub simultaneous: Option<u64>,
    /// The rest of a record that began in another file.
    pub fragment: Vec<u8>,
    /// Just after the fragment.
    pub start: Position,
    /// Nothing will be added to it that a later ingest could read.
    pub is_final: bool,
    /// Its only record is whole but for the newline.
    lacks_newline: bool,
    /// It has lines, and none but a header's can be read.
    pub is_unreadable: bool,
}

impl<'a> Source<'a> {
    /// `only_reading` says that no later ingest will go on with it.
    pub fn probe(log: &'a Log, only_reading: bool) -> Result<Source<'a>> {
        let mut source = Source {
            log,
            name: log.name().into(),
            plain: log
                .plain()
                .map_err(Error::io("read", log.name()))?
                .is_some(),
            first: None,
            simultaneous: None,
            fragment: Vec::new(),
            start: Position {
                offset: 0,
                line: log.first_line(),
            },
            is_final: only_reading || !log.may_grow(),
            lacks_newline: false,
            is_unreadable: false,
        };
        let rest = source.find_first()?;
        if source.first.is_none() && source.is_final && !rest.is_empty() {
            source.lacks_newline = is_whole(&rest, |_| false);
            source.is_unreadable |= !source.lacks_newline;
            source.find_first()?;
        }
        source.is_unreadable &= source.first.is_none();
        Ok(source)
    }

    /// Returns what follows the last whole line that it looked at.
    fn find_first(&mut self) -> Result<Vec<u8>> {
        let (mut chunks, mut batch) = (self.chunks(0, None, GLANCE_BYTES)?, Batch::default());
        let mut count = 0;
        while self.simultaneous.is_none() && self.next(&mut chunks, &mut batch)? {
            if batch.offset() == 0 && self.fragment.is_empty() {
                self.take_fragment(batch.bytes());
            }
            self.is_unreadable |= !batch.unreadable().is_empty();
            for Record { event, .. } in batch.records() {
                if event.time != self.first.get_or_insert(Mark::of(event)).0 {
                    self.simultaneous = Some(count);
                    break;
                }
                count += 1;
            }
        }
        Ok(chunks.unfinished().to_vec())
    }

    fn take_fragment(&mut self, bytes: &[u8]) {
        let fragment = &bytes[..json::next_boundary(bytes).unwrap_or(bytes.len())];
        let parsed = Batch::of(fragment);
        let is_fragment = !parsed.unreadable().is_empty() || fragment.trim_ascii().is_empty();
        if is_fragment && parsed.records().is_empty() && fragment.len() < GLANCE_BYTES {
            self.fragment = fragment.to_vec();
            self.start = Position {
                offset: fragment.len() as u64,
                line: self.start.line + u64::from(parsed.lines()),
            };
        }
    }

    /// Whether it ends before it begins, as `cat access*` does. Only a plain file can tell cheaply.
    pub fn is_out_of_order(&self) -> bool {
        let ends_earlier = || {
            let mut chunks = self
                .chunks(
                    self.log.size().saturating_sub(GLANCE_BYTES as u64),
                    None,
                    GLANCE_BYTES,
                )
                .ok()?;
            let mut batch = Batch::default();
            self.next(&mut chunks, &mut batch).ok()?;
            Some(batch.records().last()?.event.time < self.first?.0)
        };
        self.plain && ends_earlier() == Some(true)
    }

    pub fn chunks(&self, from: u64, to: Option<u64>, chunk_bytes: usize) -> Result<Chunks<Cursor>> {
        let open = || -> io::Result<Bytes> {
            if let Some(file) = self.log.plain_from(from)? {
                return Ok(Bytes::Plain(file));
            }
            let mut reader = self.log.open()?;
            let mut skipped = io::BufReader::with_capacity(256 << 10, reader.by_ref().take(from));
            io::copy(&mut skipped, &mut io::sink())?;
            Ok(Bytes::Decoded(Box::new(reader)))
        };
        let bytes = open().map_err(|cause| self.failure(cause))?;
        let chunks = Chunks::new(
            Cursor {
                bytes,
                at: from,
                end: to.unwrap_or(u64::MAX),
            },
            from,
            chunk_bytes,
        );
        Ok(match self.lacks_newline {
            true => chunks.ending_the_last_line(),
            false => chunks,
        })
    }

    /// Reads and parses the next batch. False at the end.
    pub fn next(&self, chunks: &mut Chunks<Cursor>, batch: &mut Batch) -> Result<bool> {
        let filled = chunks.fill(batch).map_err(|cause| self.failure(cause))?;
        batch.parse();
        Ok(filled)
    }

    pub fn failure(&self, cause: io::Error) -> Error {
        Error::io("read", &*self.name)(cause)
    }
}

pub(crate) struct Cursor {
    bytes: Bytes,
    at: u64,
    end: u64,
}

enum Bytes {
    Plain(Guarded),
    Decoded(Box<LogReader>),
}

impl Cursor {
    pub fn stored_bytes_read(&self) -> u64 {
        match &self.bytes {
            Bytes::Plain(_) => self.at,
            Bytes::Decoded(reader) => reader.stored_bytes_read(),
        }
    }

    pub fn warning(&self) -> Option<String> {
        match &self.bytes {
            Bytes::Plain(_) => None,
            Bytes::Decoded(reader) => reader.warning(),
        }
    }
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let room = self.end.saturating_sub(self.at).min(buffer.len() as u64) as usize;
        let count = match &mut self.bytes {
            _ if room == 0 => 0,
            Bytes::Plain(file) => file.read(&mut buffer[..room])?,
            Bytes::Decoded(reader) => reader.read(&mut buffer[..room])?,
        };
        self.at += count as u64;
        Ok(count)
    }
}
