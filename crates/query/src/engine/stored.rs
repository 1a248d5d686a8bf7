//! The stored tables, as listing tables over exactly the files of a snapshot.

use std::sync::Arc;

use arrow::datatypes::{DataType, Schema};
use datafusion::datasource::file_format::parquet::ParquetFormat;
use datafusion::datasource::listing::{
    ListingOptions, ListingTable, ListingTableConfig, ListingTableUrl,
};
use datafusion::error::Result as DataFusionResult;
use dslag_store::{DataFile, Table};

use super::{Engine, Provider};
use crate::{Error, Result};

impl Engine {
    /// The rows of `table` in the files that `needed` accepts.
    pub fn stored(&self, table: Table, needed: impl Fn(&DataFile) -> bool) -> Result<Provider> {
        let files: Vec<&DataFile> = self
            .snapshot
            .files(table)
            .filter(|file| needed(file))
            .collect();
        // DataFusion takes a path that is absent for an empty directory.
        self.dataset.check_present(files.iter().copied())?;
        if let Some(cluster) = &self.cluster {
            cluster.will_read(&files);
        }
        let fields = table
            .schema()
            .fields()
            .iter()
            .map(|field| match field.data_type() {
                DataType::Utf8 if !self.is_cluster() => {
                    field.as_ref().clone().with_data_type(DataType::Utf8View)
                }
                _ => field.as_ref().clone(),
            })
            .collect::<Vec<_>>();
        let schema = Arc::new(Schema::new(fields));
        if files.is_empty() {
            return super::lookup::in_memory(arrow::array::RecordBatch::new_empty(schema));
        }
        let listing = || -> DataFusionResult<Provider> {
            let urls = files
                .iter()
                .map(|file| ListingTableUrl::try_new(self.dataset.file_url(file), None));
            let config =
                ListingTableConfig::new_with_multi_paths(urls.collect::<DataFusionResult<_>>()?)
                    .with_listing_options(ListingOptions::new(Arc::new(ParquetFormat::new())))
                    .with_schema(schema);
            Ok(Arc::new(ListingTable::try_new(config)?))
        };
        listing().map_err(Error::during(table.name()))
    }
}
