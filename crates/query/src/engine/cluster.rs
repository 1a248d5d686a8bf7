//! Sends queries to a Ballista scheduler.

use datafusion::prelude::DataFrame;
use dslag_store::Dataset;

use super::Rows;
use crate::{Error, Result};

pub(super) enum Cluster {}

impl Cluster {
    pub async fn connect(url: &str, _: &Dataset) -> Result<Cluster> {
        Err(Error::Cluster(format!(
            "cannot use {url}: this dslag was built without cluster support\n  \
             Build it with `cargo install --locked --path crates/cli --features cluster`."
        )))
    }

    pub async fn execute(&self, _: DataFrame) -> Result<Rows> {
        match *self {}
    }
}

impl Cluster {
    pub fn check(&self, _: &Dataset, _: &[&dslag_store::DataFile]) -> Result<()> {
        match *self {}
    }
}
