//! What a sender's errors log says of its agreements.

use dslag_catalogue::{End, Harmless, Repeats};
use dslag_model::Cause;
use dslag_thresholds::{SAME_MOMENT, TWO_RETRIES};

use super::episodes::{self, Episode, is_same_peer};
use super::recovery::has_worked_since;
use crate::case::Case;
use crate::clue::{Clue, Detail, SAME_SECOND, Weight};
use crate::facts::{Event, EventKind};
use crate::proof::Proof;
use crate::sides;
use crate::words::seconds;

/// A shorter one is part of a restart or an initialisation.
const NOTABLE: i64 = seconds(10);

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let servers = 0..case.topology.servers();
    let episodes = servers.flat_map(|server| episodes::of_sender(case, server));
    // Chaining and other plugins fail to bind in the same words, to hosts that are no receivers.
    let is_of_agreement = |Episode { link, .. }: &Episode| {
        let mut wires = case.wiring.wires.iter();
        link.receiver.is_some() || wires.any(|wire| is_same_peer(&wire.link, link))
    };
    let episodes = episodes.filter(is_of_agreement);
    episodes
        .filter_map(|episode| clue(case, &episode))
        .collect()
}

fn clue<'a>(case: &Case<'a>, episode: &Episode<'a>) -> Option<Clue<'a>> {
    let (link, first, (event, message)) = (episode.link, episode.first(), episode.telling);
    let sender = first.server_id;
    let (start, last) = case.true_span(sender, (first.start, episode.end));
    let start = match message.harmless {
        Harmless::Maybe => harmful_since(case, episode, (start, last))?,
        _ => start,
    };
    let end = (episode.ended_by).map_or(last, |event| case.true_time(sender, event.start));
    let worked = has_worked_since(case, &link, message.ends_with, last + SAME_SECOND);
    let is_current = is_logged_once(episode) && is_untouched(case, episode)
        || message.ends_with != End::Poke && case.last_line(sender) - last <= TWO_RETRIES;
    let stands =
        episode.is_open && is_current && !is_deleted(case, episode) && worked.contains(&false);
    // Every new replica has another generation ID until its first initialisation.
    let had_worked = (case.wiring.traffic(&link)).any(|row| {
        row.first_delivery
            .is_some_and(|time| case.true_time(row.receiver_id, time) < start)
    });
    let is_lasting = message.ends_with == End::Poke
        || case.end - case.true_time(sender, onset(case, episode)) >= 2 * case.grace;
    // With errors logs alone, nothing tells how long ago the last message was.
    let is_last_word = case.facts.coverage(sender).is_none() && !case.is_watched(&link);
    let weight = match stands {
        true if is_last_word && !is_untouched(case, episode) => Weight::Telling,
        true if is_last_word && !worked.contains(&true) => Weight::Notable,
        true if !is_lasting || worked.contains(&true) => Weight::Telling,
        true if case.is_watched(&link) => Weight::Proven,
        true if goes_on(case, episode) => Weight::Notable,
        true => Weight::Telling,
        false if had_worked && end - start >= NOTABLE => Weight::Notable,
        false => Weight::Telling,
    };
    let mut proofs = vec![Proof::message(first, "the first failure")];
    if !std::ptr::eq(first, event) {
        proofs.push(Proof::message(event, "its reason"));
    }
    proofs.extend((episode.ended_by).map(|event| Proof::message(event, "it works again")));
    let mut clue = Clue {
        stands,
        weight,
        event: Some(event),
        proofs,
        ..Clue::of_message(message, link, (start, end), case.ends(&link))?
    };
    refine(case, episode, &mut clue);
    Some(clue)
}

