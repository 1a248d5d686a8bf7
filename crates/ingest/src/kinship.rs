//! What a server's stored lines say of logs that claim to be its.

use dslag_parse::input::{Identity, Likeness, ServerLogs};
use serde::{Deserialize, Serialize};

use crate::plan::plan;
use crate::source::Source;
use crate::state::State;
use crate::watch::Watch;
use dslag_dataset::{Dataset, Result, Server};

/// What a manifest keeps to know a server again.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Known {
    #[serde(flatten)]
    pub identity: Identity,
    /// The ids under which syslog showed it in the latest ingest.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub processes: Vec<u32>,
}

impl Known {
    pub fn of(server: &Server) -> Known {
        let mut known: Known = serde_json::from_value(server.identity.clone()).unwrap_or_default();
        known.identity.name.clone_from(&server.name);
        known
    }
}

/// The same server if they share lines or a process; another if they have other lines for one time.
pub(crate) fn by_lines(
    dataset: &Dataset,
    server: &Server,
    logs: &ServerLogs,
    watch: &Watch,
) -> Result<Likeness> {
    let state = dslag_dataset::state::load::<State>(dataset, Some(server))?;
    let mut rival = false;
    for log in &logs.logs {
        let plan = plan(
            &Source::probe(log, false)?,
            &state.pieces,
            &state.bookmarks,
            watch,
        )?;
        if plan.repeats {
            return Ok(Likeness::Same);
        }
        rival |= plan.rival;
    }
    let processes = Known::of(server).processes;
    Ok(
        match logs.processes().iter().any(|id| processes.contains(id)) {
            _ if rival => Likeness::Different,
            true => Likeness::Same,
            false => Likeness::Unknown,
        },
    )
}
