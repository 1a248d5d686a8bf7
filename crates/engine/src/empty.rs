//! Takes out of a plan what rests on an empty table, before any other rule spends time on it.
//!
//! Many views and joins are for faults that most logs do not have. DataFusion's `propagate_empty_relation`
//! does not look into tables, and in version 55 leaves some plans with a wrong schema.

use std::sync::Arc;

use datafusion::common::ScalarValue;
use datafusion::common::tree_node::Transformed;
use datafusion::datasource::source_as_provider;
use datafusion::error::Result;
use datafusion::logical_expr::JoinType::{
    Inner, Left, LeftAnti, LeftSemi, Right, RightAnti, RightSemi,
};
use datafusion::logical_expr::{EmptyRelation, Expr, Join, LogicalPlan, Projection, lit};
use datafusion::optimizer::{ApplyOrder, OptimizerConfig, OptimizerRule};

use crate::held;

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
        _: &dyn OptimizerConfig,
    ) -> Result<Transformed<LogicalPlan>> {
        if has_no_rows(&plan) {
            return Ok(Transformed::yes(LogicalPlan::EmptyRelation(
                EmptyRelation {
                    produce_one_row: false,
                    schema: Arc::clone(plan.schema()),
                },
            )));
        }
        let LogicalPlan::Join(join) = &plan else {
            return Ok(Transformed::no(plan));
        };
        Ok(match join.join_type {
            Left | LeftAnti if is_empty(&join.right) => Transformed::yes(alone(join, &join.left)?),
            Right | RightAnti if is_empty(&join.left) => {
                Transformed::yes(alone(join, &join.right)?)
            }
            _ => Transformed::no(plan),
        })
    }
}

fn is_empty(plan: &LogicalPlan) -> bool {
    matches!(plan, LogicalPlan::EmptyRelation(own) if !own.produce_one_row)
}

/// Its inputs have been rewritten.
fn has_no_rows(plan: &LogicalPlan) -> bool {
    use LogicalPlan::*;
    match plan {
        TableScan(scan) => source_as_provider(&scan.source).is_ok_and(|own| held::is_empty(&own)),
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

/// The rows of one side of a join, with NULL for any column of the other.
fn alone(join: &Join, side: &Arc<LogicalPlan>) -> Result<LogicalPlan> {
    let columns = join.schema.iter().map(|(table, field)| {
        let column = (table, field).into();
        Ok(match side.schema().has_column(&column) {
            true => Expr::Column(column),
            false => lit(ScalarValue::try_from(field.data_type())?)
                .alias_qualified(table.cloned(), field.name()),
        })
    });
    let columns = columns.collect::<Result<_>>()?;
    Projection::try_new(columns, side.clone()).map(LogicalPlan::Projection)
}
