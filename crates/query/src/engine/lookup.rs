//! Small tables that Rust makes for the views.

use std::sync::Arc;

use arrow::array::{ArrayRef, BooleanArray, Int32Array, Int64Array, RecordBatch, StringViewArray};
use arrow::datatypes::{Schema, SchemaRef};
use datafusion::catalog::MemTable;
use datafusion::datasource::ViewTable;
use datafusion::error::Result as DataFusionResult;
use datafusion::logical_expr::LogicalPlanBuilder;
use datafusion::prelude::{Expr, col, lit};
use datafusion::scalar::ScalarValue;

use super::{Engine, Provider};
use crate::{Error, Result};

/// A table under construction, column by column.
#[derive(Default)]
pub(crate) struct Lookup(Vec<(&'static str, ArrayRef)>);

impl Lookup {
    /// A column of server or suffix numbers.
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

    fn with(mut self, name: &'static str, column: impl arrow::array::Array + 'static) -> Lookup {
        self.0.push((name, Arc::new(column)));
        self
    }
}

impl Engine {
    pub fn lookup(&self, lookup: Lookup) -> Result<Provider> {
        let batch = RecordBatch::try_from_iter(lookup.0).map_err(Error::bug("a lookup table"))?;
        self.small_table(batch.schema(), vec![batch])
    }

    /// In memory here; on a cluster, which can read no memory of ours, a `VALUES` view.
    pub(super) fn small_table(
        &self,
        schema: SchemaRef,
        batches: Vec<RecordBatch>,
    ) -> Result<Provider> {
        match self.is_cluster() {
            true => values(&schema, &batches),
            false => {
                MemTable::try_new(schema, vec![batches]).map(|table| Arc::new(table) as Provider)
            }
        }
        .map_err(Error::during("a lookup table"))
    }
}

fn values(schema: &Schema, batches: &[RecordBatch]) -> DataFusionResult<Provider> {
    let mut rows: Vec<Vec<Expr>> = Vec::new();
    for batch in batches {
        for row in 0..batch.num_rows() {
            let cells = batch
                .columns()
                .iter()
                .map(|column| ScalarValue::try_from_array(column, row).map(lit));
            rows.push(cells.collect::<DataFusionResult<_>>()?);
        }
    }
    let has_rows = !rows.is_empty();
    if !has_rows {
        // VALUES cannot be empty, so it gets a row to filter out.
        let nulls = schema
            .fields()
            .iter()
            .map(|field| ScalarValue::try_from(field.data_type()).map(lit));
        rows.push(nulls.collect::<DataFusionResult<_>>()?);
    }
    let names = (1..)
        .zip(schema.fields())
        .map(|(n, field)| col(format!("column{n}")).alias(field.name()));
    let plan = LogicalPlanBuilder::values(rows)?
        .filter(lit(has_rows))?
        .project(names)?
        .build()?;
    Ok(Arc::new(ViewTable::new(plan, None)))
}
