//! What a dataset held at one moment.

use chrono::{DateTime, Utc};
use dslag_names::Url;
use dslag_parse::input::Identity;
use dslag_parse::input::dse::Config;
use dslag_parse::input::dse::state::Reported;
use serde::{Deserialize, Serialize};

use crate::Table;
use crate::checksum::Checksums;
use crate::upkeep::{Decision, DecisionKind, Remembered};

/// One numbered state of a dataset. It never changes.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    pub number: u64,
    pub created: DateTime<Utc>,
    /// In order of name.
    pub servers: Vec<Server>,
    /// Of the latest ingest: the paths given, those of them that held no logs, and its warnings.
    pub paths: Vec<String>,
    pub skipped: Vec<Skipped>,
    pub warnings: Vec<String>,
    /// Rows before this time, in UTC nanoseconds, were pruned.
    pub pruned_before: Option<i64>,
    /// Oldest first.
    pub decisions: Vec<Decision>,
    /// Hosts and servers that gave no logs when they were last asked.
    pub unreached: Vec<Unreached>,
    /// The oldest snapshot that was still kept when this one was made.
    #[doc(hidden)]
    pub oldest: u64,
    /// In order of table, server and time.
    #[doc(hidden)]
    pub files: Vec<DataFile>,
}

impl Snapshot {
    /// The files that together are a table, in order of server and time. There may be none.
    pub fn files(&self, table: Table) -> impl Iterator<Item = &DataFile> {
        self.files.iter().filter(move |file| file.table == table)
    }

    /// The unreadable lines of all servers and ingests.
    pub fn unreadable(&self) -> Option<Unreadable> {
        self.servers
            .iter()
            .filter_map(|server| server.unreadable.clone())
            .reduce(Unreadable::and)
    }

    /// The oldest format that has all that is in it. It is stored as that, so that an older dslag
    /// can open it, and refuses it where it would drop something.
    pub(crate) fn format(&self) -> u64 {
        let is_old = self.decisions.is_empty()
            && self.unreached.is_empty()
            && self.servers.iter().all(|server| server.dse.is_none())
            && (self.files.iter()).all(|file| Table::ALL.contains(&file.table));
        let remembers = (self.servers.iter())
            .any(|server| !server.remembered.is_empty() || server.reported.is_some());
        let of_columns = self.files.iter().filter_map(|file| file.format).max();
        of_columns.max(remembers.then_some(3)).unwrap_or(if is_old {
            crate::FIRST_FORMAT
        } else {
            2
        })
    }

    /// The same with a server, after the others, for each that is missed and has never given a log.
    pub fn with_missed_servers(&self) -> Snapshot {
        let mut whole = self.clone();
        for missed in &self.unreached {
            let is_it = |own: &Server| missed.is_of(own);
            if let Some(name) = missed.name().filter(|_| !whole.servers.iter().any(is_it)) {
                whole.servers.push(Server {
                    name,
                    ..Server::default()
                });
            }
        }
        whole
    }

    /// For all suffixes, whether or not that has lapsed.
    #[doc(hidden)]
    pub fn is_retired(&self, server: &str) -> bool {
        (self.decisions.iter()).any(|own| own.key() == (DecisionKind::Retired, server, None))
    }

    #[doc(hidden)]
    pub fn server(&self, name: &str) -> Option<&Server> {
        self.servers.iter().find(|server| server.name == name)
    }

