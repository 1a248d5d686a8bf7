//! Turns a query into one that a stock cluster can run.

use arrow::array::RecordBatch;
use datafusion::catalog::MemTable;
use datafusion::common::tree_node::{Transformed, TreeNode, TreeNodeRecursion};
use datafusion::datasource::listing::ListingTable;
use datafusion::datasource::source_as_provider;
use datafusion::error::Result;
use datafusion::functions_nested::all_default_nested_functions;
use datafusion::logical_expr::{
    LogicalPlan, LogicalPlanBuilder, Projection, SubqueryAlias, TableScan,
};
use datafusion::prelude::{Expr, col, lit};
use datafusion::scalar::ScalarValue;

use crate::Files;

/// A cluster takes messages of up to 16 MiB, and a cell of `VALUES` takes some twenty bytes.
const MOST_CELLS: usize = 400_000;

/// `None` if the query belongs here: it reads none of the large stored tables, or more rows from
/// this machine's memory than can travel with it, or it works on lists.
pub(crate) fn portable(plan: &LogicalPlan, files: &dyn Files) -> Result<Option<LogicalPlan>> {
    let (mut reads_large, mut cells) = (false, 0usize);
    plan.apply_with_subqueries(|node| {
        if let LogicalPlan::TableScan(scan) = node {
            let is_stored =
                source_as_provider(&scan.source).is_ok_and(|table| table.is::<ListingTable>());
            let size = |batches: Vec<RecordBatch>| {
                batches
                    .iter()
                    .map(|batch| batch.num_rows() * batch.num_columns())
                    .sum()
            };
            match is_stored {
                true => reads_large |= files.is_large(scan.table_name.table()),
                false => cells = cells.saturating_add(in_memory(scan).map_or(usize::MAX, size)),
            }
        }
        Ok(TreeNodeRecursion::Continue)
    })?;
    if !reads_large || cells > MOST_CELLS || uses_lists(plan)? {
        return Ok(None);
    }
    let rewritten = plan.clone().transform_up_with_subqueries(|node| {
        Ok(match node {
            LogicalPlan::TableScan(ref scan) => match in_memory(scan) {
                Some(batches) => Transformed::yes(values(scan, &batches)?),
                None => Transformed::no(node),
            },
            LogicalPlan::SubqueryAlias(alias) => Transformed::yes(flattened(alias)?),
            other => Transformed::no(other),
        })
    })?;
    Ok(Some(rewritten.data))
}

/// Stock executors have no list functions, and the scheduler cannot decode every `unnest`.
fn uses_lists(plan: &LogicalPlan) -> Result<bool> {
    let functions = all_default_nested_functions();
    let on_lists = |expr: &Expr| {
        Ok(matches!(expr, Expr::ScalarFunction(call)
            if functions.iter().any(|function| function.name() == call.name())))
    };
    let mut found = false;
    plan.apply_with_subqueries(|node| {
        found |= matches!(node, LogicalPlan::Unnest(_));
        node.apply_expressions(|expr| {
            found |= expr.exists(on_lists)?;
            Ok(TreeNodeRecursion::Continue)
        })
    })?;
    Ok(found)
}

fn in_memory(scan: &TableScan) -> Option<Vec<RecordBatch>> {
    let table = source_as_provider(&scan.source).ok()?;
    let partitions = table.downcast_ref::<MemTable>()?.batches.iter();
    let partitions: Option<Vec<_>> = partitions
        .map(|batches| Some(batches.try_read().ok()?.clone()))
        .collect();
    Some(partitions?.concat())
}

fn values(scan: &TableScan, batches: &[RecordBatch]) -> Result<LogicalPlan> {
    let fields = scan.projected_schema.fields();
    let mut rows: Vec<Vec<Expr>> = Vec::new();
    for batch in batches {
        for row in 0..batch.num_rows() {
            let cells = batch
                .columns()
                .iter()
                .map(|column| ScalarValue::try_from_array(column, row).map(lit));
            rows.push(cells.collect::<Result<_>>()?);
        }
    }
    let has_rows = !rows.is_empty();
    if !has_rows {
        // VALUES cannot be empty, so it gets a row to filter out.
        let nulls = fields
            .iter()
            .map(|field| ScalarValue::try_from(field.data_type()).map(lit));
        rows.push(nulls.collect::<Result<_>>()?);
    }
    let names = (1..).zip(fields).map(|(n, field)| {
        col(format!("column{n}")).alias_qualified(Some(scan.table_name.clone()), field.name())
    });
    LogicalPlanBuilder::values(rows)?
        .filter(lit(has_rows))?
        .project(names)?
        .build()
}

/// A scheduler decodes plans only 50 steps deep, and each view's name is a step. A projection can
/// give its columns that name itself, and the optimiser then merges it with its neighbours.
fn flattened(named: SubqueryAlias) -> Result<LogicalPlan> {
    Ok(match named.input.as_ref() {
        LogicalPlan::Projection(projection) => {
            let columns =
                (projection.expr.iter().zip(named.schema.fields())).map(|(column, field)| {
                    column
                        .clone()
                        .unalias()
                        .alias_qualified(Some(named.alias.clone()), field.name())
                });
            LogicalPlan::Projection(Projection::try_new(
                columns.collect(),
                projection.input.clone(),
            )?)
        }
        LogicalPlan::SubqueryAlias(inner) => {
            LogicalPlan::SubqueryAlias(SubqueryAlias::try_new(inner.input.clone(), named.alias)?)
        }
        _ => LogicalPlan::SubqueryAlias(named),
    })
}
