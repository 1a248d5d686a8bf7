//! What has been read of a server's log, known by content.
//!
//! A server writes one long sequence of records, and each file is a window on it. A [`Piece`] is
//! a stretch that was read, remembered by marks of its first records, its last records, and
//! evenly spaced ones between. Any file that overlaps it shows some of those marks.

use dslag_parse::event::{Body, Event};
use dslag_parse::{Record, Text};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

/// Records kept at each end.
pub(crate) const EDGE: usize = 32;
const MOST_ANCHORS: usize = 128;

/// Stands for a record: its time, and a hash of what it is about. It leaves out the text, which
/// a copy may have in another encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Mark(pub i64, u32);

impl Mark {
    /// Stored state holds these, so the hash must never change.
    pub fn of(event: &Event<Text>) -> Mark {
        let body = match event.body {
            Body::Other => 0,
            Body::Open { .. } => 1,
            Body::Proxied { .. } => 2,
            Body::Bound { .. } => 3,
            Body::Close => 4,
            Body::Request(_) => 5,
            Body::Result(_) => 6,
        };
        let internal = event
            .op
            .internal
            .map_or(u64::MAX, |(a, b)| u64::from(a) << 32 | u64::from(b));
        let parts = [
            body,
            event.conn.unwrap_or(u64::MAX),
            event.op.number as u64,
            internal,
        ];
        let distinct = body != 0 && (event.op.internal.is_none() || !event.whole_seconds);
        Mark(
            event.time,
            (xxh3_64(parts.map(u64::to_le_bytes).as_flattened()) as u32) << 1 | u32::from(distinct),
        )
    }

    /// Whether no other record of the server can have this mark.
    pub fn is_distinct(self) -> bool {
        self.1 & 1 == 1
    }

    pub fn id(self) -> u64 {
        self.0 as u64 ^ u64::from(self.1) << 32
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Piece {
    pub records: u64,
    /// The least and greatest time, which need not be at the ends.
    pub times: (i64, i64),
    pub head: Vec<Mark>,
    pub tail: Vec<Mark>,
    /// Of the records whose index is a multiple of `stride`.
    pub anchors: Vec<Mark>,
    pub stride: u64,
}

impl Piece {
    pub fn empty() -> Piece {
        Piece {
            records: 0,
            times: (i64::MAX, i64::MIN),
            head: Vec::new(),
            tail: Vec::new(),
            anchors: Vec::new(),
            stride: 1,
        }
    }

    pub fn start_time(&self) -> i64 {
        self.head.first().map_or(i64::MAX, |mark| mark.0)
    }

    pub fn extend(&mut self, records: &[Record]) {
        let mark = |record: &Record| Mark::of(&record.event);
        for record in records {
            self.times = (
                self.times.0.min(record.event.time),
                self.times.1.max(record.event.time),
            );
        }
        self.head.extend(
            records
                .iter()
                .take((EDGE as u64).saturating_sub(self.records) as usize)
                .map(mark),
        );
        self.tail.extend(
            records[records.len().saturating_sub(EDGE)..]
                .iter()
                .map(mark),
        );
        self.tail.drain(..self.tail.len().saturating_sub(EDGE));
        while let Some(record) =
            records.get((self.anchors.len() as u64 * self.stride - self.records) as usize)
        {
            self.anchors.push(mark(record));
            self.thin_anchors(MOST_ANCHORS);
        }
        self.records += records.len() as u64;
    }

    /// Keeps few marks of a piece that the server has long since deleted. Whole copies, and files
    /// that overlap either end, are still recognised.
    pub fn thin(&mut self) {
        self.head.truncate(2);
        self.tail.drain(..self.tail.len().saturating_sub(4));
        self.thin_anchors(4);
    }

    fn thin_anchors(&mut self, most: usize) {
        while self.anchors.len() > most {
            self.anchors = self.anchors.iter().copied().step_by(2).collect();
            self.stride *= 2;
        }
    }

    /// Whether so few records of such times could lie within it and yet show none of its marks.
    pub fn could_hide(&self, records: u64, times: (i64, i64)) -> bool {
        records < self.stride
            && self.head.iter().all(|mark| mark.0 < times.1)
            && self.tail.iter().all(|mark| mark.0 > times.0)
    }
}
