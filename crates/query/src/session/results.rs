//! What reports ask of a session.

use std::io;

use serde::Deserialize;

use super::Session;
use crate::bands::Bands;
use crate::model::{Change, Charts, Finding, LogLine, Notable, Row, Summary};
use crate::samples::Samples;
use crate::{Error, Result, Sampling, activity, details, facts, lines, streams, summary};
use futures::TryFutureExt;

/// A row of `notable`.
#[derive(Deserialize)]
struct Listed {
    change: i64,
    missing: bool,
}

impl Session {
    /// Fails with [`NothingMatches`](crate::Error::NothingMatches) or [`NoChanges`](crate::Error::NoChanges)
    /// where there is nothing to report.
    pub async fn summary(&self) -> Result<Summary> {
        Ok(self.summary_and_charts(None, false).await?.0)
    }

    /// The sampled series with their changes, the bands, and who wrote.
    pub async fn charts(&self, sampling: Sampling) -> Result<Charts> {
        let writers = activity::writers(self.analysis().await?, self.totals().await?);
        let (charts, writers) = futures::try_join!(self.lag_charts(sampling), writers.err_into())?;
        Ok(Charts { writers, ..charts })
    }

    pub(super) async fn lag_charts(&self, sampling: Sampling) -> Result<Charts> {
        let (analysis, totals) = (self.analysis().await?, self.totals().await?);
        let (samples, bands) = futures::try_join!(
            Samples::of(analysis, totals, sampling),
            Bands::of(analysis, totals).err_into()
        )?;
        let details = details::fetch(
            &self.topology,
            &samples.wanted().chain(bands.wanted()).collect::<Vec<_>>(),
        )
        .await?;
        let charts = bands.into_charts(&self.topology, &details);
        samples
            .add_to(charts, self.analysis_of_gaps().await?, details)
            .await
    }

    /// Both at less cost than each on its own. Without `sampling` the charts have no series. With
    /// `illustrated` they have bands, what waited and who wrote, and [`Session::notable`] and the bands' changes are then at hand.
    pub async fn summary_and_charts(
        &self,
        sampling: Option<Sampling>,
        illustrated: bool,
    ) -> Result<(Summary, Charts)> {
        let analysis = self.analysis().await?;
        let samples = async {
            match sampling {
                Some(sampling) => Samples::of(analysis, self.totals().await?, sampling).await,
                None => Ok(Samples::default()),
            }
        };
        let illustrations = async {
            match illustrated {
                true => {
                    futures::try_join!(
                        Bands::of(analysis, self.totals().await?).err_into(),
                        self.listed()
                    )
                }
                false => Ok(Default::default()),
            }
        };
        let fetched = async {
            let (diagnosis, samples, (bands, listed)) =
                futures::try_join!(self.diagnosis(), samples, illustrations)?;
            let shown: Vec<i64> = diagnosis
                .wanted()
                .chain(bands.wanted())
                .chain(listed.iter().map(|row| row.change))
                .collect();
            let details = details::fetch(
                &self.topology,
                &samples.wanted().chain(shown.clone()).collect::<Vec<_>>(),
            )
            .await?;
            if illustrated {
                let same_tick = shown
                    .iter()
                    .flat_map(|change| self.topology.changes_of(self.topology.csn(*change)));
                let _ = self.at_hand.set(details::pick(&details, same_tick));
            }
            let findings = facts::findings(diagnosis, &self.topology, &details);
            let charts = bands.into_charts(&self.topology, &details);
            Ok((findings, samples.add_to(charts, analysis, details).await?))
        };
        let activity = async {
            if !illustrated {
                return Ok(Default::default());
            }
            let (totals, diagnosis) = futures::try_join!(self.totals(), self.diagnosis())?;
            let waiting = activity::waiting(analysis, totals, diagnosis);
            Ok(futures::try_join!(
                waiting,
                activity::writers(analysis, totals)
            )?)
        };
        let (summary, (findings, charts), (waiting, writers)) = futures::try_join!(
            summary::summary(analysis, self.totals(), self.diagnosis()),
            fetched,
            activity
        )?;
        Ok((
            self.completed(summary, findings),
            Charts {
                waiting,
                writers,
                ..charts
            },
        ))
    }

    /// For each of this session's findings, the lines around its start and its end.
    pub async fn lines_around(&self, findings: &[Finding]) -> Result<Vec<Vec<LogLine>>> {
        Ok(lines::around(self.analysis().await?, self.diagnosis().await?, findings).await?)
    }

    pub async fn notable(&self) -> Result<Notable> {
        let listed = self.listed().await?;
        let details = self
            .with_gaps(listed.iter().map(|row| row.change).collect())
            .await?;
        let list = |missing| -> Vec<Change> {
            listed
                .iter()
                .filter(|row| row.missing == missing)
                .filter_map(|row| details.get(&row.change).cloned())
                .collect()
        };
        let mut notable = Notable {
            slowest: list(false),
            missing: list(true),
        };
        notable
            .slowest
            .sort_by_key(|change| std::cmp::Reverse(change.global_lag));
        Ok(notable)
    }

    /// Every chosen arrival and then every hop, each in order of CSN and server.
    pub async fn each_row(&self, take: impl FnMut(Row<'_>) -> io::Result<()> + Send) -> Result<()> {
        streams::each_row(self.analysis().await?, take).await
    }

    /// What has failed so far by a fault of dslag's. The results lack those parts, and say so.
    pub fn failures(&self) -> Vec<Error> {
        self.topology.source.failures.errors()
    }

    pub(super) fn completed(&self, mut summary: Summary, findings: Vec<Finding>) -> Summary {
        let (failures, after) = (
            self.topology.source.failures.sentences(),
            summary.unreached.len(),
        );
        summary.caveats.splice(after..after, failures.clone());
        Summary {
            findings,
            failures,
            ..summary
        }
    }

    pub(crate) async fn findings(&self) -> Result<Vec<Finding>> {
        let diagnosis = self.diagnosis().await?;
        let details = self.details(diagnosis.wanted().collect()).await?;
        Ok(facts::findings(diagnosis, &self.topology, &details))
    }

    async fn listed(&self) -> Result<Vec<Listed>> {
        let mut listed: Vec<Listed> = self.analysis().await?.facts("notable").await?;
        listed.sort_by_key(|row| row.change);
        Ok(listed)
    }
}
