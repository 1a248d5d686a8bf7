//! What waited for each server and who wrote, in buckets of time.

use std::collections::BTreeMap;
use std::sync::Arc;

use dslag_diagnosis::Diagnosis;
use dslag_engine::{Lookup, Result, Scope};
use dslag_thresholds::TALLY;
use serde::Deserialize;

use crate::analysis::Analysis;
use crate::bands::round_width;
use crate::model::{Nanos, Tally, Wait, Waiting, Writer, Writers, time};
use crate::totals::Totals;
use crate::variables::Buckets;

/// Buckets are about this many to a server, and fewer where many servers would make a page too large.
const WAITS: i64 = 2_000;
const WAITS_OF_ALL_SERVERS: i64 = 24_000;
const TALLIES: i64 = 300;
const TICKS: i64 = 600;

pub(crate) fn buckets(first_time: i64, last_time: i64, count: i64, finest: i64) -> Buckets {
    let width = round_width((last_time - first_time).max(0) / count).max(finest);
    Buckets {
        first_time,
        last_time,
        width,
        tick: (width / TICKS).max(Nanos::SECOND),
    }
}

/// The first moment of the report, by the reference clock of any server.
async fn first_time(analysis: &Analysis, totals: &Totals) -> Result<i64> {
    let clocks = analysis.clocks().await?;
    let ahead = clocks.servers.iter().map(|offset| offset.ahead).max();
    Ok((totals.start() - ahead.unwrap_or_default()).max(*analysis.times.start()))
}

/// `stranded` are the servers for which changes count as waiting once their logs have ended.
pub(crate) fn bind_stranded(
    scope: &Arc<Scope>,
    stranded: impl IntoIterator<Item = usize>,
) -> Result<()> {
    scope.bind("stranded", Lookup::default().ids("server_id", stranded))
}

pub(crate) async fn waiting(
    analysis: &Analysis,
    totals: &Totals,
    diagnosis: &Diagnosis,
) -> Result<Waiting> {
    #[derive(Deserialize)]
    struct Row {
        server_id: usize,
        start: i64,
        changes: u64,
        oldest: i64,
    }
    let topology = &analysis.topology;
    let count = (WAITS_OF_ALL_SERVERS / topology.servers() as i64).clamp(100, WAITS);
    let last_time = diagnosis.now().min(*analysis.times.end());
    let buckets = buckets(
        first_time(analysis, totals).await?,
        last_time,
        count,
        Nanos::SECOND,
    );
    let width = Nanos(buckets.width);
    let scope = analysis.scope.with(buckets);
    let is_stranded = |id: &usize| {
        (diagnosis.replicas.iter())
            .any(|own| own.waiting > 0 && own.server == topology.names.servers[*id])
    };
    bind_stranded(&scope, (0..topology.servers()).filter(is_stranded))?;
    let mut rows: Vec<Row> = analysis.spare(scope.records("waiting").await)?;
    rows.sort_unstable_by_key(|row| (row.server_id, row.start));
    let wait = |row: &Row| Wait {
        start: time(row.start),
        changes: row.changes,
        oldest: Nanos(row.oldest),
    };
    let servers = (rows.chunk_by(|a, b| a.server_id == b.server_id)).map(|rows| {
        (
            topology.server(rows[0].server_id),
            rows.iter().map(wait).collect(),
        )
    });
    Ok(Waiting {
        width,
        servers: servers.collect(),
    })
}

pub(crate) async fn writers(analysis: &Analysis, totals: &Totals) -> Result<Writers> {
    #[derive(Deserialize)]
    struct Row {
        kind: String,
        start: i64,
        server_id: Option<usize>,
        address: Option<String>,
        dn: Option<String>,
        writes: u64,
    }
    let topology = &analysis.topology;
    let behind = (analysis.clocks().await?.servers.iter())
        .map(|offset| offset.ahead)
        .min();
    let last_time = (totals.end() - behind.unwrap_or_default()).min(*analysis.times.end());
    let buckets = buckets(
        first_time(analysis, totals).await?,
        last_time,
        TALLIES,
        TALLY,
    );
    let mut writers = Writers {
        width: Nanos(buckets.width),
        ..Writers::default()
    };
    let mut series = BTreeMap::<_, Vec<Tally>>::new();
    let rows = analysis.scope.with(buckets).records::<Row>("writers");
    for row in analysis.spare(rows.await)? {
        let (start, writes) = (time(row.start), row.writes);
        let key = (row.kind, row.server_id, row.address, row.dn);
        series.entry(key).or_default().push(Tally { start, writes });
    }
    let names = &topology.names;
    for ((kind, server, address, dn), mut tallies) in series {
        tallies.sort_unstable_by_key(|tally| tally.start);
        match &*kind {
            "client" => writers.clients.push(Writer {
                dn: match names.hides_text() {
                    true => Some(format!("client_{}", writers.clients.len())),
                    false => dn,
                },
                address: names.place(address),
                server: server.map(|id| topology.server(id)),
                tallies,
            }),
            "subtree" => writers.subtrees.push(Writer {
                dn: dn.map(|dn| topology.entry(&dn)),
                address: None,
                server: None,
                tallies,
            }),
            _ => writers.all = tallies,
        }
    }
    Ok(writers)
}
