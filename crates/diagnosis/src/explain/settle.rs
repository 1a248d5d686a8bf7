//! A log that lacks changes leaves a replica unknown. A clue that proves that they cannot have come makes it behind.

use dslag_model::{Cause, Severity, State};

use crate::case::Case;
use crate::clue::{Clue, Detail, Weight};
use crate::draft::{Draft, Mark};
use crate::facts::Reason;
use crate::unchecked::Unchecked;
use crate::wiring::{Link, agree};

pub(super) fn settle(case: &Case, clue: &Clue, draft: &mut Draft) {
    if !clue.stands || clue.weight < Weight::Notable {
        return;
    }
    for mark in &mut draft.marks {
        let is_down = clue.server == Some(mark.server)
            && matches!(clue.cause, Cause::ServerDown | Cause::Unreachable);
        let is_proven = match mark.reason {
            "passwords" => is_down || clue.link.receiver.is_some(),
            "silent" => (is_down || is_cut_off(case, clue, mark)) && is_owed(case, mark),
            "suspect" | "no_change" => {
                is_cut_off(case, clue, mark) && has_written(case, clue, mark)
            }
            _ => false,
        };
        if is_proven {
            (mark.state, draft.severity) = (State::Behind, Severity::Critical);
        }
        if is_proven && is_down {
            mark.since = case.own_time(mark.server, clue.start);
        }
    }
}

/// A supplier that went back to older data never gets its own lost changes again.
pub(super) fn mark_restored(case: &Case, clue: &Clue, link: &Link, draft: &mut Draft) {
    let Detail::Spoiled(server) = clue.detail else {
        return;
    };
    if clue.stands && clue.cause == Cause::Restored && link.sender == Some(server) {
        let held = case
            .facts
            .held(server)
            .filter(|own| agree(Some(own.suffix_id), link.suffix));
        draft.marks.extend(held.map(|own| Mark {
            server,
            suffix: Some(own.suffix_id),
            state: State::Diverged,
            reason: "restored",
            since: case.own_time(server, clue.start),
        }));
        draft.severity = Severity::Critical;
    }
}

/// Changes were made after its log ended, and are overdue.
fn is_owed(case: &Case, mark: &Mark) -> bool {
    let unchecked = Unchecked::on(case, mark.server, Reason::AfterLog);
    unchecked.is_some_and(|own| case.now(mark.server) - own.first_made >= case.grace)
}

/// The sender has had something to send since its link broke.
fn has_written(case: &Case, clue: &Clue, mark: &Mark) -> bool {
    clue.link.sender.is_some_and(|sender| {
        let own = (case.facts.held(sender)).filter(|own| agree(Some(own.suffix_id), mark.suffix));
        own.filter_map(|own| own.last_change)
            .any(|time| case.true_time(sender, time) > clue.start)
    })
}

/// The link is its only one, or it has data that no sender accepts. An initialisation is under way for neither.
fn is_cut_off(case: &Case, clue: &Clue, mark: &Mark) -> bool {
    let (facts, server) = (case.facts, mark.server);
    let seen = (facts.causes.traffic.iter())
        .filter(|row| row.receiver_id == server && agree(row.suffix_id, mark.suffix))
        .map(|row| row.sender_id);
    let wired = (case.wiring.wires.iter().map(|wire| wire.link))
        .filter(|link| link.receiver == Some(server) && agree(link.suffix, mark.suffix))
        .map(|link| link.sender);
    let is_only = seen.chain(wired).all(|sender| sender == clue.link.sender);
    let mut inits = facts.total_inits.iter();
    clue.link.receiver == Some(server)
        && clue.weight == Weight::Proven
        && agree(clue.link.suffix, mark.suffix)
        && (is_only || clue.cause == Cause::GenerationId)
        && !inits.any(|own| own.receiver_id == server && own.ended.is_none())
}
