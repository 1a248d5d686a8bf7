//! A monitoring check: [`Limits`] judge a [`Health`], and the [`Verdict`] is written as a
//! plugin's status line or as Prometheus metrics.

mod lateness;
mod levels;
mod metrics;
mod objective;
mod status_line;
mod threshold;

use dslag_model::{Finding, FindingKind, Health, Nanos, Replica, Severity, State, Summary, Time};
pub use levels::Levels;
pub use objective::Objective;
use objective::Outcome;
pub use threshold::Threshold;

use crate::text::headlines::explanation;
use crate::text::{counted, grouped, in_sync};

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
    /// Of each server's newest log line.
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
    /// For a warning, and for a critical status.
    thresholds: [Threshold; 2],
    now: Time,
    /// Of the newest log line.
    age: Option<Nanos>,
}

impl Verdict {
    pub fn judge(health: Health, limits: Limits, now: Time) -> Verdict {
        let thresholds = [limits.warn, limits.crit].map(Threshold::above);
        Verdict::judge_by(health, limits, thresholds, now)
    }

    /// The `thresholds` stand in for the limits' `warn` and `crit`.
    pub fn judge_by(
        health: Health,
        limits: Limits,
        thresholds: [Threshold; 2],
        now: Time,
    ) -> Verdict {
        let age = health.newest.map(|newest| Nanos::between(newest, now));
        let measured = Measured {
            health,
            limits,
            thresholds,
            now,
            age,
        };
        let mut reasons = Vec::from_iter(measured.staleness());
        match &measured.health.summary {
            Some(summary) => {
                reasons.extend(faults(summary));
                reasons.push(measured.lag(summary));
                reasons.extend(measured.objective());
                reasons.push((Status::Ok, in_sync(&summary.replicas)));
                let outlook = summary
                    .replicas
                    .iter()
                    .find_map(|own| own.catch_up.as_ref());
                reasons.extend(outlook.map(|own| (Status::Ok, own.message.clone())));
                let told = [
                    &summary.unreached,
                    &summary.failures,
                    summary.not_checked.as_slice(),
                ];
                let caveat = (summary.caveats.iter()).find(|own| !told.concat().contains(own));
                let notes = summary.not_checked.iter().chain(caveat);
                reasons.extend(notes.map(|note| (Status::Ok, note.clone())));
            }
            None => reasons.push((Status::Unknown, "no replica is known".to_owned())),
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
        let Some(age) = self.age else {
            return Some((Status::Unknown, "the dataset holds no log line".to_owned()));
        };
        let limit = self.limits.max_age?;
        let servers = self.health.summary.iter().flat_map(|all| &all.servers);
        let stale: Vec<(Nanos, &str)> = (servers.filter(|server| !server.retired))
            .filter_map(|server| {
                Some((Nanos::between(server.last_seen?, self.now), &*server.server))
            })
            .filter(|(age, _)| *age > limit)
            .collect();
        let what = match stale.iter().max() {
            _ if age > limit => format!("the newest log line is {age} old"),
            Some((age, server)) => format!("the newest log line of {server} is {age} old"),
            None => return None,
        };
        let others = if age > limit { 0 } else { stale.len() - 1 };
        let why = format!("{what}, over --max-age {limit}");
        Some((Status::Unknown, and_more(&why, others, "more server")))
    }

    /// Wrong clocks are no lag, and an estimate counts where it is the worst.
    fn lag(&self, summary: &Summary) -> (Status, String) {
        let ([warn, crit], logged) = (self.thresholds, summary.measured_lag);
        if summary.global_lag.count == 0 {
            let text = if summary.has_access_logs() {
                "no changes in this period"
            } else {
                "no lag is measured"
            };
            return (Status::Ok, text.to_owned());
        }
        let (lag, how) = match (self.health.corrected_lag, summary.estimated_lag.maximum) {
            (known, estimate)
                if estimate
                    > known
                        .unwrap_or(logged.maximum)
                        .max(warn.ceiling().min(crit.ceiling())) =>
            {
                (estimate, " judging by CSNs")
            }
            (Some(corrected), _) => (corrected, " by corrected clocks"),
            (None, _) => (logged.maximum, ""),
        };
        let (status, excess) = match [crit, warn].map(|limit| limit.breach(lag.max(Nanos(0)))) {
            [Some(how), _] => (Status::Critical, format!(" ({how})")),
            [_, Some(how)] => (Status::Warning, format!(" ({how})")),
            _ => (Status::Ok, String::new()),
        };
        let changes = counted(summary.global_lag.count, "change");
        let servers = counted(summary.servers.len() as u64, "server");
        let mut text = format!("maximum lag {lag}{how}{excess} in {changes} on {servers}");
        match summary.unmeasured() {
            0 => {}
            _ if logged.count == 0 && (status, how) == (Status::Ok, "") => {
                text = format!("{changes} on {servers}, none of them seen on two");
            }
            left_out => text += &format!(" ({} seen on one only)", grouped(left_out)),
        }
        if status != Status::Ok {
            text.extend(lateness::where_and_why(summary));
        }
        (status, text)
    }

    /// As in a time with nothing but logins, of which the last few are too young to be checked.
    fn has_none_to_judge(&self) -> bool {
        self.health.left_out > 0 && self.health.left_out + self.health.unchecked >= self.changes()
    }

    fn outcome(&self) -> Option<(Objective, Outcome)> {
        let (objective, health) = (self.limits.objective?, &self.health);
        let outcome = match self.has_none_to_judge() {
            true => objective.outcome(0, 0, 0),
            false => objective.outcome(
                health.late,
                health.unchecked,
                self.changes().saturating_sub(health.left_out),
            ),
        };
        Some((objective, outcome))
    }

    fn objective(&self) -> Option<(Status, String)> {
        let (objective, outcome) = self.outcome()?;
        let (status, budget) = match outcome.budget_left {
            left if left < 0.0 => (Status::Warning, "error budget spent".to_owned()),
            left => (
                Status::Ok,
                format!("{:.0}% of the error budget left", (left * 100.0).floor()),
            ),
        };
        // Rounding up could show a missed objective as met.
        let percent = (outcome.on_time * 100_000.0 + 1e-6).floor() / 1_000.0;
        let mut text = format!(
            "{percent}% within {} (objective {}%), {budget}",
            objective.within, objective.percent
        );
        if self.has_none_to_judge() {
            text = "no change counts for the objective".to_owned();
        }
        if self.health.left_out > 0 {
            text += &format!(
                ", leaving out {} that stayed on one server",
                grouped(self.health.left_out)
            );
        }
        if self.health.unchecked > 0 {
            text += &format!(", {} unchecked", counted(self.health.unchecked, "change"));
        }
        Some((status, text))
    }
}

/// A replica that is behind or diverged has a critical finding, which says it best.
fn faults(summary: &Summary) -> impl Iterator<Item = (Status, String)> {
    let worst = |status, noun, texts: Vec<String>| {
        let text = and_more(texts.first()?.trim_end_matches('.'), texts.len() - 1, noun);
        Some((status, text))
    };
    let with_cause = |finding: &Finding| match explanation(finding) {
        Some(why) => format!("{}. {why}", finding.message),
        None => finding.message.clone(),
    };
    let findings = |wanted: fn(FindingKind, Severity) -> bool| {
        let found = (summary.findings.iter()).filter(|own| wanted(own.kind, own.severity));
        let times = |own: &Finding| vec![with_cause(own); 1 + own.unlisted as usize];
        found.flat_map(times).collect()
    };
    let critical = findings(|_, severity| severity == Severity::Critical);
    let conflicts = findings(|kind, _| kind == FindingKind::Conflict);
    let broken: Vec<String> =
        findings(|kind, severity| (kind, severity) == (FindingKind::BrokenLink, Severity::Warning));
    // Without any access log, a fault that is shown says more than the doubt about the rest.
    let is_blind = !summary.has_access_logs();
    let mut outages = Vec::new();
    if is_blind {
        outages =
            findings(|kind, severity| (kind, severity) == (FindingKind::Outage, Severity::Warning));
    }
    let doubt = match is_blind && broken.len() + outages.len() > 0 {
        true => Status::Warning,
        false => Status::Unknown,
    };
    let detail = |own: &Replica| {
        let finding = summary
            .findings
            .iter()
            .find(|finding| finding.message == own.detail);
        finding.map_or(own.detail.clone(), with_cause)
    };
    let is_told = |own: &Replica| own.reason == "no_log" && !summary.unreached.is_empty();
    let unknown =
        (summary.replicas.iter()).filter(|own| own.state == State::Unknown && !is_told(own));
    let mut unknown = Vec::from_iter(unknown);
    unknown.sort_by_key(|own| own.reason == "no_log");
    let mut unknown: Vec<String> = unknown.into_iter().map(detail).collect();
    unknown.retain(|text| doubt == Status::Unknown || !broken.contains(text));
    unknown.extend(
        summary
            .replicas
            .is_empty()
            .then(|| "no replica is left".to_owned()),
    );
    [
        worst(Status::Critical, "more critical finding", critical),
        worst(Status::Unknown, "more failure", summary.failures.clone()),
        worst(Status::Unknown, "more path", summary.unreached.clone()),
        worst(Status::Warning, "more outage", outages),
        worst(Status::Warning, "more broken link", broken),
        worst(doubt, "more unknown replica", unknown),
        worst(Status::Warning, "more conflict", conflicts),
    ]
    .into_iter()
    .flatten()
}

fn and_more(text: &str, more: usize, noun: &str) -> String {
    match more {
        0 => text.to_owned(),
        _ => format!("{text} (and {})", counted(more as u64, noun)),
    }
}
