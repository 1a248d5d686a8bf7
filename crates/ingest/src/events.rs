//! Adds what is new in a server's errors logs to `events`.
//!
//! A file is known by its first message, and read on from the last that it had then. Excerpts and
//! other copies begin elsewhere, so their messages are known by lying within the times of a known file.

use std::io::{self, BufReader};
use std::rc::Rc;

use dslag_parse::errors::{Entries, Entry};
use dslag_parse::input::{Log, LogReader};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::folds::{Fold, Folds, Rhythm};
use crate::job::Job;
use crate::meaning::Meaning;
use dslag_dataset::table::TableWriter;
use dslag_dataset::{DataFile, Error, Result, Table, Unreadable};
use dslag_encode::Rows;

/// Far more files than a server keeps.
const MOST_FILES: usize = 200;
/// Old versions stamp whole seconds, so many messages can share the time at which a file ends.
const MOST_AT_AN_EDGE: usize = 200;
/// Threads log a little out of order. A greater step back is the clock's.
const DISORDER: i64 = 1_000_000_000;

/// The errors logs that have been read, the latest used last.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct KnownErrors(Vec<KnownFile>);

#[derive(Serialize, Deserialize)]
struct KnownFile {
    messages: u64,
    unreadable: u64,
    first: Edge,
    last: Edge,
    #[serde(default)]
    bookmark: Option<Bookmark>,
}

/// A file's last message. It only saves time: without it, the messages are counted from the start.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Bookmark {
    mark: u64,
    line: u64,
    offset: u64,
    /// Of the lines before it.
    unreadable: Option<(u64, u64)>,
}

type LogEntries = Entries<BufReader<LogReader>>;

/// A time, and the marks of the messages that have it.
#[derive(Clone, Serialize, Deserialize)]
struct Edge(i64, Vec<u64>);

impl KnownFile {
    fn has(&self, entry: &Entry) -> bool {
        let at = |edge: &Edge| edge.0 == entry.time && edge.1.contains(&mark(entry));
        (self.first.0 < entry.time && entry.time < self.last.0) || at(&self.first) || at(&self.last)
    }

    fn extend(&mut self, entry: &Entry) {
        self.messages += 1;
        if entry.time > self.last.0 {
            self.last = Edge(entry.time, Vec::new());
        }
        for edge in [&mut self.first, &mut self.last] {
            if edge.0 == entry.time && edge.1.len() < MOST_AT_AN_EDGE {
                edge.1.push(mark(entry));
            }
        }
    }
}

fn mark(entry: &Entry) -> u64 {
    xxh3_64_with_seed(entry.text.as_bytes(), entry.time as u64)
}

/// A server in trouble says the same over and over, so this many texts are remembered with what they mean.
const MOST_MEANINGS: usize = 4_096;

pub(crate) struct Events<'a> {
    job: &'a Job<'a>,
    writer: TableWriter<'a>,
    rows: Rows,
    pub added: u64,
    pub warnings: Vec<String>,
}

