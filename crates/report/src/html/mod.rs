//! The HTML report: one file with the view components of `ui/report` and the data.
//!
//! A [`View`] is that data. The web UI shows it with the same [`ASSETS`], and fetches a
//! [`Timeline`] alone for a zoomed range.

mod assets;
mod page;
mod timeline;

use std::cmp::Reverse;
use std::io::{self, Write};

pub use assets::{ASSETS, Asset};
use dslag_model::{Band, Change, LogLine, Notable, Summary};
pub use page::embedded_view;
use serde::Serialize;
pub use timeline::Timeline;

use crate::{RecordedOptions, Report};

/// Of the data in the page. The web UI opens old reports, so a change of layout needs a new number.
const FORMAT: u32 = 1;

/// What one chart may add to the page for the changes behind its bands' peaks, in arrivals.
const ARRIVALS_OF_PEAKS: usize = 10_000;

/// Everything that the view components show of a report.
#[derive(Serialize)]
pub struct View<'a> {
    format: u32,
    about: About<'a>,
    summary: &'a Summary,
    timeline: Timeline,
    /// Indexes of the timeline's changes.
    slowest: Vec<i64>,
    missing: Vec<i64>,
    /// For each finding.
    lines: Vec<Vec<LogLine>>,
}

#[derive(Serialize)]
struct About<'a> {
    generator: String,
    utc_offset: i32,
    snapshot: u64,
    options: &'a RecordedOptions,
    warnings: &'a [String],
}

/// The changes and the lines that a [`View`] shows beyond those of the charts.
pub struct Highlights {
    pub notable: Notable,
    /// The changes that [`peaks`] names.
    pub peaks: Vec<Change>,
    /// For each finding.
    pub lines: Vec<Vec<LogLine>>,
}

impl<'a> View<'a> {
    pub fn new(report: &'a Report, highlights: &Highlights) -> View<'a> {
        let Highlights {
            notable,
            peaks,
            lines,
        } = highlights;
        let provenance = &report.provenance;
        let mut timeline = Timeline::of_charts(&report.charts);
        timeline.add_changes(peaks);
        View {
            format: FORMAT,
            about: About {
                generator: format!("dslag {}", provenance.version),
                utc_offset: provenance.utc_offset.local_minus_utc(),
                snapshot: provenance.sources.snapshot,
                options: &provenance.options,
                warnings: &provenance.sources.warnings,
            },
            summary: &report.summary,
            slowest: timeline.add_changes(&notable.slowest),
            missing: timeline.add_changes(&notable.missing),
            timeline,
            lines: lines.clone(),
        }
    }

    /// Writes the HTML file.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        page::write(self, out)
    }
}

/// The changes behind each chart's highest bands, which sampling may have left out.
pub fn peaks(report: &Report) -> Vec<String> {
    let charts = &report.charts;
    let most = ARRIVALS_OF_PEAKS / report.summary.servers.len().max(1);
    let links = charts.link_bands.iter().flat_map(|link| &link.bands);
    let by_chart: [Vec<&Band>; 4] = [
        charts.global_bands.iter().collect(),
        links.collect(),
        charts.hop_bands.iter().collect(),
        charts.duration_bands.iter().collect(),
    ];
    let highest = by_chart.into_iter().flat_map(|mut bands| {
        bands.sort_by_key(|band| Reverse(band.maximum));
        bands.into_iter().take(most)
    });
    highest.map(|band| band.worst.clone()).collect()
}
