//! What a receiver's access log shows of a sender's failures.

use std::collections::BTreeMap;

use dslag_model::Cause;

use super::sender::saying;
use super::{Clue, Detail, TWO_RETRIES, Weight, has_worked_since, recovered_between};
use crate::case::Case;
use crate::draft::Proof;
use crate::facts::{BreakKind, Sign, SignKind};
use crate::wiring::Link;
use crate::words::overlap;

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let repeating = [
        (SignKind::BindFailed, Cause::BindFailed, "a bind fails"),
        (
            SignKind::TlsFailed,
            Cause::TlsFailed,
            "a TLS connection closes without a bind",
        ),
        (
            SignKind::TooLarge,
            Cause::TooLarge,
            "the connection closes with B2",
        ),
    ];
    let mut clues = Vec::new();
    for (kind, cause, note) in repeating {
        let mut by_link: BTreeMap<Link, Vec<&Sign>> = BTreeMap::new();
        for sign in case.facts.signs(kind) {
            let link = Link::new(sign.sender_id, sign.server_id, None);
            by_link.entry(link).or_default().push(sign);
        }
        for (link, signs) in by_link {
            let goes_on = |a: &&Sign, b: &&Sign| {
                let pause = (
                    case.true_time(a.server_id, a.end),
                    case.true_time(b.server_id, b.start),
                );
                b.start - a.end <= TWO_RETRIES && !recovered_between(case, &link, pause)
            };
            let runs = signs.chunk_by(goes_on);
            clues.extend(runs.filter_map(|run| failures(case, cause, link, run, note)));
        }
    }
    clues.extend(
        case.facts
            .signs(SignKind::HungWrite)
            .filter_map(|sign| hung_write(case, sign)),
    );
    clues
}

/// Other programs on a sender's host connect too, so one failure is nothing, and several prove
/// something only while the link had no session.
fn failures<'a>(
    case: &Case<'a>,
    cause: Cause,
    link: Link<'a>,
    run: &[&Sign],
    note: &'static str,
) -> Option<Clue<'a>> {
    let (first, last) = (run.first()?, run.last()?);
    let receiver = first.server_id;
    if run.iter().map(|sign| sign.repeats).sum::<u64>() < 2 && cause != Cause::TooLarge {
        return None;
    }
    let span = case.true_span(receiver, (first.start, last.end));
    let stands = has_worked_since(case, &link, cause, span.1).contains(&false)
        && case.last_line(receiver) - span.1 <= TWO_RETRIES;
    let lapsed = case.facts.causes.lapses.iter().find(|lapse| {
        let end = lapse.end.unwrap_or(i64::MAX);
        (Some(lapse.sender_id), lapse.receiver_id) == (link.sender, receiver)
            && 2 * overlap((lapse.since, end), (first.start, last.end)) >= last.end - first.start
    });
    let (from, to) = case.ends(&link);
    let err = first.err.map(|err| format!(" (error {err})"));
    let is_sasl = cause == Cause::BindFailed && first.dn.as_deref().is_none_or(str::is_empty);
    Some(Clue {
        stands,
        weight: match lapsed {
            Some(lapse) if lapse.end.is_none() && stands => Weight::Proven,
            Some(_) => Weight::Notable,
            None => Weight::Telling,
        },
        detail: if is_sasl {
            Detail::Kerberos
        } else {
            Detail::None
        },
        proofs: vec![Proof::sign(first, note)],
        ..Clue::of_link(
            cause,
            link,
            span,
            saying(cause, &from, &to) + &err.unwrap_or_default(),
        )
    })
}

/// A write that a crash or the log's end cut off did not hang.
fn hung_write<'a>(case: &Case<'a>, sign: &Sign) -> Option<Clue<'a>> {
    let receiver = sign.server_id;
    let next_break = (case.facts.breaks.iter()).find(|found| {
        found.server_id == receiver
            && found.to_time > sign.start
            && matches!(found.kind, Some(BreakKind::Restart | BreakKind::Hole))
    });
    let until = next_break.map_or(case.facts.coverage(receiver)?.last_time, |found| {
        found.from_time
    });
    let link = Link::new(sign.sender_id, receiver, None);
    let start = case.true_time(receiver, sign.start);
    let entry = sign.dn.as_deref().and_then(|dn| case.client(dn));
    let sentence = format!(
        "A replicated write{} began on {} at {} and never ended",
        entry.map(|dn| format!(" to {dn}")).unwrap_or_default(),
        case.name(receiver),
        case.at(sign.start)
    );
    (until - sign.start >= case.grace).then(|| Clue {
        stands: next_break.is_none()
            && has_worked_since(case, &link, Cause::HungWrite, start).contains(&false),
        proofs: vec![Proof::sign(sign, "a request that has no RESULT")],
        ..Clue::of_link(
            Cause::HungWrite,
            link,
            (start, start + case.grace),
            sentence,
        )
    })
}
