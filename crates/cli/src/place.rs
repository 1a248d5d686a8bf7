//! The options that name a dataset to write to or look after.

use anyhow::Result;
use dslag_store::{Dataset, Location};

use crate::defaults;
use crate::failure::Usage;

#[derive(clap::Args)]
pub struct Place {
    /// The dataset: a directory or s3://BUCKET/PREFIX
    // A string, since clap repeats a value that it refuses, and a URL may hold a secret.
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    dataset: Option<String>,
}

/// A dataset that may also be given by its path alone.
#[derive(clap::Args)]
#[group(skip)]
pub struct Named {
    /// The dataset, as with --dataset
    #[arg(value_name = "DIR", conflicts_with = "dataset", value_hint = clap::ValueHint::DirPath)]
    directory: Option<String>,

    #[command(flatten)]
    place: Place,
}

impl Place {
    pub fn location(&self) -> Result<Location> {
        location(self.dataset.as_ref())
    }
}

impl Named {
    pub fn open(&self) -> Result<Dataset> {
        let typed = self.directory.as_ref().or(self.place.dataset.as_ref());
        Ok(Dataset::open(&location(typed)?)?)
    }
}

fn location(typed: Option<&String>) -> Result<Location> {
    let text = typed.or(defaults::get().dataset.as_ref());
    let none = "no dataset is named\nGive --dataset DIR, or set dataset in /etc/dslag.toml.";
    let parsed = text.ok_or(Usage(none.to_owned()))?.parse();
    Ok(parsed.map_err(|error: dslag_store::Error| Usage(error.to_string()))?)
}
