//! Whether a fault is over, and which of its messages are one run.

use dslag_catalogue::End;
use dslag_thresholds::TWO_RETRIES;

use crate::case::Case;
use crate::clue::Clue;
use crate::facts::{EventKind, Traffic};
use crate::ruvs::{self, Feed};
use crate::wiring::Link;

/// Joins the clues of a fault that is logged again and again. They are in order of time.
pub(super) fn runs<'a>(case: &Case, clues: impl Iterator<Item = Clue<'a>>) -> Vec<Clue<'a>> {
    let mut runs: Vec<Clue> = Vec::new();
    for clue in clues {
        let key = |own: &Clue<'a>| (own.server, own.link, own.message.map(std::ptr::from_ref));
        let last = runs.iter_mut().rfind(|run| key(run) == key(&clue));
        match last.filter(|run| {
            clue.start - run.end <= TWO_RETRIES
                && (clue.fails_with.is_some()
                    || !recovered_between(case, &clue.link, (run.end, clue.start)))
        }) {
            Some(run) if clue.end >= run.end => (run.end, run.stands) = (clue.end, clue.stands),
            Some(_) => {}
            None => runs.push(clue),
        }
    }
    runs
}

/// For some suffix of a link, nothing shows since `time` that a fault with this end is over.
pub(super) fn is_unmended(case: &Case, link: &Link, end: End, time: i64) -> bool {
    has_worked_since(case, link, end, time).contains(&false)
}

/// A sender that is refused a write tries it again within seconds, and some writes get through meanwhile.
pub(super) fn is_still_refusing(case: &Case, receiver: usize, last: i64) -> bool {
    case.last_line(receiver) - last <= 2 * case.grace
}

/// For each suffix of a link that has had sessions, whether one has done its work since `time`.
/// A sender whose receiver has other data completes sessions too, so then only a delivery counts.
pub(super) fn has_worked_since(case: &Case, link: &Link, end: End, time: i64) -> Vec<bool> {
    let needs_delivery = end == End::Delivery;
    let worked = |row: &Traffic| {
        let last = if needs_delivery {
            row.last_delivery
        } else {
            Some(row.last_session)
        };
        last.is_some_and(|last| case.true_time(row.receiver_id, last) > time)
    };
    let rows = case.wiring.traffic(link);
    let initialised = (case.facts.total_inits.iter()).any(|init| {
        Some(init.receiver_id) == link.receiver
            && needs_delivery
            && init
                .ended
                .is_some_and(|end| case.true_time(init.receiver_id, end) > time)
    });
    let of_any = initialised
        || has_worked_unwatched(case, link, end, time)
        || rows
            .clone()
            .any(|row| row.suffix_id.is_none() && worked(row));
    let of_suffixes = rows.clone().filter_map(|row| row.suffix_id);
    let of_suffix = |suffix| {
        of_any
            || rows
                .clone()
                .any(|row| row.suffix_id == Some(suffix) && worked(row))
    };
    let all: Vec<bool> = of_suffixes.map(of_suffix).collect();
    if all.is_empty() { vec![of_any] } else { all }
}

/// Without its receiver's access log: its agreement's status says so, or the receiver has logged that it got new data.
fn has_worked_unwatched(case: &Case, link: &Link, end: End, time: i64) -> bool {
    let is_later =
        |server, own: Option<i64>| own.is_some_and(|own| case.true_time(server, own) > time);
    let has_succeeded =
        |feed: &Feed| feed.link.may_be(link) && is_later(feed.sender, feed.last_success());
    let mut events = link.receiver.iter().flat_map(|id| case.facts.events(*id));
    !case.is_watched(link)
        && match end {
            End::Delivery => {
                let is_level = |feed: &Feed| {
                    (link.receiver).is_some_and(|id| ruvs::level(case).contains(&(id, feed.suffix)))
                };
                events.any(|own| {
                    own.kind == EventKind::Online && is_later(own.server_id, Some(own.start))
                }) || (ruvs::feeds(case).iter()).any(|feed| has_succeeded(feed) && is_level(feed))
            }
            _ => ruvs::feeds(case).iter().any(has_succeeded),
        }
}

/// Whether a link is known to have delivered between two times of the reference clock.
pub(super) fn recovered_between(case: &Case, link: &Link, (from, to): (i64, i64)) -> bool {
    let stalls =
        (case.facts.stalls.iter()).map(|row| (case.topology.split(row.series), Some(row.end)));
    let lapses =
        (case.facts.causes.lapses.iter()).map(|row| ((row.sender_id, row.receiver_id), row.end));
    stalls.chain(lapses).any(|((sender, receiver), end)| {
        link.may_be(&Link::new(Some(sender), receiver, None))
            && end.is_some_and(|end| (from..to).contains(&case.true_time(receiver, end)))
    })
}
