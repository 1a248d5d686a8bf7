//! Joins the lines that a mail program or a terminal has broken.

use std::io::{self, BufRead, Read};

use memchr::memmem;

use crate::sniff::{Line, after_stamp};
use crate::{limits, without_margin};

/// Where lines were broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    /// At a space, which may be gone.
    AtWords,
    /// At a column, whatever stood there.
    AtColumn,
}

/// Whether a line goes on with the one before.
fn is_rest(line: &[u8]) -> bool {
    let text = without_margin(line).trim_ascii();
    !text.is_empty() && after_stamp(text).is_none() && Line::of(text) == Line::Unknown
}

impl Folding {
    /// Of a text log's first lines. A torn line has a rest too, so it takes a CSN on a line of its own, or most results broken.
    pub fn of(head: &[u8]) -> Option<Folding> {
        let lines: Vec<&[u8]> = head.split(|&byte| byte == b'\n').collect();
        let (mut results, mut broken, mut is_csn_apart) = (0, Vec::new(), false);
        for (line, next) in lines.iter().zip(&lines[1..]) {
            if after_stamp(without_margin(line)).is_some() && has(line, "conn=") {
                let is_result = has(line, " RESULT") || is_rest(next) && has(next, "RESULT err=");
                results += usize::from(is_result);
                if is_result && is_rest(next) && !has(line, " csn=") {
                    broken.push(line.len());
                    is_csn_apart |= without_margin(next).starts_with(b"csn=");
                }
            }
        }
        if !is_csn_apart && 2 * broken.len() <= results {
            return None;
        }
        // Broken at words, a line is as long as that only by chance, and a rest begins with a whole field.
        let longest = lines.iter().map(|line| line.len()).max()?;
        let mut rests = (lines.iter().zip(&lines[1..])).filter(|(_, next)| is_rest(next));
        let cuts_fields =
            rests.any(|(line, next)| !line.ends_with(b" ") && is_within_field(line, next));
        Some(
            match cuts_fields && broken.iter().all(|length| *length == longest) {
                true => Folding::AtColumn,
                false => Folding::AtWords,
            },
        )
    }

    /// Of an errors log's first lines. A message can have lines of its own after it, but few do, and
    /// nearly every one is longer than a mail's lines.
    pub fn of_errors(head: &[u8]) -> Option<Folding> {
        const WIDEST_MAIL: usize = 100;
        let lines: Vec<&[u8]> = head.split(|&byte| byte == b'\n').collect();
        let is_stamped = |line: &[u8]| after_stamp(without_margin(line)).is_some();
        let mut stamped = (lines.iter().zip(&lines[1..])).filter(|(line, _)| is_stamped(line));
        let are_short = stamped.clone().all(|(line, _)| line.len() <= WIDEST_MAIL);
        (are_short && stamped.any(|(_, next)| is_rest(next))).then_some(Folding::AtWords)
    }

    /// Each rest becomes a blank line, so that line numbers stay.
    pub fn undo(self, input: impl BufRead) -> impl Read {
        Joined {
            folding: self,
            input,
            next: Vec::new(),
            ready: io::Cursor::default(),
        }
    }
}

fn has(line: &[u8], text: &str) -> bool {
    memmem::find(line, text.as_bytes()).is_some()
}

/// Whether a RESULT's break cuts one of its `key=value` fields, or keeps the space between two.
fn is_within_field(line: &[u8], rest: &[u8]) -> bool {
    const KEYS: [&str; 9] = [
        "err=",
        "tag=",
        "nentries=",
        "wtime=",
        "optime=",
        "etime=",
        "csn=",
        "notes=",
        "sid=",
    ];
    has(line, " RESULT")
        && !KEYS
            .iter()
            .any(|key| unquoted(rest).starts_with(key.as_bytes()))
}

/// Without its margin, unless that is one space, which is the line's own.
fn unquoted(rest: &[u8]) -> &[u8] {
    match rest {
        [b' ', next, ..] if !b" >".contains(next) => rest,
        _ => without_margin(rest),
    }
}

struct Joined<R> {
    folding: Folding,
    input: R,
    /// The line after those that are `ready`.
    next: Vec<u8>,
    ready: io::Cursor<Vec<u8>>,
}

impl<R: BufRead> Joined<R> {
    fn advance(&mut self) -> io::Result<Vec<u8>> {
        let line = std::mem::take(&mut self.next);
        let mut bounded = (&mut self.input).take(limits::WRAPPED_LINE as u64);
        bounded.read_until(b'\n', &mut self.next)?;
        Ok(line)
    }

    fn join(&mut self) -> io::Result<Vec<u8>> {
        if self.next.is_empty() {
            self.advance()?;
        }
        let (mut line, mut rests) = (self.advance()?, 0);
        let is_stamped = after_stamp(without_margin(&line)).is_some();
        while is_stamped && is_rest(&self.next) && line.len() < limits::WRAPPED_LINE {
            while line.pop_if(|byte| b"\r\n".contains(byte)).is_some() {}
            let rest = self.advance()?;
            match self.folding {
                Folding::AtColumn => line.extend(unquoted(&rest)),
                Folding::AtWords => {
                    line.truncate(line.trim_ascii_end().len());
                    line.push(b' ');
                    line.extend(without_margin(&rest));
                }
            }
            rests += 1;
        }
        if line.ends_with(b"\n") {
            line.resize(line.len() + rests, b'\n');
        }
        Ok(line)
    }
}

impl<R: BufRead> Read for Joined<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.fill_buf()?.is_empty() {
            self.ready = io::Cursor::new(self.join()?);
        }
        self.ready.read(buffer)
    }
}
