use chrono::FixedOffset;
use dslag_model::{Finding, Nanos, Severity, State};

use super::{Measured, Status, Verdict};
use crate::clock::Decimal;
use crate::text::{Screen, printable};

impl Verdict {
    /// One line, as Nagios, Icinga and their kin read it, with performance data after the `|`.
    pub fn status_line(&self) -> String {
        match &self.measured {
            Some(measured) => format!(
                "{} | {}",
                self.headline(),
                performance_data(measured).join(" ")
            ),
            None => self.headline(),
        }
    }

    /// The lines that a plugin's `-v` adds: none at 0, the findings and replicas at 1, and the lag from 2 on.
    pub fn details(&self, verbosity: u8, zone: FixedOffset) -> String {
        let summary = (self.measured.as_ref()).and_then(|own| own.health.summary.as_ref());
        let parts = summary.iter().flat_map(|summary| {
            let (findings, lags) = Screen::PIPE.for_monitor(summary, zone);
            [findings, lags]
        });
        let lines = parts.take(verbosity.into()).flatten();
        lines.map(|line| without_bars(&line) + "\n").collect()
    }

    pub(super) fn headline(&self) -> String {
        let status = match self.status() {
            Status::Ok => "OK",
            Status::Warning => "WARNING",
            Status::Critical => "CRITICAL",
            Status::Unknown => "UNKNOWN",
        };
        let reasons: Vec<&str> = self
            .reasons
            .iter()
            .map(|(_, text)| text.trim_end_matches('.'))
            .collect();
        let reasons = without_bars(&printable(&reasons.join("; ")));
        format!("REPLICATION {status} - {reasons}")
    }
}

/// A `|` in a name or DN would begin the performance data.
fn without_bars(text: &str) -> String {
    text.replace('|', "¦")
}

fn performance_data(measured: &Measured) -> Vec<String> {
    let Measured {
        health,
        thresholds: [warn, crit],
        age,
        ..
    } = measured;
    let summary = health.summary.as_ref();
    let lag = summary
        .map(|summary| summary.measured_lag)
        .unwrap_or_default();
    let missing: u64 = summary
        .iter()
        .flat_map(|summary| &summary.servers)
        .map(|server| server.missing)
        .sum();
    let findings = |severity| {
        let findings = summary.iter().flat_map(|summary| &summary.findings);
        Finding::count(findings.filter(|finding| finding.severity == severity))
    };
    let seconds = |value: Nanos| format!("{}s", Decimal::<3>(value));
    let mut data = vec![
        format!("max_lag={};{warn};{crit};0", seconds(lag.maximum)),
        format!("p99_lag={};;;0", seconds(lag.p99)),
        format!("median_lag={};;;0", seconds(lag.median)),
        format!("changes={};;;0", measured.changes()),
        format!("missing={missing};;;0"),
        format!("critical_findings={};;0;0", findings(Severity::Critical)),
        format!("warning_findings={};;;0", findings(Severity::Warning)),
    ];
    data.extend(age.map(|age| format!("data_age={:.0}s", age.seconds())));
    if let Some((objective, outcome)) = measured.outcome() {
        data.push(format!(
            "on_time={:.3}%;{}:;;0;100",
            outcome.on_time * 100.0,
            objective.percent
        ));
        data.push(format!(
            "error_budget_left={:.1}%;0:",
            outcome.budget_left * 100.0
        ));
    }
    data.extend(State::ALL.map(|state| {
        let replicas = summary.iter().flat_map(|summary| &summary.replicas);
        let count = replicas.filter(|own| own.state == state).count();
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
        let line = Verdict::unknown("a|b\nc").status_line();
        assert_eq!(line, r"REPLICATION UNKNOWN - a¦b\u000ac");
    }
}
