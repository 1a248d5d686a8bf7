//! Stored tables, as listing tables over exactly the files that are asked for.

use std::sync::Arc;

use arrow::datatypes::{DataType, Schema};
use datafusion::config::TableParquetOptions;
use datafusion::datasource::file_format::parquet::ParquetFormat;
use datafusion::datasource::listing::{
    ListingOptions, ListingTable, ListingTableConfig, ListingTableUrl,
};
use datafusion::error::Result as DataFusionResult;
use object_store::ObjectStore;
use url::Url;

use crate::{Engine, Error, Provider, Result};

pub type FileError = Box<dyn std::error::Error + Send + Sync>;

/// The Parquet files that queries may read, each known by a number.
pub trait Files: Send + Sync {
    /// Where they are, and what reads them.
    fn store(&self) -> (&Url, Arc<dyn ObjectStore>);

    fn url(&self, file: usize) -> Url;

    /// DataFusion takes a file that is absent for an empty directory, so this must fail for one.
    fn check_present(&self, files: &[usize]) -> std::result::Result<(), FileError>;

    /// Whether a query that reads this table is worth sending to a cluster.
    fn is_large(&self, table: &str) -> bool;
}

impl Engine {
    /// The table that these files make up.
    pub fn stored(&self, name: &'static str, schema: &Schema, files: &[usize]) -> Result<Provider> {
        self.files.check_present(files).map_err(Error::Files)?;
        if let Some(cluster) = &self.cluster {
            cluster.will_read(files);
        }
        let fields = schema.fields().iter().map(|field| match field.data_type() {
            DataType::Utf8 => field.as_ref().clone().with_data_type(self.text_type()),
            _ => field.as_ref().clone(),
        });
        let schema = Arc::new(Schema::new(fields.collect::<Vec<_>>()));
        if files.is_empty() {
            return crate::lookup::in_memory(arrow::array::RecordBatch::new_empty(schema));
        }
        let listing = || -> DataFusionResult<Provider> {
            let urls = files
                .iter()
                .map(|file| ListingTableUrl::try_new(self.files.url(*file), None));
            let config =
                ListingTableConfig::new_with_multi_paths(urls.collect::<DataFusionResult<_>>()?)
                    .with_listing_options(ListingOptions::new(Arc::new(format())))
                    .with_schema(schema);
            Ok(Arc::new(ListingTable::try_new(config)?))
        };
        listing().map_err(Error::during(name))
    }
}

/// Stored files have no page index and no Bloom filters, and their footers are short.
fn format() -> ParquetFormat {
    let mut options = TableParquetOptions::new();
    options.global.enable_page_index = false;
    options.global.bloom_filter_on_read = false;
    options.global.metadata_size_hint = Some(64 << 10);
    ParquetFormat::new().with_options(options)
}
