use arrow::array::RecordBatch;
use arrow::datatypes::SchemaRef;
use datafusion::prelude::DataFrame;
use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};

use crate::{Error, Fault, Result};

/// The result of a query, batch by batch. Dropping it stops the query where that next gives way.
pub struct Rows {
    pub(crate) schema: SchemaRef,
    pub(crate) batches: BoxStream<'static, Result<RecordBatch>>,
}

impl Rows {
    /// Runs on this machine. `blame` is whose the SQL is.
    pub(crate) async fn local(frame: DataFrame, blame: Fault) -> Result<Rows> {
        let stream = frame
            .execute_stream()
            .await
            .map_err(|error| Error::sort(error, blame))?;
        Ok(Rows {
            schema: stream.schema(),
            batches: stream
                .map_err(move |error| Error::sort(error, blame))
                .boxed(),
        })
    }

    pub(crate) fn of(schema: SchemaRef, batches: Vec<RecordBatch>) -> Rows {
        Rows {
            schema,
            batches: futures::stream::iter(batches).map(Ok).boxed(),
        }
    }

    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    pub async fn next(&mut self) -> Result<Option<RecordBatch>> {
        self.batches.try_next().await
    }

    pub async fn collect(self) -> Result<Vec<RecordBatch>> {
        self.batches.try_collect().await
    }
}
