//! Tables whose rows are in memory.

use arrow::array::{ArrayRef, RecordBatch};
use arrow::compute::cast;
use arrow::datatypes::{FieldRef, SchemaRef};
use datafusion::catalog::MemTable;
use datafusion::error::Result;

use crate::Provider;

/// Its rows, unless they would have to be read or computed.
pub(crate) fn rows(table: &Provider) -> Option<Vec<RecordBatch>> {
    let mut batches = Vec::new();
    for part in &table.downcast_ref::<MemTable>()?.batches {
        batches.extend_from_slice(&part.try_read().ok()?);
    }
    Some(batches)
}

pub(crate) fn is_empty(table: &Provider) -> bool {
    rows(table).is_some_and(|batches| batches.iter().all(|batch| batch.num_rows() == 0))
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
    Ok(RecordBatch::try_new(
        schema.clone(),
        typed.collect::<Result<_>>()?,
    )?)
}
