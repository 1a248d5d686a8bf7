//! Reading stored files back, for upkeep.

use std::borrow::Cow;

use arrow::array::{Array, AsArray, Int64Array, RecordBatch, StringArray};
use arrow::compute::cast;
use arrow::datatypes::{DataType, Int64Type, Schema};
use dslag_encode::Rows;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::TableWriter;
use crate::run::Run;
use crate::{DataFile, Dataset, Error, Result};

/// The file's rows, after checking its checksums: the columns named, or all if none is.
pub fn batches(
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
pub fn integers(batch: &RecordBatch, name: &str) -> Result<Int64Array> {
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

/// One row, open to changes.
pub struct Cells<'a> {
    schema: &'a Schema,
    cells: Vec<Cell<'a>>,
}

enum Cell<'a> {
    Text(Option<Cow<'a, str>>),
    Number(Option<i64>),
}

impl<'a> Cells<'a> {
    pub fn number(&self, name: &str) -> Option<i64> {
        match self.cells[self.schema.column_with_name(name)?.0] {
            Cell::Number(number) => number,
            Cell::Text(_) => None,
        }
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        match &self.cells[self.schema.column_with_name(name)?.0] {
            Cell::Text(text) => text.as_deref(),
            Cell::Number(_) => None,
        }
    }

    pub fn set_number(&mut self, name: &str, number: i64) -> &mut Self {
        self.set(name, Cell::Number(Some(number)))
    }

    pub fn set_text(&mut self, name: &str, text: &str) -> &mut Self {
        self.set(name, Cell::Text(Some(text.to_owned().into())))
    }

    /// Sets a column that is NULL.
    pub fn fill(&mut self, name: &str, text: Option<&str>) -> &mut Self {
        match (self.text(name), text) {
            (None, Some(text)) => self.set_text(name, text),
            _ => self,
        }
    }

    fn set(&mut self, name: &str, cell: Cell<'a>) -> &mut Self {
        if let Some((at, _)) = self.schema.column_with_name(name) {
            self.cells[at] = cell;
        }
        self
    }
}

/// The files that hold the rows of `file` as `edit` leaves them, less those that it refuses.
pub fn rewrite(
    run: &Run,
    file: &DataFile,
    edit: impl FnMut(&mut Cells) -> bool,
) -> Result<Vec<DataFile>> {
    let writer = TableWriter::new(run, file.table, &file.server)?;
    let mut rows = writer.rows();
    copy_rows(run.dataset(), file, edit, &mut rows, &writer)?;
    Ok(writer
        .finish(rows)?
        .into_iter()
        .map(|new| DataFile {
            provisional: file.provisional,
            ..new
        })
        .collect())
}

/// As [`rewrite`], but adds to `rows`, writing those whenever they are full.
pub fn copy_rows(
    dataset: &Dataset,
    file: &DataFile,
    mut edit: impl FnMut(&mut Cells) -> bool,
    rows: &mut Rows,
    writer: &TableWriter,
) -> Result<()> {
    let schema = file.table.schema();
    for batch in batches(dataset, file, &[])? {
        let (batch, mut columns) = (batch?, Vec::new());
        let no_texts = StringArray::new_null(batch.num_rows());
        for field in schema.fields() {
            // A file of an earlier format lacks the columns that were added since.
            let column = match batch.column_by_name(field.name()) {
                None if field.is_nullable() && field.data_type() == &DataType::Utf8 => {
                    Values::Texts(&no_texts)
                }
                column => match column.and_then(|column| column.as_string_opt()) {
                    Some(texts) => Values::Texts(texts),
                    None => Values::Numbers(integers(&batch, field.name())?),
                },
            };
            columns.push(column);
        }
        let mut row = Cells {
            schema: &schema,
            cells: Vec::new(),
        };
        for at in 0..batch.num_rows() {
            row.cells.clear();
            row.cells.extend(columns.iter().map(|column| match column {
                Values::Texts(texts) => {
                    Cell::Text(texts.is_valid(at).then(|| texts.value(at).into()))
                }
                Values::Numbers(numbers) => {
                    Cell::Number(numbers.is_valid(at).then(|| numbers.value(at)))
                }
            }));
            if !edit(&mut row) {
                continue;
            }
            let mut copy = rows.row();
            for cell in &row.cells {
                match cell {
                    Cell::Text(text) => copy.text(text.as_deref()),
                    Cell::Number(number) => copy.number(*number),
                };
            }
            writer.write_if_full(rows)?;
        }
    }
    Ok(())
}
