//! Stands in for the Ballista client in a build without the `cluster` feature.

use std::sync::Arc;

use datafusion::execution::runtime_env::RuntimeEnv;
use datafusion::prelude::DataFrame;
use dslag_store::{DataFile, Dataset};

use super::Rows;
use crate::{Error, Result};

pub(super) enum Cluster {}

impl Cluster {
    pub async fn connect(url: &str, _: &Dataset, _: Arc<RuntimeEnv>) -> Result<Cluster> {
        Err(Error::Cluster(format!(
            "cannot use --cluster {url}: this dslag was built without the `cluster` feature\n  \
             Build it with `cargo install --locked --path crates/cli --features cluster`."
        )))
    }

    pub fn will_read(&self, _: &[&DataFile]) {
        match *self {}
    }

    pub async fn execute(&self, _: &DataFrame) -> Result<Option<Rows>> {
        match *self {}
    }
}
