//! Cuts the changes into ranges of CSNs, and runs the views of `sql/changes` on each.
//!
//! All that is known of a change lies in its own slice. So slices run side by side without
//! exchanging rows, their hash tables stay in the processor's cache, and the joins and windows that
//! DataFusion cannot spill need no more memory for a year of logs than for an hour.

use std::ops::RangeInclusive;
use std::sync::Arc;

use dslag_store::{DataFile, Table};
use futures::future::try_join_all;
use futures::{Stream, StreamExt, TryStreamExt};
use serde::Deserialize;

use crate::Result;
use crate::engine::{Engine, Provider, Scope, nullable, spawn};
use crate::views::Level;

pub(crate) type Ticks = RangeInclusive<i64>;

/// The columns of `candidates` that only a reader needs.
pub(crate) const DETAILS: &[&str] = &["etime", "err", "kind", "dn", "file", "line"];

const WRITES_PER_SLICE: u64 = 250_000;
/// Below this, planning a second slice takes longer than running it saves.
const FEWEST_WRITES: u64 = 60_000;
/// What a write takes in all the views of its slice, with its details.
const BYTES_PER_WRITE: u64 = 1_000;

pub(crate) fn has_ticks(file: &DataFile, ticks: &Ticks) -> bool {
    file.ticks
        .is_some_and(|(first, last)| first <= *ticks.end() && last >= *ticks.start())
}

/// A scope in which the views of `sql/changes` see only the changes of `ticks`.
pub(crate) fn slice(parent: &Arc<Scope>, ticks: Ticks, partitions: usize) -> Arc<Scope> {
    let scope = parent.child(Level::Changes, partitions);
    scope.set("first_tick", ticks.start());
    scope.set("last_tick", ticks.end());
    scope.bind_stored(Table::Writes, move |file| has_ticks(file, &ticks));
    scope
}

/// How many slices run at once, and how many writes each should have.
fn sizes(engine: &Engine) -> (usize, u64) {
    let room = engine
        .memory_limit
        .map_or(u64::MAX, |limit| limit as u64 / BYTES_PER_WRITE);
    let at_once = (room / FEWEST_WRITES).clamp(1, engine.cores as u64);
    (
        at_once as usize,
        (room / at_once).clamp(1_000, WRITES_PER_SLICE),
    )
}

/// Cuts `ticks`, which are those of `scope`, into slices of about equally many writes.
pub(crate) async fn cut(scope: &Arc<Scope>, ticks: &Ticks) -> Result<Vec<Ticks>> {
    #[derive(Deserialize)]
    struct Count {
        first_tick: i64,
        writes: u64,
    }
    let engine = &scope.engine;
    let (at_once, most) = sizes(engine);
    let files = engine
        .snapshot
        .files(Table::Writes)
        .filter(|file| has_ticks(file, ticks));
    if engine.is_cluster() || files.map(|file| file.rows).sum::<u64>() <= most.min(FEWEST_WRITES) {
        return Ok(vec![ticks.clone()]);
    }
    let mut counts: Vec<Count> = scope.records("tick_counts").await?;
    counts.sort_by_key(|count| count.first_tick);
    let total: u64 = counts.iter().map(|count| count.writes).sum();
    // A whole number of rounds, so that no core idles at the end.
    let rounds = total.div_ceil(most * at_once as u64).max(1);
    let size = total
        .div_ceil(rounds * at_once as u64)
        .max(most.min(FEWEST_WRITES));
    let (mut slices, mut first, mut seen) = (Vec::new(), *ticks.start(), 0);
    for count in counts {
        if seen >= size * (slices.len() as u64 + 1) {
            slices.push(first..=count.first_tick - 1);
            first = count.first_tick;
        }
        seen += count.writes;
    }
    slices.push(first..=*ticks.end());
    Ok(slices)
}

/// The results of `work` on each slice, in order. A few run ahead.
pub(crate) fn each<T, F>(
    parent: Arc<Scope>,
    slices: Vec<Ticks>,
    work: impl Fn(Arc<Scope>) -> F,
) -> impl Stream<Item = Result<T>>
where
    T: Send + 'static,
    F: Future<Output = Result<T>> + Send + 'static,
{
    let (at_once, _) = sizes(&parent.engine);
    futures::stream::iter(slices)
        .map(move |ticks| spawn(work(slice(&parent, ticks, 1))))
        .buffered(at_once)
}

/// Computes `views` slice by slice, without the columns `unused`, and keeps their rows in `scope`.
pub(crate) async fn gather(
    scope: &Arc<Scope>,
    slices: Vec<Ticks>,
    views: &'static [&'static str],
    unused: &'static [&'static str],
) -> Result<Vec<Provider>> {
    let results = each(scope.clone(), slices, move |slice| async move {
        slice.drop_columns(unused);
        try_join_all(views.iter().map(|view| {
            let slice = slice.clone();
            spawn(async move {
                let rows = slice.rows(view).await?;
                Ok((rows.schema(), rows.collect().await?))
            })
        }))
        .await
    });
    let mut results = std::pin::pin!(results);
    let mut kept = Vec::new();
    while let Some(tables) = results.try_next().await? {
        for (view, (schema, batches)) in tables.into_iter().enumerate() {
            if kept.len() == view {
                kept.push((scope.engine.spool(), nullable(&schema)));
            }
            let (spool, schema) = &mut kept[view];
            for batch in batches {
                spool.push(
                    batch
                        .with_schema(schema.clone())
                        .map_err(crate::Error::bug(views[view]))?,
                )?;
            }
        }
    }
    kept.into_iter()
        .map(|(spool, schema)| scope.keep(spool, schema))
        .collect()
}
