use serde::Serialize;

use super::{Agreement, Bottleneck, Change, Finding, Nanos, Pace, Parts, Replica, Time};

/// The figures and the diagnosis, from all the changes that pass the filters.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    /// Its `count` is the number of changes. As in lib389, one that only one server logged has a lag of
    /// zero in the minimum and the average. The percentiles are those of `measured_lag`.
    pub global_lag: Statistics,
    /// The global lag of the changes that two servers logged, which is what people are shown.
    pub measured_lag: Statistics,
    /// Its `count` is the number of hops.
    pub hop_lag: Statistics,
    pub arrivals: u64,
    pub arrivals_by_suffix: Vec<(String, u64)>,
    /// The first and the last arrival.
    pub start: Time,
    pub end: Time,
    /// The end of the latest log by the reference clock, or of the time range. A clock that leapt ahead does not count.
    pub logs_end: Time,
    /// In the snapshot's order.
    pub servers: Vec<Server>,
    pub links: Vec<Link>,
    pub clocks: Vec<Clock>,
    pub estimated_lag: EstimatedLag,
    /// Worst first. Retired ones are left out.
    pub replicas: Vec<Replica>,
    /// Of the servers whose `dse.ldif` is known.
    pub agreements: Vec<Agreement>,
    /// A sentence for each host or server that gave no logs when it was last asked. With any, nothing is shown to be well.
    pub unreached: Vec<String>,
    /// A sentence that names the peers to which agreements lead, and whose logs were not given.
    pub not_checked: Option<String>,
    /// A sentence for each part of the analysis that failed by a fault of dslag's. With any, nothing is shown to be well.
    pub failures: Vec<String>,
    /// What more could be told with files that were not given.
    pub advice: Option<String>,
    /// Worst first.
    pub findings: Vec<Finding>,
    /// What a reader must know before trusting the figures: skewed clocks, whole-second stamps,
    /// a single server, logs that do not overlap. A report shows these at its top.
    pub caveats: Vec<String>,
    /// The one of them that is on wrong clocks, and so does not hold for [`Corrected`](crate::Corrected) figures.
    #[serde(skip)]
    pub skew_caveat: Option<String>,
}

/// Exact figures of a set of lags; all zero where it is empty.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Statistics {
    pub count: u64,
    pub minimum: Nanos,
    pub average: Nanos,
    pub median: Nanos,
    pub p95: Nanos,
    pub p99: Nanos,
    pub maximum: Nanos,
}

/// Of the deliveries whose origin did not log the change. It is in no other figure.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct EstimatedLag {
    pub deliveries: u64,
    pub average: Nanos,
    pub maximum: Nanos,
}

#[derive(Clone, Debug, Serialize)]
pub struct Server {
    pub server: String,
    pub host: Option<String>,
    pub version: Option<String>,
    /// The time that its logs cover.
    pub first_seen: Option<Time>,
    pub last_seen: Option<Time>,
    pub replica_ids: Vec<u16>,
    pub arrivals: u64,
    /// Arrivals in replication sessions.
    pub received: u64,
    /// Of its arrivals, those whose time is an estimate.
    pub estimated: u64,
    pub missing: u64,
    pub skipped: u64,
    pub unknown: u64,
    /// Replicated changes that it failed to apply, and lacks for that.
    pub failed: u64,
    /// For every suffix.
    pub retired: bool,
}

/// A sender and a receiver between which changes really passed.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Link {
    pub sender: String,
    pub receiver: String,
    /// Its `count` is the number of deliveries whose arrival on the sender is known.
    pub lag: Statistics,
    /// Missing changes that the sender has and that this link should have carried.
    pub missing: u64,
    /// Of its average lag.
    #[serde(flatten)]
    pub parts: Parts,
    #[serde(flatten)]
    pub pace: Pace,
    pub bottleneck: Option<Bottleneck>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Clock {
    pub server: String,
    /// Positive: ahead of the reference. Absent where no link ties it to another clock.
    #[serde(rename = "offset_seconds")]
    pub offset: Option<Nanos>,
    /// The same at the end of the logs, if the clock stepped or drifted.
    #[serde(rename = "latest_offset_seconds")]
    pub latest: Option<Nanos>,
    /// How far it stepped or drifted.
    #[serde(rename = "moved_seconds")]
    pub moved: Option<Nanos>,
    pub basis: String,
    /// The correction that the lag figures got.
    #[serde(rename = "applied_seconds")]
    pub applied: Nanos,
}

/// The changes that a reader looks at first, at most 50 of each kind.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Notable {
    pub slowest: Vec<Change>,
    /// Oldest first.
    pub missing: Vec<Change>,
}

/// What a monitoring check judges.
#[derive(Clone, Debug, Serialize)]
pub struct Health {
    /// Its figures are zero where no change passes the filters.
    pub summary: Option<Summary>,
    /// The last line of any log.
    pub newest: Option<Time>,
    /// Changes that failed or are missing somewhere, or whose lag is above the objective's limit.
    pub late: u64,
    /// Others that are not shown to have arrived everywhere.
    pub unchecked: u64,
    /// The rest of those that have no lag: they rightly stayed on one server.
    pub left_out: u64,
    /// The greatest lag once wrong clocks are allowed for, if any is wrong.
    pub corrected_lag: Option<Nanos>,
}

impl Summary {
    /// How many changes only one server logged, so that they have no lag.
    pub fn unmeasured(&self) -> u64 {
        self.global_lag.count - self.measured_lag.count
    }

    /// Errors logs and states have no lag in them, and no history.
    pub fn has_access_logs(&self) -> bool {
        self.servers.iter().any(|own| own.last_seen.is_some())
    }
}
