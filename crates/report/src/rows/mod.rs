//! Writes the rows of a query as they come.

mod table;

use std::collections::HashSet;
use std::io::{self, Write};
use std::sync::Arc;

use arrow::array::{RecordBatch, RecordBatchOptions};
use arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use arrow::error::ArrowError;
use arrow::json::writer::JsonArray;
use arrow::util::display::{ArrayFormatter, FormatOptions};
use chrono::FixedOffset;
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use crate::csv::is_formula;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowFormat {
    Table,
    Csv,
    /// An array of objects.
    Json,
    Parquet,
}

/// Encodes batches into bytes, which the caller sends on. Its errors are never those of a file.
pub struct RowWriter {
    schema: SchemaRef,
    encoder: Encoder,
}

enum Encoder {
    Table(table::Table),
    Csv { header: Option<Vec<String>> },
    Json(Box<arrow::json::ArrayWriter<Vec<u8>>>),
    Parquet(Box<ArrowWriter<Vec<u8>>>),
}

impl RowWriter {
    /// Times will be shown in `zone`.
    pub fn new(
        format: RowFormat,
        schema: &Schema,
        zone: FixedOffset,
    ) -> Result<RowWriter, ArrowError> {
        let schema = shown_schema(schema, zone);
        let encoder = match format {
            RowFormat::Table => Encoder::Table(table::Table::new(&schema)),
            RowFormat::Csv => Encoder::Csv {
                header: Some(
                    schema
                        .fields()
                        .iter()
                        .map(|field| inert(field.name().clone()))
                        .collect(),
                ),
            },
            RowFormat::Json => {
                let builder = arrow::json::WriterBuilder::new().with_explicit_nulls(true);
                Encoder::Json(Box::new(builder.build::<_, JsonArray>(Vec::new())))
            }
            RowFormat::Parquet => {
                let zstd = Compression::ZSTD(Default::default());
                let properties = WriterProperties::builder().set_compression(zstd).build();
                Encoder::Parquet(Box::new(ArrowWriter::try_new(
                    Vec::new(),
                    schema.clone(),
                    Some(properties),
                )?))
            }
        };
        Ok(RowWriter { schema, encoder })
    }

    /// Has a table that is wider than this written one field to a line.
    pub fn within(mut self, width: Option<usize>) -> RowWriter {
        if let Encoder::Table(table) = &mut self.encoder {
            table.screen.width = width;
        }
        self
    }

    /// The bytes that are ready after this batch. Text formats never split a character.
    pub fn encode(&mut self, batch: &RecordBatch) -> Result<Vec<u8>, ArrowError> {
        let columns = (batch.columns().iter().zip(self.schema.fields()))
            .map(|(column, field)| arrow::compute::cast(column, field.data_type()))
            .collect::<Result<_, _>>()?;
        let options = RecordBatchOptions::new().with_row_count(Some(batch.num_rows()));
        let batch = RecordBatch::try_new_with_options(self.schema.clone(), columns, &options)?;
        match &mut self.encoder {
            Encoder::Table(table) => Ok(table.add(cells(&batch, table::OPTIONS)?).into_bytes()),
            Encoder::Csv { header } => Ok(csv_lines(
                header.take().into_iter().chain(csv_cells(&batch)?),
            )?),
            Encoder::Json(writer) => {
                writer.write(&batch)?;
                Ok(std::mem::take(writer.get_mut()))
            }
            Encoder::Parquet(writer) => {
                writer.write(&batch)?;
                Ok(std::mem::take(writer.inner_mut()))
            }
        }
    }

    /// The last bytes.
    pub fn finish(self) -> Result<Vec<u8>, ArrowError> {
        match self.encoder {
            Encoder::Table(table) => Ok(table.finish().into_bytes()),
            Encoder::Csv { header } => Ok(csv_lines(header)?),
            Encoder::Json(mut writer) => {
                writer.finish()?;
                let mut bytes = writer.into_inner();
                writeln!(bytes)?;
                Ok(bytes)
            }
            Encoder::Parquet(writer) => Ok(writer.into_inner()?),
        }
    }
}

/// Moves times to `zone`, and numbers a join's equal column names, of which JSON would keep one.
fn shown_schema(schema: &Schema, zone: FixedOffset) -> SchemaRef {
    let mut taken = HashSet::new();
    let fields = schema.fields().iter().map(|field| {
        let mut name = field.name().clone();
        for number in 2.. {
            if taken.insert(name.clone()) {
                break;
            }
            name = format!("{}_{number}", field.name());
        }
        let data_type = match field.data_type() {
            DataType::Timestamp(unit, Some(_)) if zone.local_minus_utc() != 0 => {
                DataType::Timestamp(*unit, Some(zone.to_string().into()))
            }
            other => other.clone(),
        };
        Field::new(name, data_type, true)
    });
    Arc::new(Schema::new(fields.collect::<Vec<_>>()))
}

fn cells(batch: &RecordBatch, options: FormatOptions) -> Result<Vec<Vec<String>>, ArrowError> {
    let formatters: Vec<_> = (batch.columns().iter())
        .map(|column| ArrayFormatter::try_new(column, &options))
        .collect::<Result<_, _>>()?;
    let row = |row| {
        formatters
            .iter()
            .map(|column| column.value(row).try_to_string())
            .collect()
    };
    (0..batch.num_rows()).map(row).collect()
}

fn csv_cells(batch: &RecordBatch) -> Result<Vec<Vec<String>>, ArrowError> {
    let mut rows = cells(batch, FormatOptions::new())?;
    for (column, field) in batch.schema().fields().iter().enumerate() {
        if !field.data_type().is_numeric() {
            rows.iter_mut()
                .for_each(|row| row[column] = inert(std::mem::take(&mut row[column])));
        }
    }
    Ok(rows)
}

fn inert(text: String) -> String {
    if is_formula(&text) {
        format!("'{text}")
    } else {
        text
    }
}

fn csv_lines(rows: impl IntoIterator<Item = Vec<String>>) -> io::Result<Vec<u8>> {
    let mut writer = ::csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(&row)?;
    }
    writer.into_inner().map_err(|error| error.into_error())
}
