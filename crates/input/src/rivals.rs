//! Tells two servers that claim one name apart: their logs run at the same time with different lines.
//!
//! `sos clean` gives every host the same name and address, and two instances on one host can share
//! a syslog tag.

use std::collections::HashSet;
use std::io::{Read, Seek, SeekFrom};
use std::ops::ControlFlow;

use crate::found::Found;
use crate::log::Log;

/// What is compared of a log's record.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    /// UTC nanoseconds.
    pub time: i64,
    /// A hash that the same record has in any copy of the log.
    pub mark: u64,
}

/// Shows a log's records in order, until told to stop. A log that cannot be read shows nothing.
pub type ReadRecords = fn(&mut dyn Read, &mut dyn FnMut(Record) -> ControlFlow<()>);

const SECOND: i64 = 1_000_000_000;
/// One server's files can overlap by this much, through lines out of order or whole-second stamps.
const DISORDER: i64 = SECOND;
/// They can overlap by this much if its clock was set back, as it often is at a restart.
const CLOCK_STEP: i64 = 60 * SECOND;
/// How much of the time that two logs share is compared, and how many records at most.
const COMPARED: (i64, usize) = (3_600 * SECOND, 50_000);
const TAIL_BYTES: u64 = 16 << 10;

/// Whether the logs of `a` and those of `b` cannot be one server's.
pub fn are_rivals(a: &[Found], b: &[Found], read: ReadRecords) -> bool {
    let sides = [(true, a), (false, b)].into_iter();
    let mut logs: Vec<(i64, bool, &Found)> = sides
        .flat_map(|(side, logs)| {
            logs.iter().filter_map(move |log| {
                Some((
                    *log.start.get_or_init(|| start(&log.log, read)).as_ref()?,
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
        .find_map(|pair| differ((pair[0].0, pair[0].2), (pair[1].0, pair[1].2), read))
        .unwrap_or(false)
}

/// Whether two logs, each given with its start, have different lines for the time that they share.
/// `None` if that is too short to tell.
fn differ(earlier: (i64, &Found), later: (i64, &Found), read: ReadRecords) -> Option<bool> {
    let from = later.0;
    if plain_end(&earlier.1.log, read).is_some_and(|end| end <= from + DISORDER) {
        return None;
    }
    let (ours, our_end) = sample(&earlier.1.log, from, read)?;
    let (theirs, their_end) = sample(&later.1.log, from, read)?;
    let until = our_end.min(their_end);
    let shortest = (our_end - earlier.0).min(their_end - from);
    let two_processes = (earlier.1.process.zip(later.1.process)).is_some_and(|(a, b)| a != b);
    let shared = until - from;
    if shared <= DISORDER || !(two_processes || shared > CLOCK_STEP || 2 * shared >= shortest) {
        return None;
    }
    let [ours, theirs] = [ours, theirs].map(|sample| -> HashSet<u64> {
        let within = sample.iter().filter(|record| record.time < until);
        within.map(|record| record.mark).collect()
    });
    // A copy can be filtered or have lost lines, but it has next to none of its own.
    let has_own = |a: &HashSet<u64>, b| a.difference(b).count() * 10 > a.len();
    let is_telling = !ours.is_empty() && !theirs.is_empty();
    is_telling.then(|| has_own(&ours, &theirs) && has_own(&theirs, &ours))
}

/// The time of a log's first record.
fn start(log: &Log, read: ReadRecords) -> Option<i64> {
    let mut start = None;
    read(&mut log.open().ok()?, &mut |record| {
        start = Some(record.time);
        ControlFlow::Break(())
    });
    start
}

/// A log's records from some time on, and the time of the last of them.
fn sample(log: &Log, from: i64, read: ReadRecords) -> Option<(Vec<Record>, i64)> {
    let mut records = Vec::new();
    read(&mut log.open().ok()?, &mut |record| {
        records.extend(Some(record).filter(|record| record.time >= from));
        match record.time - from > COMPARED.0 || records.len() > COMPARED.1 {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    let end = records.last()?.time;
    Some((records, end))
}

/// The time of the last record, where that costs no more than a seek.
fn plain_end(log: &Log, read: ReadRecords) -> Option<i64> {
    let (mut file, _) = log.plain().ok()??;
    file.seek(SeekFrom::Start(log.size().saturating_sub(TAIL_BYTES)))
        .ok()?;
    let mut end = None;
    read(&mut file, &mut |record| {
        end = Some(record.time);
        ControlFlow::Continue(())
    });
    end
}
