use chrono::FixedOffset;
use dslag_model::{Finding, Health, Nanos, Severity, State};
use dslag_options::Levels;

use super::Check;
use crate::clock::Decimal;
use crate::text::{Screen, printable};

/// A plugin's value that could not be determined.
const UNDETERMINED: &str = "U";

impl Check {
    /// One line, as Nagios, Icinga and their kin read it, with performance data after the `|`.
    pub fn status_line(&self) -> String {
        match self {
            Check::Made(health, levels) => format!(
                "{} | {}",
                self.headline(),
                performance_data(health, *levels).join(" ")
            ),
            Check::Failed(_) => self.headline(),
        }
    }

    /// The lines that a plugin's `-v` adds: none at 0, the findings and replicas at 1, and the lag from 2 on.
    pub fn details(&self, verbosity: u8, zone: FixedOffset) -> String {
        let Check::Made(health, _) = self else {
            return String::new();
        };
        let (findings, lags) = Screen::PIPE.for_monitor(&health.summary, zone);
        let lines = [findings, lags]
            .into_iter()
            .take(verbosity.into())
            .flatten();
        lines.map(|line| without_bars(&line) + "\n").collect()
    }

    pub(super) fn headline(&self) -> String {
        let verdict = self.verdict();
        let reasons = Vec::from_iter(
            verdict
                .reasons
                .iter()
                .map(|text| text.trim_end_matches('.')),
        );
        let reasons = without_bars(&printable(&reasons.join("; ")));
        format!("REPLICATION {} - {reasons}", verdict.status.name())
    }
}

/// A `|` in a name or DN would begin the performance data.
fn without_bars(text: &str) -> String {
    text.replace('|', "¦")
}

fn performance_data(health: &Health, Levels { warn, crit }: Levels) -> Vec<String> {
    let (summary, lag) = (&health.summary, health.summary.measured_lag);
    let findings = |severity| {
        Finding::count(
            summary
                .findings
                .iter()
                .filter(|finding| finding.severity == severity),
        )
    };
    let seconds = |value: Nanos| {
        lag.known(value).map_or(UNDETERMINED.to_owned(), |value| {
            format!("{}s", Decimal::<3>(value))
        })
    };
    let mut data = vec![
        format!("max_lag={};{warn};{crit};0", seconds(lag.maximum)),
        format!("p99_lag={};;;0", seconds(lag.p99)),
        format!("median_lag={};;;0", seconds(lag.median)),
        format!("changes={};;;0", summary.global_lag.count),
        format!("missing={};;;0", summary.missing),
        format!("critical_findings={};;0;0", findings(Severity::Critical)),
        format!("warning_findings={};;;0", findings(Severity::Warning)),
    ];
    let age = health
        .newest
        .map(|newest| Nanos::between(newest, health.checked));
    data.extend(age.map(|age| format!("data_age={:.0}s", age.seconds())));
    if let Some(outcome) = health.objective {
        let on_time = (outcome.on_time).map_or(UNDETERMINED.to_owned(), |share| {
            format!("{:.3}%", share * 100.0)
        });
        data.push(format!("on_time={on_time};{}:;;0;100", outcome.percent));
        data.push(format!(
            "error_budget_left={:.1}%;0:",
            outcome.budget_left * 100.0
        ));
    }
    data.extend(State::ALL.map(|state| {
        let count = summary
            .replicas
            .iter()
            .filter(|replica| replica.state == state)
            .count();
        format!("{}_replicas={count};;;0", state.name())
    }));
    data.push(format!("measured_changes={};;;0", lag.count));
    data
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_end_the_line_or_begin_the_data() {
        let line = Check::failed("a|b\nc").status_line();
        assert_eq!(line, r"REPLICATION UNKNOWN - a¦b\u000ac");
    }
}
