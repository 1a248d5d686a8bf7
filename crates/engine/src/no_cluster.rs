//! Stands in for the Ballista client in a build without the `cluster` feature.

use std::sync::Arc;

use datafusion::execution::runtime_env::RuntimeEnv;
use datafusion::prelude::DataFrame;

use crate::Rows;
use crate::{Error, Files, Result};

pub(crate) enum Cluster {}

impl Cluster {
    pub async fn connect(url: &str, _: Arc<dyn Files>, _: Arc<RuntimeEnv>) -> Result<Cluster> {
        Err(Error::Cluster(format!(
            "cannot use --cluster {url}: this dslag was built without the `cluster` feature\n  \
             Build it with `cargo install --locked --path crates/cli --features cluster`."
        )))
    }

    pub fn will_read(&self, _: &[usize]) {
        match *self {}
    }

    pub async fn execute(&self, _: &DataFrame) -> Result<Option<Rows>> {
        match *self {}
    }
}
