//! `log_coverage`: a server's logs begin after changes that it should have.

use dslag_model::Severity;

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::{Coverage, Reason};
use crate::unchecked::Unchecked;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let logs = case.facts.coverage.iter();
    logs.filter_map(|log| finding(case, log)).collect()
}

fn finding(case: &Case, log: &Coverage) -> Option<Draft> {
    let unchecked = Unchecked::on(case, log.server_id, Reason::BeforeLog)
        .filter(|gaps| log.first_time - gaps.first_made >= case.grace)?;
    let what = format!(
        "The logs of {} begin only at {}",
        case.name(log.server_id),
        case.at(log.first_time)
    );
    let next_step = "Add its older logs if they still exist. A busy server deletes them soonest (nsslapd-accesslog-maxlogsperdir).";
    let draft = unchecked.finding(
        Severity::Info,
        log.server_id,
        (unchecked.first_made, log.first_time),
        what,
        next_step,
    );
    Some(draft.with_line(
        log.server_id,
        (&log.first_file, log.first_line),
        log.first_time,
        "its first line",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn beginning(start: i64) -> String {
        said(findings, |facts| {
            facts.coverage[1].first_time = at(start);
            facts.shortfalls.push(shortfall(1, Reason::BeforeLog, 12));
        })
    }

    #[test]
    fn fires() {
        assert_eq!(
            beginning(1_260),
            "info: The logs of ldap2 begin only at 00:21:00, so 12 changes cannot be checked there"
        );
    }

    #[test]
    fn is_silent_within_the_grace() {
        assert_eq!(beginning(689), "");
    }
}
