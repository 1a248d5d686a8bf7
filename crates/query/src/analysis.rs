//! The scope in which a range of changes is analysed. Nothing in it is computed until it is read.

use std::sync::Arc;

use dslag_clocks::Clocks;
use dslag_engine::{Result, Scope};
use dslag_thresholds::ticks;
use futures::FutureExt;
use serde::de::DeserializeOwned;
use tokio::sync::OnceCell;

use crate::model::Nanos;
use crate::past::Past;
use crate::reach::{self, ALWAYS, LAGS, Reach, Slicing, Times, as_logged, ticks_within};
use crate::searches::Searches;
use crate::source::Ticks;
use crate::topology::Topology;
use crate::{Options, clocks};

/// Changes this near a time range are analysed with it, so that a stall at its edge is seen whole
/// and a short range still shows the clocks.
const MARGIN_TICKS: i64 = ticks(300 * Nanos::SECOND);
/// Sessions this near a time range are read with it.
const SESSION_MARGIN: i64 = 3_600 * Nanos::SECOND;

#[derive(Clone)]
pub(crate) struct Analysis {
    pub topology: Arc<Topology>,
    pub scope: Arc<Scope>,
    /// The time range that was asked for.
    pub times: Times,
    /// What stands in for the changes and sessions before those that are read.
    pub past: Option<Arc<Past>>,
    pub searches: Arc<Searches>,
    slicing: Arc<Slicing>,
    clocks: Arc<OnceCell<Arc<Clocks>>>,
}

impl Analysis {
    /// Of the changes that have an arrival in the options' time range. A range without an end asks
    /// about now, and a fault that still stands can be of any age, so then it is of all changes.
    pub async fn of_range(topology: Arc<Topology>, options: &Options) -> Result<Analysis> {
        let times = reach::times(options);
        let analysis = match (options.start, options.end) {
            (_, Some(_)) => {
                let ticks = ticks_within(&topology, &times).await?;
                Analysis::new(topology, ticks.unwrap_or(0..=0), times.clone())
            }
            (Some(_), None) if Past::may_be_long(&topology) => {
                Analysis::until_now(topology, &times).await?
            }
            (_, None) => Analysis::of_all(topology),
        };
        Ok(Analysis { times, ..analysis })
    }

    pub fn of_all(topology: Arc<Topology>) -> Analysis {
        let ticks = topology.ticks();
        Analysis::new(topology, ticks, ALWAYS)
    }

    async fn until_now(topology: Arc<Topology>, times: &Times) -> Result<Analysis> {
        let last = *topology.ticks().end();
        let recent = ticks_within(&topology, times).await?;
        let first = recent.map_or(last, |ticks| *ticks.start()) - MARGIN_TICKS;
        let sessions = as_logged(&topology, times, SESSION_MARGIN);
        let Some(past) = Past::before(&topology, first, *sessions.start()).await? else {
            return Ok(Analysis::of_all(topology));
        };
        let reach = Reach {
            counts: Some(past.later_writes.clone()),
            ..Reach::of(past.end()..=last, past.sessions_end()..=*ALWAYS.end())
        };
        let analysis = Analysis::over(topology, ALWAYS, reach);
        past.extend(&analysis.scope);
        Ok(Analysis {
            past: Some(past),
            ..analysis
        })
    }

    /// Of the changes of `ticks`, which arrived within `times`, and of what is near them.
    pub fn new(topology: Arc<Topology>, ticks: Ticks, times: Times) -> Analysis {
        let ticks = ticks.start() - MARGIN_TICKS..=ticks.end() + MARGIN_TICKS;
        let sessions = as_logged(&topology, &times, SESSION_MARGIN);
        Analysis::over(topology, times, Reach::of(ticks, sessions))
    }

    /// Of just what `reach` names, which arrived within `times`.
    pub fn over(topology: Arc<Topology>, times: Times, reach: Reach) -> Analysis {
        let (scope, slicing) = reach.open(&topology, &times);
        let analysis = Analysis {
            topology,
            scope,
            times,
            past: None,
            searches: Arc::default(),
            slicing,
            clocks: Arc::default(),
        };
        for (name, table) in clocks::TABLES {
            let (topology, clocks) = (analysis.topology.clone(), analysis.clocks.clone());
            analysis.scope.provide(name, move |scope| {
                let (topology, clocks) = (topology.clone(), clocks.clone());
                async move { table(&*estimate(&clocks, &scope, &topology).await?).into_table() }
            });
        }
        analysis
    }

    /// For the lag figures of its time range alone. `topology` corrects the clocks, or has other filters.
    pub async fn of_lags(&self, topology: Arc<Topology>) -> Result<Analysis> {
        let ticks = match self.times == ALWAYS {
            true => topology.ticks(),
            false => ticks_within(&self.topology, &self.times)
                .await?
                .unwrap_or(0..=0),
        };
        let reach = Reach {
            together: LAGS,
            ..Reach::of(ticks, as_logged(&topology, &self.times, SESSION_MARGIN))
        };
        Ok(Analysis::over(topology, self.times.clone(), reach))
    }

    /// Those of its changes that lie in `ticks`, unless they are many. What is computed for all changes serves the next statement too.
    pub fn few(&self, ticks: &Ticks) -> Option<Ticks> {
        let all = &self.slicing.ticks;
        let ticks = *ticks.start().max(all.start())..=*ticks.end().min(all.end());
        (ticks.end() - ticks.start() < (all.end() - all.start()) / 3).then_some(ticks)
    }

    /// For one view of `sql/changes` on the changes of `ticks`.
    pub fn part(&self, topology: Arc<Topology>, ticks: Ticks) -> Analysis {
        let reach = Reach {
            together: &[],
            ..Reach::of(ticks, ALWAYS)
        };
        Analysis::over(topology, self.times.clone(), reach)
    }

    /// Stores in the dataset's cache what will spare the next analysis the past.
    pub fn remember(&self) {
        if let Some(past) = &self.past {
            past.remember();
            self.searches.remember(&self.topology.source.dataset);
        }
    }

    /// The rows of a view without which there is still something to tell, computed from now on.
    /// If it fails by a fault of ours there are none, and the failure is noted.
    pub fn facts<T: DeserializeOwned + Send + 'static>(
        &self,
        view: &'static str,
    ) -> impl Future<Output = Result<Vec<T>>> + use<T> {
        self.facts_if(true, view)
    }

    /// The same, and none without any work unless they are `wanted`.
    pub fn facts_if<T: DeserializeOwned + Send + 'static>(
        &self,
        wanted: bool,
        view: &'static str,
    ) -> impl Future<Output = Result<Vec<T>>> + use<T> {
        let source = self.topology.source.clone();
        (self.scope.records_if(wanted, view)).map(move |rows| source.failures.spare(rows))
    }

    /// See [`Failures::spare`](crate::failures::Failures::spare).
    pub fn spare<T: Default>(&self, result: Result<T>) -> Result<T> {
        self.topology.source.failures.spare(result)
    }

    pub async fn clocks(&self) -> Result<Arc<Clocks>> {
        estimate(&self.clocks, &self.scope, &self.topology).await
    }

    pub async fn slices(&self) -> Result<Vec<Arc<Scope>>> {
        self.slicing.slices(&self.scope).await
    }
}

async fn estimate(
    once: &OnceCell<Arc<Clocks>>,
    scope: &Arc<Scope>,
    topology: &Topology,
) -> Result<Arc<Clocks>> {
    let estimate = || async { Ok(Arc::new(clocks::estimate(scope, topology).await?)) };
    once.get_or_try_init(estimate).await.cloned()
}
