//! `log_coverage`: a server has left the topology, and so is no longer checked.

use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::Standing;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let retired = case.facts.standings.iter().filter(|own| own.retired);
    retired.filter_map(|own| finding(case, own)).collect()
}

fn finding(case: &Case, standing: &Standing) -> Option<Draft> {
    let (server, time) = (standing.server_id, standing.departed?);
    let message = format!(
        "{} left the topology{} at {}, when its replica was deleted, and is not checked since",
        case.name(server),
        case.for_suffix(standing.suffix_id),
        case.at(time)
    );
    let next_step = "Nothing, if that was meant. Make sure that no client still uses it.";
    let log = case.facts.coverage(server)?;
    let draft = Draft::new(
        FindingKind::LogCoverage,
        Severity::Info,
        [server],
        (time, time),
        message,
        next_step,
    );
    Some(draft.with_line(
        server,
        (&log.last_file, log.last_line),
        log.last_time,
        "its last line",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires_unless_it_has_taken_changes_again() {
        let after = |retired| {
            said(findings, |facts| {
                (facts.standings[1].retired, facts.standings[1].departed) = (retired, Some(at(700)))
            })
        };
        assert!(after(true).starts_with("info: ldap2 left the topology at"));
        assert_eq!(after(false), "");
    }
}
