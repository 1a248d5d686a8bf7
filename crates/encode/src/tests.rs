use std::sync::Arc;

use arrow::array::{Array, AsArray};
use arrow::compute::cast;
use arrow::datatypes::{DataType, Field, Schema};
use bytes::Bytes;
use parquet::arrow::ArrowSchemaConverter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;
use parquet::file::writer::SerializedFileWriter;

use crate::{Coding, Rows};

const COLUMNS: [(Coding, DataType); 8] = [
    (Coding::Constant, DataType::Utf8),
    (Coding::Delta, DataType::Int64),
    (Coding::Choice, DataType::Int64),
    (Coding::Choice, DataType::Int32),
    (Coding::Flag, DataType::Boolean),
    (Coding::Label, DataType::Utf8),
    (Coding::Text, DataType::Utf8),
    (Coding::Fixed(20), DataType::Utf8),
];

/// Each column's cells, as the `parquet` crate reads them from a file of these rows.
fn read_back(rows: &Rows, schema: &Schema, compress: bool) -> Vec<Vec<Option<String>>> {
    let schema = ArrowSchemaConverter::new().convert(schema).unwrap();
    let mut file =
        SerializedFileWriter::new(Vec::new(), schema.root_schema_ptr(), Arc::default()).unwrap();
    let mut group = file.next_row_group().unwrap();
    for (bytes, close) in rows.encode(&schema, "a", compress).unwrap().chunks {
        group.append_column(&bytes, close).unwrap();
    }
    group.close().unwrap();
    let bytes = Bytes::from(file.into_inner().unwrap());
    let mut batches = ParquetRecordBatchReader::try_new(bytes, rows.len()).unwrap();
    let cells = |column: &Arc<dyn Array>| {
        let texts = cast(column, &DataType::Utf8).unwrap();
        let texts = texts.as_string::<i32>().iter();
        texts.map(|text| text.map(str::to_owned)).collect()
    };
    batches
        .next()
        .unwrap()
        .unwrap()
        .columns()
        .iter()
        .map(cells)
        .collect()
}

#[test]
fn every_shape_of_column_reads_back() {
    let mut dice = fastrand::Rng::with_seed(3);
    for round in 0..300 {
        let count = [1, 2, 8, 32, 33, 128, 129, 130, 600, dice.usize(1..1500)][dice.usize(..10)];
        // For each column: how often it is NULL, how often it changes, how many bits it lacks, and its value.
        let mut shapes = COLUMNS.map(|(coding, _)| {
            let nulls = [0.0, 0.0, 0.01, 0.5, 1.0][dice.usize(..5)];
            let nulls = if coding == Coding::Constant {
                0.0
            } else {
                nulls
            };
            (
                nulls,
                [0.0, 0.02, 1.0, 1.0][dice.usize(..4)],
                dice.u32(..64),
                dice.i64(..),
            )
        });
        let fields =
            (COLUMNS.iter().zip(&shapes).enumerate()).map(|(at, ((coding, data_type), shape))| {
                let is_nullable = shape.0 > 0.0 || *coding != Coding::Constant && round % 3 == 0;
                Field::new(at.to_string(), data_type.clone(), is_nullable)
            });
        let schema = Schema::new(fields.collect::<Vec<_>>());

        let mut rows = Rows::new(COLUMNS.map(|(coding, _)| coding));
        let mut expected = vec![Vec::new(); COLUMNS.len()];
        for _ in 0..count {
            let mut row = rows.row();
            for ((column, (nulls, changes, shift, value)), cells) in
                COLUMNS.iter().zip(&mut shapes).zip(&mut expected)
            {
                if dice.f32() < *changes {
                    *value = dice.i64(..);
                }
                let number = Some(*value >> *shift).filter(|_| dice.f32() >= *nulls);
                let number = number.map(|number| match column.1 {
                    DataType::Boolean => number & 1,
                    DataType::Int32 => i64::from(number as i32),
                    _ => number,
                });
                let text = number.map(|number| match column.0 {
                    Coding::Constant => "a".to_owned(),
                    Coding::Flag => (number == 1).to_string(),
                    Coding::Fixed(_) => format!("{number:020x}"),
                    _ => number.to_string(),
                });
                match column.1 {
                    DataType::Utf8 => row.text(text.as_deref()),
                    _ => row.number(number),
                };
                cells.push(text);
            }
        }
        assert!(
            read_back(&rows, &schema, round % 2 == 0) == expected,
            "round {round}"
        );
    }
}
