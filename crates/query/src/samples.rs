//! The sampled series of the charts.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde::Deserialize;

use crate::analysis::Analysis;
use crate::details::{self, Details};
use crate::model::{Charts, Nanos, PairSeries, Point, ServerSeries};
use crate::topology::Topology;
use crate::totals::Totals;
use crate::{Error, Result, Sampling, variables};

const MOST_CHANGES: usize = 10_000;

/// Each list is in order of series and time.
#[derive(Default)]
pub(crate) struct Samples {
    arrivals: Vec<Sample>,
    hops: Vec<Sample>,
    sampled: bool,
}

#[derive(Deserialize)]
struct Sample {
    series: usize,
    change: i64,
    time: i64,
    lag: i64,
}

impl Samples {
    pub async fn of(analysis: &Analysis, totals: &Totals, sampling: Sampling) -> Result<Samples> {
        let (all_arrivals, all_hops) = (totals.arrivals(), totals.arrivals() - totals.changes);
        let budget = sampling
            .budget(all_arrivals)
            .filter(|budget| *budget < all_arrivals + all_hops);
        let hop_budget = budget.map(|budget| all_hops.min(budget / 4));
        let arrival_budget = budget.zip(hop_budget).map(|(all, hops)| all - hops);
        let (arrivals, hops) = futures::try_join!(
            sample(
                analysis,
                totals,
                "arrival_points",
                all_arrivals,
                arrival_budget
            ),
            sample(analysis, totals, "hop_facts", all_hops, hop_budget),
        )?;
        let sampled = ((arrivals.len() + hops.len()) as u64) < all_arrivals + all_hops;
        Ok(Samples {
            arrivals,
            hops,
            sampled,
        })
    }

    /// The changes whose details [`Samples::add_to`] needs.
    pub fn wanted(&self) -> impl Iterator<Item = i64> {
        self.arrivals
            .iter()
            .chain(&self.hops)
            .map(|sample| sample.change)
    }

    /// `analysis` is the one as logged, which tells the changes' gaps.
    pub async fn add_to(
        self,
        mut charts: Charts,
        analysis: &Analysis,
        mut details: Details,
    ) -> Result<Charts> {
        let topology = &analysis.topology;
        charts.sampled = self.sampled;
        for samples in self.arrivals.chunk_by(|a, b| a.series == b.series) {
            let (suffix, server) = topology.split(samples[0].series);
            let (suffix, points) = (
                topology.suffixes[suffix].shown.clone(),
                points(topology, &details, samples)?,
            );
            charts.arrivals.push(ServerSeries {
                suffix,
                server: topology.server(server),
                points,
            });
        }
        charts
            .arrivals
            .sort_by(|a, b| (&a.suffix, &a.server).cmp(&(&b.suffix, &b.server)));
        for samples in self.hops.chunk_by(|a, b| a.series == b.series) {
            let (from, to) = topology.split(samples[0].series);
            charts.hops.push(PairSeries {
                from: topology.server(from),
                to: topology.server(to),
                points: points(topology, &details, samples)?,
            });
        }
        charts
            .hops
            .sort_by(|a, b| (&a.from, &a.to).cmp(&(&b.from, &b.to)));

        let by_lag: BTreeSet<_> = self
            .wanted()
            .filter_map(|number| Some((Reverse(details.get(&number)?.global_lag), number)))
            .collect();
        let worst: Vec<i64> = by_lag
            .into_iter()
            .take(MOST_CHANGES)
            .map(|(_, number)| number)
            .collect();
        let mut shown: Details = worst
            .iter()
            .filter_map(|number| details.remove_entry(number))
            .collect();
        details::add_gaps(analysis, &mut shown).await?;
        charts.changes = worst
            .iter()
            .filter_map(|number| shown.remove(number))
            .collect();
        Ok(charts)
    }
}

/// The variables for about `budget` of the `count` points of `rows`.
pub(crate) fn variables(
    topology: &Topology,
    totals: &Totals,
    rows: &'static str,
    count: u64,
    budget: u64,
) -> variables::Sample {
    // So many cells make counting them about as costly as sorting the wanted ones.
    let cells = (count as f64 * budget as f64).sqrt() as i64 * 2 / topology.servers() as i64 + 1;
    // A hop's time can be rounded down by a few nanoseconds.
    let first_time = totals.start() - Nanos::SECOND;
    variables::Sample {
        rows: rows.into(),
        budget: budget as i64,
        cells,
        cell: (totals.end() - first_time) / cells + 1,
        first_time,
    }
}

async fn sample(
    analysis: &Analysis,
    totals: &Totals,
    rows: &'static str,
    count: u64,
    budget: Option<u64>,
) -> Result<Vec<Sample>> {
    let budget = budget.filter(|budget| *budget < count);
    let scope = analysis.scope.with(variables(
        &analysis.topology,
        totals,
        rows,
        count,
        budget.unwrap_or_default(),
    ));
    let mut samples: Vec<Sample> = scope
        .records(if budget.is_some() {
            "samples"
        } else {
            "points"
        })
        .await?;
    samples.sort_unstable_by_key(|sample| (sample.series, sample.time, sample.change));
    Ok(samples)
}

/// The points of one series, each at the arrival on the series' server.
fn points(topology: &Topology, details: &Details, samples: &[Sample]) -> Result<Vec<Point>> {
    let point = |sample: &Sample| {
        let server = &topology.names.servers[topology.split(sample.series).1];
        let change = details.get(&sample.change)?;
        let arrival = change
            .arrivals
            .iter()
            .find(|arrival| arrival.server == *server)?;
        Some(Point {
            time: arrival.time,
            lag: Nanos(sample.lag),
            duration: arrival.duration,
            change: change.id.clone(),
            csn: change.csn,
            suffix: change.suffix.clone(),
            dn: arrival.dn.clone(),
        })
    };
    let points: Option<Vec<Point>> = samples.iter().map(point).collect();
    points.ok_or_else(|| Error::bug("the charts")("a point has no arrival"))
}
