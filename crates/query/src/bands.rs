//! The percentile bands of the charts, which come from all the data.

use dslag_clocks::Clocks;
use serde::Deserialize;

use crate::analysis::Analysis;
use crate::details::Details;
use crate::model::{Band, Charts, LinkBands, Nanos, Parts, PartsBand, time};
use crate::topology::Topology;
use crate::totals::Totals;
use crate::variables::Banding;
use dslag_engine::Result;

/// Bands are about this many to a chart, and fewer where many links would make a page too large.
const BANDS: i64 = 600;
const BANDS_OF_ALL_LINKS: i64 = 8_000;

/// Each list is in order of series and time.
#[derive(Default)]
pub(crate) struct Bands {
    width: i64,
    global: Vec<Row>,
    links: Vec<Row>,
    hops: Vec<Row>,
    durations: Vec<Row>,
    parts: Vec<PartsRow>,
}

#[derive(Deserialize)]
struct PartsRow {
    series: usize,
    start: i64,
    changes: u64,
    lag: i64,
    queued: i64,
    applied: i64,
}

#[derive(Deserialize)]
struct Row {
    series: usize,
    start: i64,
    count: u64,
    minimum: i64,
    median: i64,
    p95: i64,
    maximum: i64,
    worst: i64,
}

/// A view, and its expressions for the series, the time and the value.
type Subject = [&'static str; 4];

pub(crate) const GLOBAL_LAG: Subject = ["replicated_changes", "0", "first_seen", "global_lag"];
const LINK_LAG: Subject = ["link_facts", "series", "time", "lag"];

pub(crate) fn banding(
    [rows, series, time, value]: Subject,
    totals: &Totals,
    width: i64,
) -> Banding {
    Banding {
        rows: rows.into(),
        series: series.into(),
        time: time.into(),
        value: value.into(),
        band: width,
        // A hop's time can be rounded down into the bucket before.
        first_bucket: totals.start() / width - 1,
    }
}

pub(crate) fn width(clocks: &Clocks, totals: &Totals) -> i64 {
    let links = 2 * clocks.pairs.len().max(1) as i64;
    let bands = (BANDS_OF_ALL_LINKS / links).clamp(20, BANDS);
    round_width((totals.end() - totals.start()) / bands)
}

impl Bands {
    pub async fn of(analysis: &Analysis, totals: &Totals, clocks: &Clocks) -> Result<Bands> {
        let width = width(clocks, totals);
        let bands = |subject| {
            let scope = analysis.scope.with(banding(subject, totals, width));
            async move {
                let mut rows: Vec<Row> = scope.records("bands").await?;
                rows.sort_unstable_by_key(|row| (row.series, row.start));
                Result::Ok(rows)
            }
        };
        let scope = analysis.scope.with(banding(LINK_LAG, totals, width));
        let (global, links, hops, durations, mut parts) = futures::try_join!(
            bands(GLOBAL_LAG),
            bands(LINK_LAG),
            bands(["hop_facts", "0", "time", "lag"]),
            bands(["arrival_points", "0", "time", "duration"]),
            scope.records::<PartsRow>("part_bands"),
        )?;
        parts.sort_unstable_by_key(|row| (row.series, row.start));
        Ok(Bands {
            width,
            global,
            links,
            hops,
            durations,
            parts,
        })
    }

    /// The changes whose details [`Bands::into_charts`] needs.
    pub fn wanted(&self) -> impl Iterator<Item = i64> {
        let all = [&self.global, &self.links, &self.hops, &self.durations];
        all.into_iter().flatten().map(|row| row.worst)
    }

    /// Charts that have no series yet.
    pub fn into_charts(self, topology: &Topology, details: &Details) -> Charts {
        let band = |row: &Row| Band {
            start: time(row.start),
            count: row.count,
            minimum: Nanos(row.minimum),
            median: Nanos(row.median),
            p95: Nanos(row.p95),
            maximum: Nanos(row.maximum),
            worst: details
                .get(&row.worst)
                .map(|change| change.id.clone())
                .unwrap_or_default(),
        };
        let parts = |row: &PartsRow| PartsBand {
            start: time(row.start),
            count: row.changes,
            parts: Parts::of(row.lag, row.queued, row.applied),
        };
        let link = |rows: &[Row]| {
            let (sender, receiver) = topology.split(rows[0].series);
            let own = self.parts.iter().filter(|row| row.series == rows[0].series);
            LinkBands {
                sender: topology.server(sender),
                receiver: topology.server(receiver),
                bands: rows.iter().map(band).collect(),
                parts: own.map(parts).collect(),
            }
        };
        Charts {
            band_width: Nanos(self.width),
            global_bands: self.global.iter().map(band).collect(),
            link_bands: self
                .links
                .chunk_by(|a, b| a.series == b.series)
                .map(link)
                .collect(),
            hop_bands: self.hops.iter().map(band).collect(),
            duration_bands: self.durations.iter().map(band).collect(),
            ..Charts::default()
        }
    }
}

/// The next width at which buckets begin on round times.
pub(crate) fn round_width(width: i64) -> i64 {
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
