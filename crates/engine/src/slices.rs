//! Runs views on ranges of a key, where all that belongs to one key lies in its own slice.
//!
//! Slices run side by side without exchanging rows, their hash tables stay in the processor's cache,
//! and the joins and windows that DataFusion cannot spill need no more memory for many than for one.

use std::ops::RangeInclusive;
use std::sync::Arc;

use futures::future::try_join_all;
use futures::{Stream, StreamExt, TryStreamExt};

use crate::engine::nullable;
use crate::scope::spawn;
use crate::{Engine, Error, Provider, Result, Scope};

pub type Keys = RangeInclusive<i64>;

const ROWS_PER_SLICE: u64 = 250_000;
/// Below this, planning a second slice takes longer than running it saves.
const FEWEST_ROWS: u64 = 60_000;
/// What a stored row takes in all the views of its slice.
const BYTES_PER_ROW: u64 = 1_000;

/// How many slices run at once, and how many rows each should have.
fn sizes(engine: &Engine) -> (usize, u64) {
    let room = engine.room(BYTES_PER_ROW);
    let at_once = (room / FEWEST_ROWS).clamp(1, engine.cores as u64);
    (
        at_once as usize,
        (room / at_once).clamp(1_000, ROWS_PER_SLICE),
    )
}

/// Whether so many rows are better cut into slices.
pub fn are_needed(engine: &Engine, rows: u64) -> bool {
    !engine.is_cluster() && rows > sizes(engine).1.min(2 * FEWEST_ROWS)
}

/// Cuts `keys` into slices of about equally many rows. Each of `counts` is a key, and the number of
/// rows from it up to the next.
pub fn cut(engine: &Engine, keys: &Keys, mut counts: Vec<(i64, u64)>) -> Vec<Keys> {
    let (at_once, most) = sizes(engine);
    counts.sort_unstable();
    let total: u64 = counts.iter().map(|(_, rows)| rows).sum();
    // A whole number of rounds, so that no core idles at the end.
    let rounds = total.div_ceil(most * at_once as u64).max(1);
    let count = (rounds * at_once as u64).min(total / FEWEST_ROWS);
    let size = total.div_ceil(count.max(total.div_ceil(most)).max(1));
    let (mut slices, mut first, mut seen) = (Vec::new(), *keys.start(), 0);
    for (key, rows) in counts {
        if seen >= size * (slices.len() as u64 + 1) {
            slices.push(first..=key - 1);
            first = key;
        }
        seen += rows;
    }
    slices.push(first..=*keys.end());
    slices
}

/// The results of `work` on each slice's scope, in order. A few run ahead.
pub fn each<T, F>(
    slices: Vec<Arc<Scope>>,
    work: impl Fn(Arc<Scope>) -> F,
) -> impl Stream<Item = Result<T>>
where
    T: Send + 'static,
    F: Future<Output = Result<T>> + Send + 'static,
{
    let at_once = slices.first().map_or(1, |slice| sizes(&slice.engine).0);
    if slices.len() > at_once {
        let plans = Arc::default();
        (slices.iter()).for_each(|slice| slice.share(Arc::clone(&plans)));
    }
    futures::stream::iter(slices)
        .map(move |slice| spawn(work(slice)))
        .buffered(at_once)
}

/// Computes `views` slice by slice, without the columns `unused`, and keeps their rows in `scope`.
pub async fn gather(
    scope: &Arc<Scope>,
    slices: Vec<Arc<Scope>>,
    views: &'static [&'static str],
    unused: &'static [&'static str],
) -> Result<Vec<Provider>> {
    let results = each(slices, move |slice| async move {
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
                        .map_err(Error::bug(views[view]))?,
                )?;
            }
        }
    }
    kept.into_iter()
        .map(|(spool, schema)| scope.keep(spool, schema))
        .collect()
}
