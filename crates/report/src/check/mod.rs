//! A monitoring check: [`Limits`] judge a [`Health`], and the [`Verdict`] is written as a
//! plugin's status line or as Prometheus metrics.

mod metrics;
mod objective;
mod status_line;

use dslag_query::model::{Health, Nanos, Severity, Summary, Time};
pub use objective::Objective;

use crate::text::counted;

/// In rising order of urgency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Ok,
    Warning,
    Unknown,
    Critical,
}

impl Status {
    pub fn exit_code(self) -> u8 {
        match self {
            Status::Ok => 0,
            Status::Warning => 1,
            Status::Critical => 2,
            Status::Unknown => 3,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Of the greatest global lag.
    pub warn: Nanos,
    pub crit: Nanos,
    /// Of the newest log line.
    pub max_age: Option<Nanos>,
    pub objective: Option<Objective>,
}

#[derive(Clone, Debug)]
pub struct Verdict {
    /// Never empty; the most urgent first.
    reasons: Vec<(Status, String)>,
    /// Absent where the check itself failed.
    measured: Option<Measured>,
}

#[derive(Clone, Debug)]
struct Measured {
    health: Health,
    limits: Limits,
    /// Of the newest log line.
    age: Option<Nanos>,
}

impl Verdict {
    pub fn judge(health: Health, limits: Limits, now: Time) -> Verdict {
        let age = health.newest.map(|newest| Nanos::between(newest, now));
        let measured = Measured {
            health,
            limits,
            age,
        };
        let mut reasons = Vec::from_iter(measured.staleness());
        match &measured.health.summary {
            Some(summary) => {
                reasons.extend(critical_findings(summary));
                reasons.push(lag(summary, &limits));
                reasons.extend(measured.objective());
                // One server alone shows no lag, which must not pass for health.
                let status = if summary.servers.len() < 2 {
                    Status::Unknown
                } else {
                    Status::Ok
                };
                reasons.extend(
                    summary
                        .caveats
                        .first()
                        .map(|caveat| (status, caveat.clone())),
                );
            }
            None => reasons.push((Status::Ok, "no changes in this period".to_owned())),
        }
        reasons.sort_by_key(|(status, _)| std::cmp::Reverse(*status));
        Verdict {
            reasons,
            measured: Some(measured),
        }
    }

    /// Of a check that could not be made.
    pub fn unknown(why: &str) -> Verdict {
        Verdict {
            reasons: vec![(Status::Unknown, why.to_owned())],
            measured: None,
        }
    }

    pub fn status(&self) -> Status {
        self.reasons[0].0
    }
}

impl Measured {
    fn changes(&self) -> u64 {
        self.health
            .summary
            .as_ref()
            .map_or(0, |summary| summary.global_lag.count)
    }

    /// Old data says nothing about now, so it is unknown rather than good or bad.
    fn staleness(&self) -> Option<(Status, String)> {
        let why = match (self.age, self.limits.max_age) {
            (None, _) => "the dataset holds no log line".to_owned(),
            (Some(age), Some(limit)) if age > limit => {
                format!("the newest log line is {age} old, over --max-age {limit}")
            }
            _ => return None,
        };
        Some((Status::Unknown, why))
    }

    fn objective(&self) -> Option<(Status, String)> {
        let objective = self.limits.objective?;
        let outcome = objective.outcome(self.health.late, self.changes());
        let (status, budget) = match outcome.budget_left {
            left if left < 0.0 => (Status::Warning, "error budget spent".to_owned()),
            left => (
                Status::Ok,
                format!("{:.0}% of the error budget left", (left * 100.0).floor()),
            ),
        };
        // Rounding up could show a missed objective as met.
        let percent = (outcome.on_time * 100_000.0 + 1e-6).floor() / 1_000.0;
        Some((
            status,
            format!(
                "{percent}% within {} (objective {}%), {budget}",
                objective.within, objective.percent
            ),
        ))
    }
}

fn critical_findings(summary: &Summary) -> Option<(Status, String)> {
    let mut critical = summary
        .findings
        .iter()
        .filter(|finding| finding.severity == Severity::Critical);
    let worst = critical.next()?.message.trim_end_matches('.');
    let text = match critical.count() {
        0 => worst.to_owned(),
        more => format!(
            "{worst} (and {})",
            counted(more as u64, "more critical finding")
        ),
    };
    Some((Status::Critical, text))
}

fn lag(summary: &Summary, limits: &Limits) -> (Status, String) {
    let lag = summary.global_lag.maximum;
    let (status, excess) = match lag {
        _ if lag > limits.crit => (Status::Critical, format!(" (over {})", limits.crit)),
        _ if lag > limits.warn => (Status::Warning, format!(" (over {})", limits.warn)),
        _ => (Status::Ok, String::new()),
    };
    let changes = counted(summary.global_lag.count, "change");
    let servers = counted(summary.servers.len() as u64, "server");
    (
        status,
        format!("maximum lag {lag}{excess} in {changes} on {servers}"),
    )
}
