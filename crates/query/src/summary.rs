//! The figures of a report.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::analysis::Analysis;
use crate::model::{
    Clock, EstimatedLag, GapStatus, Link, Nanos, Parts, Server, Statistics, Summary, Time, nanos,
    time,
};
use crate::nothing::explain_nothing;
use crate::topology::Topology;
use crate::variables::Measure;
use crate::{Options, Result};
use dslag_clocks::Basis;
use dslag_diagnosis::Diagnosis;
use dslag_diagnosis::facts::LinkParts;
use futures::{FutureExt, TryFutureExt};

/// How many changes and arrivals the filters chose.
#[derive(Default)]
pub(crate) struct Totals {
    /// The first and the last arrival, or without any the time that was asked for.
    period: (i64, i64),
    pub changes: u64,
    pub measured_lag: Statistics,
    series: Vec<SeriesTotal>,
}

#[derive(Deserialize)]
struct SeriesTotal {
    series: usize,
    arrivals: u64,
    received: u64,
    estimated: u64,
    first_time: i64,
    last_time: i64,
}

#[derive(Deserialize)]
struct Figures {
    series: usize,
    count: u64,
    minimum: i64,
    average: i64,
    median: i64,
    p95: i64,
    p99: i64,
    maximum: i64,
}

pub(crate) fn measure(rows: &'static str, series: &'static str, lag: &'static str) -> Measure {
    Measure {
        rows: rows.into(),
        series: series.into(),
        lag: lag.into(),
    }
}

/// The statistics of each series of `rows`, in order of series.
async fn statistics(
    analysis: &Analysis,
    rows: &'static str,
    series: &'static str,
    lag: &'static str,
) -> Result<Vec<(usize, Statistics)>> {
    let scope = analysis.scope.with(measure(rows, series, lag));
    let mut figures: Vec<Figures> = scope.records("statistics").await?;
    figures.sort_by_key(|row| row.series);
    let typed = |row: Figures| {
        (
            row.series,
            Statistics {
                count: row.count,
                minimum: Nanos(row.minimum),
                average: Nanos(row.average),
                median: Nanos(row.median),
                p95: Nanos(row.p95),
                p99: Nanos(row.p99),
                maximum: Nanos(row.maximum),
            },
        )
    };
    Ok(figures.into_iter().map(typed).collect())
}

async fn overall(analysis: &Analysis, rows: &'static str, lag: &'static str) -> Result<Statistics> {
    Ok(statistics(analysis, rows, "0", lag)
        .await?
        .pop()
        .unwrap_or_default()
        .1)
}

impl Totals {
    pub async fn of(analysis: &Analysis, options: &Options) -> Result<Totals> {
        let (measured_lag, (unmeasured,), series) = futures::try_join!(
            overall(analysis, "replicated_changes", "global_lag"),
            analysis.scope.record::<(u64,)>("unmeasured").err_into(),
            analysis
                .scope
                .records::<SeriesTotal>("arrival_totals")
                .err_into()
        )?;
        let first = series.iter().map(|series| series.first_time).min();
        let Some(period) = first.zip(series.iter().map(|series| series.last_time).max()) else {
            explain_nothing(analysis, options).await?;
            return Ok(Totals::none(analysis, options));
        };
        Ok(Totals {
            period,
            changes: measured_lag.count + unmeasured,
            measured_lag,
            series,
        })
    }

    pub fn none(analysis: &Analysis, options: &Options) -> Totals {
        let newest = crate::newest(&analysis.topology.source.snapshot);
        let bound = |given: Option<Time>| given.or(newest).map_or(0, nanos);
        Totals {
            period: (bound(options.start), bound(options.end)),
            ..Totals::default()
        }
    }

    /// See [`Summary::global_lag`].
    pub fn global_lag(&self) -> Statistics {
        let measured = self.measured_lag;
        if measured.count == self.changes {
            return measured;
        }
        let sum = i128::from(measured.average.0) * i128::from(measured.count);
        Statistics {
            count: self.changes,
            minimum: Nanos(0),
            average: Nanos((sum / i128::from(self.changes)) as i64),
            ..measured
        }
    }

    pub fn arrivals(&self) -> u64 {
        self.series.iter().map(|series| series.arrivals).sum()
    }

    pub fn start(&self) -> i64 {
        self.period.0
    }

    pub fn end(&self) -> i64 {
        self.period.1
    }
}

