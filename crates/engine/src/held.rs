//! Tables whose rows are in memory.

use std::sync::Arc;

use arrow::array::{ArrayRef, RecordBatch};
use arrow::compute::cast;
use arrow::datatypes::{FieldRef, SchemaRef};
use datafusion::catalog::MemTable;
use datafusion::common::tree_node::Transformed;
use datafusion::datasource::source_as_provider;
use datafusion::error::Result;
use datafusion::logical_expr::{EmptyRelation, Expr, JoinType, LogicalPlan};
use datafusion::optimizer::{OptimizerConfig, OptimizerRule};

use crate::Provider;

/// Its rows, unless they would have to be read or computed.
pub(crate) fn rows(table: &Provider) -> Option<Vec<RecordBatch>> {
    let mut batches = Vec::new();
    for part in &table.downcast_ref::<MemTable>()?.batches {
        batches.extend_from_slice(&part.try_read().ok()?);
    }
    Some(batches)
}

/// The columns that `schema` names, in its order.
pub(crate) fn columns_of(batch: &RecordBatch, schema: &SchemaRef) -> Result<RecordBatch> {
    let own = batch.schema();
    let column = |field: &FieldRef| Ok(batch.column(own.index_of(field.name())?).clone());
    let columns: Result<Vec<ArrayRef>> = schema.fields().iter().map(column).collect();
    conformed(&columns?, schema)
}

/// The columns with the names and types that `schema` has in their places.
pub(crate) fn conformed(columns: &[ArrayRef], schema: &SchemaRef) -> Result<RecordBatch> {
    let typed = columns.iter().zip(schema.fields());
    let typed = typed.map(|(column, field)| Ok(cast(column, field.data_type())?));
    Ok(RecordBatch::try_new(schema.clone(), typed.collect::<Result<_>>()?)?)
}

/// Replaces a plan that rests on an empty table, before any other rule spends time on it. Many views
/// are for faults that most logs do not have. DataFusion's `propagate_empty_relation` also rewrites
/// plans that are empty only in part, and in version 55 leaves some of them with a wrong schema.
#[derive(Debug)]
pub(crate) struct SkipEmpty;

impl OptimizerRule for SkipEmpty {
    fn name(&self) -> &str {
        "skip_empty"
    }

    fn rewrite(
        &self,
        plan: LogicalPlan,
        _: &dyn OptimizerConfig,
    ) -> Result<Transformed<LogicalPlan>> {
        Ok(match is_empty(&plan) {
            true => Transformed::yes(LogicalPlan::EmptyRelation(EmptyRelation {
                produce_one_row: false,
                schema: Arc::clone(plan.schema()),
            })),
            false => Transformed::no(plan),
        })
    }
}

fn is_empty(plan: &LogicalPlan) -> bool {
    use JoinType::{Inner, Left, LeftAnti, LeftSemi, Right, RightAnti, RightSemi};
    use LogicalPlan::*;
    match plan {
        TableScan(scan) => (source_as_provider(&scan.source).ok())
            .and_then(|table| rows(&table))
            .is_some_and(|batches| batches.iter().all(|batch| batch.num_rows() == 0)),
        Join(join) => match join.join_type {
            Inner | LeftSemi | RightSemi => is_empty(&join.left) || is_empty(&join.right),
            Left | LeftAnti => is_empty(&join.left),
            Right | RightAnti => is_empty(&join.right),
            _ => false,
        },
        // Without groups it has one row in any case.
        Aggregate(own) => match own.group_expr[..] {
            [] | [Expr::GroupingSet(_), ..] => false,
            _ => is_empty(&own.input),
        },
        Projection(_) | Filter(_) | Window(_) | Sort(_) | Limit(_) | SubqueryAlias(_)
        | Distinct(_) | Unnest(_) | Union(_) => plan.inputs().into_iter().all(is_empty),
        _ => false,
    }
}
