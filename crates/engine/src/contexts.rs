//! DataFusion's settings: lean ones for the views, and the usual ones for the user's SQL.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use datafusion::catalog::MemoryCatalogProviderList;
use datafusion::execution::runtime_env::{RuntimeEnv, RuntimeEnvBuilder};
use datafusion::execution::{
    FunctionRegistry, SessionState, SessionStateBuilder, SessionStateDefaults,
};
use datafusion::logical_expr::{LogicalPlan, ScalarUDF};
use datafusion::physical_optimizer::optimizer::PhysicalOptimizer;
use datafusion::prelude::{DataFrame, SessionConfig, SessionContext};

use crate::empty::SkipEmpty;
use crate::one_core::OneCore;
use crate::pool::SplitPool;
use crate::{Error, Result, View, machine, rules};

const BATCH_ROWS: usize = 32_768;
/// With less, a sort writes a file for every few batches.
const LEAST_POOL: usize = 24 << 20;

/// A row of a window that is computed at once may take so much of a memory limit.
const WINDOW_ROW_BYTES: usize = 4_000;

/// A report plans some 150 queries, and these rules would walk each of them to no effect.
const IDLE_RULES: &[&str] = &[
    "decorrelate_lateral_join",
    "eliminate_duplicated_expr",
    "eliminate_join",
    "eliminate_limit",
    "eliminate_outer_join",
    "extract_leaf_expressions",
    "filter_null_join_keys",
    "optimize_unions",
    "propagate_empty_relation",
    "push_down_leaf_projections",
    "rewrite_set_comparison",
    "scalar_subquery_to_join",
    "single_distinct_aggregation_to_group_by",
    "unions_to_filter",
    "aggregate_statistics",
    "FilterPushdown(Post)",
    "HashJoinBuffering",
    "LimitAggregation",
    "LimitedDistinctAggregation",
    "LimitPushPastWindows",
    "PushdownSort",
    "TopKRepartition",
    "WindowTopN",
];

pub(crate) struct Contexts {
    pub(crate) runtime: Arc<RuntimeEnv>,
    config: SessionConfig,
    lean: SessionState,
    /// Only finishes a plan, for one core.
    bare: SessionState,
    one_core: OneCore,
    /// The functions that `lean` lacks, by name.
    spare: HashMap<String, Arc<ScalarUDF>>,
}

impl Contexts {
    pub(crate) fn new(views: &[View], limit: usize) -> Result<Contexts> {
        // As much again is left for joins, and the last quarter for kept views.
        let spill_at = (limit / 8 * 3).max(LEAST_POOL);
        let pool = SplitPool::new(spill_at, machine::memory().max(limit) / 2);
        let runtime = RuntimeEnvBuilder::new().with_memory_pool(Arc::new(pool));
        let config = SessionConfig::new()
            .with_batch_size((limit / 8_192).clamp(256, BATCH_ROWS))
            .with_sort_spill_reservation_bytes((limit / 200).min(10 << 20));
        let runtime = runtime.build_arc().map_err(Error::during("starting"))?;
        let lean = lean_state(views, config.clone(), runtime.clone());
        let one_core = OneCore {
            window_rows: limit / WINDOW_ROW_BYTES,
        };
        let bare = SessionStateBuilder::new_from_existing(lean.clone())
            .with_config(lean.config().clone().with_target_partitions(1))
            .with_analyzer_rules(Vec::new())
            .with_optimizer_rules(Vec::new())
            .with_physical_optimizer_rules(vec![Arc::new(one_core)]);
        let spare = (SessionStateDefaults::default_scalar_functions().into_iter())
            .filter(|function| !lean.scalar_functions().contains_key(function.name()))
            .map(|function| (function.name().to_owned(), function));
        Ok(Contexts {
            spare: spare.collect(),
            bare: bare.build(),
            lean,
            one_core,
            runtime,
            config,
        })
    }

    /// A query on one core, whose logical plan needs no more work.
    pub(crate) fn optimised(&self, plan: LogicalPlan) -> DataFrame {
        DataFrame::new(self.bare.clone(), plan)
    }

