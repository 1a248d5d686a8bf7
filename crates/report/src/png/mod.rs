//! The PNG: the verdict, then the [`states`], what waited, lag and duration on one time axis.
//!
//! [`canvas`] draws shapes and text, [`axis`] places values, and [`panel`] is one chart's frame.

mod axis;
mod canvas;
mod charts;
mod panel;
mod states;

use std::io::{self, Write};

use axis::Timeline;
use canvas::{Anchor, Canvas, Colour, FAINT, INK, Type};
use chrono::TimeDelta;
use dslag_model::Severity;
use dslag_thresholds::LEAP;

use crate::Report;
use crate::text::headlines::{Headline, headlines};
use crate::text::{left_out, scope};

const WIDTH: i32 = 1800;
const MARGIN: i32 = 48;
const LINE: i32 = 34;
const MOST_HEADLINES: usize = 6;
/// Writes the picture.
pub fn write_png(report: &Report, out: impl Write) -> io::Result<()> {
    let summary = &report.summary;
    let headlines = headlines(summary, MOST_HEADLINES);
    let explained = headlines.iter().filter(|line| line.explanation.is_some());
    let top = 150 + LINE * (headlines.len() + explained.count()) as i32;
    let drawn =
        (summary.has_access_logs()).then(|| states::height(report) + charts::height(report));
    let height = top + drawn.unwrap_or_default() + MARGIN / 2;
    // Arrivals far beyond the end of the logs are by a clock that leapt.
    let is_leap = summary.end - summary.logs_end > TimeDelta::nanoseconds(LEAP);
    let end = if is_leap {
        summary.logs_end
    } else {
        summary.end.max(summary.logs_end)
    };
    let timeline = Timeline::new(
        summary.start,
        end.max(summary.start),
        report.provenance.utc_offset,
    );
    let mut pixels = vec![255; (WIDTH * height * 3) as usize];
    {
        let mut canvas = Canvas::new(&mut pixels, WIDTH, height)?;
        heading(&mut canvas, report, &headlines);
        if drawn.is_some() {
            states::draw(&mut canvas, report, top, timeline);
            charts::draw(&mut canvas, report, top + states::height(report), timeline);
        }
        canvas.finish()?;
    }
    let mut encoder = ::png::Encoder::new(out, WIDTH as u32, height as u32);
    encoder.set_color(::png::ColorType::Rgb);
    encoder.set_compression(::png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    Ok(writer.finish()?)
}

fn severity_colour(severity: Severity) -> Colour {
    match severity {
        Severity::Critical => (190, 30, 45),
        Severity::Warning => (176, 108, 0),
        Severity::Info => FAINT,
    }
}

fn heading(canvas: &mut Canvas, report: &Report, headlines: &[Headline]) {
    let summary = &report.summary;
    let title = canvas.text(
        "Replication lag",
        (MARGIN, 56),
        Anchor::Left,
        Type::TITLE,
        INK,
    );
    if let Some(note) = left_out(summary) {
        canvas.text(
            &note,
            (MARGIN + title + 24, 60),
            Anchor::Left,
            Type::SMALL,
            FAINT,
        );
    }
    let scope = format!(
        "{}: {}",
        summary.verdict.status.name(),
        scope(summary, report.provenance.utc_offset)
    );
    canvas.text(&scope, (MARGIN, 100), Anchor::Left, Type::BODY, FAINT);

    let lag = &summary.measured_lag;
    let figures = [
        ("maximum", lag.maximum),
        ("p95", lag.p95),
        ("average", lag.average),
        ("median", lag.median),
    ];
    let measured = figures.into_iter().filter(|_| lag.count > 0);
    for ((name, value), column) in measured.zip(0..) {
        let right = WIDTH - MARGIN - 180 * column;
        canvas.text(
            &value.to_string(),
            (right, 58),
            Anchor::Right,
            Type::FIGURE,
            INK,
        );
        canvas.text(name, (right, 100), Anchor::Right, Type::BODY, FAINT);
    }
    canvas.rectangle((MARGIN, 126), (WIDTH - MARGIN, 126), canvas::GRID, 1.0);

    let (left, mut y) = (MARGIN + 116, 158);
    for line in headlines {
        canvas.text(
            line.label,
            (MARGIN, y),
            Anchor::Left,
            Type::STRONG,
            severity_colour(line.severity),
        );
        let why = line.explanation.map(|text| (text, FAINT));
        for (text, colour) in [(&*line.text, INK)].into_iter().chain(why) {
            let text = canvas.shortened(text, Type::BODY, WIDTH - MARGIN - left);
            canvas.text(&text, (left, y), Anchor::Left, Type::BODY, colour);
            y += LINE;
        }
    }
}
