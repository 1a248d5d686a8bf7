//! The verdict in one sentence.

use dslag_model::{FindingKind, Severity, State, Status, Summary};

use super::Lags;
use super::reason::Reason;
use crate::words::{count, listed};

/// A headline with more servers is hard to read.
const MOST_NAMED: usize = 4;

/// With the place of the finding that tells most about it.
pub(super) fn of(summary: &Summary, lags: &Lags, worst: &Reason) -> (String, Option<usize>) {
    let Some(place) = worst
        .finding
        .filter(|place| summary.findings[*place].stands)
    else {
        return match worst.status {
            Status::Ok => all_is_there(summary, lags),
            _ => (
                worst.headline.as_ref().unwrap_or(&worst.text).clone(),
                worst.finding,
            ),
        };
    };
    let is_behind = |name: &String| {
        (summary.replicas.iter())
            .any(|replica| replica.server == *name && replica.state < State::Unknown)
    };
    let lacking = summary
        .servers
        .iter()
        .filter(|server| server.missing > 0 && is_behind(&server.server));
    let message = match Vec::from_iter(lacking)[..] {
        [] => summary.findings[place].message.clone(),
        [server] => format!(
            "{} never reached {}",
            count(server.missing, "change", "changes"),
            server.server
        ),
        ref servers => {
            let names = Vec::from_iter(servers.iter().map(|server| &*server.server));
            format!("Changes are missing on {}", listed(&names, MOST_NAMED))
        }
    };
    (message, Some(place))
}

fn all_is_there(summary: &Summary, lags: &Lags) -> (String, Option<usize>) {
    use FindingKind::*;
    let nothing = match summary.not_checked {
        _ if !summary.has_access_logs() => "By their RUVs, no server is behind",
        Some(_) => "Nothing is missing on the servers given",
        None => "Nothing is missing",
    };
    let warnings = || {
        (summary.findings.iter().enumerate())
            .filter(|(_, finding)| finding.severity == Severity::Warning)
    };
    let delay = warnings().find(|(_, finding)| {
        matches!(
            finding.kind,
            Stall | Backlog | Contention | SlowOperation | Outage
        )
    });
    let rest = match (delay, lags.maximum) {
        (Some((_, finding)), _) => {
            let names = Vec::from_iter(finding.servers.iter().map(String::as_str));
            format!(
                ", but replication was held up on {}",
                listed(&names, MOST_NAMED)
            )
        }
        (None, Some(lag)) => format!(", and the slowest change took {lag}"),
        (None, None) if lags.changes == 0 && summary.has_access_logs() => {
            ", and nothing changed in this time".to_owned()
        }
        (None, None) => String::new(),
    };
    (
        format!("{nothing}{rest}"),
        delay.or(warnings().next()).map(|(place, _)| place),
    )
}
