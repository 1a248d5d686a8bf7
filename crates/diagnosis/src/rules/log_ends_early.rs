//! `log_coverage`: a server's logs end before changes that it should have.

use dslag_model::{Nanos, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::{Coverage, Reason};
use crate::unchecked::Unchecked;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let logs = case.facts.coverage.iter();
    logs.filter_map(|log| finding(case, log)).collect()
}

/// A warning, because an idle receiver behind a dead link logs nothing either.
fn finding(case: &Case, log: &Coverage) -> Option<Draft> {
    let unchecked = Unchecked::on(case, log.server_id, Reason::AfterLog)
        .filter(|gaps| gaps.last_made - log.last_time >= case.grace)?;
    let what = format!(
        "The logs of {} end at {}, {} before the last change",
        case.name(log.server_id),
        case.at(log.last_time),
        Nanos(unchecked.last_made - log.last_time)
    );
    let next_step = "Fetch its newest log. If there is none, the server is down, or nothing reaches it: check that it runs, and the agreements to it.";
    let draft = unchecked.finding(
        Severity::Warning,
        log.server_id,
        (log.last_time, unchecked.last_made),
        what,
        next_step,
    );
    Some(draft.with_line(
        log.server_id,
        (&log.last_file, log.last_line),
        log.last_time,
        "its last line",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn ending(end: i64) -> String {
        said(findings, |facts| {
            facts.coverage[1].last_time = at(end);
            facts.shortfalls.push(shortfall(1, Reason::AfterLog, 12));
        })
    }

    #[test]
    fn fires() {
        assert_eq!(
            ending(600),
            "warning: The logs of ldap2 end at 00:10:00, 10 min before the last change, so 12 changes cannot be checked there"
        );
    }

    #[test]
    fn is_silent_within_the_grace() {
        assert_eq!(ending(1_171), "");
    }
}
