//! Tables whose rows are in memory.

use std::sync::Arc;

use arrow::array::RecordBatch;
use datafusion::catalog::MemTable;
use datafusion::common::tree_node::Transformed;
use datafusion::datasource::source_as_provider;
use datafusion::error::Result;
use datafusion::logical_expr::{EmptyRelation, LogicalPlan};
use datafusion::optimizer::propagate_empty_relation::PropagateEmptyRelation;
use datafusion::optimizer::{ApplyOrder, OptimizerConfig, OptimizerRule};

use crate::Provider;

/// Its rows, unless they would have to be read or computed.
pub(crate) fn rows(table: &Provider) -> Option<Vec<RecordBatch>> {
    let mut batches = Vec::new();
    for part in &table.downcast_ref::<MemTable>()?.batches {
        batches.extend_from_slice(&part.try_read().ok()?);
    }
    Some(batches)
}

/// Cuts from a plan all that rests on an empty table, before any other rule spends time on it.
/// Many views are for faults that most logs do not have.
#[derive(Debug)]
pub(crate) struct SkipEmpty;

impl OptimizerRule for SkipEmpty {
    fn name(&self) -> &str {
        "skip_empty"
    }

    fn apply_order(&self) -> Option<ApplyOrder> {
        Some(ApplyOrder::BottomUp)
    }

    fn rewrite(
        &self,
        plan: LogicalPlan,
        config: &dyn OptimizerConfig,
    ) -> Result<Transformed<LogicalPlan>> {
        let is_empty = match &plan {
            LogicalPlan::TableScan(scan) => (source_as_provider(&scan.source).ok())
                .and_then(|table| rows(&table))
                .is_some_and(|batches| batches.iter().all(|batch| batch.num_rows() == 0)),
            LogicalPlan::Distinct(_) | LogicalPlan::Unnest(_) => matches!(
                plan.inputs()[..],
                [LogicalPlan::EmptyRelation(EmptyRelation {
                    produce_one_row: false,
                    ..
                })]
            ),
            _ => return PropagateEmptyRelation::new().rewrite(plan, config),
        };
        Ok(match is_empty {
            true => Transformed::yes(LogicalPlan::EmptyRelation(EmptyRelation {
                produce_one_row: false,
                schema: Arc::clone(plan.schema()),
            })),
            false => Transformed::no(plan),
        })
    }
}
