//! Sums up a past in rounds, as a series of checks would have. A month then takes no more memory than a few days.

use std::sync::Arc;

use arrow::array::RecordBatch;
use dslag_engine::{Result, Scope, in_memory};
use dslag_store::{DataFile, Table};
use dslag_thresholds::{BLOCK_SLOTS, SLOT_TICKS, SLOT_TIME};
use futures::future::try_join_all;

use super::memo::{self, Memo, Slots, VIEWS};
use crate::reach::{ALWAYS, Reach};
use crate::topology::Topology;
use crate::variables::Blocks;

/// A round reads about so many writes and sessions, unless a memory limit has room for fewer.
const ROUND_ROWS: u64 = 2_000_000;
/// What one of them takes until its round is over.
const BYTES_PER_ROW: u64 = 250;

/// The rows of [`VIEWS`] before some slots.
struct Summed {
    until: Slots,
    tables: Vec<RecordBatch>,
}

pub(super) fn is_lasting(file: &DataFile) -> bool {
    !file.is_provisional()
}

/// The rows of [`VIEWS`], going on from an `earlier` memo.
pub(super) async fn work_out(
    topology: &Topology,
    earlier: Option<Memo>,
    until: Slots,
) -> Result<Vec<RecordBatch>> {
    let mut summed = earlier.map(|memo| Summed {
        until: memo.mark.until,
        tables: memo.tables,
    });
    let (snapshot, extent) = (&topology.source.snapshot, &topology.extent);
    let sessions: u64 = snapshot.files(Table::Sessions).map(|file| file.rows).sum();
    let first = extent.first_time.div_euclid(SLOT_TIME);
    let logged = Slots {
        changes: first.max(topology.ticks().start() / SLOT_TICKS),
        sessions: first,
    };
    let since = summed.as_ref().map_or(logged, |summed| summed.until);
    let room = topology.scope.engine.room(BYTES_PER_ROW);
    let length = round_length(until.changes - first, extent.csn_writes + sessions, room);
    for stop in stops(since, until, length) {
        summed = Some(round(topology, summed, stop).await?);
    }
    Ok(round(topology, summed, until).await?.tables)
}

/// In slots, for a history of so many slots and rows, with room for so many rows at once.
fn round_length(slots: i64, rows: u64, room: u64) -> i64 {
    let rounds = rows.div_ceil(room.clamp(1, ROUND_ROWS)).max(1);
    (slots / rounds as i64 + 1).max(BLOCK_SLOTS)
}

/// Where the rounds before the last one end. At each, sessions are as far behind changes as at the last.
fn stops(since: Slots, until: Slots, length: i64) -> impl Iterator<Item = Slots> {
    let slots = (until.changes - since.changes).min(until.sessions - since.sessions);
    (1..=(slots - 1) / length).rev().map(move |rounds| Slots {
        changes: until.changes - rounds * length,
        sessions: until.sessions - rounds * length,
    })
}

async fn round(topology: &Topology, earlier: Option<Summed>, until: Slots) -> Result<Summed> {
    let (first, start) = match &earlier {
        Some(earlier) => (earlier.until.tick(), earlier.until.time()),
        None => (*topology.ticks().start(), *ALWAYS.start()),
    };
    let reach = Reach {
        session_files: is_lasting,
        by_slot: true,
        ..Reach::of(first..=until.tick() - 1, start..=until.time() - 1)
    };
    let (scope, _slices) = reach.open(topology, &ALWAYS);
    let rows = async |scope: &Arc<Scope>, view| scope.rows(view).await?.into_batch().await;
    let new = try_join_all(VIEWS.map(|(view, ..)| rows(&scope, view))).await?;
    let mut tables = memo::all_before(new, until)?;
    for (table, earlier) in (tables.iter_mut()).zip(earlier.into_iter().flat_map(|own| own.tables))
    {
        *table = memo::joined(&earlier, table)?;
    }

    let open = until.block_start();
    let scope = scope.with(Blocks {
        open_changes: open.changes,
        open_sessions: open.sessions,
    });
    for ((view, ..), table) in VIEWS.into_iter().zip(&tables) {
        let table = in_memory(table.clone())?;
        scope.provide(view, move |_| std::future::ready(Ok(table.clone())));
    }
    let thinned = async |(table, (.., thinning)): (RecordBatch, (_, _, Option<_>))| match thinning {
        Some(view) => rows(&scope, view).await,
        None => Ok(table),
    };
    let tables = try_join_all(tables.into_iter().zip(VIEWS).map(thinned)).await?;
    Ok(Summed { until, tables })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_go_forward_and_none_is_empty() {
        let mut dice = fastrand::Rng::with_seed(1);
        for _ in 0..1_000 {
            let mut slots = |range: std::ops::Range<i64>| Slots {
                changes: dice.i64(range.clone()),
                sessions: dice.i64(range),
            };
            let (since, until) = (slots(0..100), slots(100..1_000));
            let (rows, room) = (dice.u64(..50 * ROUND_ROWS), dice.u64(..2 * ROUND_ROWS));
            let length = round_length(until.changes, rows, room);
            let mut last = since;
            for stop in stops(since, until, length).chain([until]) {
                let (changes, sessions) =
                    (stop.changes - last.changes, stop.sessions - last.sessions);
                assert!((1..=length).contains(&changes.min(sessions)));
                last = stop;
            }
        }
    }

    #[test]
    fn a_history_of_few_rows_is_one_round_unless_memory_is_short() {
        assert!(round_length(10_000, ROUND_ROWS, u64::MAX) > 10_000);
        assert_eq!(round_length(10_000, ROUND_ROWS, ROUND_ROWS / 4), 2_501);
    }
}
