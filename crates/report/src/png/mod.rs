//! The PNG: the verdict, then global lag, link lag and duration on one time axis.
//!
//! [`canvas`] draws shapes and text, [`axis`] places values, and [`panel`] is one chart's frame.

mod axis;
mod canvas;
mod charts;
mod panel;

use std::io::{self, Write};

use canvas::{Anchor, Canvas, Colour, FAINT, INK, Type};
use dslag_query::model::Severity;

use crate::Report;
use crate::headlines::{Headline, headlines};
use crate::text::{counted, period};

const WIDTH: i32 = 1800;
const MARGIN: i32 = 48;
const LINE: i32 = 34;
const MOST_HEADLINES: usize = 6;

pub(crate) fn write_png(report: &Report, out: impl Write) -> io::Result<()> {
    let headlines = headlines(&report.summary, MOST_HEADLINES);
    let top = 150 + LINE * headlines.len() as i32;
    let height = top + charts::height(report) + MARGIN / 2;
    let mut pixels = vec![255; (WIDTH * height * 3) as usize];
    {
        let mut canvas = Canvas::new(&mut pixels, WIDTH, height)?;
        heading(&mut canvas, report, &headlines);
        charts::draw(&mut canvas, report, top);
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
    canvas.text(
        "Replication lag",
        (MARGIN, 56),
        Anchor::Left,
        Type::TITLE,
        INK,
    );
    let scope = format!(
        "{} on {}, {}",
        counted(summary.global_lag.count, "change"),
        counted(summary.servers.len() as u64, "server"),
        period(summary.start, summary.end, report.provenance.utc_offset),
    );
    canvas.text(&scope, (MARGIN, 100), Anchor::Left, Type::BODY, FAINT);

    let lag = &summary.global_lag;
    let figures = [
        ("maximum", lag.maximum),
        ("p95", lag.p95),
        ("average", lag.average),
        ("median", lag.median),
    ];
    for ((name, value), column) in figures.into_iter().zip(0..) {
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

    for (line, row) in headlines.iter().zip(0..) {
        let (left, y) = (MARGIN + 116, 158 + LINE * row);
        canvas.text(
            line.label,
            (MARGIN, y),
            Anchor::Left,
            Type::STRONG,
            severity_colour(line.severity),
        );
        let text = canvas.shortened(&line.text, Type::BODY, WIDTH - MARGIN - left);
        canvas.text(&text, (left, y), Anchor::Left, Type::BODY, INK);
    }
}
