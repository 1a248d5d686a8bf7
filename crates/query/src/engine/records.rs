//! Reads a query's rows into structs whose fields are named as its columns.

use arrow::array::{
    Array, ArrayRef, AsArray, BooleanArray, Int64Array, RecordBatch, StringViewArray,
};
use arrow::compute::cast;
use arrow::datatypes::DataType;
use serde::de::value::{Error as DeError, MapDeserializer};
use serde::de::{DeserializeOwned, Deserializer, IntoDeserializer, Visitor};

use crate::{Error, Result};

const STEP: &str = "reading a result";

pub(crate) fn read_records<T: DeserializeOwned>(batches: &[RecordBatch]) -> Result<Vec<T>> {
    let mut records = Vec::with_capacity(batches.iter().map(RecordBatch::num_rows).sum());
    for batch in batches {
        let names = batch
            .schema_ref()
            .fields()
            .iter()
            .map(|field| field.name().as_str());
        let columns = names
            .map(|name| Ok((name, Column::of(batch, name)?)))
            .collect::<Result<Vec<_>>>()?;
        for row in 0..batch.num_rows() {
            let cells = columns
                .iter()
                .map(|(name, column)| (*name, column.cell(row)));
            records.push(
                T::deserialize(MapDeserializer::<_, DeError>::new(cells))
                    .map_err(Error::bug(STEP))?,
            );
        }
    }
    Ok(records)
}

/// A column of any integer type.
pub(crate) fn integers(batch: &RecordBatch, name: &str) -> Result<Int64Array> {
    Ok(column_as(batch, name, &DataType::Int64)?
        .as_primitive()
        .clone())
}

/// A column of any string type.
pub(crate) fn texts(batch: &RecordBatch, name: &str) -> Result<StringViewArray> {
    Ok(column_as(batch, name, &DataType::Utf8View)?
        .as_string_view()
        .clone())
}

fn column<'a>(batch: &'a RecordBatch, name: &str) -> Result<&'a ArrayRef> {
    batch
        .column_by_name(name)
        .ok_or_else(|| Error::bug(STEP)(format!("no column {name}")))
}

fn column_as(batch: &RecordBatch, name: &str, data_type: &DataType) -> Result<ArrayRef> {
    cast(column(batch, name)?, data_type).map_err(Error::bug(STEP))
}

enum Column {
    Flags(BooleanArray),
    Integers(Int64Array),
    Texts(StringViewArray),
}

impl Column {
    fn of(batch: &RecordBatch, name: &str) -> Result<Column> {
        let array = column(batch, name)?;
        Ok(match array.data_type() {
            DataType::Boolean => Column::Flags(array.as_boolean().clone()),
            DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => {
                Column::Texts(texts(batch, name)?)
            }
            _ => Column::Integers(integers(batch, name)?),
        })
    }

    fn cell(&self, row: usize) -> Cell<'_> {
        match self {
            Column::Flags(flags) if flags.is_valid(row) => Cell::Flag(flags.value(row)),
            Column::Integers(integers) if integers.is_valid(row) => {
                Cell::Integer(integers.value(row))
            }
            Column::Texts(texts) if texts.is_valid(row) => Cell::Text(texts.value(row)),
            _ => Cell::Null,
        }
    }
}

enum Cell<'a> {
    Null,
    Flag(bool),
    Integer(i64),
    Text(&'a str),
}

impl<'de> IntoDeserializer<'de> for Cell<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Cell<'de> {
    type Error = DeError;

    fn deserialize_any<V: Visitor<'de>>(
        self,
        visitor: V,
    ) -> std::result::Result<V::Value, DeError> {
        match self {
            Cell::Null => visitor.visit_none(),
            Cell::Flag(flag) => visitor.visit_bool(flag),
            Cell::Integer(integer) => visitor.visit_i64(integer),
            Cell::Text(text) => visitor.visit_borrowed_str(text),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(
        self,
        visitor: V,
    ) -> std::result::Result<V::Value, DeError> {
        match self {
            Cell::Null => visitor.visit_none(),
            cell => visitor.visit_some(cell),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> std::result::Result<V::Value, DeError> {
        match self {
            Cell::Text(text) => visitor.visit_enum(text.into_deserializer()),
            cell => cell.deserialize_any(visitor),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}
