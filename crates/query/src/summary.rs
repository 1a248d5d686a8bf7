//! The summary of a report: the lag figures, beside what the diagnosis says of each server and link.

use dslag_clocks::Basis;
use dslag_diagnosis::facts::LinkParts;
use dslag_diagnosis::{Diagnosis, JudgedLink};
use futures::{FutureExt, TryFutureExt};

use crate::Result;
use crate::analysis::Analysis;
use crate::model::{
    Clock, EstimatedLag, GapStatus, Link, Nanos, Pace, Parts, Server, Statistics, Summary, Verdict,
    time,
};
use crate::statistics::{overall, statistics};
use crate::topology::Topology;
use crate::totals::{SeriesTotal, Totals};

/// The lags of the chosen deliveries.
struct Deliveries {
    hops: Statistics,
    /// By series.
    links: Vec<(usize, Statistics)>,
    parts: Vec<LinkParts>,
}

impl Deliveries {
    async fn of(figures: &Analysis) -> Result<Deliveries> {
        let (hops, links, parts) = futures::try_join!(
            overall(figures, "hop_facts", "lag"),
            statistics(figures, "link_facts", "series", "lag"),
            figures.facts("link_parts").err_into(),
        )?;
        Ok(Deliveries { hops, links, parts })
    }

    fn links(&self, topology: &Topology, diagnosis: &Diagnosis, totals: &Totals) -> Vec<Link> {
        let link = |(&ends, judged): (_, &JudgedLink)| {
            let lag = self
                .links
                .iter()
                .find(|(series, _)| topology.split(*series) == ends);
            let lag = lag.map(|(_, lag)| *lag).unwrap_or_default();
            let parts = self
                .parts
                .iter()
                .find(|row| topology.split(row.series) == ends);
            Link {
                sender: topology.server(ends.0),
                receiver: topology.server(ends.1),
                state: judged.state,
                cause: judged.cause,
                lag,
                missing: judged.missing,
                parts: parts.map(|row| Parts::of(lag.average.0, row.queued, row.applied)),
                pace: parts.map_or(Pace::default(), |row| diagnosis.pace(row, totals.period)),
                bottleneck: diagnosis.bottlenecks.get(&ends).cloned(),
            }
        };
        diagnosis.links.iter().map(link).collect()
    }
}

/// All but the findings, which wait for the details of their evidence, and the verdict, which waits for those.
pub(crate) async fn summary(
    analysis: &Analysis,
    figures: impl Future<Output = Result<&Analysis>>,
    totals: impl Future<Output = Result<&Totals>>,
    diagnosis: impl Future<Output = Result<&Diagnosis>>,
) -> Result<Summary> {
    let topology = &analysis.topology;
    let (totals, diagnosis, delivered, clocks, (estimated, average, maximum), (missing, unchecked)) =
        futures::try_join!(
            totals,
            diagnosis,
            async { Deliveries::of(figures.await?).await },
            analysis.clocks().err_into(),
            (analysis.scope.record("estimated_lag")).map(|row| Ok(analysis.spare(row)?)),
            (analysis.scope.record("gap_totals")).map(|row| Ok(analysis.spare(row)?)),
        )?;
    let total = |wanted: &dyn Fn((usize, usize)) -> bool, figure: fn(&SeriesTotal) -> u64| -> u64 {
        totals
            .series
            .iter()
            .filter(|row| wanted(topology.split(row.series)))
            .map(figure)
            .sum()
    };
    let mut arrivals_by_suffix: Vec<(String, u64)> = (topology.suffixes.iter().enumerate())
        .map(|(id, suffix)| {
            (
                suffix.shown.clone(),
                total(&|(suffix, _)| suffix == id, |row| row.arrivals),
            )
        })
        .filter(|(_, arrivals)| *arrivals > 0)
        .collect();
    arrivals_by_suffix.sort();

    let servers = topology
        .source
        .snapshot
        .servers
        .iter()
        .enumerate()
        .map(|(id, server)| {
            let here = |(_, server): (usize, usize)| server == id;
            let mut replica_ids: Vec<u16> = topology
                .replicas
                .iter()
                .filter(|replica| replica.origin_id == Some(id))
                .map(|replica| replica.replica_id)
                .collect();
            replica_ids.dedup();
            Server {
                server: topology.server(id),
                host: topology.names.place(server.host.clone()),
                version: server.version.clone(),
                first_seen: diagnosis.covered(id).map(|(first, _)| time(first)),
                last_seen: diagnosis.covered(id).map(|(_, last)| time(last)),
                replica_ids,
                arrivals: total(&here, |row| row.arrivals),
                received: total(&here, |row| row.received),
                estimated: total(&here, |row| row.estimated),
                missing: diagnosis.gaps(id, GapStatus::Missing),
                skipped: diagnosis.gaps(id, GapStatus::Skipped),
                unknown: diagnosis.gaps(id, GapStatus::Unknown),
                failed: diagnosis.failed(Some(id)),
                retired: diagnosis.is_retired(id),
            }
        });

    let movers = clocks.movers();
    let moved = |id| Some(Nanos(movers.iter().find(|mover| mover.server == id)?.by()?));
    let clocks =
        (clocks.servers.iter().zip(&clocks.applied).enumerate()).map(|(id, (offset, applied))| {
            Clock {
                server: topology.server(id),
                offset: (offset.basis != Basis::NoLink).then_some(Nanos(offset.ahead)),
                latest: moved(id).map(|_| Nanos(offset.latest)),
                moved: moved(id),
                basis: offset.basis.name().to_owned(),
                applied: Nanos(applied.ahead),
            }
        });
    let unseen_suffixes = topology.unseen_suffixes();
    let unreached: Vec<String> = (topology.source.snapshot.unreached.iter())
        .map(|host| match topology.names.place(Some(host.path.clone())) {
            Some(path) => format!("{path} was not read: {}.", host.reason),
            None if host.server.is_some() => "A server's logs were not read.".to_owned(),
            None => "A host's logs were not read.".to_owned(),
        })
        .collect();
    Ok(Summary {
        verdict: Verdict::default(),
        missing,
        failed: diagnosis.failed(None),
        unchecked,
        global_lag: totals.global_lag(),
        measured_lag: totals.measured_lag,
        hop_lag: delivered.hops,
        arrivals: totals.arrivals(),
        arrivals_by_suffix,
        start: time(totals.start()),
        end: time(totals.end()),
        logs_end: time(diagnosis.now().min(*analysis.times.end())),
        servers: servers.collect(),
        links: delivered.links(topology, diagnosis, totals),
        clocks: clocks.collect(),
        estimated_lag: EstimatedLag {
            deliveries: estimated,
            average: (estimated > 0).then_some(Nanos(average)),
            maximum: (estimated > 0).then_some(Nanos(maximum)),
        },
        csn_lead: diagnosis.csn_lead(),
        replicas: diagnosis.replicas.clone(),
        advice: diagnosis.advice.clone(),
        agreements: diagnosis.agreements.clone(),
        findings: Vec::new(),
        failures: Vec::new(),
        caveats: [
            &unreached[..],
            &unseen_suffixes,
            diagnosis.not_checked.as_slice(),
            &diagnosis.caveats,
        ]
        .concat(),
        not_checked: diagnosis.not_checked.clone(),
        unreached,
        unseen_suffixes,
    })
}
