//! Every chosen arrival or hop, in order of CSN, without holding them all.

use std::io;

use arrow::array::{Array, Int64Array, RecordBatch, StringViewArray};
use futures::TryStreamExt;

use crate::analysis::Analysis;
use crate::engine::{integers, texts};
use crate::model::{ArrivalRow, HopRow, Nanos, time};
use crate::{Error, Result, slices};

pub(crate) async fn each_arrival(
    analysis: &Analysis,
    mut take: impl FnMut(ArrivalRow<'_>) -> io::Result<()> + Send,
) -> Result<()> {
    let topology = &analysis.topology;
    each_batch(
        analysis,
        "arrival_rows",
        &["err", "kind", "file", "line"],
        |batch| {
            let common = Common::of(batch)?;
            let (server, duration, etime) = (
                integers(batch, "server_id")?,
                integers(batch, "duration")?,
                integers(batch, "etime")?,
            );
            for row in 0..batch.num_rows() {
                let change = common.change.value(row);
                let suffix = topology.suffix(change);
                let dn = common.dn(row).map(|dn| topology.names.entry(dn, suffix));
                take(ArrivalRow {
                    time: time(common.time.value(row)),
                    server: &topology.names.servers[server.value(row) as usize],
                    csn: topology.csn(change),
                    suffix,
                    dn: dn.as_deref(),
                    global_lag: Nanos(common.lag.value(row)),
                    duration: duration.is_valid(row).then(|| Nanos(duration.value(row))),
                    etime: etime.is_valid(row).then(|| Nanos(etime.value(row))),
                })
                .map_err(Error::Output)?;
            }
            Ok(())
        },
    )
    .await
}

pub(crate) async fn each_hop(
    analysis: &Analysis,
    mut take: impl FnMut(HopRow<'_>) -> io::Result<()> + Send,
) -> Result<()> {
    let topology = &analysis.topology;
    each_batch(
        analysis,
        "hop_rows",
        &["etime", "err", "kind", "file", "line"],
        |batch| {
            let (common, series) = (Common::of(batch)?, integers(batch, "series")?);
            for row in 0..batch.num_rows() {
                let change = common.change.value(row);
                let (suffix, (from, to)) = (
                    topology.suffix(change),
                    topology.split(series.value(row) as usize),
                );
                let dn = common.dn(row).map(|dn| topology.names.entry(dn, suffix));
                take(HopRow {
                    csn: topology.csn(change),
                    from_server: &topology.names.servers[from],
                    to_server: &topology.names.servers[to],
                    lag: Nanos(common.lag.value(row)),
                    time: time(common.time.value(row)),
                    suffix,
                    dn: dn.as_deref(),
                })
                .map_err(Error::Output)?;
            }
            Ok(())
        },
    )
    .await
}

struct Common {
    change: Int64Array,
    time: Int64Array,
    lag: Int64Array,
    dn: StringViewArray,
}

impl Common {
    fn of(batch: &RecordBatch) -> Result<Common> {
        Ok(Common {
            change: integers(batch, "change")?,
            time: integers(batch, "time")?,
            lag: integers(batch, "lag")?,
            dn: texts(batch, "dn")?,
        })
    }

    fn dn(&self, row: usize) -> Option<&str> {
        self.dn.is_valid(row).then(|| self.dn.value(row))
    }
}

async fn each_batch(
    analysis: &Analysis,
    view: &'static str,
    unused: &'static [&'static str],
    mut take: impl FnMut(&RecordBatch) -> Result<()> + Send,
) -> Result<()> {
    let on_cluster = analysis.scope.engine.is_cluster();
    let results = slices::each(
        analysis.scope.clone(),
        analysis.slices().await?,
        move |slice| async move {
            slice.drop_columns(unused);
            let mut rows = slice.rows(view).await?;
            // A slice is small, and finishing it here lets it run ahead. A cluster's one result is not.
            let mut ahead = Vec::new();
            while !on_cluster && let Some(batch) = rows.next().await? {
                ahead.push(batch);
            }
            Ok((ahead, on_cluster.then_some(rows)))
        },
    );
    let mut results = std::pin::pin!(results);
    while let Some((ahead, mut rest)) = results.try_next().await? {
        ahead.iter().try_for_each(&mut take)?;
        while let Some(rows) = &mut rest
            && let Some(batch) = rows.next().await?
        {
            take(&batch)?;
        }
    }
    Ok(())
}
