//! What all the queries on one snapshot share.

use std::sync::Arc;

use arrow::datatypes::{DataType, Schema, SchemaRef};
use datafusion::prelude::DataFrame;
use tokio::sync::Semaphore;

use crate::error::Fault;
use crate::{Files, Result, Rows, Spool, View, cluster, contexts, machine, spool};

/// What one view's joins and merges may need of a memory limit, which they cannot spill.
const BYTES_PER_QUERY: usize = 64 << 20;

pub struct Engine {
    pub cores: usize,
    memory_limit: usize,
    pub(crate) files: Arc<dyn Files>,
    pub(crate) contexts: contexts::Contexts,
    pub(crate) cluster: Option<cluster::Cluster>,
    views: &'static [View],
    kept: Arc<spool::Budget>,
    /// A view runs only once its tables are there, so none waits for another while it has its turn.
    turns: Arc<Semaphore>,
}

impl Engine {
    /// `memory_limit` is in bytes, and follows the machine unless it is given. `cluster` is a scheduler's `df://HOST:PORT`.
    pub async fn new(
        views: &'static [View],
        files: Arc<dyn Files>,
        memory_limit: Option<usize>,
        cluster: Option<&str>,
    ) -> Result<Arc<Engine>> {
        let memory_limit = memory_limit.unwrap_or_else(machine::usual_memory_limit);
        let contexts = contexts::Contexts::new(views, memory_limit)?;
        let runtime = contexts.runtime.clone();
        let (url, store) = files.store();
        runtime.register_object_store(url, store);
        let cluster = match cluster {
            Some(url) => Some(cluster::Cluster::connect(url, files.clone(), runtime).await?),
            None => None,
        };
        let kept = memory_limit / 4;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let turns = memory_limit / BYTES_PER_QUERY;
        Ok(Arc::new(Engine {
            cores,
            turns: Arc::new(Semaphore::new(turns.clamp(1, 2 * cores))),
            memory_limit,
            files,
            contexts,
            cluster,
            views,
            kept: Arc::new(spool::Budget::new(kept)),
        }))
    }

    pub fn view(&self, name: &str) -> Option<&'static View> {
        self.views.iter().find(|view| view.name == name)
    }

    /// The type that text has in its tables.
    pub fn text_type(&self) -> DataType {
        match self.is_cluster() {
            true => DataType::Utf8,
            false => DataType::Utf8View,
        }
    }

    pub fn is_cluster(&self) -> bool {
        self.cluster.is_some()
    }

    /// How many rows of some bytes each the memory limit has room for.
    pub fn room(&self, bytes_per_row: u64) -> u64 {
        self.memory_limit as u64 / bytes_per_row
    }

    pub fn spool(&self) -> Spool {
        Spool::new(self.kept.clone())
    }

    /// Starts a query where this engine runs its queries.
    pub(crate) async fn execute(&self, frame: DataFrame, blame: Fault) -> Result<Rows> {
        if let Some(cluster) = &self.cluster
            && let Some(rows) = cluster.execute(&frame).await?
        {
            return Ok(rows);
        }
        let turn = match blame {
            Fault::Ours(_) => self.turns.clone().acquire_owned().await.ok(),
            _ => None,
        };
        Ok(Rows::local(frame, blame).await?.holding(turn))
    }
}

/// For rows from several plans: the planner can prove a column free of NULLs in one and not in the next.
pub(crate) fn nullable(schema: &Schema) -> SchemaRef {
    let fields = schema
        .fields()
        .iter()
        .map(|field| field.as_ref().clone().with_nullable(true));
    Arc::new(Schema::new(fields.collect::<Vec<_>>()))
}
