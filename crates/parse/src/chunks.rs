//! Cuts a stream into buffers of whole records, which can then be parsed in any order.

use std::io::{self, ErrorKind, Read};

use crate::{Batch, LONGEST_LINE, json};

pub struct Chunks<R> {
    reader: R,
    chunk_bytes: usize,
    /// Of the first byte of `carried`.
    offset: u64,
    /// Read, but not yet a whole record.
    carried: Vec<u8>,
    ended: bool,
    owes_newline: bool,
}

impl<R: Read> Chunks<R> {
    /// `offset` is where `reader` stands in its log.
    pub fn new(reader: R, offset: u64, chunk_bytes: usize) -> Chunks<R> {
        Chunks {
            reader,
            chunk_bytes: chunk_bytes.max(1),
            offset,
            carried: Vec::new(),
            ended: false,
            owes_newline: false,
        }
    }

    /// Takes the record at the end for whole, although it has no newline.
    pub fn ending_the_last_line(self) -> Chunks<R> {
        Chunks {
            owes_newline: true,
            ..self
        }
    }

    pub fn reader(&self) -> &R {
        &self.reader
    }

    /// The end of what has been handed out.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Once all is read: the half-written record at the end, if any.
    pub fn unfinished(&self) -> &[u8] {
        &self.carried
    }

    /// Loads `batch` with the next records. False at the end.
    pub fn fill(&mut self, batch: &mut Batch) -> io::Result<bool> {
        let buffer = &mut batch.buffer;
        let (mut filled, mut start) = (self.carried.len(), self.offset);
        grow(buffer, filled);
        buffer[..filled].copy_from_slice(&self.carried);
        let end = loop {
            filled = self.read_more(buffer, filled)?;
            // A crash or copytruncate leaves a hole of NULs, which is not part of the next line.
            let hole = buffer[..filled]
                .iter()
                .take_while(|&&byte| byte == 0)
                .count();
            if hole > 0 {
                buffer.copy_within(hole..filled, 0);
                (filled, start) = (filled - hole, start + hole as u64);
            }
            match json::last_boundary(&buffer[..filled]) {
                Some(end) => break end,
                None if filled > LONGEST_LINE => return self.skip_line(batch, start, filled),
                None if self.ended && filled > 0 && std::mem::take(&mut self.owes_newline) => {
                    grow(buffer, filled + 1);
                    buffer[filled] = b'\n';
                    filled += 1;
                }
                None if self.ended => break 0,
                None => {}
            }
        };
        self.carried.clear();
        self.carried.extend_from_slice(&buffer[end..filled]);
        self.offset = start + end as u64;
        batch.load(start, end);
        Ok(end > 0)
    }

    /// Drops the rest of a line that is too long, and hands out enough of it to be counted as such.
    #[cold]
    fn skip_line(&mut self, batch: &mut Batch, start: u64, mut filled: usize) -> io::Result<bool> {
        let (buffer, mut dropped) = (&mut batch.buffer, 0);
        let kept = LONGEST_LINE + 1;
        let newline = loop {
            match memchr::memchr(b'\n', &buffer[kept..filled]) {
                Some(at) => break Some(kept + at),
                None if self.ended => break None,
                None => {
                    dropped += (filled - kept) as u64;
                    filled = self.read_more(buffer, kept)?;
                }
            }
        };
        let end = newline.map_or(filled, |newline| newline + 1);
        self.carried = buffer[end..filled].to_vec();
        self.offset = start + dropped + end as u64;
        grow(buffer, kept + 1);
        buffer[kept] = b'\n';
        batch.load(start, kept + 1);
        Ok(true)
    }

    fn read_more(&mut self, buffer: &mut Vec<u8>, mut filled: usize) -> io::Result<usize> {
        // Doubling keeps the search for the end of a long line linear.
        let wanted = filled + self.chunk_bytes.max(filled);
        grow(buffer, wanted);
        while !self.ended && filled < wanted {
            match self.reader.read(&mut buffer[filled..wanted]) {
                Ok(0) => self.ended = true,
                Ok(count) => filled += count,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(filled)
    }
}

fn grow(buffer: &mut Vec<u8>, length: usize) {
    if buffer.len() < length {
        buffer.resize(length, 0);
    }
}
