//! What the user asks of an analysis.

use dslag_model::{Nanos, Time};

use crate::{ClockOffsets, Levels};

/// Everything that can change the result of an analysis, but for the snapshot.
#[derive(Clone, Debug)]
pub struct Options {
    /// Suffixes as the user spelled them. Empty: discover them.
    pub suffixes: Vec<String>,
    /// A change with any arrival from `start` to `end`, both included, is taken whole.
    pub start: Option<Time>,
    pub end: Option<Time>,
    /// Keeps changes whose global lag is above this.
    pub lag_time_lowest: Option<Nanos>,
    /// Keeps changes whose etime is above this on every server.
    pub etime_lowest: Option<Nanos>,
    pub replication: Replication,
    /// How long a log must go on without a change before the change counts as missing.
    pub grace: Nanos,
    /// Server names with the addresses from which others see them connect.
    pub addresses: Vec<(String, String)>,
    pub clock_offsets: ClockOffsets,
    pub levels: Levels,
    /// Replaces server names, and drops hosts, addresses and paths, in every result.
    pub anonymous: bool,
    /// Replaces DNs in every result.
    pub anonymous_entries: bool,
    /// The offset in which findings spell times.
    pub utc_offset: chrono::FixedOffset,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            suffixes: Vec::new(),
            start: None,
            end: None,
            lag_time_lowest: None,
            etime_lowest: None,
            replication: Replication::Any,
            grace: Nanos::from_seconds(30.0),
            addresses: Vec::new(),
            clock_offsets: ClockOffsets::Auto,
            levels: Levels::default(),
            anonymous: false,
            anonymous_entries: false,
            utc_offset: chrono::Offset::fix(&chrono::Utc),
        }
    }
}

impl Options {
    /// Whether anything but the time range chooses among the changes.
    pub fn filters_changes(&self) -> bool {
        self.lag_time_lowest.or(self.etime_lowest).is_some() || self.replication != Replication::Any
    }
}

/// Which changes to keep, by whether they have a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Replication {
    Any,
    OnlyFully,
    OnlyNot,
}

impl Replication {
    /// Of `--only-fully-replicated` and `--only-not-replicated`.
    pub fn only(fully: bool, not: bool) -> Replication {
        match (fully, not) {
            (true, _) => Replication::OnlyFully,
            (_, true) => Replication::OnlyNot,
            _ => Replication::Any,
        }
    }
}

/// Where an analysis runs. It does not change the result.
#[derive(Clone, Debug, Default)]
pub struct Resources {
    /// Bytes. Beyond them, work spills to the temporary directory.
    pub memory_limit: Option<usize>,
    /// A Ballista scheduler, as `df://HOST:PORT`.
    pub cluster: Option<String>,
}
