//! `apply_error`: replicated writes that a receiver could not apply.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::commands;
use crate::cure::Cure;
use crate::cures::{Need, initialising};
use crate::draft::Draft;
use crate::errors::{UNWILLING, finds_its_work_done, passed_over};
use crate::facts::ApplyError;
use crate::proof::Proof;
use crate::trouble::Trouble;
use crate::wiring::Link;
use crate::words::{count, distinct};

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    // The same changes failing in the same way on several receivers are one incident.
    let mut incidents: Vec<Vec<&ApplyError>> = Vec::new();
    for error in &case.facts.apply_errors {
        let key = |error: &ApplyError| {
            (
                error.change,
                error.err,
                error.failures,
                error.lasting,
                error.cured,
            )
        };
        match incidents
            .iter_mut()
            .find(|others| error.change.is_some() && key(others[0]) == key(error))
        {
            Some(others) => others.push(error),
            None => incidents.push(vec![error]),
        }
    }
    incidents
        .iter()
        .map(|errors| finding(case, errors))
        .collect()
}

fn finding(case: &Case, errors: &[&ApplyError]) -> Draft {
    let first = errors[0];
    let receivers = distinct(errors.iter().map(|error| error.server_id));
    let senders = distinct(errors.iter().filter_map(|error| error.sender_id));
    let name = passed_over(first.err);
    let (severity, outcome, next_step) = match (name, first.lasting) {
        (_, false) => (
            Severity::Info,
            "no entry is left different",
            "Nothing, unless it keeps happening; the receiver's errors log has the cause.",
        ),
        _ if first.cured => (
            Severity::Info,
            "it has been initialised, repaired or retired since",
            "Nothing.",
        ),
        _ if finds_its_work_done(first.err) => (
            Severity::Info,
            "the value was already as the change wanted it, as when a plugin on the receiver makes the same change",
            "Nothing, unless such a change also set other values. Comparing the servers' entries tells.",
        ),
        (Some(_), _) => (
            Severity::Critical,
            "the sender does not try again, so the data may now differ",
            "",
        ),
        _ if first.err == UNWILLING => (
            Severity::Warning,
            "the sender tries again, and later changes wait",
            "Either its backend is read-only (nsslapd-readonly), or it refuses lockout counters since passwordIsGlobalPolicy is off. Its errors log shows the second.",
        ),
        (None, _) => (
            Severity::Warning,
            "the sender tries again, and later changes wait",
            "Read the receiver's errors log at that time for the cause.",
        ),
    };
    let message = format!(
        "{} failed to apply {} from {} with err={}{}: {outcome}",
        case.names(&receivers),
        count(first.failures, "change", "changes"),
        case.names(&senders),
        first.err,
        name.map(|name| format!(" ({name})")).unwrap_or_default()
    );
    let span = (
        first.start,
        errors
            .iter()
            .map(|error| error.end)
            .max()
            .unwrap_or(first.end),
    );
    let mut draft = Draft::new(
        FindingKind::ApplyError,
        severity,
        [senders, receivers].concat(),
        span,
        message,
        next_step,
    )
    .of_changes(first.failures);
    let link = Link::new(first.sender_id, first.server_id, Some(first.suffix_id));
    if first.lasting && !first.cured && finds_its_work_done(first.err) {
        draft.cure = Cure::advice(next_step).with(commands::compare(case, &link));
    } else if severity == Severity::Critical {
        let replicas = (errors.iter()).map(|own| (own.server_id, Some(own.suffix_id), own.start));
        draft = draft.marking((State::Diverged, "rejected"), replicas);
        draft.cure = initialising(case, &link, Need::Loss);
    }
    if severity != Severity::Info {
        draft.trouble = Some(Trouble {
            error: Some(first.err),
            ..Trouble::cut_off(case, first.server_id, link.suffix, first.end)
        });
    }
    draft.proofs.extend(errors.iter().map(|error| Proof::Line {
        server: error.server_id,
        file: error.file.clone(),
        line: error.line,
        time: error.start,
        change: error.change,
        note: "the first failure",
    }));
    draft
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn failed(servers: &[usize], err: i32, lasting: bool) -> String {
        let error = |&server_id: &usize| ApplyError {
            server_id,
            sender_id: Some(0),
            err,
            failures: 2,
            lasting,
            change: Some(1),
            ..ApplyError::default()
        };
        said(findings, |facts| {
            facts.apply_errors.extend(servers.iter().map(error))
        })
    }

    #[test]
    fn fires_once_for_all_receivers_and_as_gravely_as_the_outcome() {
        assert_eq!(
            failed(&[1, 2], 32, true),
            "critical: ldap2 and ldap3 failed to apply 2 changes from ldap1 with err=32 (no such object): the sender does not try again, so the data may now differ [ldap2 diverged, ldap3 diverged]"
        );
        assert!(failed(&[1], 51, true).starts_with("warning: "));
        assert!(failed(&[1], 32, false).starts_with("info: "));
    }

    #[test]
    fn is_silent_without_failures() {
        assert_eq!(failed(&[], 32, true), "");
    }
}
