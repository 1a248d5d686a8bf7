//! Reads a query's rows into structs whose fields are named as its columns.

use arrow::array::{ArrayRef, AsArray, Int64Array, RecordBatch, StringViewArray};
use arrow::compute::cast;
use arrow::datatypes::DataType;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

const STEP: &str = "reading a result";

pub(crate) fn read_records<T: DeserializeOwned>(
    view: &'static str,
    batches: &[RecordBatch],
) -> Result<Vec<T>> {
    let mut records = Vec::with_capacity(batches.iter().map(RecordBatch::num_rows).sum());
    for batch in batches {
        records.extend(serde_arrow::from_record_batch::<Vec<T>>(batch).map_err(Error::bug(view))?);
    }
    Ok(records)
}

/// A column of any integer type.
pub fn integers(batch: &RecordBatch, name: &str) -> Result<Int64Array> {
    Ok(column_as(batch, name, &DataType::Int64)?
        .as_primitive()
        .clone())
}

/// A column of any string type.
pub fn texts(batch: &RecordBatch, name: &str) -> Result<StringViewArray> {
    Ok(column_as(batch, name, &DataType::Utf8View)?
        .as_string_view()
        .clone())
}

fn column_as(batch: &RecordBatch, name: &str, data_type: &DataType) -> Result<ArrayRef> {
    let column = batch.column_by_name(name);
    let column = column.ok_or_else(|| Error::bug(STEP)(format!("no column {name}")))?;
    cast(column, data_type).map_err(Error::bug(STEP))
}
