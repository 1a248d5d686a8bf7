//! A server's data was replaced by a task, an initialisation broke off, or two took one replica id.

use dslag_catalogue::{End, Message};
use dslag_model::Cause;

use super::recovery::is_unmended;
use crate::case::Case;
use crate::clue::{Clue, Detail, Weight};
use crate::facts::{Sign, SignKind, TotalInit};
use crate::proof::Proof;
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
            let (start, end) = case.true_span(id.later_id, (id.start, id.end));
            Clue {
                stands: is_unmended(case, &link, End::Delivery, end),
                ..Clue::of_link(
                    Cause::DuplicateReplicaId,
                    link,
                    (start, case.end),
                    same_id(case, &link),
                )
            }
        });
    tasks.chain(broken).chain(shared).collect()
}

pub(super) fn same_id(case: &Case, link: &Link) -> String {
    let (message, (sender, receiver)) = (
        dslag_catalogue::of_cause(Cause::DuplicateReplicaId),
        case.ends(link),
    );
    message.map_or_else(String::new, |own| {
        Message::fill(&own.meaning, &sender, &receiver)
    })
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
        .map(|to| Link::new(Some(server), to, None));
    let inward = distinct(senders)
        .into_iter()
        .map(|from| Link::new(Some(from), server, None));
    let clue = |link: Link<'a>| {
        // Sessions that complete and bring nothing show that the data no longer fits.
        let mut sessions = case.wiring.traffic(&link);
        let detail = match sessions
            .any(|row| case.true_time(row.receiver_id, row.last_session) > time + case.grace)
        {
            true => Detail::Spoiled(server),
            false => Detail::Undecided(
                "the access logs do not show that the task is what stopped the link",
            ),
        };
        let sentence = format!(
            "A task imported or restored the data of {} at {}",
            case.name(server),
            case.at(task.start)
        );
        Clue {
            stands: is_unmended(case, &link, End::Delivery, time),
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
        stands: is_unmended(case, &link, End::Delivery, span.1),
        detail: Detail::Spoiled(receiver),
        ..Clue::of_link(Cause::InitFailed, link, span, sentence)
    })
}