impl<'a> Events<'a> {
    pub fn new(job: &'a Job<'a>, server: &'a str) -> Result<Events<'a>> {
        let writer = TableWriter::new(job.run, Table::Events, server)?;
        Ok(Events {
            job,
            rows: writer.rows(),
            writer,
            added: 0,
            warnings: Vec::new(),
        })
    }

    pub fn read(&mut self, log: &Log, known: &mut KnownErrors) -> Result<()> {
        let failed = |cause| Error::io("read", log.name())(cause);
        let mut entries = self.entries(log.open().map_err(failed)?, log);
        let (mut folds, mut file) = (Folds::new(Rhythm::REPEATS), None);
        let (mut number, mut was_set_back) = (0, false);
        let mut meanings: HashMap<String, Rc<Meaning>> = HashMap::default();
        while let Some(entry) = entries.read().map_err(failed)? {
            self.job.watch.check()?;
            let file = file.get_or_insert_with(|| known.take(&entry));
            number += 1;
            if number == 1
                && let Some(rest) = self.resume(log, file.bookmark).map_err(failed)?
            {
                (entries, number) = (rest, file.messages);
                continue;
            }
            if number >= file.messages {
                file.bookmark = Some(Bookmark {
                    mark: mark(&entry),
                    line: entry.line,
                    offset: entry.offset,
                    unreadable: entries.unreadable,
                });
            }
            if number <= file.messages {
                continue;
            }
            // Then its times can lie within those of an older file, and still be new.
            was_set_back |= entry.time < file.last.0 - DISORDER;
            file.extend(&entry);
            let is_known = !was_set_back && known.0.iter().any(|other| other.has(&entry));
            if !is_known && self.job.base.pruned_before <= Some(entry.time) {
                self.added += 1;
                let (time, line) = (entry.time, log.first_line() + entry.line);
                if meanings.len() >= MOST_MEANINGS {
                    meanings.clear();
                }
                let meaning = meanings.get(&entry.text).cloned().unwrap_or_else(|| {
                    let meaning = Rc::new(Meaning::of(entry.message()));
                    meanings.insert(entry.text, Rc::clone(&meaning));
                    meaning
                });
                self.write(
                    log,
                    folds.add(meaning.shape(time), time, || (meaning, line)),
                )?;
            }
        }
        self.write(log, folds.finish())?;
        let (lines, line) = entries.unreadable.unwrap_or_default();
        let told = (file.as_mut()).map_or(0, |file| std::mem::replace(&mut file.unreadable, lines));
        if lines > told {
            let (file, line) = (log.name().to_owned(), log.first_line() + line);
            (self.warnings).push(Unreadable { lines, file, line }.to_string());
        }
        self.warnings.extend(entries.log().get_ref().warning());
        known.0.extend(file);
        known.0.drain(..known.0.len().saturating_sub(MOST_FILES));
        Ok(())
    }

    fn entries(&self, bytes: LogReader, log: &Log) -> LogEntries {
        let may_grow = log.may_grow() && self.job.run.is_lasting();
        Entries::new(BufReader::with_capacity(16 << 10, bytes), may_grow)
    }

    /// The entries after the bookmark's, if this file has that there.
    fn resume(&self, log: &Log, bookmark: Option<Bookmark>) -> io::Result<Option<LogEntries>> {
        let Some(bookmark) = bookmark else {
            return Ok(None);
        };
        let Some(bytes) = log.resume(bookmark.offset)? else {
            return Ok(None);
        };
        let mut entries = self
            .entries(bytes, log)
            .starting_at(bookmark.line, bookmark.offset);
        entries.unreadable = bookmark.unreadable;
        let is_it = |entry: Entry| (mark(&entry), entry.offset) == (bookmark.mark, bookmark.offset);
        Ok(entries.read()?.is_some_and(is_it).then_some(entries))
    }

    pub fn finish(self) -> Result<Vec<DataFile>> {
        self.writer.finish(self.rows)
    }

    fn write(&mut self, log: &Log, runs: Vec<Fold<(Rc<Meaning>, u64)>>) -> Result<()> {
        for run in runs {
            let (message, line) = (&run.value.0.message, run.value.1);
            (self.rows.row())
                .constant()
                .number(run.first_time)
                .number(run.last_time)
                .number(run.count)
                .text(message.severity)
                .text(message.kind.name())
                .text(message.agreement.as_deref())
                .text(message.peer.as_deref())
                .text(message.suffix.as_deref())
                .number(message.code.map(i64::from))
                .text(message.text.as_str())
                .number(run.key as i64)
                .text(log.name())
                .number(line as i64);
            self.writer.write_if_full(&mut self.rows)?;
        }
        Ok(())
    }
}

impl KnownErrors {
    /// Removes the file that begins with this message, or gives a new one.
    fn take(&mut self, first: &Entry) -> KnownFile {
        let is_it = |file: &KnownFile| file.first.1.first() == Some(&mark(first));
        match self.0.iter().position(is_it) {
            Some(at) => self.0.remove(at),
            None => KnownFile {
                messages: 0,
                unreadable: 0,
                first: Edge(first.time, Vec::new()),
                last: Edge(first.time, Vec::new()),
                bookmark: None,
            },
        }
    }
}
