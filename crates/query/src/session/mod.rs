//! One snapshot under one set of options.

mod changes;
mod health;
mod inspect;
mod narrow;
mod results;
mod sql;

use std::sync::Arc;

use dslag_store::{Dataset, Snapshot};
use tokio::sync::OnceCell;

use crate::analysis::Analysis;
use crate::details::Details;
use crate::model::{Time, nanos, time};
use crate::source::Source;
use crate::topology::{Offsets, Topology};
use crate::totals::Totals;
use crate::views::VIEWS;
use crate::{ClockOffsets, Options, Resources, Result, Rows, corrections, facts, reach};
use dslag_diagnosis::Diagnosis;
use dslag_engine::Engine;
pub use sql::Script;

/// Answers questions about one snapshot. Whatever two answers have in common is computed once,
/// also when they are asked at the same time. Dropping a future stops its work.
///
/// The diagnosis rests on an analysis of all the changes of the time range, at their logged times, and allows for the clocks.
/// The lag figures rest on the same one, unless a clock is wrong or a filter chooses among the changes. Then they have their own.
pub struct Session {
    options: Options,
    topology: Arc<Topology>,
    analysis: OnceCell<Analysis>,
    offsets: OnceCell<Offsets>,
    figures: OnceCell<Analysis>,
    totals: OnceCell<Totals>,
    diagnosis: OnceCell<Diagnosis>,
    /// Details that were read along with others. With a change come all of the same CSN.
    at_hand: OnceCell<Details>,
}

impl Session {
    pub async fn open(
        dataset: &Dataset,
        snapshot: &Snapshot,
        options: Options,
        resources: Resources,
    ) -> Result<Session> {
        let source = Source::new(dataset, snapshot);
        let Resources {
            memory_limit,
            cluster,
        } = resources;
        let engine = Engine::new(VIEWS, source.clone(), memory_limit, cluster.as_deref()).await?;
        Ok(Session::new(
            &Topology::new(engine, source, &options).await?,
            options,
        ))
    }

    fn new(topology: &Topology, options: Options) -> Session {
        Session {
            topology: topology.with(reach::range(&options), &Offsets::default()),
            options,
            analysis: OnceCell::new(),
            offsets: OnceCell::new(),
            figures: OnceCell::new(),
            totals: OnceCell::new(),
            diagnosis: OnceCell::new(),
            at_hand: OnceCell::new(),
        }
    }

    /// A session of a part of its time, by corrected clocks, in which those are corrected just as here.
    pub async fn zoomed(&self, start: Time, end: Time) -> Result<Session> {
        let offsets = self.offsets().await?;
        let (start, end) = (
            time(nanos(start).saturating_sub(offsets.largest)),
            time(nanos(end).saturating_add(offsets.largest)),
        );
        let options = Options {
            start: Some(self.options.start.map_or(start, |limit| limit.max(start))),
            end: Some(self.options.end.map_or(end, |limit| limit.min(end))),
            ..self.options.clone()
        };
        Ok(Session {
            offsets: OnceCell::new_with(Some(offsets.clone())),
            ..Session::new(&self.topology, options)
        })
    }

    /// A sentence for each suffix that the options name, and that nothing shows.
    pub fn unseen_suffixes(&self) -> Vec<String> {
        self.topology.unseen_suffixes()
    }

    pub fn source(&self) -> (&Dataset, &Snapshot) {
        (&self.topology.source.dataset, &self.topology.source.stored)
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// As they are shown, in the snapshot's order.
    pub fn server_names(&self) -> Vec<String> {
        self.topology.names.servers.clone()
    }

    /// The given or discovered suffixes.
    pub fn suffixes(&self) -> Vec<String> {
        let mut suffixes: Vec<String> = self
            .topology
            .suffixes
            .iter()
            .map(|suffix| suffix.shown.clone())
            .collect();
        suffixes.sort();
        suffixes
    }

    /// Runs one statement of the user's over the [`tables`](crate::tables()). It can change nothing and reach no file.
    pub async fn sql(&self, sql: &str) -> Result<Rows> {
        sql::run(self, sql, &Script::default()).await
    }

    pub(crate) async fn analysis(&self) -> Result<&Analysis> {
        self.analysis
            .get_or_try_init(|| async {
                Ok(Analysis::of_range(self.topology.clone(), &self.options).await?)
            })
            .await
    }

    async fn offsets(&self) -> Result<&Offsets> {
        let work_out = async || match self.options.clock_offsets {
            ClockOffsets::AsLogged => Ok(Offsets::default()),
            _ => Ok(corrections::offsets(self.analysis().await?).await?),
        };
        self.offsets.get_or_try_init(work_out).await
    }

    /// The analysis from which every lag and every time of an arrival comes.
    pub(crate) async fn figures(&self) -> Result<&Analysis> {
        let choose = async || {
            let (analysis, offsets) = (self.analysis().await?, self.offsets().await?);
            match offsets.largest == 0 && !self.options.filters_changes() {
                true => Ok(analysis.clone()),
                false => Ok(analysis.of_lags(self.with(offsets)).await?),
            }
        };
        self.figures.get_or_try_init(choose).await
    }

    /// The topology of the lag figures, for a few changes that `near` is of. The clocks of the whole time range take
    /// a pass over all its changes, and that is spared where those near the few are shown to be right.
    async fn topology_near(&self, near: &Analysis) -> Result<Arc<Topology>> {
        let is_open =
            self.options.clock_offsets == ClockOffsets::Auto && !self.offsets.initialized();
        match is_open && near.clocks().await?.agree() {
            true => Ok(self.with(&Offsets::default())),
            false => Ok(self.with(self.offsets().await?)),
        }
    }

    fn with(&self, offsets: &Offsets) -> Arc<Topology> {
        self.topology.with(reach::filters(&self.options), offsets)
    }

    pub(crate) async fn diagnosis(&self) -> Result<&Diagnosis> {
        self.diagnosis
            .get_or_try_init(|| async {
                Ok(facts::diagnose(self.analysis().await?, &self.options).await?)
            })
            .await
    }

    async fn totals(&self) -> Result<&Totals> {
        self.totals
            .get_or_try_init(|| async {
                Totals::of(self.figures().await?, self.analysis().await?, &self.options).await
            })
            .await
    }
}
