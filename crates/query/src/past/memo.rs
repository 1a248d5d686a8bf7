//! The rows of the past as a file in the dataset's cache: a line of JSON, and an Arrow stream for each table.

use std::collections::BTreeSet;
use std::io::{BufRead, Cursor};

use arrow::array::{Int64Array, RecordBatch};
use arrow::compute::filter_record_batch;
use arrow::compute::kernels::cmp::lt;
use arrow::error::ArrowError;
use arrow_ipc::CompressionType;
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::{IpcWriteOptions, StreamWriter};
use dslag_engine::{Error, Result, integers, one_batch, trimmed};
use dslag_store::Dataset;
use dslag_thresholds::{BLOCK_SLOTS, SLOT_TICKS, SLOT_TIME};
use serde::{Deserialize, Serialize};

use super::witnesses::Witnesses;
use crate::topology::Topology;
use crate::views::fingerprint;

const NAME: &str = "past";
const STEP: &str = "summing up the past";

/// Each view of the past, the view that it extends, and any that thins out its rows.
/// The last has slots of time, the others of CSNs.
pub(super) const VIEWS: [(&str, &str, Option<&str>); 9] = [
    ("past_absences", "absences", Some("lasting_absences")),
    ("past_unsent", "unsent_changes", None),
    ("past_failures", "odd_arrivals", None),
    ("past_superseded", "superseded", None),
    ("past_double_adds", "double_adds", None),
    ("past_spread", "spread", None),
    ("past_beats", "all_beats", Some("lasting_beats")),
    ("past_spans", "csn_spans", Some("lasting_spans")),
    ("past_sessions", "all_sessions", Some("lasting_sessions")),
];

pub(super) const SESSIONS: usize = VIEWS.len() - 1;

#[derive(Clone)]
pub(super) struct Memo {
    pub mark: Mark,
    /// By [`VIEWS`].
    pub tables: Vec<RecordBatch>,
    /// They are worked out last, and until then may end earlier than the tables.
    pub witnesses: Option<Witnesses>,
}

/// What a memo is of. It holds for any snapshot and options that give the same.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Mark {
    pub until: Slots,
    pub count: Count,
    /// Of its [`Premises`].
    pub key: u64,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Slots {
    pub changes: i64,
    pub sessions: i64,
}

/// The stored rows that it sums up.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Count {
    pub writes: u64,
    pub sessions: u64,
}

/// All else on which its rows depend: who the servers, senders and origins are.
pub(super) struct Premises {
    always: String,
    /// The rows of `premises`.
    rows: Vec<(String, Option<i64>)>,
}

impl Slots {
    /// The first tick that is not before them.
    pub fn tick(self) -> i64 {
        self.changes * SLOT_TICKS
    }

    /// The first logged time of a session that is not before them.
    pub fn time(self) -> i64 {
        self.sessions * SLOT_TIME
    }

    pub fn covers(self, other: Slots) -> bool {
        self.changes >= other.changes && self.sessions >= other.sessions
    }

    /// The first slots of their blocks.
    pub fn block_start(self) -> Slots {
        let start = |slot: i64| slot - slot.rem_euclid(BLOCK_SLOTS);
        Slots {
            changes: start(self.changes),
            sessions: start(self.sessions),
        }
    }
}

impl Premises {
    pub async fn of(topology: &Topology) -> Result<Premises> {
        let snapshot = &topology.source.snapshot;
        let servers =
            (snapshot.servers.iter()).map(|server| (&server.name, &server.host, server.port));
        let suffixes = (topology.suffixes.iter()).map(|suffix| &suffix.spelled);
        let always = (
            Vec::from_iter(servers),
            Vec::from_iter(suffixes),
            *topology.ticks().start(),
            topology.resolution(),
            snapshot.pruned_before,
        );
        Ok(Premises {
            always: format!("{always:?}"),
            rows: topology.scope.records("premises").await?,
        })
    }

    /// For the changes before a tick.
    pub fn key(&self, tick: i64) -> u64 {
        let rows = self.rows.iter().filter(|(_, since)| *since < Some(tick));
        let premises: BTreeSet<&str> = rows.map(|(premise, _)| premise.as_str()).collect();
        fingerprint(premises.into_iter().chain([self.always.as_str()]))
    }
}

