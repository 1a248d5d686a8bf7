use arrow::datatypes::DataType;

use super::*;
use crate::run::Run;
use crate::testing::cells;
use crate::{Dataset, Table};

/// The `parquet` crate must read back whatever our encoders write.
#[test]
fn every_shape_of_column_reads_back() {
    let mut dice = fastrand::Rng::with_seed(3);
    let dataset = Dataset::temporary().unwrap();
    for round in 0..150 {
        // Without its directory guard it counts as lasting, and is compressed.
        let dataset = Dataset::open(dataset.location())
            .ok()
            .filter(|_| round % 2 == 0)
            .unwrap_or(dataset.clone());
        let run = Run::patient(&dataset, &|_| ()).unwrap();
        let table = Table::ALL[round % 5];
        let schema = table.schema();
        let count = [1, 2, 8, 32, 33, 128, 129, 130, 600, dice.usize(1..1500)][dice.usize(..10)];
        // For each column: how often it is NULL, how often it changes, and how many bits it has.
        let mut pick = |odds: [f32; 4]| odds[dice.usize(..4)];
        let odds: Vec<_> = schema
            .fields()
            .iter()
            .map(|_| (pick([0.0, 0.01, 0.5, 1.0]), pick([0.0, 0.02, 1.0, 1.0])))
            .collect();
        let mut columns: Vec<_> = odds
            .iter()
            .map(|_| (dice.u32(..64), dice.i64(..)))
            .collect();

        let writer = TableWriter::new(&run, table, "a").unwrap();
        let (mut rows, mut expected) = (writer.rows(), Vec::new());
        for _ in 0..count {
            let (mut row, mut cells) = (rows.row(), Vec::new());
            for ((field, (nulls, changes)), (shift, value)) in
                schema.fields().iter().zip(&odds).zip(&mut columns)
            {
                if dice.f32() < *changes {
                    *value = dice.i64(..);
                }
                let number =
                    Some(*value >> *shift).filter(|_| !field.is_nullable() || dice.f32() >= *nulls);
                let number = number.map(|number| match field.data_type() {
                    DataType::Boolean => number & 1,
                    DataType::Int32 => i64::from(number as i32),
                    _ => number,
                });
                let text = number.map(|number| {
                    if field.name() == "csn" {
                        format!("{number:020x}")
                    } else {
                        number.to_string()
                    }
                });
                match field.data_type() {
                    DataType::Utf8 => row.text(text.as_deref()),
                    _ => row.number(number),
                };
                cells.push(if field.name() == "server" {
                    Some("a".into())
                } else {
                    text
                });
            }
            expected.push(cells);
        }
        let [file] = &writer.finish(rows).unwrap()[..] else {
            panic!("one file is enough")
        };
        assert!(cells(&dataset, file) == expected, "round {round}");
    }
}
