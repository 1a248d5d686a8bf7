//! What a check adds to the verdict: the age of the logs, and the objective.

use chrono::FixedOffset;
use dslag_model::{Health, Nanos, Outcome, Status, Summary, Time};
use dslag_options::{MaxAge, Monitoring, Objective};
use serde::Deserialize;

use super::reason::{Reason, and_more};
use crate::words::{count, grouped};

/// The row of `late_changes`.
#[derive(Clone, Copy, Default, Deserialize)]
pub struct Timeliness {
    /// Changes that failed or are missing somewhere, or whose lag is above the objective's.
    pub late: u64,
    /// Others that are not shown to have arrived everywhere.
    pub undecided: u64,
    /// The rest of those that have no lag: they rightly stayed on one server.
    pub left_out: u64,
}

/// `newest` is the last line of any log, and times are spelled in `zone`.
pub fn monitor(
    mut summary: Summary,
    (monitoring, timeliness): (Monitoring, Timeliness),
    (newest, now): (Option<Time>, Time),
    zone: FixedOffset,
) -> Health {
    let changes = summary.global_lag.count;
    let objective = monitoring
        .objective
        .map(|objective| outcome(objective, timeliness, changes));
    if let Some(reason) = objective.map(|outcome| of_objective(outcome, timeliness)) {
        let verdict = &mut summary.verdict;
        let place = if reason.status > verdict.status { 0 } else { 1 };
        verdict.reasons.insert(place, reason.text);
        verdict.status = verdict.status.max(reason.status);
    }
    let staleness = match newest {
        None => Some("the dataset holds no log line".to_owned()),
        Some(_) => staleness(&summary, monitoring.max_age, now, zone),
    };
    if let Some(text) = staleness {
        summary.verdict.reasons.insert(0, text);
        summary.verdict.status = summary.verdict.status.max(Status::Unknown);
    }
    Health {
        summary,
        checked: now,
        newest,
        objective,
    }
}

/// Old logs say nothing about now, so they are unknown rather than good.
fn staleness(summary: &Summary, max_age: MaxAge, now: Time, zone: FixedOffset) -> Option<String> {
    let (MaxAge::OfAll(limit) | MaxAge::OfEach(limit)) = max_age else {
        return None;
    };
    let age = Nanos::between(summary.logs_end, now);
    if age > limit {
        return Some(format!(
            "the newest log line is {age} old, over --max-age {limit}; at {} it was {}",
            summary.logs_end.with_timezone(&zone).format("%F %T"),
            summary.verdict.status.name()
        ));
    }
    let servers = summary.servers.iter().zip(&summary.clocks);
    let ages = servers
        .filter(|(server, _)| !server.retired && max_age == MaxAge::OfEach(limit))
        .filter_map(|(server, clock)| {
            let age = Nanos::between(server.last_seen?, now)
                .0
                .saturating_add(clock.applied.0);
            Some((Nanos(age), &server.server))
        });
    let stale = Vec::from_iter(ages.filter(|(age, _)| *age > limit));
    let (age, server) = stale.iter().max()?;
    let text = format!("the newest log line of {server} is {age} old, over --max-age {limit}");
    Some(and_more(&text, stale.len() as u64 - 1, "server"))
}

/// Undecided changes are neither on time nor late.
fn outcome(Objective { percent, within }: Objective, counts: Timeliness, changes: u64) -> Outcome {
    let judged = changes.saturating_sub(counts.left_out + counts.undecided);
    // In parts per million, so that exactly 1 in 1,000 meets 99.9%.
    let allowed = ((100.0 - percent) * 1e4).round() * judged as f64 / 1e6;
    Outcome {
        percent,
        within,
        on_time: (judged > 0).then(|| 1.0 - counts.late as f64 / judged as f64),
        budget_left: match counts.late {
            0 => 1.0,
            late if allowed == 0.0 => -(late as f64),
            late => 1.0 - late as f64 / allowed,
        },
    }
}

fn of_objective(outcome: Outcome, counts: Timeliness) -> Reason {
    let (status, budget) = match outcome.budget_left {
        left if left < 0.0 => (Status::Warning, "error budget spent".to_owned()),
        left => (
            Status::Ok,
            format!("{:.0}% of the error budget left", (left * 100.0).floor()),
        ),
    };
    let mut text = match outcome.on_time {
        // Rounding up could show a missed objective as met.
        Some(share) => format!(
            "{}% within {} (objective {}%), {budget}",
            (share * 100_000.0 + 1e-6).floor() / 1_000.0,
            outcome.within,
            outcome.percent
        ),
        None => "no change counts for the objective".to_owned(),
    };
    if counts.left_out > 0 {
        text += &format!(
            ", leaving out {} that stayed on one server",
            grouped(counts.left_out)
        );
    }
    if counts.undecided > 0 {
        text += &format!(
            ", {} neither late nor on time",
            count(counts.undecided, "change", "changes")
        );
    }
    Reason::new(status, text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_budget_is_spent_only_beyond_the_objective() {
        let left = |text: &str, late, changes| {
            let counts = Timeliness {
                late,
                ..Timeliness::default()
            };
            outcome(text.parse().unwrap(), counts, changes).budget_left
        };
        assert_eq!(left("99.9:5", 1, 1_000), 0.0);
        assert_eq!(left("99:5", 5, 1_000), 0.5);
        assert_eq!(left("99:5", 20, 1_000), -1.0);
        assert_eq!(left("100:5", 0, 0), 1.0);
        assert_eq!(left("100:5", 1, 1_000), -1.0);
    }
}
