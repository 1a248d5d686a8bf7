//! Small tables that Rust makes for the views.

use std::sync::Arc;

use arrow::array::{ArrayRef, BooleanArray, Int32Array, Int64Array, RecordBatch, StringViewArray};
use datafusion::catalog::MemTable;

use crate::Provider;
use crate::{Error, Result};

/// A table under construction, column by column.
#[derive(Default)]
pub struct Lookup(Vec<(&'static str, ArrayRef)>);

impl Lookup {
    /// A column of small numbers.
    pub fn ids(self, name: &'static str, values: impl IntoIterator<Item = usize>) -> Lookup {
        self.with(
            name,
            Int32Array::from_iter_values(values.into_iter().map(|id| id as i32)),
        )
    }

    pub fn integers<T: Into<Option<i64>>>(
        self,
        name: &'static str,
        values: impl IntoIterator<Item = T>,
    ) -> Lookup {
        self.with(
            name,
            values.into_iter().map(Into::into).collect::<Int64Array>(),
        )
    }

    pub fn flags(self, name: &'static str, values: impl IntoIterator<Item = bool>) -> Lookup {
        self.with(name, values.into_iter().map(Some).collect::<BooleanArray>())
    }

    pub fn texts<T: AsRef<str>>(
        self,
        name: &'static str,
        values: impl IntoIterator<Item = T>,
    ) -> Lookup {
        self.optional_texts(name, values.into_iter().map(Some))
    }

    pub fn optional_texts<T: AsRef<str>>(
        self,
        name: &'static str,
        values: impl IntoIterator<Item = Option<T>>,
    ) -> Lookup {
        self.with(name, values.into_iter().collect::<StringViewArray>())
    }

    pub fn into_table(self) -> Result<Provider> {
        let batch = RecordBatch::try_from_iter(self.0).map_err(Error::bug("a lookup table"))?;
        in_memory(batch)
    }

    fn with(mut self, name: &'static str, column: impl arrow::array::Array + 'static) -> Lookup {
        self.0.push((name, Arc::new(column)));
        self
    }
}

const PIECE_ROWS: usize = 1 << 17;

/// A table of these rows.
pub fn in_memory(batch: RecordBatch) -> Result<Provider> {
    // An operator copies a batch whole, and so does a spool.
    let (rows, starts) = (
        batch.num_rows(),
        (0..batch.num_rows().max(1)).step_by(PIECE_ROWS),
    );
    let pieces = starts.map(|start| batch.slice(start, PIECE_ROWS.min(rows - start)));
    let table = MemTable::try_new(batch.schema(), vec![pieces.collect()]);
    Ok(Arc::new(table.map_err(Error::during("a lookup table"))?))
}
