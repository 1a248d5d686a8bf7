//! A sender's own session, whose connection was cut, holds the receiver and keeps that sender out.

use dslag_catalogue::End;
use dslag_model::Cause;

use super::recovery::is_unmended;
use crate::case::Case;
use crate::clue::{Clue, Detail};
use crate::facts::Refusal;
use crate::proof::Proof;
use crate::wiring::Link;

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let key = |row: &Refusal| (row.receiver_id, row.sender_id, row.orphan_start);
    let mut refusals = Vec::from_iter(
        case.facts
            .refusals
            .iter()
            .filter(|row| row.orphan_start.is_some()),
    );
    refusals.sort_by_key(|row| key(row));
    let of_orphans = refusals.chunk_by(|a, b| key(a) == key(b));
    of_orphans.filter_map(|rows| clue(case, rows)).collect()
}

fn clue<'a>(case: &Case<'a>, refusals: &[&Refusal]) -> Option<Clue<'a>> {
    let (first, last) = (refusals.first()?, refusals.last()?);
    let (receiver, began, is_open) = (first.receiver_id, first.orphan_start?, last.orphan_is_open);
    let link = Link::new(first.sender_id, receiver, None);
    let (span, (from, to)) = (
        case.true_span(receiver, (began, last.end)),
        case.ends(&link),
    );
    let sentence = format!(
        "A session of {from} that began at {} never ended, since its connection was cut. It {} {to}, which refused {from} as busy",
        case.at(began),
        if is_open { "holds" } else { "held" }
    );
    let proof = Proof::Line {
        server: receiver,
        file: first.file.clone(),
        line: first.line,
        time: first.start,
        change: None,
        note: "the sender's next session is refused",
    };
    (span.1 - span.0 >= case.grace).then(|| Clue {
        stands: is_unmended(
            case,
            &link,
            End::Session,
            case.true_time(receiver, last.start),
        ),
        detail: Detail::Orphan { is_open },
        proofs: vec![proof],
        ..Clue::of_link(Cause::Contention, link, span, sentence)
    })
}
