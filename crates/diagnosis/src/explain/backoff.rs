//! After a restart, senders wait out their backoff, and log nothing of it. What has waited only briefly is then no fault yet.

use dslag_model::{FindingKind, Severity, State};
use dslag_thresholds::LONGEST_BACKOFF;

use crate::case::Case;
use crate::clue::{Clue, Detail, Weight};
use crate::draft::Draft;

/// For a finding that no clue explains. The replica is then unknown, and so still not OK.
pub(super) fn allow_for(case: &Case, draft: &mut Draft) {
    let waits = draft.kind == FindingKind::Missing
        && draft.marks.iter().all(|mark| mark.reason == "missing");
    let Some(trouble) = draft.trouble.as_ref().filter(|_| waits) else {
        return;
    };
    let patience = 3 * case.grace;
    let is_restart = |clue: &&Clue| {
        (clue.detail, clue.stands, clue.weight) == (Detail::Stopped, false, Weight::Notable)
            && clue.end >= trouble.start - LONGEST_BACKOFF
            && clue
                .server
                .is_some_and(|server| draft.servers.contains(&server))
    };
    let restart = case
        .clues
        .iter()
        .filter(is_restart)
        .max_by_key(|clue| clue.end);
    let Some(restart) = restart.filter(|_| case.end - trouble.start < patience) else {
        return;
    };
    draft.severity = Severity::Warning;
    draft.cure.advice = format!(
        "{}, and a sender can be slow to try again. Look again in a minute. If they are still missing: {}",
        restart.sentence, draft.cure.advice
    );
    for mark in &mut draft.marks {
        (mark.state, mark.reason) = (State::Unknown, "backoff");
    }
}
