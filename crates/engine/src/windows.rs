//! Computes a window over its whole partition at once. DataFusion goes row by row, which needs no
//! memory for a partition and takes several times as long.

use std::any::Any;
use std::sync::Arc;

use arrow::array::{ArrayRef, Int64Array};
use arrow::datatypes::{DataType, FieldRef};
use datafusion::common::cast::as_int64_array;
use datafusion::error::Result;
use datafusion::logical_expr::{
    LimitEffect, PartitionEvaluator, WindowFrameBound, WindowFrameUnits,
};
use datafusion::physical_expr::PhysicalExpr;
use datafusion::physical_expr::window::{
    PlainAggregateWindowExpr, StandardWindowExpr, StandardWindowFunctionExpr, WindowExpr,
};
use datafusion::physical_plan::ExecutionPlan;
use datafusion::physical_plan::windows::{BoundedWindowAggExec, WindowAggExec};

/// In place of a step of windows whose input is in order.
pub(crate) fn at_once(step: Arc<dyn ExecutionPlan>) -> Result<Arc<dyn ExecutionPlan>> {
    let Some(rowwise) = step.downcast_ref::<BoundedWindowAggExec>() else {
        return Ok(step);
    };
    let windows = rowwise.window_expr();
    let faster = |window: &Arc<dyn WindowExpr>| running(window).unwrap_or_else(|| window.clone());
    let whole = WindowAggExec::try_new(
        windows.iter().map(faster).collect(),
        rowwise.input().clone(),
        false,
    )?;
    // It would partition by only those keys by which it sees its input to be sorted.
    Ok(
        match whole.partition_by_sort_keys()?.len() == windows[0].partition_by().len() {
            true => Arc::new(whole),
            false => step,
        },
    )
}

/// For a sum, minimum or maximum of integers over `ROWS UNBOUNDED PRECEDING`.
fn running(window: &Arc<dyn WindowExpr>) -> Option<Arc<dyn WindowExpr>> {
    let plain = window.as_any().downcast_ref::<PlainAggregateWindowExpr>()?;
    let (aggregate, frame) = (plain.get_aggregate_expr(), plain.get_window_frame());
    let fold = match aggregate.fun().name() {
        "sum" => i64::wrapping_add,
        "min" => i64::min,
        "max" => i64::max,
        _ => return None,
    };
    let is_running = frame.units == WindowFrameUnits::Rows
        && frame.start_bound.is_unbounded()
        && frame.end_bound == WindowFrameBound::CurrentRow;
    // A filter is not to be had from it, except in its name.
    let is_plain = !aggregate.name().contains(" FILTER ")
        && !aggregate.is_distinct()
        && *aggregate.field().data_type() == DataType::Int64;
    let function = Running {
        field: aggregate.field(),
        arguments: aggregate.expressions(),
        fold,
    };
    let (keys, order) = (plain.partition_by(), plain.order_by());
    (is_running && is_plain).then(|| {
        Arc::new(StandardWindowExpr::new(
            Arc::new(function),
            keys,
            order,
            frame.clone(),
        )) as _
    })
}

#[derive(Clone, Debug)]
struct Running {
    field: FieldRef,
    arguments: Vec<Arc<dyn PhysicalExpr>>,
    fold: fn(i64, i64) -> i64,
}

impl PartitionEvaluator for Running {
    fn evaluate_all(&mut self, arguments: &[ArrayRef], _: usize) -> Result<ArrayRef> {
        let mut so_far = None;
        let results = as_int64_array(&arguments[0])?.iter().map(|value| {
            so_far = so_far.into_iter().chain(value).reduce(self.fold);
            so_far
        });
        Ok(Arc::new(results.collect::<Int64Array>()))
    }
}

impl StandardWindowFunctionExpr for Running {
    fn as_any(&self) -> &dyn Any {
        self
    }

    fn field(&self) -> Result<FieldRef> {
        Ok(self.field.clone())
    }

    fn name(&self) -> &str {
        self.field.name()
    }

    fn expressions(&self) -> Vec<Arc<dyn PhysicalExpr>> {
        self.arguments.clone()
    }

    fn limit_effect(&self) -> LimitEffect {
        LimitEffect::None
    }

    fn create_evaluator(&self) -> Result<Box<dyn PartitionEvaluator>> {
        Ok(Box::new(self.clone()))
    }
}
