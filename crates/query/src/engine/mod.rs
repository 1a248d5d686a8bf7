//! Runs the views on DataFusion, on this machine or on a cluster.

#[cfg_attr(not(feature = "cluster"), path = "no_cluster.rs")]
mod cluster;
mod lookup;
mod records;
mod rows;
mod scope;
mod spool;
mod stored;
mod template;

use std::sync::Arc;

use datafusion::catalog::{MemoryCatalogProviderList, TableProvider};
use datafusion::execution::memory_pool::FairSpillPool;
use datafusion::execution::runtime_env::RuntimeEnvBuilder;
use datafusion::execution::{SessionState, SessionStateBuilder};
use datafusion::prelude::{DataFrame, SessionConfig, SessionContext};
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

const BATCH_ROWS: usize = 16_384;

/// What all the queries on one snapshot share.
pub(crate) struct Engine {
    pub dataset: Dataset,
    pub snapshot: Snapshot,
    pub memory_limit: Option<usize>,
    pub cores: usize,
    state: SessionState,
    cluster: Option<cluster::Cluster>,
    kept: Arc<spool::Budget>,
}

impl Engine {
    pub async fn new(
        dataset: &Dataset,
        snapshot: &Snapshot,
        resources: &Resources,
    ) -> Result<Arc<Engine>> {
        let mut runtime = RuntimeEnvBuilder::new();
        if let Some(limit) = resources.memory_limit {
            // A quarter is for kept views, and the rest for what DataFusion does not count.
            runtime = runtime.with_memory_pool(Arc::new(FairSpillPool::new(limit / 3 * 2)));
        }
        let runtime = runtime.build_arc().map_err(Error::during("starting"))?;
        runtime.register_object_store(dataset.url(), dataset.object_store());

        let batch_size = resources
            .memory_limit
            .map_or(BATCH_ROWS, |limit| (limit / 8_192).clamp(256, BATCH_ROWS));
        let mut config = SessionConfig::new().with_batch_size(batch_size);
        let options = config.options_mut();
        options.execution.collect_statistics = false;
        // The views are written in the shape in which they should run, and planning them again only costs time.
        options.optimizer.max_passes = 1;
        // They name a join's small side first, and sharing that is cheaper than shuffling the large one.
        options.optimizer.hash_join_single_partition_threshold = 64 << 20;
        if let Some(limit) = resources.memory_limit {
            options.execution.sort_spill_reservation_bytes = (limit / 100).min(10 << 20);
        }
        let state = SessionStateBuilder::new()
            .with_config(config)
            .with_runtime_env(runtime.clone())
            .with_default_features()
            .build();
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
            state,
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

    /// A context with no tables.
    pub fn context(&self, adjust: impl FnOnce(SessionConfig) -> SessionConfig) -> SessionContext {
        let config =
            adjust(self.state.config().clone()).with_create_default_catalog_and_schema(true);
        let state = SessionStateBuilder::new_from_existing(self.state.clone())
            .with_config(config)
            .with_catalog_list(Arc::new(MemoryCatalogProviderList::new()))
            .build();
        SessionContext::new_with_state(state)
    }

    /// Starts a query where this engine runs its queries.
    pub async fn execute(
        &self,
        frame: DataFrame,
        blame: impl Fn(String) -> Error + Send + Sync + 'static,
    ) -> Result<Rows> {
        match &self.cluster {
            Some(cluster) => cluster.execute(frame).await,
            None => Rows::local(frame, blame).await,
        }
    }
}
