//! Says why there is no change to report.

use serde::Deserialize;

use crate::analysis::Analysis;
use crate::model::{Nanos, time};
use crate::{Error, Options, Replication, Result};

/// The error that names the first filter after which no change is left.
pub(crate) async fn why_nothing(analysis: &Analysis, options: &Options) -> Result<Error> {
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
    let nothing = |filter, hint| Ok(Error::NothingMatches { filter, hint });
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
        return Ok(Error::NoChanges {
            servers: topology.names.servers.join(", "),
        });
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
            "--start-time and --end-time",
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
