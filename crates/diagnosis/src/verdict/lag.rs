//! Judges the greatest lag by the user's limits, and names the link and the cause behind it.

use dslag_model::{Finding, FindingKind, Nanos, State, Status, Summary};
use dslag_options::Levels;

use super::reason::Reason;
use crate::words::{count, grouped};

/// Of all the changes in the time range, whatever the other filters choose.
#[derive(Default)]
pub struct Lags {
    pub changes: u64,
    /// Those that two servers logged, and their greatest lag.
    pub measured: u64,
    pub maximum: Option<Nanos>,
    /// The sender, receiver and lag of the slowest delivery. It is needed only if the lag [is too high](Lags::are_too_high).
    pub slowest_link: Option<(String, String, Nanos)>,
}

impl Lags {
    pub fn are_too_high(&self, summary: &Summary, levels: Levels) -> bool {
        judge(summary, self, levels).status != Status::Ok
    }
}

/// An estimate counts where it is the worst.
pub(super) fn judge(summary: &Summary, lags: &Lags, Levels { warn, crit }: Levels) -> Reason {
    if lags.changes == 0 {
        return Reason::new(
            Status::Ok,
            if summary.has_access_logs() {
                "no changes in this period"
            } else {
                "no lag is measured"
            },
        );
    }
    let (changes, servers) = (
        count(lags.changes, "change", "changes"),
        count(summary.servers.len() as u64, "server", "servers"),
    );
    let least_limit = warn.ceiling().min(crit.ceiling());
    let (lag, how) = match (lags.maximum, summary.estimated_lag.maximum) {
        (measured, Some(estimate)) if Some(estimate) > measured && estimate > least_limit => {
            (estimate, " judging by CSNs")
        }
        (Some(measured), _) => (measured, ""),
        (None, _) => {
            return Reason::new(
                Status::Ok,
                format!("{changes} on {servers}, none of them seen on two"),
            );
        }
    };
    let (status, excess) = match [crit, warn].map(|limit| limit.breach(lag)) {
        [Some(how), _] => (Status::Critical, format!(" ({how})")),
        [_, Some(how)] => (Status::Warning, format!(" ({how})")),
        _ => (Status::Ok, String::new()),
    };
    let mut reason = Reason::new(
        status,
        format!("maximum lag {lag}{how}{excess} in {changes} on {servers}"),
    );
    let opening = match summary
        .replicas
        .iter()
        .all(|replica| replica.state == State::InSync)
    {
        true => "Nothing is missing, but the",
        false => "The",
    };
    reason.headline = Some(format!("{opening} slowest change took {lag}{how}{excess}"));
    if lags.measured < lags.changes {
        reason.text += &format!(
            " ({} seen on one only)",
            grouped(lags.changes - lags.measured)
        );
    }
    if let Some((sender, receiver, lag)) =
        lags.slowest_link.as_ref().filter(|_| status != Status::Ok)
    {
        reason.finding = delay_on(summary, receiver, *lag);
        let explanation = reason
            .finding
            .and_then(|place| summary.findings[place].explanation.as_deref());
        let link = (summary.links.iter())
            .find(|link| (&link.sender, &link.receiver) == (sender, receiver));
        let bottleneck = link.and_then(|link| Some(&*link.bottleneck.as_ref()?.message));
        let why = explanation
            .or(bottleneck)
            .unwrap_or("The logs show no cause");
        reason.text += &format!(", worst on {sender} → {receiver}. {why}");
    }
    reason
}

/// The place of the longest finding that has a cause, and is long enough to account for a lag on a receiver.
fn delay_on(summary: &Summary, receiver: &String, lag: Nanos) -> Option<usize> {
    let length = |finding: &Finding| Nanos::between(finding.start, finding.end).0;
    let delays = summary.findings.iter().enumerate().filter(|(_, finding)| {
        !finding.stands
            && finding.kind != FindingKind::ClockSkew
            && finding.held_up.contains(receiver)
            && 2 * length(finding) >= lag.0
            && finding.explanation.is_some()
    });
    Some(delays.max_by_key(|(_, finding)| length(finding))?.0)
}
