//! `clock_skew`: a log goes on hours after all others have ended.

use dslag_model::{FindingKind, Nanos, Severity, State};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::Break;
use crate::present::leaps;
use crate::skew::CHECK_TIME;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let leaps = leaps(case.facts).into_iter();
    leaps.map(|leap| finding(case, leap)).collect()
}

fn finding(case: &Case, leap: &Break) -> Draft {
    let server = leap.server_id;
    let message = format!(
        "The log of {} leaps {} forward after {}, past the end of all others: its clock has jumped, or their logs are old",
        case.name(server),
        Nanos(leap.to_time - leap.from_time),
        case.at(leap.from_time)
    );
    let next_step = format!(
        "{CHECK_TIME} If it is right, fetch the others' newest logs. Replication halts where CSNs are more than a day apart."
    );
    let held = case.facts.held(server);
    let replicas = (held.filter(|own| own.acknowledged < Some(leap.to_time)))
        .map(|own| (server, Some(own.suffix_id), leap.from_time));
    Draft::new(
        FindingKind::ClockSkew,
        Severity::Warning,
        [server],
        (leap.from_time, leap.to_time),
        message,
        next_step,
    )
    .marking((State::Unknown, "clock"), replicas)
    .with_line(
        server,
        (&leap.file, leap.line),
        leap.to_time,
        "the first line after the leap",
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn resuming(from: i64, to: i64) -> String {
        said(findings, |facts| {
            facts.coverage[1].last_time = at(to + 60);
            let restart = log_break(1, crate::facts::BreakKind::Restart, from, to);
            facts.breaks.push(restart);
        })
    }

    #[test]
    fn fires() {
        assert_eq!(
            resuming(600, 173_400),
            "warning: The log of ldap2 leaps 2.0 days forward after 1970-01-01 00:10:00, past the end of all others: its clock has jumped, or their logs are old [ldap2 unknown]"
        );
    }

    #[test]
    fn is_silent_where_the_others_had_fallen_silent_before() {
        assert_eq!(resuming(3_700, 173_400), "");
    }
}
