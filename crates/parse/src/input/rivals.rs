//! Tells two servers that claim one name apart: their logs run at the same time with different lines.
//!
//! `sos clean` gives every host the same name and address, and two instances on one host can share
//! a syslog tag.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{Read, Seek, SeekFrom};
use std::ops::ControlFlow;

use super::log::Log;
use super::search::Found;
use crate::event::{Body, Event};
use crate::{Batch, Chunks, Text};

const SECOND: i64 = 1_000_000_000;
/// One server's files can overlap by this much, through lines out of order or whole-second stamps.
const DISORDER: i64 = SECOND;
/// They can overlap by this much if its clock was set back, as it often is at a restart.
const CLOCK_STEP: i64 = 60 * SECOND;
/// How much of the time that two logs share is compared, and how many records at most.
const COMPARED: (i64, usize) = (3_600 * SECOND, 50_000);
const CHUNK_BYTES: usize = 16 << 10;

/// The time of a log's first record.
fn start(log: &Log) -> Option<i64> {
    each_event(log.open().ok()?, |event| ControlFlow::Break(event.time))
}

/// Whether the logs of `a` and those of `b` cannot be one server's.
pub fn are_rivals(a: &[Found], b: &[Found]) -> bool {
    let sides = [(true, a), (false, b)].into_iter();
    let mut logs: Vec<(i64, bool, &Found)> = sides
        .flat_map(|(side, logs)| {
            logs.iter().filter_map(move |log| {
                Some((
                    *log.start.get_or_init(|| start(&log.log)).as_ref()?,
                    side,
                    log,
                ))
            })
        })
        .collect();
    logs.sort_by_key(|(start, ..)| *start);
    // A side's files follow each other, so those that overlap are neighbours in this order.
    let mut neighbours = logs.windows(2).filter(|pair| pair[0].1 != pair[1].1);
    neighbours
        .find_map(|pair| differ((pair[0].0, pair[0].2), (pair[1].0, pair[1].2)))
        .unwrap_or(false)
}

/// Whether two logs, each given with its start, have different lines for the time that they share.
/// `None` if that is too short to tell.
fn differ(earlier: (i64, &Found), later: (i64, &Found)) -> Option<bool> {
    let from = later.0;
    if plain_end(&earlier.1.log).is_some_and(|end| end <= from + DISORDER) {
        return None;
    }
    let (ours, theirs) = (sample(&earlier.1.log, from)?, sample(&later.1.log, from)?);
    let until = ours.end.min(theirs.end);
    let shortest = (ours.end - earlier.0).min(theirs.end - from);
    let two_processes = (earlier.1.process.zip(later.1.process)).is_some_and(|(a, b)| a != b);
    let shared = until - from;
    if shared <= DISORDER || !(two_processes || shared > CLOCK_STEP || 2 * shared >= shortest) {
        return None;
    }
    let [ours, theirs] = [ours, theirs].map(|sample| -> HashSet<u64> {
        let within = sample.marks.into_iter().filter(|(time, _)| *time < until);
        within.map(|(_, mark)| mark).collect()
    });
    // A copy can be filtered or have lost lines, but it has next to none of its own.
    let has_own = |a: &HashSet<u64>, b| a.difference(b).count() * 10 > a.len();
    let is_telling = !ours.is_empty() && !theirs.is_empty();
    is_telling.then(|| has_own(&ours, &theirs) && has_own(&theirs, &ours))
}

/// A log's records from some time on, each with its time.
struct Sample {
    marks: Vec<(i64, u64)>,
    end: i64,
}

fn sample(log: &Log, from: i64) -> Option<Sample> {
    let mut marks = Vec::new();
    each_event(log.open().ok()?, |event| {
        if event.time >= from {
            marks.push((event.time, mark(event)));
        }
        match event.time - from > COMPARED.0 || marks.len() > COMPARED.1 {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    let end = marks.last()?.0;
    Some(Sample { marks, end })
}

/// The time counts in whole seconds, since a copy may have syslog's stamps in place of the server's.
fn mark(event: &Event<Text>) -> u64 {
    let result = match event.body {
        Body::Result(result) => Some((result.etime, result.csn)),
        _ => None,
    };
    let parts = (event.time / SECOND, event.conn, event.op, result);
    BuildHasherDefault::<DefaultHasher>::new().hash_one(parts)
}

/// The time of the last record, where that costs no more than a seek.
fn plain_end(log: &Log) -> Option<i64> {
    let (mut file, _) = log.plain().ok()??;
    let tail = log.size().saturating_sub(CHUNK_BYTES as u64);
    file.seek(SeekFrom::Start(tail)).ok()?;
    let mut end = None;
    each_event(file, |event| {
        end = Some(event.time);
        ControlFlow::<()>::Continue(())
    });
    end
}

/// A log that cannot be read shows nothing here; reading it in earnest reports that.
fn each_event<T>(
    bytes: impl Read,
    mut visit: impl FnMut(&Event<Text>) -> ControlFlow<T>,
) -> Option<T> {
    let (mut chunks, mut batch) = (Chunks::new(bytes, 0, CHUNK_BYTES), Batch::default());
    while chunks.fill(&mut batch).ok()? {
        batch.parse();
        let mut records = batch.records().iter();
        if let ControlFlow::Break(found) = records.try_for_each(|record| visit(&record.event)) {
            return Some(found);
        }
    }
    None
}