/// A message that can be harmless counts only for the time in which it repeated while its link delivered nothing.
fn harmful_since(case: &Case, episode: &Episode, (start, last): (i64, i64)) -> Option<i64> {
    let (link, events) = (&episode.link, &episode.events);
    let Some(receiver) = link.receiver.filter(|_| case.is_watched(link)) else {
        // A sender that is stuck asks for the same change, or every few seconds.
        let latest = events.last()?;
        let is_stuck = match latest.reading.csn {
            Some(csn) => (events.iter())
                .any(|own| own.reading.csn == Some(csn) && latest.start - own.start >= case.grace),
            None => events.iter().any(|own| own.end - own.start >= case.grace),
        };
        return (is_stuck && episode.telling.1.ends_with == End::Delivery).then_some(start);
    };
    let is_within_stall = (case.facts.stalls.iter()).any(|stall| {
        let (from, to) = case.true_span(receiver, (stall.start, stall.end));
        Some(case.topology.split(stall.series)) == link.sender.map(|sender| (sender, receiver))
            && from - SAME_MOMENT <= start
            && last <= to + SAME_MOMENT
    });
    let since = match is_within_stall || episode.ended_by.is_some() {
        true => start,
        false => start.max(sides::last_delivery(case, link).unwrap_or(start)),
    };
    (last - since >= NOTABLE).then_some(since)
}

fn is_deleted(case: &Case, episode: &Episode) -> bool {
    let dse = case.topology.hosts[episode.first().server_id].dse.as_ref();
    let mut configured = (case.wiring.wires.iter()).filter(|wire| wire.config.is_some());
    dse.is_some_and(|dse| dse.seen >= episode.end)
        && !episode
            .events
            .iter()
            .any(|event| event.reading.is_windows_sync)
        && !configured.any(|wire| is_same_peer(&wire.link, &episode.link))
}

/// Dropped packets first break a session off, and only minutes later fail a connection. A receiver's log would show that.
fn onset(case: &Case, episode: &Episode) -> i64 {
    let start = episode.first().start;
    let is_omen = |event: &&Event| {
        event.kind == EventKind::ConnectionLost
            && (start - TWO_RETRIES / 2..start).contains(&event.start)
            && is_same_peer(&case.wiring.of_event(event), &episode.link)
    };
    let events = case.facts.events(episode.first().server_id).iter();
    let is_blind = episode.cause == Cause::Unreachable && !case.is_watched(&episode.link);
    (events.filter(|_| is_blind).find(is_omen)).map_or(start, |event| event.start)
}

fn is_logged_once(episode: &Episode) -> bool {
    match episode.telling.1.repeats {
        Repeats::Never => true,
        Repeats::Always => false,
        Repeats::UnlessKerberos => episode.events.iter().any(|own| own.reading.is_kerberos),
    }
}

/// After a restart, new data or an edit, the sender tries again, and would log a fault anew.
fn is_untouched(case: &Case, episode: &Episode) -> bool {
    let mut events = case.facts.events(episode.first().server_id).iter();
    !events.any(|own| {
        matches!(own.kind, EventKind::Started | EventKind::Online) && own.start > episode.end
    }) && (case.wiring.edits(episode.link)).all(|edit| edit.start <= episode.end + SAME_SECOND)
}

/// By the sender's log alone: its end would have been logged, or it is logged again and again.
fn goes_on(case: &Case, episode: &Episode) -> bool {
    let (first, message) = (episode.first(), episode.telling.1);
    let last = case.true_time(first.server_id, episode.end);
    let repeats = episode.end - first.start >= NOTABLE
        && case.last_line(first.server_id) - last <= TWO_RETRIES / 2;
    repeats
        || (message.ends_with == End::Resumed || is_logged_once(episode))
            && is_untouched(case, episode)
}

/// Adds what the message alone does not tell.
fn refine(case: &Case, episode: &Episode, clue: &mut Clue) {
    let (event, message) = episode.telling;
    let (sender, receiver) = case.ends(&clue.link);
    match (clue.cause, episode.first().code) {
        _ if event.reading.is_windows_sync => {}
        (Cause::Unreachable, Some(-2 | -3)) => clue.detail = Detail::UnknownHost,
        (Cause::Unreachable, Some(107 | 111)) => clue.detail = Detail::Refused,
        (Cause::BindFailed, _) if !message.meaning.contains("(error") => {
            clue.sentence
                .extend(event.code.map(|code| format!(" (error {code})")));
        }
        (Cause::TlsFailed, _) if has_expired(case, episode) => {
            clue.sentence = format!(
                "The TLS handshake from {sender} failed, since the certificate of {receiver} has expired"
            );
        }
        (Cause::GenerationId | Cause::ChangelogPurged, _) => {
            let mut csns = episode.events.iter().filter_map(|own| own.reading.csn);
            let is_repeated = episode.end - episode.first().start >= NOTABLE;
            sides::decide(case, clue, csns.next_back(), is_repeated);
        }
        _ => {}
    }
}

