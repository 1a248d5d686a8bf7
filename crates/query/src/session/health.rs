//! What a monitoring check asks of a session.

use dslag_diagnosis::verdict::{Timeliness, monitor};

use super::Session;
use crate::model::{Health, Nanos, Summary, Time};
use crate::totals::Totals;
use crate::variables::Objective;
use crate::{Error, Monitoring, Result, summary};

impl Session {
    /// With a start and no end, it keeps what it has worked out of a long past in the dataset's cache, if it may write there.
    pub async fn health(&self, monitoring: Monitoring, now: Time) -> Result<Health> {
        let timeliness = match monitoring.objective {
            Some(objective) => self.timeliness(objective.within).await?,
            None => Timeliness::default(),
        };
        let summary = self.summary_of_any_period().await?;
        if summary.failures.is_empty() {
            self.analysis().await?.remember();
        }
        let newest = crate::newest(&self.topology.source.snapshot);
        Ok(monitor(
            summary,
            (monitoring, timeliness),
            (newest, now),
            self.options.utc_offset,
        ))
    }

    /// `within` is the global lag above which a change is late.
    async fn timeliness(&self, within: Nanos) -> Result<Timeliness> {
        let (analysis, figures) = (self.analysis().await?, self.figures().await?.scope.clone());
        let scope = analysis.scope.with(Objective {
            objective: within.0,
        });
        scope.provide("change_facts", move |_| figures.table("change_facts"));
        Ok(analysis.spare(scope.record("late_changes").await)?)
    }

    /// Also of one without changes.
    async fn summary_of_any_period(&self) -> Result<Summary> {
        match self.summary().await {
            Err(Error::NothingMatches { filter, .. }) if filter != "--suffixes" => {
                let analysis = self.analysis().await?;
                let none = Totals::none(analysis, &self.options);
                let summary = summary::summary(
                    analysis,
                    self.figures(),
                    async { Ok(&none) },
                    self.diagnosis(),
                );
                self.completed(summary.await?, self.findings().await?).await
            }
            summary => summary,
        }
    }
}
