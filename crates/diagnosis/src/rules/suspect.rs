//! `log_coverage`: a server answers searches under a suffix, and gets none of its changes.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::Suspect;
use crate::trouble::Trouble;
use crate::words::count;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let suspects = case.facts.suspects.iter();
    suspects.map(|suspect| finding(case, suspect)).collect()
}

/// Its link may have died before the logs begin. But it may as well chain the suffix, or log no CSNs.
fn finding(case: &Case, suspect: &Suspect) -> Draft {
    let server = suspect.server_id;
    let message = format!(
        "{} answers searches under {}, and logged none of the {} made there since {}",
        case.name(server),
        case.topology.suffixes[suspect.suffix_id],
        count(suspect.changes, "change", "changes"),
        case.at(suspect.first_made)
    );
    let next_step = "Check the agreements to it for that suffix, and that nsslapd-csnlogging is on. If it is no replica of it, say so with dslag dataset retire --suffix.";
    let replica = (server, Some(suspect.suffix_id), suspect.first_made);
    Draft::new(
        FindingKind::LogCoverage,
        Severity::Warning,
        [server],
        (suspect.first_made, case.now(server)),
        message,
        next_step,
    )
    .of_changes(suspect.changes)
    .about(Trouble::cut_off(
        case,
        server,
        replica.1,
        suspect.first_made,
    ))
    .marking((State::Unknown, "suspect"), [replica])
    .with_line(
        server,
        (&suspect.file, suspect.line),
        suspect.time,
        "a search that it answered",
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires() {
        let said = said(findings, |facts| {
            facts.suspects.push(Suspect {
                server_id: 2,
                changes: 288,
                first_made: at(17),
                ..Suspect::default()
            })
        });
        assert_eq!(
            said,
            "warning: ldap3 answers searches under dc=example,dc=com, and logged none of the 288 changes made there since 00:00:17 [ldap3 unknown]"
        );
    }

    #[test]
    fn is_silent_about_a_server_that_answers_none() {
        assert_eq!(said(findings, |facts| facts.standings[2].holds = false), "");
    }
}
