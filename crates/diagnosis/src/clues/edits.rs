//! An agreement was edited when its link stopped, or just before it went on.

use dslag_model::Cause;
use dslag_thresholds::SAME_MOMENT;

use crate::case::Case;
use crate::clue::{Clue, SAME_SECOND, Weight};
use crate::facts::{Lapse, Sign, SignKind};
use crate::proof::Proof;
use crate::wiring::{Link, agree};
use crate::words::{overlap, seconds};

/// An edit wakes the agreement at once.
const PROMPTLY: i64 = seconds(8);

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let lapses = case.facts.causes.lapses.iter();
    lapses.filter_map(|lapse| clue(case, lapse)).collect()
}

fn clue<'a>(case: &Case<'a>, lapse: &Lapse) -> Option<Clue<'a>> {
    let (sender, receiver) = (lapse.sender_id, lapse.receiver_id);
    let link = Link::new(Some(sender), receiver, Some(lapse.suffix_id));
    let at = |time| case.true_time(receiver, time);
    let time = |edit: &Sign| case.true_time(sender, edit.start);
    // A sender that keeps finding the receiver busy has an agreement that works.
    let (since, until) = (lapse.start, lapse.end.unwrap_or(case.now(receiver)));
    let waits = (case.facts.refusals.iter()).filter(|row| {
        (row.sender_id, row.receiver_id) == (Some(sender), receiver) && row.is_contention()
    });
    let waited: i64 = waits
        .map(|row| overlap((row.start, row.end), (since, until)).max(0))
        .sum();
    if 2 * waited > until - since {
        return None;
    }
    // An initialisation is asked for by an edit too.
    let starts_init = |edit: &Sign| {
        (case.facts.total_inits.iter()).any(|init| {
            agree(init.sender_id, Some(sender))
                && (case.true_time(init.receiver_id, init.start) - time(edit)).abs() <= SAME_MOMENT
        })
    };
    let signs = case.facts.signs_on(sender);
    let until = lapse.end.map_or(i64::MAX, |end| at(end) + SAME_SECOND);
    let edits = signs[signs.partition_point(|sign| time(sign) < at(lapse.since) - SAME_MOMENT)..]
        .iter()
        .take_while(|sign| time(sign) <= until)
        .filter(|sign| sign.kind == SignKind::AgreementEdited);
    // One whose name tells no receiver may be this link's.
    let is_its = |edit: &&Sign| {
        let own = case.wiring.of_edit(edit);
        own.may_be(&link)
            || own.receiver.is_none() && own.host.is_none() && agree(own.suffix, link.suffix)
    };
    let edits: Vec<&Sign> = edits
        .filter(is_its)
        .filter(|edit| !starts_init(edit))
        .collect();
    let first = edits
        .iter()
        .rfind(|edit| time(edit) <= at(lapse.start) + SAME_SECOND);
    let last = edits.last().filter(|edit| {
        lapse
            .end
            .is_some_and(|end| at(end) - time(edit) <= PROMPTLY)
    });
    let is_named = |edit: &&&Sign| case.wiring.of_edit(edit).receiver.is_some();
    let (from, to) = case.ends(&link);
    let when = match (first.filter(|edit| is_named(edit) || last.is_some()), last) {
        (Some(first), Some(last)) if first.start < last.start => format!(
            "at {} and {}, when it stopped and went on",
            case.at(first.start),
            case.at(last.start)
        ),
        (_, Some(last)) => format!("at {}, just before it went on", case.at(last.start)),
        (Some(first), None) => format!("at {}, when it stopped", case.at(first.start)),
        (None, None) => return None,
    };
    let span = (
        first.map_or(at(lapse.start), |edit| time(edit)),
        lapse.end.map_or(case.end, at),
    );
    let shown = first
        .into_iter()
        .chain(last.filter(|last| first.is_none_or(|first| first.start < last.start)));
    Some(Clue {
        stands: lapse.end.is_none(),
        weight: Weight::Vague,
        proofs: shown
            .map(|edit| Proof::sign(edit, "the agreement is edited"))
            .collect(),
        ..Clue::of_link(
            Cause::Reconfigured,
            link,
            span,
            format!("The agreement from {from} to {to} was edited {when}"),
        )
    })
}

#[cfg(test)]
mod tests {
    use dslag_model::Cause;

    use crate::facts::*;
    use crate::testing::*;
    use crate::trials::*;

    #[test]
    fn an_edit_explains_a_lapse_that_it_began() {
        let cause = |time| {
            let finding = of_loss(|facts| {
                facts
                    .causes
                    .signs
                    .push(sign(1, SignKind::AgreementEdited, time, time));
                let (since, start) = (at(600), at(660));
                facts.causes.lapses.push(Lapse {
                    sender_id: 1,
                    receiver_id: 2,
                    since,
                    start,
                    ..Lapse::default()
                });
            });
            finding.cause
        };
        assert_eq!(
            [630, 100, 2_000].map(cause),
            [Some(Cause::Reconfigured), None, None]
        );
    }
}
