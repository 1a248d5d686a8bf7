//! Clients that ask a server something at a steady pace. `operations` is by far the largest table, so
//! only the last files of the servers in doubt are read.

use dslag_diagnosis::facts::{Coverage, Probe, Standing};
use dslag_engine::Result;
use dslag_store::Table;
use dslag_thresholds::PROBED;

use crate::analysis::Analysis;
use crate::reach::{ALWAYS, set_logged_times};

/// Of the servers that may have fallen silent: they have logged no change for two graces, or no line for one.
pub(crate) async fn read(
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
        let mut changes = own.filter_map(|own| own.last_change);
        let clock = &clocks.servers[log.server_id];
        changes.all(|time| now - true_time(log.server_id, time) >= 2 * grace)
            || now - (log.last_time - clock.ahead.max(clock.latest)) >= grace
    };
    let since = |log: &Coverage| log.last_time - PROBED;
    let bears_on_range = |log: &&Coverage| log.last_time - 2 * PROBED <= *analysis.times.end();
    let quiet = coverage.iter().filter(is_quiet).filter(bears_on_range);
    let wanted: Vec<_> = quiet.map(|log| (log.server_id, since(log))).collect();
    let Some(first) = wanted.iter().map(|(_, since)| *since).min() else {
        return Ok(Vec::new());
    };
    let (source, scope) = (&analysis.topology.source, analysis.scope.for_use());
    set_logged_times(&scope, &(first..=*ALWAYS.end()));
    source.bind(&scope, Table::Operations, |file| {
        (wanted.iter()).any(|(server, since)| {
            source.snapshot.servers[*server].name == file.server && file.last_time >= *since
        })
    });
    scope.records("probes").await
}
