use arrow::array::RecordBatch;
use arrow::compute::concat_batches;
use arrow::datatypes::SchemaRef;
use datafusion::prelude::DataFrame;
use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};

use crate::engine::nullable;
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

    /// Keeps something until the last batch has been taken.
    pub(crate) fn holding(self, held: impl Send + 'static) -> Rows {
        let end = futures::stream::once(async move { drop(held) });
        Rows {
            schema: self.schema,
            batches: (self.batches.chain(end.filter_map(|()| async { None }))).boxed(),
        }
    }

    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    pub async fn next(&mut self) -> Result<Option<RecordBatch>> {
        self.batches.try_next().await
    }

    /// All in one batch, in which any column may have NULLs.
    pub async fn into_batch(self) -> Result<RecordBatch> {
        let schema = nullable(&self.schema);
        one_batch(&schema, &self.collect().await?)
    }

    pub async fn collect(self) -> Result<Vec<RecordBatch>> {
        self.batches.try_collect().await
    }
}

/// Trimmed, or it would keep the buffers of every batch's texts, for all of which a sort needs room.
pub fn one_batch<'a>(
    schema: &SchemaRef,
    batches: impl IntoIterator<Item = &'a RecordBatch>,
) -> Result<RecordBatch> {
    concat_batches(schema, batches)
        .and_then(crate::trimmed)
        .map_err(Error::bug("joining batches"))
}
