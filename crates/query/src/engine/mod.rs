//! Runs the views on DataFusion, on this machine or on a cluster.

#[cfg_attr(not(feature = "cluster"), path = "no_cluster.rs")]
mod cluster;
mod contexts;
mod lookup;
mod pool;
mod records;
mod rows;
mod rules;
mod scope;
mod spool;
mod stored;
mod template;

use std::sync::Arc;

use arrow::datatypes::{Schema, SchemaRef};
use datafusion::catalog::TableProvider;
use datafusion::prelude::DataFrame;
use dslag_store::{Dataset, Snapshot};

pub(crate) use lookup::Lookup;
pub(crate) use records::{integers, read_records, texts};
pub use rows::Rows;
pub(crate) use scope::{Scope, spawn};
pub(crate) use spool::Spool;
pub(crate) use template::{quoted, timestamp};

use crate::{Error, Resources, Result};

pub(crate) type Provider = Arc<dyn TableProvider>;

/// Kept views spill beyond this even without a limit, since a dataset can be larger than any memory.
const KEPT_WITHOUT_LIMIT: usize = 4 << 30;

/// What all the queries on one snapshot share.
pub(crate) struct Engine {
    pub dataset: Dataset,
    pub snapshot: Snapshot,
    pub memory_limit: Option<usize>,
    pub cores: usize,
    pub contexts: contexts::Contexts,
    cluster: Option<cluster::Cluster>,
    kept: Arc<spool::Budget>,
}

impl Engine {
    pub async fn new(
        dataset: &Dataset,
        snapshot: &Snapshot,
        resources: &Resources,
    ) -> Result<Arc<Engine>> {
        let contexts = contexts::Contexts::new(resources.memory_limit)?;
        let runtime = contexts.runtime.clone();
        runtime.register_object_store(dataset.url(), dataset.object_store());
        let cluster = match &resources.cluster {
            Some(url) => Some(cluster::Cluster::connect(url, dataset, runtime).await?),
            None => None,
        };
        let kept = resources
            .memory_limit
            .map_or(KEPT_WITHOUT_LIMIT, |limit| limit / 4);
        Ok(Arc::new(Engine {
            dataset: dataset.clone(),
            snapshot: snapshot.clone(),
            memory_limit: resources.memory_limit,
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            contexts,
            cluster,
            kept: Arc::new(spool::Budget::new(kept)),
        }))
    }

    pub fn is_cluster(&self) -> bool {
        self.cluster.is_some()
    }

    pub fn spool(&self) -> Spool {
        Spool::new(self.kept.clone())
    }

    /// Starts a query where this engine runs its queries.
    pub async fn execute(
        &self,
        frame: DataFrame,
        blame: impl Fn(String) -> Error + Send + Sync + 'static,
    ) -> Result<Rows> {
        if let Some(cluster) = &self.cluster
            && let Some(rows) = cluster.execute(&frame).await?
        {
            return Ok(rows);
        }
        Rows::local(frame, blame).await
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
