//! Data that is kept at hand, so that a page can zoom, find and query.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use dslag_query::model::{Charts, Time};
use dslag_query::store::{Dataset, Snapshot};
use dslag_query::{Options, Resources, Sampling, Session};
use dslag_report::Report;
use dslag_report::html::Timeline;
use tokio::sync::OnceCell;

use crate::{Error, blocking, lock};

/// The number of the analysis of the data that dslag was started with.
pub(crate) const SERVED: u64 = 0;

/// Each holds memory, and one of logs holds a temporary dataset.
const KEPT: usize = 3;

/// A zoomed range has every point up to this many. Three quarters of them can be arrivals.
const DETAIL_POINTS: u64 = 40_000;

/// A snapshot, and the options to analyse it with.
#[derive(Clone)]
pub struct Data {
    pub dataset: Dataset,
    pub snapshot: Arc<Snapshot>,
    pub options: Options,
}

pub(crate) struct Analysis {
    pub(crate) data: Data,
    pub(crate) session: Session,
    resources: Resources,
    sampling: Sampling,
    report: OnceCell<Report>,
}

impl Analysis {
    pub(crate) async fn open(
        data: Data,
        sampling: Sampling,
        resources: Resources,
    ) -> Result<Analysis, Error> {
        let session = Session::open(
            &data.dataset,
            &data.snapshot,
            data.options.clone(),
            resources.clone(),
        )
        .await?;
        Ok(Analysis {
            data,
            session,
            resources,
            sampling,
            report: OnceCell::new(),
        })
    }

    pub(crate) async fn report(&self) -> Result<&Report, Error> {
        let analyse = || Report::analyse(&self.session, self.sampling);
        Ok(self.report.get_or_try_init(analyse).await?)
    }

    pub(crate) async fn change(&self, id: String) -> Result<Timeline, Error> {
        Ok(Timeline::of_changes(&self.session.changes(&[id]).await?))
    }

    /// The same of the dataset's latest snapshot, if that is another.
    async fn successor(&self) -> Result<Option<Analysis>, Error> {
        let dataset = self.data.dataset.clone();
        let latest = blocking(move || Ok(dataset.snapshot(None)?)).await?;
        let shown = &self.data.snapshot;
        if (latest.number, latest.created) == (shown.number, shown.created) {
            return Ok(None);
        }
        let data = Data {
            snapshot: Arc::new(latest),
            ..self.data.clone()
        };
        Ok(Some(
            Analysis::open(data, self.sampling, self.resources.clone()).await?,
        ))
    }

    /// The charts of a part of the time, with bands of their own.
    pub(crate) async fn timeline(&self, start: Time, end: Time) -> Result<Timeline, Error> {
        let sampling = Sampling {
            max_chart_points: Some(DETAIL_POINTS),
            ..Sampling::default()
        };
        match self
            .session
            .zoomed(start, end)
            .await?
            .charts(sampling)
            .await
        {
            Err(dslag_query::Error::NothingMatches { .. }) => {
                Ok(Timeline::of_charts(&Charts::default()))
            }
            charts => Ok(Timeline::of_charts(&charts?)),
        }
    }
}

struct Kept {
    number: u64,
    /// The summary file of the report that was written from it.
    report: Option<PathBuf>,
    analysis: Arc<Analysis>,
}

/// The served analysis, and the latest few that the form made.
pub(crate) struct Analyses {
    served: Option<tokio::sync::Mutex<Arc<Analysis>>>,
    /// The served one gives way to that of each new snapshot.
    pub(crate) follows: bool,
    latest: Mutex<VecDeque<Kept>>,
}

impl Analyses {
    pub(crate) fn new(served: Option<Analysis>, follows: bool) -> Analyses {
        Analyses {
            served: served.map(|served| Arc::new(served).into()),
            follows,
            latest: Mutex::default(),
        }
    }

    /// Gives its number.
    pub(crate) fn keep(&self, analysis: Analysis, report: Option<PathBuf>) -> u64 {
        let mut latest = lock(&self.latest);
        let number = latest.front().map_or(SERVED, |kept| kept.number) + 1;
        latest.push_front(Kept {
            number,
            report,
            analysis: Arc::new(analysis),
        });
        latest.truncate(KEPT);
        number
    }

    pub(crate) fn serves(&self) -> bool {
        self.served.is_some()
    }

    pub(crate) async fn get(&self, number: u64) -> Result<Arc<Analysis>, Error> {
        if number == SERVED {
            let none = || {
                Error::not_found(
                    "dslag was started with no data\n  Give it --dataset or --log-dirs, or use the form.",
                )
            };
            let mut served = self.served.as_ref().ok_or_else(none)?.lock().await;
            if self.follows
                && let Some(successor) = served.successor().await?
            {
                *served = Arc::new(successor);
            }
            return Ok(served.clone());
        }
        let latest = lock(&self.latest);
        let kept = latest.iter().find(|kept| kept.number == number);
        let gone = || {
            Error::not_found("this data is no longer at hand\n  Choose it again under New report.")
        };
        kept.map(|kept| kept.analysis.clone()).ok_or_else(gone)
    }

    /// The snapshot of the served analysis.
    pub(crate) async fn shown(&self) -> Option<u64> {
        Some(self.served.as_ref()?.lock().await.data.snapshot.number)
    }

    /// Whether the served dataset has a newer snapshot than that, and is followed.
    pub(crate) async fn has_moved_on(&self, shown: Option<u64>) -> bool {
        self.follows && self.get(SERVED).await.is_ok() && self.shown().await != shown
    }

    pub(crate) fn behind(&self, report: &Path) -> Option<u64> {
        let latest = lock(&self.latest);
        latest
            .iter()
            .find(|kept| kept.report.as_deref() == Some(report))
            .map(|kept| kept.number)
    }
}
