//! A server's data was replaced by a task, an initialisation broke off, or two took one replica id.

use dslag_model::Cause;

use super::sender::saying;
use super::{Clue, Detail, Weight, has_worked_since};
use crate::case::Case;
use crate::draft::Proof;
use crate::facts::{Sign, SignKind, TotalInit};
use crate::wiring::Link;
use crate::words::distinct;

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let facts = case.facts;
    let tasks = facts
        .signs(SignKind::Restored)
        .flat_map(|task| restored(case, task));
    let broken = facts
        .total_inits
        .iter()
        .filter_map(|init| broken_off(case, init));
    let shared = (facts.shared_ids.iter())
        .filter(|id| id.credible && !id.succeeded)
        .map(|id| {
            let link = Link::new(Some(id.former_id), id.later_id, Some(id.suffix_id));
            let sentence = saying(
                Cause::DuplicateReplicaId,
                case.name(id.former_id),
                case.name(id.later_id),
            );
            let start = case.true_time(id.later_id, id.start);
            Clue {
                stands: has_worked_since(
                    case,
                    &link,
                    Cause::Restored,
                    case.true_time(id.later_id, id.end),
                )
                .contains(&false),
                ..Clue::of_link(Cause::DuplicateReplicaId, link, (start, case.end), sentence)
            }
        });
    tasks.chain(broken).chain(shared).collect()
}

/// One for each of its links. Those that went on delivering were not harmed.
fn restored<'a>(case: &Case<'a>, task: &Sign) -> Vec<Clue<'a>> {
    let (server, traffic) = (task.server_id, &case.facts.causes.traffic);
    let time = case.true_time(server, task.start);
    let receivers = traffic
        .iter()
        .filter(|row| row.sender_id == Some(server))
        .map(|row| row.receiver_id);
    let senders = traffic
        .iter()
        .filter(|row| row.receiver_id == server)
        .filter_map(|row| row.sender_id);
    let outward = distinct(receivers)
        .into_iter()
        .map(|to| (Link::new(Some(server), to, None), Detail::SenderReplaced));
    let inward = distinct(senders)
        .into_iter()
        .map(|from| (Link::new(Some(from), server, None), Detail::None));
    let clue = |(link, detail): (Link<'a>, Detail<'a>)| {
        let sentence = format!(
            "A task imported or restored the data of {} at {}",
            case.name(server),
            case.at(task.start)
        );
        Clue {
            stands: has_worked_since(case, &link, Cause::Restored, time).contains(&false),
            weight: Weight::Vague,
            detail,
            proofs: vec![Proof::sign(task, "the task is added")],
            ..Clue::of_link(Cause::Restored, link, (time, time), sentence)
        }
    };
    outward.chain(inward).map(clue).collect()
}

fn broken_off<'a>(case: &Case, init: &TotalInit) -> Option<Clue<'a>> {
    let (receiver, end) = (
        init.receiver_id,
        init.abandoned.filter(|_| init.ended.is_none())?,
    );
    let link = Link::new(init.sender_id, receiver, init.suffix_id);
    let span = case.true_span(receiver, (init.start, end));
    let sentence = format!(
        "An initialisation that does not end leaves {} without usable data",
        case.name(receiver)
    );
    Some(Clue {
        stands: has_worked_since(case, &link, Cause::Restored, span.1).contains(&false),
        ..Clue::of_link(Cause::InitFailed, link, span, sentence)
    })
}
