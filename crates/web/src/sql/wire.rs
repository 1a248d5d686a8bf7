//! What the server tells a worker.

use std::time::Duration;

use chrono::FixedOffset;
use dslag_query::model::{Nanos, Time};
use dslag_query::{ClockOffsets, Options, Replication};
use serde::{Deserialize, Serialize};

use crate::Data;

#[derive(Serialize, Deserialize)]
pub(super) struct Statement {
    pub(super) sql: String,
    pub(super) location: String,
    pub(super) snapshot: u64,
    pub(super) memory: usize,
    pub(super) time: Duration,
    suffixes: Vec<String>,
    range: [Option<Time>; 2],
    lag_and_etime: [Option<i64>; 2],
    only_fully_replicated: Option<bool>,
    grace: i64,
    addresses: Vec<(String, String)>,
    /// Absent: estimate them.
    clock_offsets: Option<Vec<(String, i64)>>,
    anonymous: [bool; 2],
    utc_offset: i32,
}

impl Statement {
    pub(super) fn new(data: &Data, sql: String, memory: usize, time: Duration) -> Statement {
        let options = data.options.clone();
        Statement {
            sql,
            location: data.dataset.location().to_string(),
            snapshot: data.snapshot.number,
            memory,
            time,
            suffixes: options.suffixes,
            range: [options.start, options.end],
            lag_and_etime: [options.lag_time_lowest, options.etime_lowest]
                .map(|limit| Some(limit?.0)),
            only_fully_replicated: match options.replication {
                Replication::Any => None,
                only => Some(only == Replication::OnlyFully),
            },
            grace: options.grace.0,
            addresses: options.addresses,
            clock_offsets: match options.clock_offsets {
                ClockOffsets::Auto => None,
                ClockOffsets::AsLogged => Some(Vec::new()),
                ClockOffsets::Given(given) => {
                    Some(given.into_iter().map(|(name, by)| (name, by.0)).collect())
                }
            },
            anonymous: [options.anonymous, options.anonymous_entries],
            utc_offset: options.utc_offset.local_minus_utc(),
        }
    }

    pub(super) fn options(&self) -> Options {
        Options {
            suffixes: self.suffixes.clone(),
            start: self.range[0],
            end: self.range[1],
            lag_time_lowest: self.lag_and_etime[0].map(Nanos),
            etime_lowest: self.lag_and_etime[1].map(Nanos),
            replication: match self.only_fully_replicated {
                None => Replication::Any,
                Some(true) => Replication::OnlyFully,
                Some(false) => Replication::OnlyNot,
            },
            grace: Nanos(self.grace),
            addresses: self.addresses.clone(),
            clock_offsets: match self.clock_offsets.clone() {
                None => ClockOffsets::Auto,
                Some(given) if given.is_empty() => ClockOffsets::AsLogged,
                Some(given) => ClockOffsets::Given(
                    given
                        .into_iter()
                        .map(|(name, by)| (name, Nanos(by)))
                        .collect(),
                ),
            },
            anonymous: self.anonymous[0],
            anonymous_entries: self.anonymous[1],
            utc_offset: FixedOffset::east_opt(self.utc_offset)
                .unwrap_or(Options::default().utc_offset),
            ..Options::default()
        }
    }
}
