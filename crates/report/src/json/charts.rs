//! The chart JSON, which lib389's Cockpit page draws.

use std::fmt;
use std::io::{self, Write};

use chrono::FixedOffset;
use dslag_model::{Nanos, PairSeries, Point, ServerSeries};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::{Array, Object, TimeRange, details};
use crate::clock::{Decimal, Stamp, zone_name};
use crate::{Report, colours};

/// Writes the JSON of lib389's charts.
pub fn write_charts(report: &Report, mut out: impl Write) -> io::Result<()> {
    let (charts, zone) = (&report.charts, report.provenance.utc_offset);
    let arrivals = charts.arrivals.iter().map(Subject::Server);
    let hops = charts.hops.iter().map(Subject::Pair);
    let changes = charts.changes.iter();
    let document = Document {
        replication_lags: Chart {
            title: "Global Replication Lag Over Time",
            y_axis_label: "Lag Time (seconds)",
            x_axis_label: "Time",
            series: all_series(arrivals, zone),
        },
        hop_lags: Chart {
            title: "Per-Hop Replication Lags",
            y_axis_label: "Hop Lag Time (seconds)",
            x_axis_label: "Time",
            series: all_series(hops, zone),
        },
        csn_details: Object(changes.map(|change| (&change.id, details::of(change, zone)))),
        metadata: metadata(report),
    };
    serde_json::to_writer(&mut out, &document)?;
    writeln!(out)
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Document<A, H, D> {
    replication_lags: Chart<A>,
    hop_lags: Chart<H>,
    csn_details: D,
    metadata: Value,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Chart<S> {
    title: &'static str,
    y_axis_label: &'static str,
    x_axis_label: &'static str,
    series: S,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Series<P> {
    datapoints: P,
    legend_item: Value,
    color: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Datapoint<'a> {
    name: Subject<'a>,
    x: Stamp,
    y: Nanos,
    #[serde(skip_serializing_if = "Option::is_none")]
    duration: Option<Nanos>,
    hover_info: Hover<'a>,
    csn_id: &'a str,
}

/// What a series is of. It displays as the name of its points.
#[derive(Clone, Copy)]
enum Subject<'a> {
    Server(&'a ServerSeries),
    Pair(&'a PairSeries),
}

fn all_series<'a>(
    subjects: impl Iterator<Item = Subject<'a>> + Clone,
    zone: FixedOffset,
) -> impl Serialize {
    let colours = colours::SERIES.into_iter().cycle();
    Array(
        subjects
            .zip(colours)
            .map(move |(subject, (red, green, blue))| {
                let (points, legend) = match subject {
                    Subject::Server(series) => {
                        (&series.points, format!("{subject} ({})", series.suffix))
                    }
                    Subject::Pair(series) => (&series.points, subject.to_string()),
                };
                Series {
                    datapoints: Array(points.iter().map(move |point| {
                        Datapoint {
                            name: subject,
                            x: Stamp::Iso(point.time, zone),
                            y: point.lag,
                            duration: matches!(subject, Subject::Server(_))
                                .then(|| point.duration.unwrap_or_default()),
                            hover_info: Hover {
                                subject,
                                point,
                                zone,
                            },
                            csn_id: &point.change,
                        }
                    })),
                    legend_item: json!({ "name": legend }),
                    color: format!("rgba({red},{green},{blue},0.8)"),
                }
            }),
    )
}

fn metadata(report: &Report) -> Value {
    let Report {
        summary,
        charts,
        provenance,
        ..
    } = report;
    let arrivals = charts.arrivals.iter().map(|series| series.points.len());
    let hops = charts.hops.iter().map(|series| series.points.len());
    let points: usize = arrivals.chain(hops).sum();
    json!({
        "totalServers": summary.servers.len(),
        "configuredLogDirs": provenance.sources.configured,
        "processedLogDirs": provenance.sources.processed,
        "skippedLogDirs": provenance.sources.skipped,
        "analyzedLogs": summary.global_lag.count,
        "totalUpdates": summary.arrivals,
        "timeRange": TimeRange::of(report),
        "timezone": zone_name(provenance.utc_offset),
        "sampling": {
            "applied": charts.sampled,
            "mode": charts.sampled.then_some("uniform-auto"),
            "samplingMode": provenance.sampling.mode,
            "precision": provenance.sampling.precision,
            "maxChartPoints": provenance.sampling.limit(),
            "originalTotalPoints": summary.arrivals + summary.hop_lag.count,
            "reducedTotalPoints": charts.sampled.then_some(points),
        },
    })
}

impl fmt::Display for Subject<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Subject::Server(series) => f.write_str(&series.server),
            Subject::Pair(series) => write!(f, "{} → {}", series.from, series.to),
        }
    }
}

impl Serialize for Subject<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A point's tooltip, which is markup.
struct Hover<'a> {
    subject: Subject<'a>,
    point: &'a Point,
    zone: FixedOffset,
}

impl fmt::Display for Hover<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Hover {
            subject,
            point,
            zone,
        } = *self;
        let lag = Decimal::<3>(point.lag);
        write!(
            f,
            "Timestamp: {}<br>CSN: {}<br>",
            Stamp::Short(point.time, zone),
            point.csn
        )?;
        match subject {
            Subject::Server(series) => {
                let duration = Decimal::<3>(point.duration.unwrap_or_default());
                write!(
                    f,
                    "Server: {}<br>Lag Time: {lag}s<br>Duration: {duration}s<br>",
                    Text(&series.server)
                )?;
            }
            Subject::Pair(series) => {
                write!(
                    f,
                    "Source: {}<br>Target: {}<br>Hop Lag: {lag}s<br>",
                    Text(&series.from),
                    Text(&series.to)
                )?;
            }
        }
        let dn = point.dn.as_deref().unwrap_or(details::UNKNOWN);
        write!(f, "Suffix: {}<br>Entry: {}", Text(&point.suffix), Text(dn))
    }
}

impl Serialize for Hover<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Text inside markup.
struct Text<'a>(&'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.contains(['&', '<', '>']) {
            true => f.write_str(
                &self
                    .0
                    .replace('&', "&amp;")
                    .replace('<', "&lt;")
                    .replace('>', "&gt;"),
            ),
            false => f.write_str(self.0),
        }
    }
}