impl Memo {
    pub fn load(dataset: &Dataset) -> Option<Memo> {
        let (mut content, mut line) = (Cursor::new(dataset.cached(NAME)?), String::new());
        content.read_line(&mut line).ok()?;
        let mut table = || {
            let batches: std::result::Result<Vec<_>, _> =
                StreamReader::try_new(&mut content, None).ok()?.collect();
            batches.ok()?.pop()
        };
        let mark: Mark = serde_json::from_str(&line).ok()?;
        Some(Memo {
            tables: VIEWS.iter().map(|_| table()).collect::<Option<_>>()?,
            witnesses: Some(Witnesses {
                rows: table()?,
                end: mark.until.tick(),
            }),
            mark,
        })
    }

    /// Failing to costs only time.
    pub fn store(&self, witnesses: &Witnesses, dataset: &Dataset) {
        if let Ok(content) = self.encode(witnesses) {
            let _ = dataset.cache(NAME, &content);
        }
    }

    fn encode(&self, witnesses: &Witnesses) -> std::result::Result<Vec<u8>, ArrowError> {
        let mut content = serde_json::to_vec(&self.mark).map_err(std::io::Error::from)?;
        content.push(b'\n');
        // Compressed columns load into buffers of their own, which nothing has to copy.
        let options =
            IpcWriteOptions::default().try_with_compression(Some(CompressionType::ZSTD))?;
        for table in self.tables.iter().chain([&witnesses.rows]) {
            let mut writer = StreamWriter::try_new_with_options(
                &mut content,
                table.schema_ref(),
                options.clone(),
            )?;
            writer.write(&trimmed(table.clone())?)?;
            writer.finish()?;
        }
        Ok(content)
    }

    /// Without the rows from these slots on, or from the start of their block if that has been thinned out.
    /// Its count and key then no longer hold.
    pub fn before(mut self, until: Slots) -> Result<Memo> {
        let (own, start) = (self.mark.until, until.block_start());
        let cut = |own: i64, until: i64, start: i64| match own >= start + BLOCK_SLOTS {
            true => start,
            false => own.min(until),
        };
        self.mark.until = Slots {
            changes: cut(own.changes, until.changes, start.changes),
            sessions: cut(own.sessions, until.sessions, start.sessions),
        };
        if self.mark.until != own {
            let end = self.mark.until.tick();
            self.tables = all_before(self.tables, self.mark.until)?;
            if let Some(witnesses) = &mut self.witnesses {
                let rows = below(&witnesses.rows, "csn_tick", end)?;
                *witnesses = Witnesses { rows, end };
            }
        }
        Ok(self)
    }
}

/// Of tables by [`VIEWS`].
pub(super) fn all_before(tables: Vec<RecordBatch>, until: Slots) -> Result<Vec<RecordBatch>> {
    let slot = |view| {
        if view == SESSIONS {
            until.sessions
        } else {
            until.changes
        }
    };
    (tables.iter().enumerate())
        .map(|(view, table)| before(table, slot(view)))
        .collect()
}

pub(super) fn before(rows: &RecordBatch, slot: i64) -> Result<RecordBatch> {
    below(rows, "slot", slot)
}

fn below(rows: &RecordBatch, column: &'static str, bound: i64) -> Result<RecordBatch> {
    lt(&integers(rows, column)?, &Int64Array::new_scalar(bound))
        .and_then(|is_earlier| filter_record_batch(rows, &is_earlier))
        .map_err(Error::bug(STEP))
}

pub(super) fn joined(first: &RecordBatch, second: &RecordBatch) -> Result<RecordBatch> {
    one_batch(first.schema_ref(), [first, second])
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use arrow::array::StringViewArray;

    use super::*;

    #[test]
    fn joined_rows_let_go_of_the_texts_of_rows_that_were_left_out() {
        let files = (0..10_000).map(|file| format!("slapd-ldap1/access.{file}"));
        let files = Arc::new(StringViewArray::from_iter_values(files));
        let all = RecordBatch::try_from_iter([("file", files as _)]).unwrap();
        let kept = (1..20).fold(all.slice(0, 1), |kept, round| {
            joined(&kept, &all.slice(round, 1)).unwrap()
        });
        assert_eq!(kept, all.slice(0, 20));
        assert!(kept.get_array_memory_size() < all.get_array_memory_size() / 100);
    }
}
