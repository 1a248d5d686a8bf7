use arrow::array::RecordBatch;
use arrow::compute::concat_batches;
use arrow::datatypes::SchemaRef;
use datafusion::error::DataFusionError;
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
        let failed = move |error| Error::sort(error, blame);
        let spare = frame.clone();
        let stream = frame.execute_stream().await.map_err(failed)?;
        let schema = stream.schema();
        let begun = async move {
            match stream.into_future().await {
                (Some(Err(error)), rest)
                    if matches!(error.find_root(), DataFusionError::ResourcesExhausted(_)) =>
                {
                    drop(rest);
                    Ok(with_plain_sorts(spare).execute_stream().await?.boxed())
                }
                (first, rest) => {
                    Ok::<_, DataFusionError>(futures::stream::iter(first).chain(rest).boxed())
                }
            }
        };
        let batches = futures::stream::once(begun)
            .try_flatten()
            .map_err(failed)
            .boxed();
        Ok(Rows { schema, batches })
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

/// A sort is fastest if it joins its batches once it has them all. But it fails if that takes it past its share of the memory.
fn with_plain_sorts(frame: DataFrame) -> DataFrame {
    let (mut state, plan) = frame.into_parts();
    state
        .config_mut()
        .options_mut()
        .execution
        .sort_in_place_threshold_bytes = 0;
    DataFrame::new(state, plan)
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
