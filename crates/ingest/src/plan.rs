//! Decides which parts of a file are new.

use dslag_parse::Batch;
use serde::{Deserialize, Serialize};

use crate::overlap::{Found, Known, Overlaps};
use crate::piece::{Mark, Piece};
use crate::source::{GLANCE_BYTES, Position, Source};
use crate::watch::Watch;
use dslag_dataset::Result;

/// How far a file was dealt with. It only saves time: without it, the pieces give the same answer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bookmark {
    pub first: Mark,
    pub stored_size: u64,
    /// The last record, where it starts, and the piece that holds it.
    pub last: Mark,
    pub last_start: Position,
    pub piece: usize,
    /// The end of the last whole line.
    pub end: Position,
}

/// A part of a file that has not been read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fresh {
    pub from: Position,
    /// `None` for the end of the file.
    pub to: Option<u64>,
    /// The known stretch just before it.
    pub after: Option<Known>,
}

#[derive(Default)]
pub(crate) struct Plan {
    pub fresh: Vec<Fresh>,
    /// The bookmark from which the file was resumed.
    pub resumed: Option<Bookmark>,
    /// For the file as far as it was known.
    pub bookmark: Option<Bookmark>,
    /// The file ends with a piece's last record and then this half of one.
    pub unfinished: Option<(usize, Vec<u8>)>,
    /// Some of its records were read before.
    pub repeats: bool,
    /// It has other records than were read for the same time.
    pub rival: bool,
    pub warnings: Vec<String>,
}

pub(crate) fn plan(
    source: &Source,
    pieces: &[Piece],
    bookmarks: &[Bookmark],
    watch: &Watch,
) -> Result<Plan> {
    let mut ours: Vec<Bookmark> = bookmarks
        .iter()
        .copied()
        .filter(|bookmark| Some(bookmark.first) == source.first)
        .collect();
    if let Some(&same) = ours
        .iter()
        .find(|bookmark| !source.plain && bookmark.stored_size == source.log.size())
    {
        return Ok(Plan {
            bookmark: Some(same),
            repeats: true,
            ..Plan::default()
        });
    }
    ours.sort_by_key(|bookmark| std::cmp::Reverse(bookmark.end));
    // Each try at a compressed file decompresses it.
    for bookmark in ours.into_iter().take(if source.plain { 4 } else { 1 }) {
        if let Some(plan) = scan(source, pieces, Some(bookmark), watch)? {
            return Ok(plan);
        }
    }
    Ok(scan(source, pieces, None, watch)?.unwrap_or_default())
}

/// Reads until no piece can overlap any more. `None` if the bookmark is not this file's.
fn scan(
    source: &Source,
    pieces: &[Piece],
    resumed: Option<Bookmark>,
    watch: &Watch,
) -> Result<Option<Plan>> {
    let start = resumed.map_or(source.start, |bookmark| bookmark.last_start);
    let latest = pieces.iter().map(|piece| piece.times.1).max();
    let (mut chunks, mut batch) = (
        source.chunks(start.offset, None, GLANCE_BYTES)?,
        Batch::default(),
    );
    let mut overlaps = Overlaps::new(pieces, start);
    let (mut line, mut records, mut last, mut whole) = (start.line, 0, None, true);
    while whole && source.next(&mut chunks, &mut batch)? {
        watch.check()?;
        let times = batch.records().iter().map(|record| record.event.time);
        overlaps.expect(
            times.clone().min().unwrap_or(i64::MAX),
            times.max().unwrap_or(i64::MIN),
        );
        for record in batch.records() {
            let (mark, (from, to)) = (
                Mark::of(&record.event),
                Position::around(record, &batch, line),
            );
            let vouching = resumed.filter(|_| records == 0);
            if vouching.is_some_and(|bookmark| (bookmark.last, bookmark.last_start) != (mark, from))
            {
                return Ok(None);
            }
            overlaps.pass(mark, from, to, vouching.map(|bookmark| bookmark.piece));
            records += 1;
            if Some(mark.0) > latest {
                whole = false;
                break;
            }
            last = Some((mark, from));
        }
        line += u64::from(batch.lines());
    }
    if resumed.is_some() && records == 0 {
        return Ok(None);
    }
    let found = overlaps.finish(whole && resumed.is_none());
    let mut plan = Plan {
        resumed,
        repeats: !found.known.is_empty(),
        rival: found.rival,
        warnings: warnings(source, &found),
        ..Plan::default()
    };
    if found.uncertain {
        return Ok(Some(plan));
    }
    let mut after: Option<Known> = None;
    for known in found.known {
        let (from, passed) =
            after.map_or((start, 0), |after| (after.to.position, after.to.records));
        if known.from.records > passed {
            plan.fresh.push(Fresh {
                from,
                to: Some(known.from.position.offset),
                after,
            });
        }
        after = after
            .filter(|after| (after.to, after.to_its_end) > (known.to, known.to_its_end))
            .or(Some(known));
    }
    let end = Position {
        offset: chunks.offset(),
        line,
    };
    // Unreadable lines after the last record were counted when the bookmark was made.
    let counted = resumed
        .filter(|_| after.is_some_and(|after| after.to.records == 1))
        .map(|bookmark| bookmark.end);
    let from = counted
        .or(after.map(|after| after.to.position))
        .unwrap_or(start);
    match (after, source.first.zip(last)) {
        (Some(after), Some((first, (last, last_start)))) if after.to.records == records => {
            let stored_size = source.log.size();
            plan.bookmark = Some(Bookmark {
                first,
                stored_size,
                last,
                last_start,
                piece: after.piece,
                end,
            });
            plan.warnings.extend(chunks.reader().warning());
            if after.to_its_end && from.offset < end.offset {
                plan.fresh.push(Fresh {
                    from,
                    to: None,
                    after: Some(after),
                });
            } else if after.to_its_end {
                plan.unfinished = Some((after.piece, chunks.unfinished().to_vec()));
            }
        }
        _ => plan.fresh.push(Fresh {
            from,
            to: None,
            after,
        }),
    }
    Ok(Some(plan))
}

fn warnings(source: &Source, found: &Found) -> Vec<String> {
    let name = &source.name;
    match found {
        Found {
            uncertain: true, ..
        } => vec![format!(
            "{name} is short and all its times are within logs already read, so it is taken for an excerpt of them and is not read"
        )],
        Found { rival: true, .. } => vec![format!(
            "{name} has other lines than this server's other logs of the same time, and is read as well. \
             Unless the clock was set back, it is another server's: name each with NAME=PATH"
        )],
        _ => Vec::new(),
    }
}
