//! The charts and their changes, packed for a small page. `ui/report/unpack.js` reads them.

use std::collections::HashMap;

use dslag_model::{
    Band, Change, Charts, GapStatus, Nanos, Part, PartsBand, Point, Tally, Time, Wait, Waiting,
    Writer, Writers, nanos,
};
use serde::Serialize;

/// Stands for a text or a duration that is not known.
const ABSENT: i64 = -1;

/// Rows are flat lists of integers. A text is an index of `texts`, a change is an index of `ids`,
/// and times are microseconds. In a list of points or arrivals, the time counts from the row
/// before, the first from `epoch`; so does the change of a point.
#[derive(Default, Serialize)]
pub struct Timeline {
    /// Seconds since 1970.
    epoch: i64,
    sampled: bool,
    texts: Vec<String>,
    ids: Vec<String>,
    /// For each id: suffix, DN, global lag.
    changes: Vec<i64>,
    details: Vec<Details>,
    /// Server, suffix, and points of time, change, duration.
    arrivals: Vec<(i64, i64, Vec<i64>)>,
    /// The two servers, and points of time, change, lag.
    hops: Vec<(i64, i64, Vec<i64>)>,
    band_width: i64,
    /// Bands of start (from `epoch`), minimum, median, 95th percentile, maximum.
    global_bands: Vec<i64>,
    hop_bands: Vec<i64>,
    duration_bands: Vec<i64>,
    /// Sender, receiver, bands.
    link_bands: Vec<(i64, i64, Vec<i64>)>,
    /// For each of those, buckets of start (in widths since 1970, as a step), changes, and the average of each part.
    link_parts: Vec<Vec<i64>>,
    waiting_width: i64,
    /// Server, and buckets of start (in widths since 1970, as a step), changes, oldest (in milliseconds).
    waiting: Vec<(i64, Vec<i64>)>,
    writers_width: i64,
    /// Tallies of start (likewise) and writes.
    written: Vec<i64>,
    clients: Vec<PackedWriter>,
    subtrees: Vec<PackedWriter>,
    #[serde(skip)]
    text_indexes: HashMap<String, i64>,
    /// With whether the change has its details.
    #[serde(skip)]
    change_indexes: HashMap<String, (i64, bool)>,
}

/// Change, kind, origin; arrivals of server, time, duration, sender, err, estimated, file, line;
/// and gaps of server, status, age.
type Details = (i64, i64, i64, Vec<i64>, Vec<i64>);

/// DN, address, server, tallies.
type PackedWriter = (i64, i64, i64, Vec<i64>);

impl Timeline {
    pub fn of_charts(charts: &Charts) -> Timeline {
        let first = charts
            .arrivals
            .iter()
            .flat_map(|series| &series.points)
            .next();
        let mut timeline = Timeline {
            epoch: first.map_or(0, |point| point.time.timestamp()),
            sampled: charts.sampled,
            band_width: micros(charts.band_width),
            ..Timeline::default()
        };
        timeline.global_bands = timeline.bands(&charts.global_bands);
        timeline.hop_bands = timeline.bands(&charts.hop_bands);
        timeline.duration_bands = timeline.bands(&charts.duration_bands);
        for link in &charts.link_bands {
            let row = (
                timeline.text(&link.sender),
                timeline.text(&link.receiver),
                timeline.bands(&link.bands),
            );
            timeline.link_bands.push(row);
            timeline
                .link_parts
                .push(parts(&link.parts, charts.band_width));
        }
        for series in &charts.arrivals {
            let points = timeline.points(&series.points, |point| duration(point.duration));
            let row = (
                timeline.text(&series.server),
                timeline.text(&series.suffix),
                points,
            );
            timeline.arrivals.push(row);
        }
        for series in &charts.hops {
            let points = timeline.points(&series.points, |point| micros(point.lag));
            let row = (
                timeline.text(&series.from),
                timeline.text(&series.to),
                points,
            );
            timeline.hops.push(row);
        }
        timeline.add_changes(&charts.changes);
        timeline.add_waiting(&charts.waiting);
        timeline.add_writers(&charts.writers);
        timeline
    }

    fn add_waiting(&mut self, waiting: &Waiting) {
        self.waiting_width = micros(waiting.width);
        for (server, waits) in &waiting.servers {
            let starts = steps(waits.iter().map(|wait| wait.start), waiting.width);
            let row = |(start, wait): (i64, &Wait)| {
                [start, wait.changes as i64, micros(wait.oldest) / 1_000]
            };
            let server = self.text(server);
            self.waiting
                .push((server, starts.zip(waits).flat_map(row).collect()));
        }
    }

    fn add_writers(&mut self, writers: &Writers) {
        let tallies = |tallies: &[Tally]| -> Vec<i64> {
            let starts = steps(tallies.iter().map(|tally| tally.start), writers.width);
            (starts
                .zip(tallies)
                .flat_map(|(start, tally)| [start, tally.writes as i64]))
            .collect()
        };
        let mut pack = |own: &Writer| {
            let [dn, address, server] =
                [&own.dn, &own.address, &own.server].map(|text| self.optional(text));
            (dn, address, server, tallies(&own.tallies))
        };
        let lists = [&writers.clients, &writers.subtrees];
        [self.clients, self.subtrees] = lists.map(|list| list.iter().map(&mut pack).collect());
        (self.writers_width, self.written) = (micros(writers.width), tallies(&writers.all));
    }

