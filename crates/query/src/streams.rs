//! Every chosen arrival and then every hop, in order of CSN, without holding them all in memory.

use std::borrow::Cow;
use std::io;

use arrow::array::{Array, Int64Array, RecordBatch, StringViewArray};
use futures::TryStreamExt;

use crate::analysis::Analysis;
use crate::model::{ArrivalRow, HopRow, Nanos, Row, time};
use crate::topology::Topology;
use crate::{Error, Result};
use dslag_engine::{integers, slices, texts};

pub(crate) async fn each_row(
    analysis: &Analysis,
    take: impl FnMut(Row<'_>) -> io::Result<()> + Send,
) -> Result<()> {
    let (scope, mut reader) = (
        &analysis.scope,
        Reader {
            topology: &analysis.topology,
            take,
        },
    );
    if scope.engine.is_cluster() {
        let mut arrivals = scope.rows("arrival_rows").await?;
        while let Some(batch) = arrivals.next().await? {
            reader.arrivals(&batch)?;
        }
        reader.give(Row::BeginHops)?;
        let mut hops = scope.rows("hop_rows").await?;
        while let Some(batch) = hops.next().await? {
            reader.hops(&batch)?;
        }
        return Ok(());
    }
    let results = slices::each(analysis.slices().await?, |slice| async move {
        slice.drop_columns(&["err", "kind", "file", "line"]);
        Ok((
            slice.batches("arrival_rows").await?,
            slice.batches("hop_rows").await?,
        ))
    });
    // Holding the hops back costs less than computing each slice twice.
    let (mut results, mut later) = (std::pin::pin!(results), scope.engine.spool());
    while let Some((arrivals, hops)) = results.try_next().await? {
        arrivals
            .iter()
            .try_for_each(|batch| reader.arrivals(batch))?;
        hops.into_iter().try_for_each(|batch| later.push(batch))?;
    }
    reader.give(Row::BeginHops)?;
    for batch in later.drain() {
        reader.hops(&batch?)?;
        // Lets the caller's other work go on, and lets it cancel this.
        tokio::task::yield_now().await;
    }
    Ok(())
}

struct Reader<'a, F> {
    topology: &'a Topology,
    take: F,
}

impl<F: FnMut(Row<'_>) -> io::Result<()>> Reader<'_, F> {
    fn give(&mut self, row: Row<'_>) -> Result<()> {
        (self.take)(row).map_err(Error::Output)
    }

    fn arrivals(&mut self, batch: &RecordBatch) -> Result<()> {
        let (topology, common) = (self.topology, Common::of(batch)?);
        let (server, duration, etime) = (
            integers(batch, "server_id")?,
            integers(batch, "duration")?,
            integers(batch, "etime")?,
        );
        (0..batch.num_rows()).try_for_each(|row| {
            let change = common.change.value(row);
            let suffix = topology.suffix(change);
            self.give(Row::Arrival(ArrivalRow {
                time: time(common.time.value(row)),
                server: &topology.names.servers[server.value(row) as usize],
                csn: topology.csn(change),
                suffix,
                dn: common.dn(row, topology, suffix).as_deref(),
                global_lag: Nanos(common.lag.value(row)),
                duration: duration.is_valid(row).then(|| Nanos(duration.value(row))),
                etime: etime.is_valid(row).then(|| Nanos(etime.value(row))),
            }))
        })
    }

    fn hops(&mut self, batch: &RecordBatch) -> Result<()> {
        let (topology, common, series) = (
            self.topology,
            Common::of(batch)?,
            integers(batch, "series")?,
        );
        (0..batch.num_rows()).try_for_each(|row| {
            let change = common.change.value(row);
            let (suffix, (from, to)) = (
                topology.suffix(change),
                topology.split(series.value(row) as usize),
            );
            self.give(Row::Hop(HopRow {
                csn: topology.csn(change),
                from_server: &topology.names.servers[from],
                to_server: &topology.names.servers[to],
                lag: Nanos(common.lag.value(row)),
                time: time(common.time.value(row)),
                suffix,
                dn: common.dn(row, topology, suffix).as_deref(),
            }))
        })
    }
}

/// The columns that arrivals and hops share.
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

    fn dn(&self, row: usize, topology: &Topology, suffix: &str) -> Option<Cow<'_, str>> {
        self.dn
            .is_valid(row)
            .then(|| topology.names.entry(self.dn.value(row), suffix))
    }
}
