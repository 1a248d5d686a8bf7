//! What a monitoring check asks of a session.

use serde::Deserialize;

use super::Session;
use crate::model::{Health, Link, Nanos, Summary};
use crate::summary::{self, Totals};
use crate::variables::Objective;
use crate::{ClockOffsets, Error, Result};

#[derive(Default, Deserialize)]
struct Late {
    late: u64,
    unchecked: u64,
    left_out: u64,
}

impl Session {
    /// `objective` is the global lag above which a change counts as late.
    /// With a start and no end, it keeps what it has worked out of a long past in the dataset's cache, if it may write there.
    pub async fn health(&self, objective: Option<Nanos>) -> Result<Health> {
        let analysis = self.analysis().await?;
        let scope = analysis.scope.with(Objective {
            objective: objective.map_or(i64::MAX, |limit| limit.0),
        });
        let late = async { analysis.spare(scope.record::<Late>("late_changes").await) };
        let (summary, late) = futures::join!(self.summary_of_any_period(), late);
        let (mut summary, late, clocks) = (summary?, late?, analysis.clocks().await?);
        summary.failures = self.topology.source.failures.sentences();
        let is_skewed = (clocks.servers.iter()).any(|offset| offset.ahead.abs() > clocks.tolerance);
        let corrected_lag = match is_skewed {
            true => {
                let (maximum,) = analysis.scope.record("corrected_lag").await?;
                Some(Nanos(maximum))
            }
            false => None,
        };
        // Estimated offsets differ from one snapshot to the next, and nothing that rests on them can be used again.
        if self.options.clock_offsets != ClockOffsets::Auto && summary.failures.is_empty() {
            analysis.remember();
        }
        Ok(Health {
            summary: Some(summary),
            newest: crate::newest(&self.topology.source.snapshot),
            late: late.late,
            unchecked: late.unchecked,
            left_out: late.left_out,
            corrected_lag,
        })
    }

    /// Also of one without changes, and with the links that were idle in it.
    async fn summary_of_any_period(&self) -> Result<Summary> {
        let mut summary = match self.summary().await {
            Err(Error::NothingMatches { filter, .. }) if filter != "--suffixes" => {
                let analysis = self.analysis().await?;
                let none = Totals::none(analysis, &self.options);
                let summary = summary::summary(analysis, async { Ok(&none) }, self.diagnosis());
                self.completed(summary.await?, self.findings().await?)
            }
            summary => summary?,
        };
        for ends in self.diagnosis().await?.links() {
            let idle = summary::idle_link(&self.topology, ends);
            let is_it = |link: &Link| link.sender == idle.sender && link.receiver == idle.receiver;
            if !summary.links.iter().any(is_it) {
                summary.links.push(idle);
            }
        }
        Ok(summary)
    }
}
