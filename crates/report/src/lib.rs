//! Writes replication reports as text, JSON, CSV, HTML, PNG and metrics.
//!
//! [`write_report`] takes a session and a [`Request`], runs the analyses and puts the files in a
//! directory, all or none. Its writers read a [`Report`]: the results, with the [`Provenance`] that
//! would make them again. Only the CSV is too large for that, and is streamed from the session.
//!
//! [`text`] is for terminals, [`rows`] for the results of SQL and [`check`] for monitoring.

pub mod check;
mod clock;
mod colours;
mod csv;
mod error;
mod format;
mod headlines;
pub mod html;
mod json;
mod output;
mod png;
mod provenance;
pub mod rows;
mod staged;
pub mod text;

use check::Levels;
// The first release had it here.
#[doc(hidden)]
pub use dslag_options::parse;
use dslag_query::model::{Charts, Summary};
use dslag_query::store::Snapshot;
use dslag_query::{Corrected, Sampling, Session};
pub use error::Error;
pub use format::{DEFAULT_NAME, Format, summary_file_name};
pub use json::write_summary;
pub use output::{Request, Written, write_report, write_report_with};
pub use provenance::{Provenance, RecordedOptions, Sources};
pub use staged::StagedFile;

/// What the writers take.
#[derive(Clone, Debug)]
pub struct Report {
    pub summary: Summary,
    pub charts: Charts,
    /// Where clocks are wrong, in a report with HTML or PNG.
    pub corrected: Option<Corrected>,
    pub provenance: Provenance,
}

impl Report {
    /// Runs every analysis, the charts' bands included.
    pub async fn analyse(
        session: &Session,
        snapshot: &Snapshot,
        sampling: Sampling,
    ) -> Result<Report, Error> {
        Report::for_formats(session, snapshot, sampling, Levels::default(), &Format::ALL).await
    }

    /// Leaves empty what none of `formats` shows.
    async fn for_formats(
        session: &Session,
        snapshot: &Snapshot,
        sampling: Sampling,
        levels: Levels,
        formats: &[Format],
    ) -> Result<Report, Error> {
        let has_charts = formats.iter().any(|format| *format != Format::Csv);
        let illustrated = formats.contains(&Format::Html) || formats.contains(&Format::Png);
        let (summary, charts) = session
            .summary_and_charts(has_charts.then_some(sampling), illustrated)
            .await?;
        let corrected = match illustrated {
            true => session.corrected(sampling).await?,
            false => None,
        };
        let provenance =
            Provenance::new(Sources::of(snapshot), session.options(), sampling, levels);
        Ok(Report {
            summary,
            charts,
            corrected,
            provenance,
        })
    }
}