/// Hop lag, and the lag of each link with its parts, by its sender and receiver.
pub(crate) async fn lags(
    analysis: &Analysis,
) -> Result<(Statistics, BTreeMap<(usize, usize), Link>)> {
    let (hops, lags, parts) = futures::try_join!(
        overall(analysis, "hop_facts", "lag"),
        statistics(analysis, "link_facts", "series", "lag"),
        analysis.facts::<LinkParts>("link_parts").err_into(),
    )?;
    let link = |(series, lag): (usize, Statistics)| {
        let ends = analysis.topology.split(series);
        let own = parts.iter().find(|row| row.series == series);
        let parts = own.map(|row| Parts::of(lag.average.0, row.queued, row.applied));
        let link = Link {
            lag,
            parts: parts.unwrap_or_default(),
            ..idle_link(&analysis.topology, ends)
        };
        (ends, link)
    };
    Ok((hops, lags.into_iter().map(link).collect()))
}

pub(crate) fn idle_link(topology: &Topology, (sender, receiver): (usize, usize)) -> Link {
    Link {
        sender: topology.server(sender),
        receiver: topology.server(receiver),
        ..Link::default()
    }
}

/// All but the findings, which wait for the details of their evidence.
pub(crate) async fn summary(
    analysis: &Analysis,
    totals: impl Future<Output = Result<&Totals>>,
    diagnosis: impl Future<Output = Result<&Diagnosis>>,
) -> Result<Summary> {
    let topology = &analysis.topology;
    let (totals, diagnosis, (hop_lag, mut links), clocks, (deliveries, average, maximum)) = futures::try_join!(
        totals,
        diagnosis,
        lags(analysis),
        analysis.clocks().err_into(),
        analysis
            .scope
            .record("estimated_lag")
            .map(|row| Ok(analysis.spare(row)?)),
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
                failed: diagnosis.failed(id),
                retired: diagnosis.is_retired(id),
            }
        });

    for (ends, missing) in &diagnosis.missing_on_links {
        let link = links
            .entry(*ends)
            .or_insert_with(|| idle_link(topology, *ends));
        link.missing = *missing;
    }
    for (ends, link) in &mut links {
        link.pace = diagnosis.pace(*ends, totals.period);
        link.bottleneck = diagnosis.bottlenecks.get(ends).cloned();
    }
    let moves = diagnosis.moves();
    let moved = |id| Some(Nanos(moves.iter().find(|own| own.server == id)?.by));
    let clocks =
        clocks
            .servers
            .iter()
            .zip(&topology.shifts)
            .enumerate()
            .map(|(id, (offset, shift))| Clock {
                server: topology.server(id),
                offset: (offset.basis != Basis::NoLink).then_some(Nanos(offset.ahead + shift)),
                latest: moved(id).map(|_| Nanos(offset.latest + shift)),
                moved: moved(id),
                basis: offset.basis.name().to_owned(),
                applied: Nanos(*shift),
            });
    let unreached: Vec<String> = (topology.source.snapshot.unreached.iter())
        .map(|host| match topology.names.place(Some(host.path.clone())) {
            Some(path) => format!("{path} was not read: {}.", host.reason),
            None if host.server.is_some() => "A server's logs were not read.".to_owned(),
            None => "A host's logs were not read.".to_owned(),
        })
        .collect();
    Ok(Summary {
        global_lag: totals.global_lag(),
        measured_lag: totals.measured_lag,
        hop_lag,
        arrivals: totals.arrivals(),
        arrivals_by_suffix,
        start: time(totals.start()),
        end: time(totals.end()),
        logs_end: time(diagnosis.now().min(*analysis.times.end())),
        servers: servers.collect(),
        links: links.into_values().collect(),
        clocks: clocks.collect(),
        estimated_lag: EstimatedLag {
            deliveries,
            average: Nanos(average),
            maximum: Nanos(maximum),
        },
        replicas: diagnosis.replicas.clone(),
        advice: diagnosis.advice.clone(),
        agreements: diagnosis.agreements.clone(),
        findings: Vec::new(),
        failures: Vec::new(),
        caveats: [
            &unreached[..],
            diagnosis.not_checked.as_slice(),
            &diagnosis.caveats,
        ]
        .concat(),
        skew_caveat: diagnosis.skew_caveat.clone(),
        not_checked: diagnosis.not_checked.clone(),
        unreached,
    })
}