/// A server says so when it starts.
fn has_expired(case: &Case, episode: &Episode) -> bool {
    let mut events = (episode.link.receiver.iter()).flat_map(|id| case.facts.events(*id));
    let is_telling = |kind| matches!(kind, EventKind::CertificateExpired | EventKind::Stopped);
    (events.rfind(|event| event.start < episode.end && is_telling(event.kind)))
        .is_some_and(|event| event.kind == EventKind::CertificateExpired)
}

#[cfg(test)]
mod tests {
    use dslag_model::Cause;

    use crate::facts::*;
    use crate::testing::*;
    use crate::trials::*;

    #[test]
    fn a_senders_complaint_explains_a_loss_until_it_is_over() {
        let purged = |end| {
            of_loss(|facts| {
                facts
                    .causes
                    .events
                    .push(complaint(EventKind::ChangelogPurged, 661, end))
            })
        };
        let finding = purged(3_500);
        assert_eq!(finding.cause, Some(Cause::ChangelogPurged));
        assert_eq!(
            commands(&finding)[1],
            "ldap2: dsconf ldap2 repl-agmt init --suffix 'dc=example,dc=com' 'to three'"
        );
        let resumed = of_loss(|facts| {
            let events = [(EventKind::BindFailed, 300), (EventKind::Resumed, 305)];
            facts
                .causes
                .events
                .extend(events.map(|(kind, time)| complaint(kind, time, time)));
        });
        assert_eq!(resumed.cause, None);
    }

    #[test]
    fn an_event_alone_is_at_most_information() {
        let said = |kind, start, end| {
            findings(|facts| facts.causes.events.push(complaint(kind, start, end)))
        };
        assert!(said(EventKind::ConnectionLost, 100, 200).is_empty());
        // Before the first delivery, as at a first initialisation.
        assert!(said(EventKind::GenerationId, -100, -10).is_empty());
        let past = said(EventKind::NotPermitted, 100, 200).remove(0);
        assert_eq!(
            (past.severity.name(), &*past.message),
            ("info", "ldap2 → ldap3 was broken for 100 s at 00:01:40")
        );
    }

    #[test]
    fn a_message_that_can_be_harmless_counts_only_while_nothing_is_delivered() {
        let causes = |delivered| {
            let all = findings(|facts| {
                facts.causes.traffic[1].last_delivery = Some(at(delivered));
                let said = |time| saying("Can't locate CSN 00000258000000010000", time, time);
                facts.causes.events.extend([3_000, 3_200, 3_400].map(said));
            });
            Vec::from_iter(all.iter().map(|own| own.cause))
        };
        assert_eq!(causes(600), [Some(Cause::ChangelogPurged)]);
        assert_eq!(causes(3_403), []);
    }

    #[test]
    fn a_halt_is_a_cause_only_where_the_line_before_it_gives_none() {
        let cause = |reason| {
            let lines = [
                reason,
                "Incremental update failed and requires administrator action",
            ];
            of_loss(|facts| {
                facts
                    .causes
                    .events
                    .extend(lines.map(|text| saying(text, 661, 661)))
            })
            .cause
        };
        assert_eq!(
            ["Excessive clock skew", "Replication is aborting"].map(cause),
            [Some(Cause::TimeSkew), Some(Cause::Halted)]
        );
    }

    #[test]
    fn with_kerberos_one_line_stands_until_the_sender_restarts() {
        let cause = |mechanism: &str, restarts: bool| {
            let finding = of_loss(|facts| {
                let text =
                    format!("Replication bind with {mechanism} auth failed: LDAP error -1 (x)");
                facts.causes.events.push(saying(&text, 661, 661));
                (facts.causes.events)
                    .extend(restarts.then(|| event(1, EventKind::Started, 900, 900)));
            });
            finding.cause
        };
        assert_eq!(
            [
                cause("GSSAPI", false),
                cause("GSSAPI", true),
                cause("SIMPLE", false)
            ],
            [Some(Cause::Unreachable), None, None]
        );
    }
}
