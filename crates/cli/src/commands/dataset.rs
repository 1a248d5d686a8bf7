//! `dslag dataset`

use std::sync::Once;

use anyhow::Result;
use dslag_store::Location;

use crate::console;
use crate::failure::Usage;
use crate::progress::Progress;

#[derive(clap::Args)]
pub(super) struct Place {
    /// The dataset: a directory or s3://BUCKET/PREFIX
    // A string, since clap repeats a value that it refuses, and a URL may hold a secret.
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    dataset: String,
}

impl Place {
    pub fn location(&self) -> Result<Location> {
        Ok(self
            .dataset
            .parse()
            .map_err(|error: dslag_store::Error| Usage(error.to_string()))?)
    }
}

/// A progress callback that draws `bar`, and says so once if the work has to wait.
pub(super) fn showing(bar: Progress) -> impl Fn(dslag_store::Progress) + Sync {
    let told = Once::new();
    move |progress| match progress.waiting {
        true => told.call_once(|| {
            console::note("Waiting for another dslag that is writing to this dataset.")
        }),
        false => bar.set(progress.done, progress.total),
    }
}
