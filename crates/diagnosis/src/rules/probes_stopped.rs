//! `log_coverage`: a server that was probed regularly, and is no longer asked anything.

use dslag_model::{FindingKind, Nanos, Severity, State};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::{Probe, Reason};
use crate::trouble::Trouble;
use crate::unchecked::Unchecked;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let probes = case.facts.probes.iter();
    probes.filter_map(|probe| finding(case, probe)).collect()
}

/// A server that is cut off lacks nothing if it is the only one that takes writes.
fn finding(case: &Case, probe: &Probe) -> Option<Draft> {
    let (facts, server) = (case.facts, probe.server_id);
    let (log, now) = (facts.coverage(server)?, case.now(server));
    let changes = facts.standings(server).filter_map(|own| own.last_change);
    let last = changes.fold(probe.last_asked, i64::max);
    let allowed = (case.allowed_silence(server)).max(3 * probe.every + case.grace);
    let lacks_for_long = Unchecked::on(case, server, Reason::AfterLog).is_some_and(|gaps| {
        now - gaps.first_made.max(log.last_time) >= case.allowed_silence(server)
    });
    if now - last < allowed || lacks_for_long || facts.held(server).next().is_none() {
        return None;
    }
    let message = format!(
        "{} was probed every {} until {}, and has answered nobody in the {} since",
        case.name(server),
        Nanos(probe.every),
        case.at(probe.last_asked),
        Nanos(now - last)
    );
    let next_step = "Fetch its newest log. If there is none, check that it runs and can be reached. If it is gone for good, say so with dslag dataset retire.";
    let replicas = (facts.held(server)).map(|own| (server, Some(own.suffix_id), last));
    let draft = Draft::new(
        FindingKind::LogCoverage,
        Severity::Warning,
        [server],
        (last, now),
        message,
        next_step,
    );
    let last_line = (log.last_file.as_str(), log.last_line);
    Some(
        draft
            .about(Trouble::cut_off(case, server, None, last))
            .marking((State::Unknown, "silent"), replicas)
            .with_line(server, last_line, log.last_time, "its last line"),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn probed(every: i64, until: i64) -> String {
        said(findings, |facts| {
            facts.probes.push(Probe {
                server_id: 0,
                last_asked: at(until),
                every: at(every),
            })
        })
    }

    #[test]
    fn fires() {
        assert_eq!(
            probed(5, 3_000),
            "warning: ldap1 was probed every 5.0 s until 00:50:00, and has answered nobody in the 10 min since [ldap1 unknown]"
        );
    }

    #[test]
    fn is_silent_until_three_probes_and_the_buffer_are_missed() {
        assert_eq!(probed(5, 3_550), "");
        assert_eq!(probed(300, 2_700), "");
    }
}
