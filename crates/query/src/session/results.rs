//! What reports ask of a session.

use std::io;

use futures::TryFutureExt;

use super::Session;
use crate::bands::Bands;
use crate::model::{Change, Charts, Finding, LogLine, Notable, Row, Summary};
use crate::samples::Samples;
use crate::verdict::verdict;
use crate::{Error, Result, Sampling, activity, details, facts, lines, streams, summary};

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

    async fn lag_charts(&self, sampling: Sampling) -> Result<Charts> {
        let (figures, totals) = (self.figures().await?, self.totals().await?);
        let (samples, bands) =
            futures::try_join!(Samples::of(figures, totals, sampling), self.bands())?;
        let wanted = Vec::from_iter(samples.wanted().chain(bands.wanted()));
        let details = details::fetch(&figures.topology, &wanted).await?;
        let charts = bands.into_charts(&self.topology, &details);
        samples
            .add_to(charts, self.analysis().await?, details)
            .await
    }

    async fn bands(&self) -> Result<Bands> {
        let clocks = self.analysis().await?.clocks().await?;
        Ok(Bands::of(self.figures().await?, self.totals().await?, &clocks).await?)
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
                Some(sampling) => {
                    Samples::of(self.figures().await?, self.totals().await?, sampling).await
                }
                None => Ok(Samples::default()),
            }
        };
        let illustrations = async {
            match illustrated {
                true => futures::try_join!(self.bands(), self.listed()),
                false => Ok(Default::default()),
            }
        };
        let fetched = async {
            let (diagnosis, samples, (bands, listed)) =
                futures::try_join!(self.diagnosis(), samples, illustrations)?;
            let shown: Vec<i64> = diagnosis
                .wanted()
                .chain(bands.wanted())
                .chain(listed.concat())
                .collect();
            let corrected = &self.figures().await?.topology;
            let details = details::fetch(
                corrected,
                &samples.wanted().chain(shown.clone()).collect::<Vec<_>>(),
            )
            .await?;
            if illustrated {
                let same_tick = shown
                    .iter()
                    .flat_map(|change| self.topology.changes_of(self.topology.csn(*change)));
                let _ = self.at_hand.set(details::pick(&details, same_tick));
            }
            let findings = match corrected.largest_correction {
                0 => facts::findings(diagnosis, &self.topology, &details),
                _ => self.findings().await?,
            };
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
            summary::summary(analysis, self.figures(), self.totals(), self.diagnosis()),
            fetched,
            activity
        )?;
        Ok((
            self.completed(summary, findings).await?,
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
        let details = self.with_gaps(listed.concat()).await?;
        let [mut slowest, missing]: [Vec<Change>; 2] =
            listed.map(|changes| details::pick(&details, changes).into_values().collect());
        slowest.sort_by_key(|change| std::cmp::Reverse(change.global_lag));
        Ok(Notable { slowest, missing })
    }

    /// Every chosen arrival and then every hop, each in order of CSN and server.
    pub async fn each_row(&self, take: impl FnMut(Row<'_>) -> io::Result<()> + Send) -> Result<()> {
        streams::each_row(self.figures().await?, take).await
    }

    /// What has failed so far by a fault of dslag's. The results lack those parts, and say so.
    pub fn failures(&self) -> Vec<Error> {
        self.topology.source.failures.errors()
    }

    pub(super) async fn completed(
        &self,
        mut summary: Summary,
        findings: Vec<Finding>,
    ) -> Result<Summary> {
        summary.failures = self.topology.source.failures.sentences();
        let after = summary.unreached.len();
        summary
            .caveats
            .splice(after..after, summary.failures.clone());
        summary.findings = findings;
        summary.verdict = verdict(&summary, self.figures().await?, self.options.levels).await?;
        Ok(summary)
    }

    /// Their evidence has the logged times.
    pub(crate) async fn findings(&self) -> Result<Vec<Finding>> {
        let diagnosis = self.diagnosis().await?;
        let details = details::fetch(&self.topology, &Vec::from_iter(diagnosis.wanted())).await?;
        Ok(facts::findings(diagnosis, &self.topology, &details))
    }

    /// The slowest changes, and the oldest that are missing.
    async fn listed(&self) -> Result<[Vec<i64>; 2]> {
        let missing = self.analysis().await?.facts::<(i64,)>("oldest_missing");
        let slowest = self.figures().await?.facts::<(i64,)>("slowest_changes");
        Ok([slowest.await?, missing.await?]
            .map(|rows| rows.into_iter().map(|(change,)| change).collect()))
    }
}
