//! Finishes the plan of a view that runs on one core, as nearly all do.
//!
//! DataFusion's own rules weigh how to spread a query over cores, and walk its plan some twenty
//! times. For a view of a few rows that takes much longer than to run it.

use std::sync::Arc;

use datafusion::common::tree_node::{Transformed, TreeNode};
use datafusion::config::ConfigOptions;
use datafusion::datasource::memory::MemorySourceConfig;
use datafusion::datasource::physical_plan::FileScanConfig;
use datafusion::datasource::source::DataSourceExec;
use datafusion::error::Result;
use datafusion::physical_expr::{LexOrdering, LexRequirement};
use datafusion::physical_optimizer::PhysicalOptimizerRule;
use datafusion::physical_optimizer::combine_partial_final_agg::CombinePartialFinalAggregate;
use datafusion::physical_optimizer::ensure_coop::EnsureCooperative;
use datafusion::physical_optimizer::filter_pushdown::FilterPushdown;
use datafusion::physical_optimizer::projection_pushdown::ProjectionPushdown;
use datafusion::physical_plan::coalesce_partitions::CoalescePartitionsExec;
use datafusion::physical_plan::execution_plan::replace_children_if_necessary;
use datafusion::physical_plan::joins::HashJoinExec;
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::streaming::StreamingTableExec;
use datafusion::physical_plan::{ExecutionPlan, ExecutionPlanProperties};

use crate::windows;

type Plan = Arc<dyn ExecutionPlan>;

/// A table is small up to so many rows.
const FEW_ROWS: usize = 20_000;
/// Stands for the rows of a table that has been spilled, which are not known.
const SPILLED: usize = usize::MAX;
/// About what a row takes in a file.
const STORED_BYTES: u64 = 13;

#[derive(Clone, Copy, Debug)]
pub(crate) struct OneCore {
    /// Windows are computed at once over tables of up to so many rows, since those then cannot spill.
    pub window_rows: usize,
}

impl PhysicalOptimizerRule for OneCore {
    fn optimize(&self, mut plan: Plan, config: &ConfigOptions) -> Result<Plan> {
        let rows = most_rows(&plan);
        let hold_windows = rows <= self.window_rows;
        if rows <= FEW_ROWS {
            return with_requirements(plan, hold_windows);
        }
        plan = plan.transform_up(small_side_first)?.data;
        if plan.exists(|step| Ok(files(step).is_some()))? {
            plan = FilterPushdown::new().optimize(plan, config)?;
        }
        plan = with_requirements(plan, hold_windows)?;
        plan = CombinePartialFinalAggregate::new().optimize(plan, config)?;
        plan = ProjectionPushdown::new().optimize(plan, config)?;
        EnsureCooperative::new().optimize(plan, config)
    }

    fn name(&self) -> &str {
        "one_core"
    }

    fn schema_check(&self) -> bool {
        true
    }
}

fn files(step: &Plan) -> Option<&FileScanConfig> {
    (step.downcast_ref::<DataSourceExec>()?.data_source()).downcast_ref()
}

/// A join holds its first side in memory. DataFusion would choose that by estimates, which take a join with a
/// small lookup for smaller than the lookup. This goes by the tables, and trusts the view where one has been spilled.
fn small_side_first(step: Plan) -> Result<Transformed<Plan>> {
    let is_reversed = |join: &&HashJoinExec| {
        let (first, second) = (most_rows(join.left()), most_rows(join.right()));
        let can_swap = join.join_type().supports_swap() && !join.null_aware;
        can_swap && first > second.max(FEW_ROWS) && first != SPILLED
    };
    Ok(match step.downcast_ref().filter(is_reversed) {
        Some(join) => Transformed::yes(join.swap_inputs(*join.partition_mode())?),
        None => Transformed::no(step),
    })
}

/// Of the largest table that it reads.
fn most_rows(step: &Plan) -> usize {
    if let Some(scan) = files(step) {
        let files = scan.file_groups.iter().flat_map(|group| group.iter());
        return (files.map(|file| file.object_meta.size).sum::<u64>() / STORED_BYTES) as usize;
    }
    let source = step.downcast_ref::<DataSourceExec>();
    match source.and_then(|step| step.data_source().downcast_ref::<MemorySourceConfig>()) {
        Some(held) => (held
            .partitions()
            .iter()
            .flatten()
            .map(|batch| batch.num_rows()))
        .sum(),
        None if step.is::<StreamingTableExec>() => SPILLED,
        None => step
            .children()
            .into_iter()
            .map(most_rows)
            .max()
            .unwrap_or(0),
    }
}

/// Gives each step its inputs in one piece, and in the order that it needs.
fn with_requirements(plan: Plan, hold_windows: bool) -> Result<Plan> {
    let met = plan.transform_up(|step| {
        let inputs = (step.children().into_iter())
            .zip(step.required_input_ordering())
            .map(|(input, order)| in_order(input.clone(), order.map(|order| order.into_single())))
            .collect::<Result<Vec<Plan>>>()?;
        let mut step = replace_children_if_necessary(step, inputs)?;
        if hold_windows {
            step = windows::at_once(step)?;
        }
        Ok(Transformed::yes(
            match step.output_partitioning().partition_count() {
                1 => step,
                _ => Arc::new(CoalescePartitionsExec::new(step)),
            },
        ))
    });
    Ok(met?.data)
}

fn in_order(input: Plan, order: Option<LexRequirement>) -> Result<Plan> {
    let known = input.equivalence_properties();
    Ok(match order {
        Some(order) if !known.ordering_satisfy_requirement(order.clone())? => {
            Arc::new(SortExec::new(LexOrdering::from(order), input))
        }
        _ => input,
    })
}
