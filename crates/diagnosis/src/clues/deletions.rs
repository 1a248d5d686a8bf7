//! An agreement that carried changes is gone: its sender's access log has the DEL, or its `dse.ldif` lacks it.

use dslag_catalogue::End;
use dslag_model::Cause;
use dslag_thresholds::SAME_MOMENT;

use super::recovery::is_unmended;
use crate::case::Case;
use crate::clue::{Clue, Weight};
use crate::facts::{Sign, SignKind, Traffic};
use crate::proof::Proof;
use crate::wiring::{Link, agree};

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let links = case
        .facts
        .causes
        .traffic
        .iter()
        .filter(|row| row.suffix_id.is_some());
    links.filter_map(|row| clue(case, row)).collect()
}

fn clue<'a>(case: &Case<'a>, traffic: &Traffic) -> Option<Clue<'a>> {
    let (sender, receiver) = (traffic.sender_id?, traffic.receiver_id);
    let link = Link::new(Some(sender), receiver, traffic.suffix_id);
    let last_session = case.true_time(receiver, traffic.last_session);
    // One whose receiver is not known may be this link's.
    let may_be_it = |own: &Link| {
        own.sender == link.sender
            && agree(own.receiver, link.receiver)
            && agree(own.suffix, link.suffix)
    };
    let is_its = |edit: &&'a Sign| {
        edit.kind == SignKind::AgreementEdited
            && case.true_time(sender, edit.start) >= last_session - SAME_MOMENT
            && may_be_it(&case.wiring.of_edit(edit))
    };
    let edit = case.facts.signs_on(sender).iter().rfind(is_its);
    let time = edit.map_or(case.own_time(sender, last_session), |edit| edit.start);
    let dse = case.topology.hosts[sender]
        .dse
        .as_ref()
        .filter(|dse| dse.seen >= time);
    let is_gone = match dse {
        Some(_) => {
            !(case.wiring.wires.iter()).any(|wire| wire.config.is_some() && may_be_it(&wire.link))
        }
        None => edit.is_some_and(|edit| edit.is("DEL")),
    };
    let (start, (from, to)) = (case.true_time(sender, time), case.ends(&link));
    let sentence = match edit {
        Some(edit) => format!(
            "The agreement from {from} to {to} was deleted at {}",
            case.at(edit.start)
        ),
        None => format!("By its dse.ldif, {from} has no agreement to {to} any more"),
    };
    (is_gone && is_unmended(case, &link, End::Session, start + SAME_MOMENT)).then(|| Clue {
        stands: true,
        weight: edit.map_or(Weight::Vague, |_| Weight::Telling),
        proofs: Vec::from_iter(edit.map(|edit| Proof::sign(edit, "the agreement is deleted"))),
        ..Clue::of_link(Cause::Deleted, link, (start, case.end), sentence)
    })
}

#[cfg(test)]
mod tests {
    use dslag_model::Cause;

    use crate::facts::*;
    use crate::trials::*;

    #[test]
    fn an_agreement_is_deleted_unless_it_was_added_again() {
        let cause = |operations: &[&str]| {
            let edit = |(time, operation): (i64, &&str)| Sign {
                operation: Some(operation.to_string()),
                ..sign(1, SignKind::AgreementEdited, time, time)
            };
            of_loss(|facts| facts.causes.signs.extend((650..).zip(operations).map(edit))).cause
        };
        assert_eq!(
            [cause(&["DEL"]), cause(&["DEL", "ADD"])],
            [Some(Cause::Deleted), None]
        );
    }
}
