//! What a receiver's access log shows of a sender's failures.

use std::collections::BTreeMap;

use dslag_catalogue::{End, Message, of_bind, of_cause};
use dslag_model::Cause;
use dslag_thresholds::TWO_RETRIES;

use super::recovery::{is_unmended, recovered_between};
use crate::case::Case;
use crate::clue::{Clue, Weight};
use crate::facts::{BreakKind, Sign, SignKind};
use crate::proof::Proof;
use crate::wiring::Link;
use crate::words::overlap;

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let repeating = [
        (
            SignKind::NoBindEntry,
            "a bind fails, since its entry does not exist",
        ),
        (SignKind::BindFailed, "a bind fails"),
        (SignKind::NoBind, "a connection closes without a bind"),
        (
            SignKind::TlsFailed,
            "a TLS connection closes without a bind",
        ),
        (SignKind::TooLarge, "the connection closes with B2"),
    ];
    let mut clues = Vec::new();
    for (kind, note) in repeating {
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
            clues.extend(runs.filter_map(|run| failures(case, link, run, note)));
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
    link: Link<'a>,
    run: &[&Sign],
    note: &'static str,
) -> Option<Clue<'a>> {
    let (first, last) = (run.first()?, run.last()?);
    let (receiver, message) = (first.server_id, message(case, &link, last)?);
    if run.iter().map(|sign| sign.repeats).sum::<u64>() < 2 && first.kind != SignKind::TooLarge {
        return None;
    }
    let span = case.true_span(receiver, (first.start, last.end));
    let stands = is_unmended(case, &link, End::Session, span.1)
        && case.last_line(receiver) - span.1 <= TWO_RETRIES;
    let lapsed = case.facts.causes.lapses.iter().find(|lapse| {
        let end = lapse.end.unwrap_or(i64::MAX);
        (Some(lapse.sender_id), lapse.receiver_id) == (link.sender, receiver)
            && 2 * overlap((lapse.since, end), (first.start, last.end)) >= last.end - first.start
    });
    let mut clue = Clue::of_message(message, link, span, case.ends(&link))?;
    if !message.meaning.contains("(error") {
        clue.sentence
            .extend(last.err.map(|err| format!(" (error {err})")));
    }
    Some(Clue {
        stands,
        weight: match lapsed {
            _ if first.kind == SignKind::NoBind && mechanism(case, &link).is_none() => Weight::Hint,
            Some(lapse) if lapse.end.is_none() && stands => Weight::Proven,
            Some(_) => Weight::Notable,
            None => Weight::Telling,
        },
        proofs: vec![Proof::sign(first, note)],
        ..clue
    })
}

/// What the sender would log of the same fault.
fn message(case: &Case, link: &Link, sign: &Sign) -> Option<&'static Message> {
    const NO_SUCH_OBJECT: i32 = 32;
    const INVALID_CREDENTIALS: i32 = 49;
    const NO_TICKET: i32 = -2;
    let is_sasl = sign.dn.as_deref().is_none_or(str::is_empty);
    let mechanism = mechanism(case, link);
    match sign.kind {
        SignKind::NoBindEntry => of_bind("SIMPLE", NO_SUCH_OBJECT),
        SignKind::BindFailed if is_sasl => of_bind(
            mechanism.filter(|own| *own != "SIMPLE").unwrap_or("GSSAPI"),
            sign.err.unwrap_or(INVALID_CREDENTIALS),
        ),
        SignKind::BindFailed => of_bind("SIMPLE", sign.err.unwrap_or(INVALID_CREDENTIALS)),
        SignKind::NoBind => {
            of_bind("GSSAPI", NO_TICKET).filter(|_| mechanism.is_none_or(|own| own == "GSSAPI"))
        }
        SignKind::TlsFailed => of_cause(Cause::TlsFailed),
        _ => of_cause(Cause::TooLarge),
    }
}

/// By `dse.ldif`.
fn mechanism(case: &Case, link: &Link) -> Option<&'static str> {
    let mut wires = case
        .wiring
        .wires
        .iter()
        .filter(|wire| wire.link.may_be(link));
    let method = wires.find_map(|wire| wire.config)?.bind_method.as_deref();
    Some(match &*method.unwrap_or_default().to_ascii_uppercase() {
        "SASL/GSSAPI" => "GSSAPI",
        "SSLCLIENTAUTH" => "EXTERNAL",
        _ => "SIMPLE",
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
        stands: next_break.is_none() && is_unmended(case, &link, End::Session, start),
        proofs: vec![Proof::sign(sign, "a request that has no RESULT")],
        ..Clue::of_link(
            Cause::HungWrite,
            link,
            (start, start + case.grace),
            sentence,
        )
    })
}

#[cfg(test)]
mod tests {
    use dslag_model::Cause;

    use crate::facts::*;
    use crate::trials::*;

    #[test]
    fn failures_in_the_access_log_count_if_they_go_on() {
        let cause =
            |kind, end| of_loss(|facts| facts.causes.signs.push(sign(2, kind, 661, end))).cause;
        assert_eq!(cause(SignKind::TlsFailed, 3_590), Some(Cause::TlsFailed));
        assert_eq!(cause(SignKind::BindFailed, 700), None);
        assert_eq!(cause(SignKind::HungWrite, 661), Some(Cause::HungWrite));
    }

    #[test]
    fn connections_without_a_bind_blame_kerberos_only_where_the_agreement_uses_it() {
        let cause = |method: &str| {
            let finding = of_loss(|facts| {
                configure(facts, |own| own.bind_method = Some(method.to_owned()));
                facts
                    .causes
                    .signs
                    .push(sign(2, SignKind::NoBind, 661, 3_590));
            });
            finding.cause
        };
        assert_eq!(
            ["SASL/GSSAPI", "SIMPLE"].map(cause),
            [Some(Cause::BindFailed), None]
        );
    }
}
