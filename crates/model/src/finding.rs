use serde::Serialize;

use super::{Cause, Command, Csn, Initialisation, Time};

/// One incident, on the link or server where it began.
#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub kind: FindingKind,
    pub severity: Severity,
    /// Of a link, the sender and then the receiver.
    pub servers: Vec<String>,
    /// The servers on which it kept changes from arriving, or from being checked.
    pub held_up: Vec<String>,
    /// Absent where it is of several, or that is not known.
    pub suffix: Option<String>,
    pub start: Time,
    pub end: Time,
    /// It still holds at the end of the logs.
    pub stands: bool,
    /// What happened, in one sentence.
    pub message: String,
    /// Absent where the logs do not show it.
    pub cause: Option<Cause>,
    /// Why it happened, in one sentence.
    pub explanation: Option<String>,
    /// The cure, or what to check or fetch next.
    pub next_step: String,
    /// In order. Anonymous results have none.
    pub commands: Vec<Command>,
    /// SQL for `dslag query` that lists the changes which only one side holds. Anonymous results have none.
    pub query: Option<String>,
    /// Absent where that is not known.
    pub initialisation: Option<Initialisation>,
    /// How many changes it touched, where that has a meaning.
    pub changes: Option<u64>,
    pub evidence: Vec<Evidence>,
    /// How many lesser ones of its kind, cause and severity on the same servers are left out of the list.
    pub unlisted: u64,
}

impl Finding {
    /// Its explanation, unless its message has that already, or its kind says as much.
    pub fn why(&self) -> Option<&str> {
        let is_plain = matches!(self.cause, Some(Cause::Contention | Cause::SlowWrite));
        let is_new = |text: &&str| !is_plain && !self.message.contains(text.trim_end_matches('.'));
        self.explanation.as_deref().filter(is_new)
    }

    /// How many there are, with those that are left out.
    pub fn count<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> u64 {
        findings.into_iter().map(|own| 1 + own.unlisted).sum()
    }
}

/// A log line that shows a finding.
#[derive(Clone, Debug, Serialize)]
pub struct Evidence {
    pub server: String,
    /// Absent in anonymous results.
    pub file: Option<String>,
    pub line: u64,
    pub time: Time,
    pub csn: Option<Csn>,
    /// What the line shows.
    pub note: String,
    /// The message, if it is from an errors log and the result is not anonymous.
    pub text: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum FindingKind {
    Missing,
    ApplyError,
    Stall,
    Backlog,
    Contention,
    SlowOperation,
    ClockSkew,
    LogCoverage,
    TotalInit,
    NotSent,
    Conflict,
    CsnSkew,
    DuplicateReplicaId,
    BrokenLink,
    Outage,
    StaleReplicaId,
}

impl FindingKind {
    pub const ALL: [FindingKind; 16] = [
        FindingKind::Missing,
        FindingKind::ApplyError,
        FindingKind::Stall,
        FindingKind::Backlog,
        FindingKind::Contention,
        FindingKind::SlowOperation,
        FindingKind::ClockSkew,
        FindingKind::LogCoverage,
        FindingKind::TotalInit,
        FindingKind::NotSent,
        FindingKind::Conflict,
        FindingKind::CsnSkew,
        FindingKind::DuplicateReplicaId,
        FindingKind::BrokenLink,
        FindingKind::Outage,
        FindingKind::StaleReplicaId,
    ];

    pub fn name(self) -> &'static str {
        match self {
            FindingKind::Missing => "missing",
            FindingKind::ApplyError => "apply_error",
            FindingKind::Stall => "stall",
            FindingKind::Backlog => "backlog",
            FindingKind::Contention => "contention",
            FindingKind::SlowOperation => "slow_operation",
            FindingKind::ClockSkew => "clock_skew",
            FindingKind::LogCoverage => "log_coverage",
            FindingKind::TotalInit => "total_init",
            FindingKind::NotSent => "not_sent",
            FindingKind::Conflict => "conflict",
            FindingKind::CsnSkew => "csn_skew",
            FindingKind::DuplicateReplicaId => "duplicate_replica_id",
            FindingKind::BrokenLink => "broken_link",
            FindingKind::Outage => "outage",
            FindingKind::StaleReplicaId => "stale_replica_id",
        }
    }
}

/// Ordered worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Critical,
    Warning,
    Info,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Critical => "critical",
            Severity::Warning => "warning",
            Severity::Info => "info",
        }
    }
}
