//! `log_coverage`: a server's logs end before changes that it should have.

use dslag_model::{Nanos, Severity, State};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::{Coverage, Reason};
use crate::trouble::Trouble;
use crate::unchecked::Unchecked;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let logs = case.facts.coverage.iter();
    logs.filter_map(|log| finding(case, log)).collect()
}

/// The server may be down, and an idle receiver behind a dead link logs nothing either.
fn finding(case: &Case, log: &Coverage) -> Option<Draft> {
    let server = log.server_id;
    let (now, allowed) = (case.now(server), case.allowed_silence(server));
    let unchecked = Unchecked::on(case, server, Reason::AfterLog)?;
    if now - unchecked.first_made.max(log.last_time) < allowed {
        return None;
    }
    let what = format!(
        "The logs of {} end at {}, {} before the newest",
        case.name(server),
        case.at(log.last_time),
        Nanos(now - log.last_time)
    );
    let next_step = "Fetch its newest log. If there is none, the server is down, or nothing reaches it: check that it runs, and the agreements to it. If it is gone for good, say so with dslag dataset retire.";
    let replicas =
        (case.facts.held(server)).map(|own| (server, Some(own.suffix_id), log.last_time));
    let draft = unchecked
        .finding(
            Severity::Warning,
            server,
            (log.last_time, now),
            what,
            next_step,
        )
        .about(Trouble::cut_off(
            case,
            server,
            None,
            unchecked.first_made.max(log.last_time),
        ))
        .marking((State::Unknown, "silent"), replicas);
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
            "warning: The logs of ldap2 end at 00:10:00, 50 min before the newest, so 12 changes cannot be checked there [ldap2 unknown]"
        );
    }

    #[test]
    fn allows_for_the_buffer_and_for_a_copy_taken_earlier() {
        assert_eq!(ending(3_541), "");
        assert_ne!(ending(3_540), "");
    }

    #[test]
    fn allows_more_where_the_server_is_seen_sending() {
        let said = said(findings, |facts| {
            facts.coverage[1].last_time = at(3_400);
            facts.receipts[2].last_received = Some(at(3_590));
            facts.shortfalls.push(shortfall(1, Reason::AfterLog, 12));
        });
        assert_eq!(said, "");
    }
}
