//! The facts that come from clients' searches. `operations` is by far the largest table, so only the
//! files of the servers in doubt are read.

use std::sync::Arc;

use dslag_diagnosis::facts::{Coverage, Probe, Standing, Suspect};
use dslag_engine::{Result, Scope};
use dslag_store::Table;

use crate::analysis::{ALWAYS, Analysis, set_logged_times};
use crate::model::Nanos;

/// As far back as `probes.sql` looks.
const PROBED: i64 = 7_200 * Nanos::SECOND;

/// Of the servers that have no change of some suffix.
pub(crate) async fn suspects(analysis: &Analysis, standings: &[Standing]) -> Result<Vec<Suspect>> {
    let outsiders = standings.iter().filter(|own| !own.holds && !own.retired);
    let wanted: Vec<_> = outsiders.map(|own| (own.server_id, i64::MIN)).collect();
    match with_operations(analysis, &wanted) {
        Some(scope) => scope.records("suspects").await,
        None => Ok(Vec::new()),
    }
}

/// Of the servers that have logged no change lately.
pub(crate) async fn probes(
    analysis: &Analysis,
    standings: &[Standing],
    coverage: &[Coverage],
    grace: i64,
) -> Result<Vec<Probe>> {
    let clocks = analysis.clocks().await?;
    let true_time = |server: usize, time: i64| time - clocks.servers[server].latest;
    let now = (coverage.iter()).map(|log| true_time(log.server_id, log.last_time));
    let now = now.max().unwrap_or_default();
    let is_quiet = |log: &&Coverage| {
        let own = standings
            .iter()
            .filter(|own| own.server_id == log.server_id);
        own.filter_map(|own| own.last_change)
            .all(|time| now - true_time(log.server_id, time) >= grace)
    };
    let since = |log: &Coverage| log.last_time + analysis.topology.shifts[log.server_id] - PROBED;
    let bears_on_range = |log: &&Coverage| log.last_time - 2 * PROBED <= *analysis.times.end();
    let quiet = coverage.iter().filter(is_quiet).filter(bears_on_range);
    let wanted: Vec<_> = quiet.map(|log| (log.server_id, since(log))).collect();
    let first = wanted.iter().map(|(_, since)| *since).min();
    match with_operations(analysis, &wanted).zip(first) {
        Some((scope, first)) => {
            set_logged_times(&scope, &(first..=*ALWAYS.end()));
            scope.records("probes").await
        }
        None => Ok(Vec::new()),
    }
}

/// A scope whose `operations` are at least those of each server since its time.
fn with_operations(analysis: &Analysis, wanted: &[(usize, i64)]) -> Option<Arc<Scope>> {
    let source = &analysis.topology.source;
    let scope = (!wanted.is_empty()).then(|| analysis.scope.for_use())?;
    source.bind(&scope, Table::Operations, |file| {
        (wanted.iter()).any(|(server, since)| {
            source.snapshot.servers[*server].name == file.server && file.last_time >= *since
        })
    });
    Some(scope)
}
