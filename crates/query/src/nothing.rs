//! Says why there is no change to report.

use dslag_diagnosis::facts::{Refusal, Sign};
use dslag_store::Table;
use serde::Deserialize;

use crate::analysis::Analysis;
use crate::model::{Nanos, time};
use crate::topology::Topology;
use crate::{Error, Options, Replication, Result};

/// Fails with the first filter after which no change is left. A range that runs to the end of the logs is no such
/// filter: it asks how things stand, and that has an answer however quiet it has been.
pub(crate) async fn explain_nothing(
    analysis: &Analysis,
    as_logged: &Analysis,
    options: &Options,
) -> Result<()> {
    #[derive(Deserialize)]
    struct Left {
        in_range: u64,
        slow_enough: u64,
        late_enough: u64,
        worst_lag: Option<i64>,
    }
    #[derive(Deserialize)]
    struct Covered {
        first_time: i64,
        last_time: i64,
    }
    let topology = &analysis.topology;
    let nothing = |filter, hint| Err(Error::NothingMatches { filter, hint });
    if topology.replicas.is_empty()
        && !options.suffixes.is_empty()
        && topology.extent.first_tick.is_some()
    {
        let found = crate::topology::discover_suffixes(&topology.scope, &topology.source).await?;
        let found: Vec<String> = found.into_iter().map(|suffix| suffix.shown).collect();
        return nothing(
            "--suffixes",
            format!("The logs have changes in: {}", found.join("; ")),
        );
    }
    let left: Left = analysis.scope.record("filter_counts").await?;
    if topology.replicas.is_empty()
        || (left.in_range == 0 && options.start.or(options.end).is_none())
    {
        if tells_anyway(as_logged).await? {
            return Ok(());
        }
        let servers = topology.names.servers.join(", ");
        return Err(match no_changes(topology) {
            Some(reason) => Error::NoUsableChanges { servers, reason },
            None => Error::NoChanges { servers },
        });
    }
    let newest = crate::newest(&topology.source.snapshot);
    if left.in_range == 0 && options.end.is_none() && options.start <= newest {
        return Ok(());
    }
    if left.in_range == 0 {
        let covered: Vec<Covered> = topology.scope.records("coverage").await?;
        let spell = |nanos: Option<i64>| {
            time(nanos.unwrap_or_default())
                .with_timezone(&options.utc_offset)
                .format("%F %T %z")
        };
        let (first, last) = (
            covered.iter().map(|log| log.first_time).min(),
            covered.iter().map(|log| log.last_time).max(),
        );
        nothing(
            match (options.start, options.end) {
                (_, None) => "--start-time",
                (None, _) => "--end-time",
                _ => "--start-time and --end-time",
            },
            format!("The logs cover {} to {}.", spell(first), spell(last)),
        )
    } else if left.slow_enough == 0 {
        nothing(
            "--etime-lowest",
            "It must be exceeded on every server that has the change. Try a lower one.".to_owned(),
        )
    } else if left.late_enough == 0 {
        nothing(
            "--lag-time-lowest",
            format!(
                "The highest lag is {}.",
                Nanos(left.worst_lag.unwrap_or_default())
            ),
        )
    } else if options.replication == Replication::OnlyFully {
        nothing(
            "--only-fully-replicated",
            format!(
                "Each of the {} changes is absent from some server's log.",
                left.late_enough
            ),
        )
    } else {
        nothing(
            "--only-not-replicated",
            format!(
                "All {} changes reached every server that holds their suffix.",
                left.late_enough
            ),
        )
    }
}

/// Errors logs, states and what an access log shows of senders that fail make a report without any change.
async fn tells_anyway(analysis: &Analysis) -> Result<bool> {
    let snapshot = &analysis.topology.source.snapshot;
    let has = |table| snapshot.files(table).next().is_some();
    if has(Table::Events) || snapshot.servers.iter().any(|own| own.reported.is_some()) {
        return Ok(true);
    }
    let signs: Vec<Sign> = analysis.facts_if(has(Table::Signs), "sign_facts").await?;
    let refusals: Vec<Refusal> = analysis.facts("refusals").await?;
    Ok(!refusals.is_empty() || signs.iter().any(Sign::is_failed_bind))
}

/// Why the logs have no change, unless it is that none of their lines has a CSN.
fn no_changes(topology: &Topology) -> Option<String> {
    if topology.extent.first_tick.is_some() {
        let reason = "The RESULT lines that have a csn= field are of failed or internal operations, \
            or of entries in no suffix. Give the logs of a longer time.";
        return Some(reason.to_owned());
    }
    let unreadable = topology.source.snapshot.unreadable()?;
    let first = (topology.names.place(Some(unreadable.file)))
        .map(|file| format!(" The first is {file}:{}.", unreadable.line));
    Some(format!(
        "No RESULT line that could be read has a csn= field, but {} could not be read.{} \
         Give the file as the server wrote it.",
        unreadable.lines,
        first.unwrap_or_default()
    ))
}
