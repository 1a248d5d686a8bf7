//! The verdict: how replication stands at the end of the logs. A report and a check both show it.
//!
//! Each of `faults` and `lag` gives reasons, and the worst reason's status is the verdict's. A check
//! adds those of `monitoring`.

mod faults;
mod headline;
mod lag;
mod monitoring;
mod reason;

use std::cmp::Reverse;

use dslag_model::{Summary, Verdict};
use dslag_options::Levels;
pub use lag::Lags;
pub use monitoring::{Timeliness, monitor};

/// The summary must have its findings.
pub fn judge(summary: &Summary, lags: &Lags, levels: Levels) -> Verdict {
    let mut reasons = faults::faults(summary);
    reasons.push(lag::judge(summary, lags, levels));
    reasons.sort_by_key(|reason| Reverse(reason.status));
    let (status, (message, finding)) =
        (reasons[0].status, headline::of(summary, lags, &reasons[0]));
    let mut reasons = Vec::from_iter(reasons.into_iter().map(|reason| reason.text));
    reasons.push(summary.in_sync());
    let outlook = summary
        .replicas
        .iter()
        .find_map(|replica| replica.catch_up.as_ref());
    reasons.extend(outlook.map(|outlook| outlook.message.clone()));
    let told = [
        &summary.unreached,
        &summary.unseen_suffixes,
        &summary.failures,
        summary.not_checked.as_slice(),
    ]
    .concat();
    let caveat = summary.caveats.iter().find(|caveat| !told.contains(caveat));
    reasons.extend(summary.not_checked.iter().chain(caveat).cloned());
    Verdict {
        status,
        message,
        finding,
        reasons,
    }
}
