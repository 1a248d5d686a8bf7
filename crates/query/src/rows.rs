use arrow::array::RecordBatch;
use arrow::datatypes::SchemaRef;

use crate::Result;

/// The result of a query, batch by batch. Dropping it stops the query where that next gives way.
pub struct Rows(pub(crate) dslag_engine::Rows);

impl Rows {
    pub fn schema(&self) -> SchemaRef {
        self.0.schema()
    }

    pub async fn next(&mut self) -> Result<Option<RecordBatch>> {
        Ok(self.0.next().await?)
    }
}
