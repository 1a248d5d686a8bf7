//! One snapshot under one set of options.

mod changes;
mod corrected;
mod health;
mod inspect;
mod results;
mod sql;

use std::sync::Arc;

use dslag_store::{Dataset, Snapshot};
use tokio::sync::OnceCell;

use crate::analysis::Analysis;
use crate::details::Details;
use crate::model::Corrections;
use crate::source::Source;
use crate::summary::Totals;
use crate::topology::Topology;
use crate::views::VIEWS;
use crate::{ClockOffsets, Options, Resources, Result, Rows, facts, reach};
use dslag_diagnosis::Diagnosis;
use dslag_engine::Engine;
pub use sql::Script;

/// Answers questions about one snapshot. Whatever two answers have in common is computed once,
/// also when they are asked at the same time. Dropping a future stops its work.
pub struct Session {
    options: Options,
    topology: Arc<Topology>,
    analysis: OnceCell<Analysis>,
    totals: OnceCell<Totals>,
    diagnosis: OnceCell<Diagnosis>,
    /// Details that were read along with others. With a change come all of the same CSN.
    at_hand: OnceCell<Details>,
    /// In a session with corrected clocks, the analysis that tells its changes' gaps.
    as_logged: Option<Analysis>,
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
        let as_logged = Session::new(
            engine.clone(),
            source.clone(),
            options,
            &Corrections::default(),
        )
        .await?;
        if as_logged.options.clock_offsets != ClockOffsets::Auto {
            return Ok(as_logged);
        }
        let clocks = as_logged.analysis().await?.clocks().await?;
        let shifts = clocks.servers.iter().map(|offset| offset.ahead).collect();
        let options = as_logged.options.clone();
        drop(as_logged);
        let corrections = Corrections {
            shifts,
            moves: Vec::new(),
        };
        Session::new(engine, source, options, &corrections).await
    }

    async fn new(
        engine: Arc<Engine>,
        source: Arc<Source>,
        options: Options,
        corrections: &Corrections,
    ) -> Result<Session> {
        let topology = Arc::new(Topology::new(engine, source, &options, corrections).await?);
        topology.scope.set(reach::filters(&options));
        Ok(Session {
            options,
            topology,
            analysis: OnceCell::new(),
            totals: OnceCell::new(),
            diagnosis: OnceCell::new(),
            at_hand: OnceCell::new(),
            as_logged: None,
        })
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

    async fn analysis_of_gaps(&self) -> Result<&Analysis> {
        match &self.as_logged {
            Some(analysis) => Ok(analysis),
            None => self.analysis().await,
        }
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
            .get_or_try_init(|| async { Totals::of(self.analysis().await?, &self.options).await })
            .await
    }
}