    /// With no tables, for views that each use so many cores.
    pub(crate) fn for_views(&self, partitions: usize) -> SessionContext {
        let config = self
            .lean
            .config()
            .clone()
            .with_target_partitions(partitions)
            .with_create_default_catalog_and_schema(true);
        let mut state = SessionStateBuilder::new_from_existing(self.lean.clone())
            .with_config(config)
            .with_catalog_list(Arc::new(MemoryCatalogProviderList::new()));
        if partitions == 1 {
            state = state.with_physical_optimizer_rules(vec![Arc::new(self.one_core)]);
        }
        SessionContext::new_with_state(state.build())
    }

    /// Adds the functions that a variable has brought into a view's SQL.
    pub(crate) fn complete(
        &self,
        state: &mut SessionState,
        sql: &str,
    ) -> datafusion::error::Result<()> {
        let mut wanted = calls(sql).filter_map(|name| self.spare.get(name));
        wanted.try_for_each(|function| state.register_udf(function.clone()).map(drop))
    }

    /// With no tables, and no way to name a file as one.
    pub fn for_user(&self) -> SessionContext {
        let mut config = self.config.clone().with_information_schema(true);
        // `ORDER BY global_lag DESC` asks for the slowest changes, and not for those that have no lag.
        config.options_mut().sql_parser.default_null_ordering = "nulls_last".to_owned();
        let state = SessionStateBuilder::new()
            .with_config(config)
            .with_runtime_env(self.runtime.clone())
            .with_default_features()
            .with_optimizer_rules(rules::logical());
        SessionContext::new_with_state(state.build())
    }
}

/// Every word before a parenthesis, and so every function that is called.
fn calls(sql: &str) -> impl Iterator<Item = &str> {
    let is_outside = |letter: char| !letter.is_ascii_alphanumeric() && letter != '_';
    (sql.split('(')).filter_map(move |before| before.rsplit(is_outside).next())
}

fn lean_state(views: &[View], mut config: SessionConfig, runtime: Arc<RuntimeEnv>) -> SessionState {
    let options = config.options_mut();
    options.execution.collect_statistics = false;
    // The views are written in the shape in which they should run.
    options.optimizer.max_passes = 1;
    options.optimizer.enable_dynamic_filter_pushdown = false;
    options.optimizer.enable_join_dynamic_filter_pushdown = false;
    // They name a join's small side first, and sharing that is cheaper than shuffling the large one.
    options.optimizer.hash_join_single_partition_threshold = 64 << 20;

    // A join on one integer then looks its rows up in an array, if that takes at most 4 MB.
    options.execution.perfect_hash_join_small_build_threshold = 1 << 20;

    // Merging sorted batches is slower than sorting them as one.
    options.execution.sort_in_place_threshold_bytes = 1_000 * options.execution.batch_size.get();

    // Each query copies the tables of functions several times, so they hold only those that a view calls.
    let words: HashSet<&str> = views.iter().flat_map(|view| calls(view.sql)).collect();
    let mut scalars = SessionStateDefaults::default_scalar_functions();
    scalars.retain(|function| words.contains(function.name()));
    let mut aggregates = SessionStateDefaults::default_aggregate_functions();
    aggregates.retain(|function| words.contains(function.name()));

    let mut logical = rules::logical();
    logical.retain(|rule| !IDLE_RULES.contains(&rule.name()));
    logical.insert(0, Arc::new(SkipEmpty));
    let mut physical = PhysicalOptimizer::new().rules;
    physical.retain(|rule| !IDLE_RULES.contains(&rule.name()));
    SessionStateBuilder::new()
        .with_config(config)
        .with_runtime_env(runtime)
        .with_expr_planners(SessionStateDefaults::default_expr_planners())
        .with_scalar_functions(scalars)
        .with_aggregate_functions(aggregates)
        .with_window_functions(SessionStateDefaults::default_window_functions())
        .with_optimizer_rules(logical)
        .with_physical_optimizer_rules(physical)
        .build()
}
