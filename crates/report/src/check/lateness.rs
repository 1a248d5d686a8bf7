//! The link and the cause behind the greatest lag.

use dslag_model::{Finding, FindingKind, Link, Nanos, Summary};

/// The end of a sentence about that lag.
pub(super) fn where_and_why(summary: &Summary) -> Option<String> {
    let ahead = |server: &str| {
        let clock = summary.clocks.iter().find(|own| own.server == server);
        clock.map_or(0, |own| {
            own.offset.map_or(0, |ahead| ahead.0 - own.applied.0)
        })
    };
    let lag = |link: &&Link| link.lag.maximum.0 - ahead(&link.receiver) + ahead(&link.sender);
    let measured = summary.links.iter().filter(|link| link.lag.count > 0);
    let worst = measured.max_by_key(lag)?;
    let length = |finding: &&Finding| Nanos::between(finding.start, finding.end).0;
    let delays = (summary.findings.iter())
        .filter(|own| !own.stands && own.kind != FindingKind::ClockSkew)
        .filter(|own| own.held_up.contains(&worst.receiver))
        .filter(|own| 2 * length(own) >= lag(&worst));
    let why = delays
        .filter(|own| own.explanation.is_some())
        .max_by_key(length);
    Some(format!(
        ", worst on {} → {}. {}",
        worst.sender,
        worst.receiver,
        (why.and_then(|own| own.explanation.as_deref()))
            .or(worst.bottleneck.as_ref().map(|own| &*own.message))
            .unwrap_or("The logs show no cause")
    ))
}
