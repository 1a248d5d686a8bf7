//! A server fell silent to everyone, and logged no reason.
//!
//! A log that was copied early ends just so. It takes another server's word to tell them apart.

use dslag_model::{Cause, Nanos};
use dslag_thresholds::{LOG_BUFFER, SAME_MOMENT};

use crate::case::Case;
use crate::clue::{Clue, Detail, Weight};
use crate::facts::{Event, EventKind, Sign, SignKind};
use crate::proof::Proof;
use crate::words::overlap;

/// `outages` are those that have a better reason, and `links` the senders' clues.
pub(super) fn clues<'a>(case: &Case<'a>, outages: &[Clue], links: &[Clue]) -> Vec<Clue<'a>> {
    let silences = case.facts.signs(SignKind::Silence);
    let mut pauses: Vec<Clue> = silences.map(|sign| pause(case, sign)).collect();
    pauses.sort_by_key(|pause| pause.start);
    // Where several fall silent at once, their clients or their common host did.
    let mut is_shared = vec![false; pauses.len()];
    for (at, own) in pauses.iter().enumerate() {
        let later = pauses.iter().enumerate().skip(at + 1);
        for (next, other) in later.take_while(|(_, other)| other.start < own.end) {
            let shared = overlap(own.span(), other.span());
            is_shared[at] |= 2 * shared >= own.end - own.start;
            is_shared[next] |= 2 * shared >= other.end - other.start;
        }
    }
    let pauses = (pauses.into_iter().zip(is_shared))
        .filter_map(|(pause, is_shared)| (!is_shared).then_some(pause));
    let lasting = (0..case.topology.servers()).filter_map(|server| lasting(case, server, links));
    let is_new = |clue: &Clue| {
        !(outages.iter()).any(|known| {
            known.server == clue.server
                && known.stands == clue.stands
                && known.start <= clue.start + LOG_BUFFER
                && known.is_near(clue)
        })
    };
    pauses.chain(lasting).filter(is_new).collect()
}

fn pause<'a>(case: &Case, sign: &Sign) -> Clue<'a> {
    let server = sign.server_id;
    let span = case.true_span(server, (sign.start, sign.end));
    let sentence = format!(
        "{} answered nobody for {} from {}: it was frozen, or cut off",
        case.name(server),
        Nanos(sign.end - sign.start),
        case.at(sign.start)
    );
    let mut proof = Proof::sign(sign, "its first line after the silence");
    if let Proof::Line { time, .. } = &mut proof {
        *time = sign.end;
    }
    Clue {
        weight: Weight::Hint,
        proofs: vec![proof],
        ..Clue::of_server(Cause::ServerDown, server, span, sentence)
    }
}

fn lasting<'a>(case: &Case<'a>, server: usize, links: &[Clue]) -> Option<Clue<'a>> {
    let (facts, log, last) = (
        case.facts,
        case.facts.coverage(server)?,
        case.last_line(server),
    );
    let sent = (facts.causes.traffic.iter()).filter(|row| row.sender_id == Some(server));
    let watched_until = sent
        .clone()
        .map(|row| case.last_line(row.receiver_id))
        .max();
    let last_sent = sent
        .map(|row| case.true_time(row.receiver_id, row.last_session))
        .max();
    let since = last.max(last_sent.unwrap_or(last));
    if case.end - last < case.grace || since > last + LOG_BUFFER || case.end - since < case.grace {
        return None;
    }
    let is_refused = |clue: &&Clue| {
        clue.stands
            && clue.link.receiver == Some(server)
            && clue.detail == Detail::Refused
            && clue.start + SAME_MOMENT >= since
            && case
                .wiring
                .edits(clue.link)
                .all(|edit| case.true_time(edit.server_id, edit.start) < last - SAME_MOMENT)
    };
    let refused = links.iter().find(is_refused);
    let probe = facts.probes.iter().find(|probe| probe.server_id == server);
    let probe = probe.filter(|probe| case.end - last > 3 * probe.every);
    // Only a log that it sent to, and that goes on, shows that it stopped.
    let stopped_sending = probe.is_some_and(|probe| {
        last_sent >= Some(last - (3 * probe.every).max(case.grace))
            && watched_until >= Some(since + case.grace)
    });
    let unanswered = probe.and_then(|_| {
        failures(case, since).find(|event| case.wiring.of_event(event).receiver == Some(server))
    });
    let holds_others = (facts.refusals.iter()).any(|row| {
        row.holder_id == Some(server)
            && row.is_contention()
            && case.true_time(row.receiver_id, row.end) >= since + case.grace
    });
    // Its own failures show that it runs, and that nothing was copied early.
    let complaint = failures(case, since).find(|event| event.server_id == server);
    let is_cut_off = complaint.is_some() && (probe.is_some() || refused.is_some());
    if refused.is_none() && !stopped_sending && unanswered.is_none() && !holds_others && !is_cut_off
    {
        return None;
    }
    // Its log ends early by what was in the buffer, and its senders noticed at once.
    let noticed = failures(case, since - SAME_MOMENT)
        .filter(|event| case.wiring.of_event(event).receiver == Some(server));
    let noticed = noticed
        .map(|event| case.true_time(event.server_id, event.start))
        .min();
    let is_prompt = |time: &i64| refused.is_some() && time - since <= LOG_BUFFER;
    let at = case.at(case.own_time(server, noticed.filter(is_prompt).unwrap_or(since)));
    let name = case.name(server);
    let (cause, sentence) = match (is_cut_off, refused) {
        (true, _) => (
            Cause::Unreachable,
            format!("{name} is cut off from the network since {at}"),
        ),
        (_, Some(_)) => (Cause::ServerDown, format!("{name} is down since {at}")),
        _ => (
            Cause::ServerDown,
            format!("{name} is down or cut off since {at}"),
        ),
    };
    let mut proofs = vec![Proof::Line {
        server,
        file: log.last_file.clone(),
        line: log.last_line,
        time: log.last_time,
        change: None,
        note: "its last line",
    }];
    proofs.extend(unanswered.map(|event| Proof::message(event, "a sender gets no answer")));
    proofs.extend(complaint.map(|event| Proof::message(event, "it runs, and gets no answer")));
    Some(Clue {
        stands: true,
        weight: if refused.is_some() || is_cut_off {
            Weight::Notable
        } else {
            Weight::Telling
        },
        proofs,
        ..Clue::of_server(cause, server, (since, case.end), sentence)
    })
}

/// Any server's messages about a peer that does not answer, after a time.
fn failures<'a>(case: &Case<'a>, since: i64) -> impl Iterator<Item = &'a Event> {
    (case.facts.causes.events.iter()).filter(move |event| {
        matches!(
            event.kind,
            EventKind::ConnectionLost | EventKind::Unreachable
        ) && case.true_time(event.server_id, event.start) > since + SAME_MOMENT
    })
}

#[cfg(test)]
mod tests {
    use dslag_model::Cause;

    use crate::facts::*;
    use crate::testing::*;
    use crate::trials::*;

    #[test]
    fn a_silence_explains_a_stall_unless_others_share_it() {
        let cause = |servers: &[usize]| {
            let mut all = findings(|facts| {
                facts.stalls.push(stall((1, 2), 100, 130));
                facts.causes.signs.extend(
                    servers
                        .iter()
                        .map(|id| sign(*id, SignKind::Silence, 99, 129)),
                );
            });
            all.remove(0).cause
        };
        assert_eq!(
            [cause(&[2]), cause(&[0, 2])],
            [Some(Cause::ServerDown), None]
        );
    }
}
