//! The file from which a server's next ingest goes on. Upkeep reads its summary, and keeps the rest as it is.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::run::Run;
use crate::summary::Summary;
use crate::{Dataset, FIRST_FORMAT, Result, Server, layout, manifest};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct State {
    pub summary: Summary,
    #[serde(flatten)]
    rest: serde_json::Map<String, serde_json::Value>,
}

/// The default for a server that has none yet.
pub fn load<T: DeserializeOwned + Default>(
    dataset: &Dataset,
    server: Option<&Server>,
) -> Result<T> {
    match server.and_then(|server| server.state.as_ref()) {
        Some(path) => manifest::read_sealed(&*dataset.storage, path),
        None => Ok(T::default()),
    }
}

/// Returns the new file's path.
pub fn save(state: &impl Serialize, run: &Run, server: &str) -> Result<String> {
    let directory = format!("{}/{}", layout::STATE, layout::server_directory(server));
    run.write(&directory, "json", manifest::seal(FIRST_FORMAT, state)?)
}
