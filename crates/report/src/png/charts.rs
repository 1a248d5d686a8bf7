//! What the panels show.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use chrono::TimeDelta;
use dslag_model::{Band, FindingKind, Nanos, Severity, Time};

use super::axis::{Scale, Timeline};
use super::canvas::{Canvas, Colour};
use super::panel::{Frame, Panel};
use super::severity_colour;
use crate::text::counted;
use crate::{Report, colours};

const OTHERS: Colour = (176, 183, 192);
const LONGEST: Colour = (221, 226, 233);

/// More findings than this would tint the whole chart.
const MOST_TINTED: usize = 12;

type Layer = (&'static str, Colour, fn(&Band) -> Nanos);

const LAYERS: [Layer; 3] = [
    ("maximum", (178, 210, 235), |band| band.maximum),
    ("95th percentile", (104, 164, 210), |band| band.p95),
    ("median", (18, 94, 158), |band| band.median),
];

struct Series {
    name: String,
    points: Vec<(Time, Nanos)>,
}

type Draw = fn(&mut Canvas, &Report, i32, Timeline);

fn panels(report: &Report) -> impl Iterator<Item = Draw> {
    let all: [(bool, Draw); 4] = [
        (!report.charts.waiting.servers.is_empty(), waiting),
        (true, global_lag),
        (!report.charts.link_bands.is_empty(), link_lag),
        (true, duration),
    ];
    all.into_iter()
        .filter_map(|(shows, draw)| shows.then_some(draw))
}

pub(super) fn height(report: &Report) -> i32 {
    Panel::HEIGHT * panels(report).count() as i32
}

pub(super) fn draw(canvas: &mut Canvas, report: &Report, top: i32, timeline: Timeline) {
    for (draw, row) in panels(report).zip(0..) {
        draw(canvas, report, top + Panel::HEIGHT * row, timeline);
    }
}

fn waiting(canvas: &mut Canvas, report: &Report, top: i32, timeline: Timeline) {
    let waiting = &report.charts.waiting;
    let servers = waiting.servers.iter().map(|(name, waits)| Series {
        name: name.clone(),
        points: waits.iter().map(|wait| (wait.start, wait.oldest)).collect(),
    });
    let servers = worst_first(servers.collect());
    let frame = Frame {
        heading: "Oldest waiting",
        explanation: "the age of the oldest change that is not yet on each server",
        legend: legend(&servers, "other server"),
        scale: Scale::linear(values(&servers)),
    };
    let panel = Panel::draw(canvas, top, timeline, frame);
    let width = TimeDelta::nanoseconds(waiting.width.0);
    for (rank, series) in servers.iter().enumerate().rev() {
        let colour = colours::SERIES.get(rank).copied().unwrap_or(OTHERS);
        for (start, age) in &series.points {
            let (left, right) = (panel.at(*start, *age), panel.at(*start + width, Nanos(0)));
            let right = ((right.0 - 1).max(left.0), right.1);
            canvas.rectangle(left, right, colour, 0.06);
            canvas.rectangle((left.0, left.1 - 1), (right.0 + 1, left.1 + 1), colour, 1.0);
        }
    }
}

fn global_lag(canvas: &mut Canvas, report: &Report, top: i32, timeline: Timeline) {
    let bands = &report.charts.global_bands;
    let findings = report.summary.findings.iter();
    let marked: Vec<_> = findings
        .filter(|finding| finding.severity != Severity::Info)
        // A wrong clock is no moment on the axis.
        .filter(|finding| !matches!(finding.kind, FindingKind::ClockSkew | FindingKind::CsnSkew))
        .collect();
    let mut legend = LAYERS
        .map(|(name, colour, _)| (name.to_owned(), colour))
        .to_vec();
    for severity in [Severity::Critical, Severity::Warning] {
        if marked.iter().any(|finding| finding.severity == severity) {
            legend.push((
                format!("{} finding", severity.name()),
                severity_colour(severity),
            ));
        }
    }
    let frame = Frame {
        heading: "Global lag",
        explanation: "from the first server to the last, by when the change was made",
        legend,
        scale: Scale::linear(bands.iter().map(|band| band.maximum)),
    };
    let panel = Panel::draw(canvas, top, timeline, frame);
    for finding in marked.iter().rev() {
        let colour = severity_colour(finding.severity);
        panel.mark(
            canvas,
            finding.start,
            finding.end,
            colour,
            marked.len() <= MOST_TINTED,
        );
    }
    for (_, colour, value) in LAYERS {
        bars(canvas, &panel, report, bands, colour, value);
    }
    thresholds(canvas, &panel, report);
}

fn thresholds(canvas: &mut Canvas, panel: &Panel, report: &Report) {
    let options = &report.provenance.options;
    for (name, lag, severity) in [
        ("only above", options.lag_time_lowest, Severity::Info),
        ("warn", options.warn, Severity::Warning),
        ("crit", options.crit, Severity::Critical),
    ] {
        if let Some(lag) = lag {
            panel.line(canvas, name, lag, severity_colour(severity));
        }
    }
}

/// A bar from zero for each band.
fn bars(
    canvas: &mut Canvas,
    panel: &Panel,
    report: &Report,
    bands: &[Band],
    colour: Colour,
    value: fn(&Band) -> Nanos,
) {
    let width = TimeDelta::nanoseconds(report.charts.band_width.0);
    for band in bands {
        let (foot, head) = (
            panel.at(band.start, Nanos(0)),
            panel.at(band.start + width, value(band)),
        );
        canvas.rectangle(foot, ((head.0 - 1).max(foot.0), head.1), colour, 1.0);
    }
}

fn link_lag(canvas: &mut Canvas, report: &Report, top: i32, timeline: Timeline) {
    let half = TimeDelta::nanoseconds(report.charts.band_width.0 / 2);
    let links = report.charts.link_bands.iter().map(|link| Series {
        name: format!("{} → {}", link.sender, link.receiver),
        points: link
            .bands
            .iter()
            .map(|band| (band.start + half, band.maximum))
            .collect(),
    });
    let links = worst_first(links.collect());
    let frame = Frame {
        heading: "Link lag",
        explanation: "from sender to receiver: the worst in each moment, by when it was delivered",
        legend: legend(&links, "other link"),
        scale: Scale::linear(values(&links)),
    };
    let panel = Panel::draw(canvas, top, timeline, frame);
    thresholds(canvas, &panel, report);
    scatter(canvas, &panel, &links, 3.5);
    // A stall is one lonely dot, so each link's peak gets a stem.
    for (link, colour) in links.iter().zip(colours::SERIES).rev() {
        if let Some((time, peak)) = link.points.iter().max_by_key(|(_, lag)| *lag) {
            let (foot, head) = (panel.at(*time, Nanos(0)), panel.at(*time, *peak));
            canvas.rectangle(foot, head, colour, 0.7);
            canvas.dot(head, 6.0, colour, 1.0);
        }
    }
}

fn duration(canvas: &mut Canvas, report: &Report, top: i32, timeline: Timeline) {
    let mut by_server = BTreeMap::<&str, Vec<_>>::new();
    for series in &report.charts.arrivals {
        let points = series
            .points
            .iter()
            .filter_map(|point| Some((point.time, point.duration?)));
        by_server.entry(&series.server).or_default().extend(points);
    }
    let servers = by_server.into_iter().map(|(name, points)| Series {
        name: name.to_owned(),
        points,
    });
    let servers = worst_first(servers.collect());
    let bands = &report.charts.duration_bands;
    let mut legend = legend(&servers, "other server");
    legend.push(("longest of all writes".to_owned(), LONGEST));
    let frame = Frame {
        heading: "Operation duration",
        explanation: match report.charts.sampled {
            true => "from request to result; the dots are a sample; logarithmic",
            false => "from request to result, of every write; logarithmic",
        },
        legend,
        scale: Scale::logarithmic(values(&servers).chain(bands.iter().map(|band| band.maximum))),
    };
    let panel = Panel::draw(canvas, top, timeline, frame);
    bars(canvas, &panel, report, bands, LONGEST, |band| band.maximum);
    scatter(canvas, &panel, &servers, 2.5);
}

/// There are few colours, so the worst series get them.
fn worst_first(mut all: Vec<Series>) -> Vec<Series> {
    all.sort_by_cached_key(|series| Reverse(series.points.iter().map(|(_, value)| *value).max()));
    all
}

fn values(all: &[Series]) -> impl Iterator<Item = Nanos> {
    all.iter()
        .flat_map(|series| &series.points)
        .map(|(_, value)| *value)
}

fn legend(all: &[Series], other: &str) -> Vec<(String, Colour)> {
    let names = all.iter().map(|series| series.name.clone());
    let mut legend: Vec<_> = names.zip(colours::SERIES).collect();
    if all.len() > legend.len() {
        legend.push((counted((all.len() - legend.len()) as u64, other), OTHERS));
    }
    legend
}

fn scatter(canvas: &mut Canvas, panel: &Panel, all: &[Series], radius: f64) {
    for (rank, series) in all.iter().enumerate().rev() {
        let colour = colours::SERIES.get(rank).copied().unwrap_or(OTHERS);
        // Unsampled, millions of points share some thousands of pixels.
        let mut pixels: Vec<_> = series
            .points
            .iter()
            .map(|(time, value)| panel.at(*time, *value))
            .collect();
        pixels.sort_unstable();
        pixels.dedup();
        pixels
            .into_iter()
            .for_each(|pixel| canvas.dot(pixel, radius, colour, 0.8));
    }
}
