//! What the writers take, from a session and its snapshot.

use dslag_query::store::Snapshot;
use dslag_query::{Sampling, Session};

use super::Error;
use crate::html::{self, Highlights};
use crate::{Format, Provenance, Report, Sources};

impl Report {
    /// Runs every analysis, the charts' bands included.
    pub async fn analyse(session: &Session, sampling: Sampling) -> Result<Report, Error> {
        Report::for_formats(session, sampling, &Format::ALL).await
    }

    /// Leaves empty what none of `formats` shows.
    pub(super) async fn for_formats(
        session: &Session,
        sampling: Sampling,
        formats: &[Format],
    ) -> Result<Report, Error> {
        let has_charts = formats.iter().any(|format| *format != Format::Csv);
        let illustrated = formats.contains(&Format::Html) || formats.contains(&Format::Png);
        let (summary, charts) = session
            .summary_and_charts(has_charts.then_some(sampling), illustrated)
            .await?;
        let provenance =
            Provenance::new(Sources::of(session.source().1), session.options(), sampling);
        Ok(Report {
            summary,
            charts,
            provenance,
        })
    }
}

impl Highlights {
    pub async fn gather(
        session: &Session,
        report: &Report,
    ) -> Result<Highlights, dslag_query::Error> {
        let ids = html::peaks(report);
        let lines = session.lines_around(&report.summary.findings);
        let (notable, peaks, lines) =
            tokio::try_join!(session.notable(), session.changes(&ids), lines)?;
        Ok(Highlights {
            notable,
            peaks,
            lines,
        })
    }
}

impl Sources {
    /// Not anonymous. To the latest ingest's paths it adds those of the servers that it left out.
    pub fn of(snapshot: &Snapshot) -> Sources {
        let mut configured = snapshot.paths.clone();
        for server in &snapshot.servers {
            if !server.sources.iter().any(|path| configured.contains(path)) {
                configured.extend(server.sources.last().cloned());
            }
        }
        let skipped: Vec<String> = snapshot
            .skipped
            .iter()
            .map(|skipped| skipped.path.clone())
            .collect();
        let mut warnings = snapshot.warnings.clone();
        if let Some(unreadable) = snapshot.unreadable().map(|lines| lines.to_string())
            && !warnings.iter().any(|warning| warning.contains(&unreadable))
        {
            warnings.push(unreadable);
        }
        Sources {
            snapshot: snapshot.number,
            processed: configured
                .iter()
                .filter(|path| !skipped.contains(path))
                .cloned()
                .collect(),
            configured,
            skipped,
            warnings,
        }
    }
}
