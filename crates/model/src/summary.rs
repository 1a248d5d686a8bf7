use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::{
    Agreement, Bottleneck, Cause, Change, Finding, Nanos, Pace, Part, Parts, Replica, State, Time,
    Verdict,
};

/// The diagnosis, and the lag of the changes that pass the filters. The filters alter no state and no count of gaps.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    pub verdict: Verdict,
    /// Changes that are missing on some server, that some server failed to apply, and that cannot be checked on some. Each counts once.
    #[serde(rename = "missing_changes")]
    pub missing: u64,
    #[serde(rename = "failed_changes")]
    pub failed: u64,
    #[serde(rename = "unchecked_changes")]
    pub unchecked: u64,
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
    /// How far the newest CSNs are ahead of the clocks, if that is worth a finding.
    pub csn_lead: Option<Nanos>,
    /// Worst first. Retired ones are left out.
    pub replicas: Vec<Replica>,
    /// Of the servers whose `dse.ldif` is known.
    pub agreements: Vec<Agreement>,
    /// A sentence for each host or server that gave no logs when it was last asked. With any, nothing is shown to be well.
    pub unreached: Vec<String>,
    /// A sentence for each suffix that was asked for, and that no server is shown to have. With any, nothing is shown to be well.
    pub unseen_suffixes: Vec<String>,
    /// A sentence that names the peers to which agreements lead, and whose logs were not given.
    pub not_checked: Option<String>,
    /// A sentence for each part of the analysis that failed by a fault of dslag's. With any, nothing is shown to be well.
    pub failures: Vec<String>,
    /// What more could be told with files that were not given.
    pub advice: Option<String>,
    /// Worst first.
    pub findings: Vec<Finding>,
    /// What a reader must know before trusting the figures: corrected clocks, whole-second stamps,
    /// a single server, logs that do not overlap. A report shows these at its top.
    pub caveats: Vec<String>,
}

/// Exact figures of a set of lags; all zero where it is empty. [`Statistics::known`] tells that from a lag of zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub count: u64,
    pub minimum: Nanos,
    pub average: Nanos,
    pub median: Nanos,
    pub p95: Nanos,
    pub p99: Nanos,
    pub maximum: Nanos,
}

impl Statistics {
    /// One of its figures, or one that rests on the same lags, unless there are none.
    pub fn known(&self, figure: Nanos) -> Option<Nanos> {
        (self.count > 0).then_some(figure)
    }

    /// By name.
    pub fn figures(&self) -> [(&'static str, Option<Nanos>); 6] {
        let figures = [
            ("minimum", self.minimum),
            ("average", self.average),
            ("median", self.median),
            ("p95", self.p95),
            ("p99", self.p99),
            ("maximum", self.maximum),
        ];
        figures.map(|(name, figure)| (name, self.known(figure)))
    }
}

impl Serialize for Statistics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Statistics", 7)?;
        fields.serialize_field("count", &self.count)?;
        for (name, figure) in self.figures() {
            fields.serialize_field(name, &figure)?;
        }
        fields.end()
    }
}

/// Of the deliveries whose origin did not log the change. It is in no other figure.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct EstimatedLag {
    pub deliveries: u64,
    pub average: Option<Nanos>,
    pub maximum: Option<Nanos>,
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

/// A sender and a receiver between which changes passed, or should.
#[derive(Clone, Debug, Serialize)]
pub struct Link {
    pub sender: String,
    pub receiver: String,
    pub state: LinkState,
    /// Why it is not working, where the logs show that.
    pub cause: Option<Cause>,
    /// Its `count` is the number of deliveries whose arrival on the sender is known.
    pub lag: Statistics,
    /// Missing changes that the sender has and that this link should have carried.
    pub missing: u64,
    /// Of its average lag.
    #[serde(flatten)]
    pub parts: Option<Parts>,
    #[serde(flatten)]
    pub pace: Pace,
    pub bottleneck: Option<Bottleneck>,
}

impl Link {
    pub fn part(&self, part: Part) -> Option<Nanos> {
        Some(self.parts?.get(part))
    }
}

/// How a link stands at the end of the logs. Ordered worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum LinkState {
    /// It has stopped, or one of its ends is down.
    Broken,
    /// The logs do not show that it works.
    Unknown,
    /// It delivers, but changes wait on it, or did so in the time range.
    HeldUp,
    Working,
}

impl LinkState {
    pub const ALL: [LinkState; 4] = [
        LinkState::Broken,
        LinkState::Unknown,
        LinkState::HeldUp,
        LinkState::Working,
    ];

    pub fn name(self) -> &'static str {
        match self {
            LinkState::Broken => "broken",
            LinkState::Unknown => "unknown",
            LinkState::HeldUp => "held_up",
            LinkState::Working => "working",
        }
    }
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
    /// What the lag figures take off its times, at the end of the logs.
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

impl Summary {
    /// How many changes only one server logged, so that they have no lag.
    pub fn unmeasured(&self) -> u64 {
        self.global_lag.count - self.measured_lag.count
    }

    /// `3 of 4 replicas in sync`
    pub fn in_sync(&self) -> String {
        let good = self
            .replicas
            .iter()
            .filter(|replica| replica.state == State::InSync);
        let all = self.replicas.len();
        format!(
            "{} of {all} replica{} in sync",
            good.count(),
            if all == 1 { "" } else { "s" }
        )
    }

    /// Errors logs and states have no lag in them, and no history.
    pub fn has_access_logs(&self) -> bool {
        self.servers.iter().any(|own| own.last_seen.is_some())
    }
}