    pub(crate) fn sort(&mut self) {
        self.servers.sort_by(|a, b| a.name.cmp(&b.name));
        self.files.sort_by(|a, b| a.order().cmp(&b.order()));
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Server {
    pub name: String,
    pub host: Option<String>,
    pub port: Option<u16>,
    pub version: Option<String>,
    /// The paths under which its logs were given, the latest last.
    pub sources: Vec<String>,
    pub unreadable: Option<Unreadable>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dse: Option<Dse>,
    /// The latest state that was given: its RUVs and the status of its agreements.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reported: Option<Reported>,
    #[serde(default, skip_serializing_if = "Remembered::is_empty")]
    pub remembered: Remembered,
    /// What tells it from another server of the same name.
    #[doc(hidden)]
    pub identity: serde_json::Value,
    /// The file from which the next ingest goes on. Only the latest snapshot's is kept.
    #[doc(hidden)]
    pub state: Option<String>,
}

impl Server {
    /// The suffixes of which its `dse.ldif` or its state says that it has a replica.
    pub fn declared_suffixes(&self) -> impl Iterator<Item = &String> {
        let configured = self.dse.iter().flat_map(|dse| &dse.config.replicas);
        let reported = self.reported.iter().flat_map(|own| &own.state.ruvs);
        (configured.map(|own| &own.suffix)).chain(reported.map(|own| &own.suffix))
    }

    /// Such as `slapd-EXAMPLE-COM`.
    pub fn instance(&self) -> Option<String> {
        let configured = self
            .dse
            .as_ref()
            .and_then(|dse| dse.config.instance.clone());
        let identity = Identity::deserialize(&self.identity).ok();
        configured.or_else(|| Some(identity?.likely_instance()?.to_owned()))
    }
}

/// What was kept of a server's `dse.ldif` when it was last read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dse {
    pub config: Config,
    /// Where the server's access log ended then, in UTC nanoseconds.
    pub seen: i64,
    /// The zone of its schedules, in seconds east of UTC.
    pub zone: Option<i64>,
}

impl Dse {
    pub fn new(config: Config, seen: i64, zone: Option<i64>) -> Dse {
        Dse { config, seen, zone }
    }
}

/// A path that held no usable log.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Skipped {
    pub path: String,
    pub reason: String,
}

/// A path that gave no logs of a host or a server. What the dataset has of its servers may be out of date.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unreached {
    pub path: String,
    pub reason: String,
    /// The first of the failures.
    pub since: DateTime<Utc>,
    /// Absent for an `ssh://` path.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub server: Option<String>,
}

impl Unreached {
    /// One that has just failed.
    pub fn now(path: String, reason: String, server: Option<String>) -> Unreached {
        Unreached {
            path,
            reason,
            since: Utc::now(),
            server,
        }
    }

    /// Of its server, or else its host.
    fn name(&self) -> Option<String> {
        let host = || Some(self.path.parse::<Url>().ok()?.host().to_owned());
        self.server.clone().or_else(host)
    }

    #[doc(hidden)]
    pub fn is_of(&self, server: &Server) -> bool {
        self.server.is_none() && server.sources.contains(&self.path)
            || self.name().is_some_and(|name| name == server.name)
    }
}

/// A count of lines that could not be read, and where the first one is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Unreadable {
    pub lines: u64,
    pub file: String,
    pub line: u64,
}

impl Unreadable {
    #[doc(hidden)]
    pub fn and(self, later: Unreadable) -> Unreadable {
        Unreadable {
            lines: self.lines + later.lines,
            ..self
        }
    }
}

impl std::fmt::Display for Unreadable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Unreadable { lines, file, line } = self;
        match lines {
            1 => write!(f, "1 line could not be read: {file}:{line}"),
            _ => write!(
                f,
                "{lines} lines could not be read; the first is {file}:{line}"
            ),
        }
    }
}

/// A Parquet file with rows of one table and one server.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DataFile {
    /// Relative to the dataset.
    pub path: String,
    pub table: Table,
    pub server: String,
    pub size: u64,
    pub rows: u64,
    /// The least and greatest time in any column, in UTC nanoseconds.
    pub first_time: i64,
    pub last_time: i64,
    /// The least and greatest `csn_tick` of a file of `writes`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ticks: Option<(i64, i64)>,
    /// The oldest format that has all its columns, if that is later than its table's first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) format: Option<u64>,
    /// Its rows are of work still in progress, and the server's next ingest replaces them.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[doc(hidden)]
    pub provisional: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) checksums: Option<Checksums>,
}

impl DataFile {
    /// Whether its rows are of work still in progress, and may yet change.
    pub fn is_provisional(&self) -> bool {
        self.provisional
    }

    fn order(&self) -> impl Ord {
        (
            self.table,
            &self.server,
            self.provisional,
            self.first_time,
            &self.path,
        )
    }
}
