//! The sampled series and the percentile bands.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Deserialize;

use crate::analysis::Analysis;
use crate::details::{self, Details};
use crate::model::{Band, Charts, LinkBands, Nanos, PairSeries, Point, ServerSeries, time};
use crate::summary::Totals;
use crate::{Error, Result, Sampling};

const MOST_CHANGES: usize = 10_000;
/// Bands are about this many to a chart, and fewer where many links would make a page too large.
const BANDS: i64 = 600;
const BANDS_OF_ALL_LINKS: i64 = 8_000;

#[derive(Deserialize)]
struct Sample {
    series: usize,
    change: i64,
    time: i64,
    lag: i64,
}

pub(crate) async fn charts(
    analysis: &Analysis,
    totals: &Totals,
    sampling: Sampling,
) -> Result<Charts> {
    let topology = &analysis.topology;
    let (arrivals, hops) = (totals.arrivals(), totals.arrivals() - totals.changes);
    let budget = sampling
        .budget(arrivals)
        .filter(|budget| *budget < arrivals + hops);
    let hop_budget = budget.map(|budget| hops.min(budget / 4));
    let (arrival_samples, hop_samples) = futures::try_join!(
        sample(
            analysis,
            totals,
            "arrival_facts",
            arrivals,
            budget.zip(hop_budget).map(|(all, hops)| all - hops)
        ),
        sample(analysis, totals, "hop_facts", hops, hop_budget),
    )?;
    let samples = || arrival_samples.iter().chain(&hop_samples);
    let mut details = details::fetch(
        topology,
        samples().map(|sample| sample.change).collect::<Vec<_>>(),
    )
    .await?;

    let mut charts = Charts {
        sampled: (samples().count() as u64) < arrivals + hops,
        ..Charts::default()
    };
    for (series, points) in by_series(analysis, &details, &arrival_samples)? {
        let (suffix, server) = topology.split(series);
        charts.arrivals.push(ServerSeries {
            suffix: topology.suffixes[suffix].shown.clone(),
            server: topology.server(server),
            points,
        });
    }
    charts
        .arrivals
        .sort_by(|a, b| (&a.suffix, &a.server).cmp(&(&b.suffix, &b.server)));
    for (series, points) in by_series(analysis, &details, &hop_samples)? {
        let (from, to) = topology.split(series);
        charts.hops.push(PairSeries {
            from: topology.server(from),
            to: topology.server(to),
            points,
        });
    }
    charts
        .hops
        .sort_by(|a, b| (&a.from, &a.to).cmp(&(&b.from, &b.to)));

    let mut worst: Vec<_> = details
        .iter()
        .map(|(number, change)| (Reverse(change.global_lag), *number))
        .collect();
    worst.sort_unstable();
    for (_, number) in worst.split_off(worst.len().min(MOST_CHANGES)) {
        details.remove(&number);
    }
    details::add_gaps(analysis, &mut details).await?;
    charts.changes = worst
        .iter()
        .filter_map(|(_, number)| details.remove(number))
        .collect();
    Ok(charts)
}

/// About `budget` of the `count` points of `rows`, in order of series and time.
async fn sample(
    analysis: &Analysis,
    totals: &Totals,
    rows: &str,
    count: u64,
    budget: Option<u64>,
) -> Result<Vec<Sample>> {
    let scope = analysis.scope.with(&[("rows", &rows)]);
    let view = match budget.filter(|budget| *budget < count) {
        None => "points",
        Some(budget) => {
            // So many cells make counting them about as costly as sorting the wanted ones.
            let cells = (count as f64 * budget.max(1) as f64).sqrt() as i64
                / analysis.topology.servers() as i64;
            scope.set("cell", (totals.end() - totals.start()) / cells.max(1) + 1);
            scope.set("budget", budget);
            "samples"
        }
    };
    let mut samples: Vec<Sample> = scope.records(view).await?;
    samples.sort_unstable_by_key(|sample| (sample.series, sample.time, sample.change));
    Ok(samples)
}

fn by_series(
    analysis: &Analysis,
    details: &Details,
    samples: &[Sample],
) -> Result<BTreeMap<usize, Vec<Point>>> {
    let mut series: BTreeMap<usize, Vec<Point>> = BTreeMap::new();
    for sample in samples {
        let server = &analysis.topology.names.servers[analysis.topology.split(sample.series).1];
        let (change, arrival) = details
            .get(&sample.change)
            .and_then(|change| {
                Some((
                    change,
                    change
                        .arrivals
                        .iter()
                        .find(|arrival| arrival.server == *server)?,
                ))
            })
            .ok_or_else(|| Error::bug("the charts")("a point has no arrival"))?;
        series.entry(sample.series).or_default().push(Point {
            time: arrival.time,
            lag: Nanos(sample.lag),
            duration: arrival.duration,
            change: change.id.clone(),
            csn: change.csn,
            suffix: change.suffix.clone(),
            dn: arrival.dn.clone(),
        });
    }
    Ok(series)
}

#[derive(Deserialize)]
struct BandFact {
    series: usize,
    start: i64,
    count: u64,
    minimum: i64,
    median: i64,
    p95: i64,
    maximum: i64,
    worst: i64,
}

pub(crate) async fn add_bands(
    analysis: &Analysis,
    totals: &Totals,
    charts: &mut Charts,
) -> Result<()> {
    let topology = &analysis.topology;
    let links = 2 * analysis.clocks().await?.pairs.len().max(1) as i64;
    let width = round_width(
        (totals.end() - totals.start()) / (BANDS_OF_ALL_LINKS / links).clamp(20, BANDS),
    );
    let bands = |rows: &str, series: &str, time: &str, lag: &str| {
        let scope = analysis.scope.with(&[
            ("rows", &rows),
            ("series", &series),
            ("time", &time),
            ("lag", &lag),
            ("band", &width),
        ]);
        scope.records::<BandFact>("bands")
    };
    let (mut global, mut links) = futures::try_join!(
        bands("change_facts", "0", "first_seen", "global_lag"),
        bands("link_facts", "series", "time", "lag"),
    )?;
    let details = details::fetch(
        topology,
        global
            .iter()
            .chain(&links)
            .map(|band| band.worst)
            .collect::<Vec<_>>(),
    )
    .await?;
    let band = |fact: &BandFact| Band {
        start: time(fact.start),
        count: fact.count,
        minimum: Nanos(fact.minimum),
        median: Nanos(fact.median),
        p95: Nanos(fact.p95),
        maximum: Nanos(fact.maximum),
        worst: details
            .get(&fact.worst)
            .map(|change| change.id.clone())
            .unwrap_or_default(),
    };
    global.sort_unstable_by_key(|band| band.start);
    links.sort_unstable_by_key(|band| (band.series, band.start));
    charts.band_width = Nanos(width);
    charts.global_bands = global.iter().map(band).collect();
    charts.link_bands = (links.chunk_by(|a, b| a.series == b.series))
        .map(|bands| {
            let (sender, receiver) = topology.split(bands[0].series);
            LinkBands {
                sender: topology.server(sender),
                receiver: topology.server(receiver),
                bands: bands.iter().map(band).collect(),
            }
        })
        .collect();
    Ok(())
}

/// The next width at which buckets begin on round times.
fn round_width(width: i64) -> i64 {
    const DAY: i64 = 86_400;
    let seconds = width / Nanos::SECOND + 1;
    let round = [
        1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1_800, 3_600, 7_200, 21_600, 43_200,
    ];
    round
        .into_iter()
        .find(|round| *round >= seconds)
        .unwrap_or((seconds + DAY - 1) / DAY * DAY)
        * Nanos::SECOND
}