    /// Changes with no charts, in the order given.
    pub fn of_changes(changes: &[Change]) -> Timeline {
        let mut timeline = Timeline::default();
        timeline.add_changes(changes);
        timeline
    }

    /// Gives the changes' indexes.
    pub(super) fn add_changes(&mut self, changes: &[Change]) -> Vec<i64> {
        changes
            .iter()
            .map(|change| self.add_details(change))
            .collect()
    }

    fn add_details(&mut self, change: &Change) -> i64 {
        // The page shows no lag of a change that has one arrival.
        let lag = change.global_lag.unwrap_or_default();
        let index = self.change(&change.id, &change.suffix, &change.dn, lag);
        if self.change_indexes.insert(change.id.clone(), (index, true)) == Some((index, true)) {
            return index;
        }
        // A hop's point knows no global lag, and any point knows only one server's spelling of the DN.
        let row = [
            self.text(&change.suffix),
            self.optional(&change.dn),
            micros(lag),
        ];
        self.changes[index as usize * row.len()..][..row.len()].copy_from_slice(&row);

        let (mut arrivals, mut gaps, mut before) = (Vec::new(), Vec::new(), 0);
        for arrival in &change.arrivals {
            let time = self.time(arrival.time);
            arrivals.extend([
                self.text(&arrival.server),
                time - before,
                duration(arrival.duration),
                self.optional(&arrival.sender),
                arrival.err.into(),
                arrival.estimated.into(),
                self.optional(&arrival.file),
                arrival.line as i64,
            ]);
            before = time;
        }
        for gap in &change.gaps {
            let status = match gap.status {
                GapStatus::Missing => "missing",
                GapStatus::Skipped => "skipped",
                GapStatus::Unknown => "unknown",
            };
            gaps.extend([self.text(&gap.server), self.text(status), micros(gap.age)]);
        }
        let (kind, origin) = (self.optional(&change.kind), self.optional(&change.origin));
        self.details.push((index, kind, origin, arrivals, gaps));
        index
    }

    fn points(&mut self, points: &[Point], value: impl Fn(&Point) -> i64) -> Vec<i64> {
        let (mut rows, mut before) = (Vec::with_capacity(points.len() * 3), (0, 0));
        for point in points {
            let time = self.time(point.time);
            let change = self.change(&point.change, &point.suffix, &point.dn, point.lag);
            rows.extend([time - before.0, change - before.1, value(point)]);
            before = (time, change);
        }
        rows
    }

    fn bands(&self, bands: &[Band]) -> Vec<i64> {
        let row = |band: &Band| {
            let [minimum, median, p95, maximum] =
                [band.minimum, band.median, band.p95, band.maximum].map(micros);
            [self.time(band.start), minimum, median, p95, maximum]
        };
        bands.iter().flat_map(row).collect()
    }

    fn change(&mut self, id: &str, suffix: &str, dn: &Option<String>, lag: Nanos) -> i64 {
        if let Some(&(index, _)) = self.change_indexes.get(id) {
            return index;
        }
        let index = self.ids.len() as i64;
        self.ids.push(id.to_owned());
        self.change_indexes.insert(id.to_owned(), (index, false));
        let row = [self.text(suffix), self.optional(dn), micros(lag)];
        self.changes.extend(row);
        index
    }

    fn text(&mut self, text: &str) -> i64 {
        if let Some(&index) = self.text_indexes.get(text) {
            return index;
        }
        let index = self.texts.len() as i64;
        self.texts.push(text.to_owned());
        self.text_indexes.insert(text.to_owned(), index);
        index
    }

    fn optional(&mut self, text: &Option<String>) -> i64 {
        text.as_deref().map_or(ABSENT, |text| self.text(text))
    }

    fn time(&self, time: Time) -> i64 {
        time.timestamp_micros() - self.epoch * 1_000_000
    }
}

fn parts(bands: &[PartsBand], width: Nanos) -> Vec<i64> {
    let row = |(start, band): (i64, &PartsBand)| {
        let [waited, queued, applied] = Part::ALL.map(|part| micros(band.parts.get(part)));
        [start, band.count as i64, waited, queued, applied]
    };
    let starts = steps(bands.iter().map(|band| band.start), width);
    starts.zip(bands).flat_map(row).collect()
}

/// How many widths each start is after the one before.
fn steps(starts: impl Iterator<Item = Time>, width: Nanos) -> impl Iterator<Item = i64> {
    starts.scan(0, move |before, start| {
        let bucket = nanos(start) / width.0;
        Some(bucket - std::mem::replace(before, bucket))
    })
}

fn micros(length: Nanos) -> i64 {
    length.0 / 1_000
}

fn duration(length: Option<Nanos>) -> i64 {
    length.map_or(ABSENT, micros)
}
