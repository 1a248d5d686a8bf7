//! Computes a table of changes only for the CSNs that a statement's filters can let pass.

use dslag_engine::{Bounds, Provider, Scan};

use super::Session;
use crate::Result;
use crate::analysis::Analysis;
use crate::model::Nanos;
use crate::reach::{ALWAYS, ticks_within};
use crate::source::Ticks;
use crate::topology::Topology;

/// The tables for which that is done.
pub(super) const TABLES: [&str; 5] = ["arrivals", "changes", "hops", "links", "gaps"];
const ALL_TICKS: Ticks = 0..=(1 << 48) - 1;
/// `now()` moves on before the statement runs, and a hop's time can be rounded.
const SLACK: i64 = 10 * Nanos::SECOND;

/// The rows of a public table, or those of them that `scans` can use. `None` stands for no rows.
pub(super) async fn rows(
    session: &Session,
    table: &str,
    scans: &[Scan],
) -> Result<Option<Provider>> {
    let analysis = session.analysis().await?;
    let Some(ticks) = few(analysis, &session.topology, table, scans).await? else {
        return match table {
            "gaps" => public(analysis, table).await,
            _ => public(session.figures().await?, table).await,
        };
    };
    let part = analysis.part(session.topology.clone(), ticks.clone());
    if table == "gaps" {
        // A gap's status and age rest on the clocks and on what came later, and so on all the changes.
        let (absent, unsent) = futures::try_join!(
            part.scope.batches("absences"),
            part.scope.batches("unsent_changes")
        )?;
        return match absent
            .iter()
            .chain(&unsent)
            .all(|batch| batch.num_rows() == 0)
        {
            true => Ok(None),
            false => public(analysis, table).await,
        };
    }
    let (first, last): (Option<i64>, Option<i64>) = part.scope.record("arrival_times").await?;
    let near = Analysis::new(
        session.topology.clone(),
        ticks,
        first.unwrap_or_default()..=last.unwrap_or_default(),
    );
    let corrected = session.topology_near(&near).await?;
    // A condition on corrected times lets other CSNs pass.
    match few(analysis, &corrected, table, scans).await? {
        Some(ticks) => public(&analysis.part(corrected, ticks), table).await,
        None => public(session.figures().await?, table).await,
    }
}

async fn public(analysis: &Analysis, table: &str) -> Result<Option<Provider>> {
    let scope = analysis.scope.with(analysis.topology.names.in_tables());
    Ok(Some(scope.table(&format!("public_{table}")).await?))
}

/// The CSNs that the scans of a table can use, if they are few of the analysis's.
async fn few(
    analysis: &Analysis,
    topology: &Topology,
    table: &str,
    scans: &[Scan],
) -> Result<Option<Ticks>> {
    let mut wanted: Option<Ticks> = None;
    for scan in scans.iter().filter(|scan| scan.table == table) {
        let own = ticks(topology, scan).await?;
        wanted = Some(wanted.map_or(own.clone(), |all| {
            *all.start().min(own.start())..=*all.end().max(own.end())
        }));
    }
    Ok(wanted.and_then(|ticks| analysis.few(&ticks)))
}

async fn ticks(topology: &Topology, scan: &Scan) -> Result<Ticks> {
    let by_csn = ticks_between(&scan.texts("csn"));
    // A JSON origin's own arrival is stored without its CSN.
    if by_csn.start() >= by_csn.end() || topology.extent.json_writes {
        return Ok(by_csn);
    }
    let Bounds { least, most } = match scan.table.as_str() {
        "changes" => an_arrival(scan.times("first_seen"), scan.times("last_seen")),
        _ => scan.times("time"),
    };
    if least.or(most).is_none() {
        return Ok(by_csn);
    }
    let bound = |time: i64| time.clamp(*ALWAYS.start(), *ALWAYS.end());
    let times = bound(least.unwrap_or(i64::MIN)) - SLACK..=bound(most.unwrap_or(i64::MAX)) + SLACK;
    let by_time = ticks_within(topology, &times).await?.unwrap_or(0..=0);
    Ok(*by_csn.start().max(by_time.start())..=*by_csn.end().min(by_time.end()))
}

/// The times within which a change has some arrival, if its first and its last lie within these.
fn an_arrival(first: Bounds<i64>, last: Bounds<i64>) -> Bounds<i64> {
    let (least, most) = (first.least, last.most);
    let first = first.and(Bounds { least: None, most });
    let last = last.and(Bounds { least, most: None });
    let count = |bounds: &Bounds<i64>| bounds.least.iter().chain(&bounds.most).count();
    std::cmp::max_by_key(first, last, count)
}

/// Of the CSNs that lie between two texts, which need not be CSNs.
fn ticks_between(texts: &Bounds<String>) -> Ticks {
    let is_below =
        |tick| (texts.least.as_ref()).is_some_and(|least| format!("{tick:012x}ffffffff") < *least);
    let is_above =
        |tick| (texts.most.as_ref()).is_some_and(|most| format!("{tick:012x}00000000") > *most);
    first_tick(|tick| !is_below(tick))..=first_tick(is_above) - 1
}

/// The first at which `holds` does, as it does at all later ones.
fn first_tick(holds: impl Fn(i64) -> bool) -> i64 {
    let (mut low, mut high) = (*ALL_TICKS.start(), ALL_TICKS.end() + 1);
    while low < high {
        match low.midpoint(high) {
            middle if holds(middle) => high = middle,
            middle => low = middle + 1,
        }
    }
    low
}
