//! Reading stored files back, for upkeep.

use arrow::array::{Array, AsArray, Int64Array, RecordBatch, StringArray};
use arrow::compute::cast;
use arrow::datatypes::{DataType, Int64Type};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::{Rows, TableWriter};
use crate::{DataFile, Dataset, Error, Result};

/// The file's rows, after checking its checksums: the columns named, or all if none is.
pub(crate) fn batches(
    dataset: &Dataset,
    file: &DataFile,
    columns: &[&str],
) -> Result<impl Iterator<Item = Result<RecordBatch>>> {
    let builder = ParquetRecordBatchReaderBuilder::try_new(dataset.read(file)?);
    let builder = builder.map_err(|cause| dataset.damaged(file, cause))?;
    let mask = match columns {
        [] => ProjectionMask::all(),
        _ => ProjectionMask::columns(builder.parquet_schema(), columns.iter().copied()),
    };
    let reader = builder.with_projection(mask).with_batch_size(4096).build();
    let reader = reader.map_err(|cause| dataset.damaged(file, cause))?;
    Ok(reader.map(|batch| batch.map_err(|cause| dataset.damaged(file, cause))))
}

/// A column of numbers, flags or times.
pub(crate) fn integers(batch: &RecordBatch, name: &str) -> Result<Int64Array> {
    let column = batch
        .column_by_name(name)
        .ok_or_else(|| Error::encoding(format!("no column {name}")))?;
    Ok(cast(column, &DataType::Int64)
        .map_err(Error::encoding)?
        .as_primitive::<Int64Type>()
        .clone())
}

enum Values<'a> {
    Texts(&'a StringArray),
    Numbers(Int64Array),
}

/// Adds the rows of `batch` that `keep` accepts to `rows`, writing those whenever they are full.
pub(crate) fn copy_rows(
    batch: &RecordBatch,
    keep: impl Fn(usize) -> bool,
    rows: &mut Rows,
    writer: &TableWriter,
) -> Result<()> {
    let schema = rows.table().schema();
    let mut columns = Vec::new();
    for field in schema.fields() {
        columns.push(
            match batch
                .column_by_name(field.name())
                .and_then(|column| column.as_string_opt::<i32>())
            {
                Some(texts) => Values::Texts(texts),
                None => Values::Numbers(integers(batch, field.name())?),
            },
        );
    }
    for at in (0..batch.num_rows()).filter(|&at| keep(at)) {
        let mut row = rows.row();
        for column in &columns {
            match column {
                Values::Texts(texts) => row.text(texts.is_valid(at).then(|| texts.value(at))),
                Values::Numbers(numbers) => {
                    row.number(numbers.is_valid(at).then(|| numbers.value(at)))
                }
            };
        }
        writer.write_if_full(rows)?;
    }
    Ok(())
}
