//! `apply_error`: replicated writes that a receiver could not apply.

use super::draft::{Case, Draft, Proof, count};
use super::facts::ApplyError;
use crate::model::{FindingKind, Severity};

/// The name of an error that a sender passes over, never to send that change again.
fn passed_over(err: i32) -> Option<&'static str> {
    Some(match err {
        16 => "no such attribute",
        17 => "undefined attribute type",
        19 => "constraint violation",
        20 => "value exists",
        21 => "invalid syntax",
        32 => "no such object",
        34 => "invalid DN",
        35 => "is a leaf",
        50 => "insufficient access",
        64 => "naming violation",
        65 => "object class violation",
        66 => "not allowed on a non-leaf",
        67 => "not allowed on the RDN",
        68 => "already exists",
        69 => "object class change prohibited",
        _ => return None,
    })
}

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    // The same changes failing in the same way on several receivers are one incident.
    let mut incidents: Vec<Vec<&ApplyError>> = Vec::new();
    for error in &case.facts.apply_errors {
        let key = |error: &ApplyError| (error.change, error.err, error.failures, error.lasting);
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
    let receivers = super::draft::distinct(errors.iter().map(|error| error.server_id));
    let senders = super::draft::distinct(errors.iter().filter_map(|error| error.sender_id));
    let name = passed_over(first.err);
    let (severity, outcome, next_step) = match (name, first.lasting) {
        (_, false) => (
            Severity::Info,
            "no entry is left different",
            "Nothing, unless it keeps happening; the receiver's errors log has the cause.",
        ),
        (Some(_), _) => (
            Severity::Critical,
            "the sender does not try again, so the data may now differ",
            "Compare the entries with ds-replcheck and repair them, or initialise the receiver again. Its errors log has the cause.",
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
