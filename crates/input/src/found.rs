//! What a search finds, before it is known whose it is.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use dslag_dse::Config;
use dslag_dse::state::{Reported, State};
use dslag_names::printable;

use crate::error::Skipped;
use crate::identity::Identity;
use crate::log::Log;
use crate::place::Place;
use crate::sniff::Head;

/// A log, with all that is known of who wrote it.
#[derive(Clone, Debug)]
pub struct Found {
    pub log: Log,
    pub place: Place,
    pub head: Head,
    /// The host, pod or service of a prefix, or the host of a sosreport.
    pub source: Option<String>,
    /// Its file may hold other servers' lines too, so its directory does not say whose it is.
    pub shares_file: bool,
    /// The id of the process that wrote it, where syslog tells.
    pub process: Option<u32>,
    /// The time of its first record, once that has been asked for.
    pub start: OnceCell<Option<i64>>,
    pub argument: usize,
}

pub struct FoundConfig {
    pub config: Config,
    pub place: Place,
    pub argument: usize,
}

pub struct FoundState {
    pub state: State,
    /// Where it lies and whom it names. Its log is empty.
    pub found: Found,
}

impl FoundState {
    /// `latest` is the latest time in any state that was found.
    pub fn reported(&self, latest: i64) -> Reported {
        Reported {
            state: self.state.clone(),
            file: printable(&self.found.place.shown),
            taken: self.state.taken.unwrap_or(latest),
        }
    }
}

/// A file or directory that may be all there is of a server.
pub struct Trace {
    /// That of a directory has no file.
    pub place: Place,
    pub argument: usize,
    pub reason: String,
    /// What a file that is no access log says of its server.
    pub implied: Option<Identity>,
}

/// All but the access logs.
#[derive(Default)]
pub struct Extras {
    pub errors_logs: Vec<Found>,
    pub configs: Vec<FoundConfig>,
    pub states: Vec<FoundState>,
    /// By argument: those that hold no access log. Each is skipped unless it has something of use.
    pub idle: BTreeMap<usize, Skipped>,
    pub traces: Vec<Trace>,
}
