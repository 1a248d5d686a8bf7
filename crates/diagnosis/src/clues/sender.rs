//! What a sender's errors log says of its agreements.

use dslag_model::Cause;

use super::{Clue, Detail, NEAR, TWO_RETRIES, Weight, has_worked_since, recovered_between};
use crate::case::Case;
use crate::draft::Proof;
use crate::facts::{Event, EventKind, SignKind};
use crate::wiring::Link;
use crate::words::seconds;

/// A shorter one is part of a restart or an initialisation.
const NOTABLE: i64 = seconds(10);

/// Messages of one cause on one link, with nothing between them that shows it to be over.
struct Episode<'a> {
    cause: Cause,
    link: Link<'a>,
    first: &'a Event,
    end: i64,
    is_open: bool,
    ended_by: Option<&'a Event>,
}

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let servers = 0..case.topology.servers();
    let mut episodes: Vec<Episode> = servers.flat_map(|server| episodes(case, server)).collect();
    // Chaining and other plugins fail to bind in the same words, to hosts that are no receivers.
    episodes.retain(|Episode { link, .. }| {
        let mut wires = case.wiring.wires.iter();
        link.receiver.is_some() || wires.any(|wire| is_same_peer(&wire.link, link))
    });
    let mut clues: Vec<Clue> = episodes.iter().map(|episode| clue(case, episode)).collect();
    let foreign: Vec<Link> = (clues.iter())
        .filter(|clue| clue.cause == Cause::GenerationId && clue.stands)
        .map(|clue| clue.link)
        .collect();
    for clue in clues
        .iter_mut()
        .filter(|clue| clue.cause == Cause::GenerationId)
    {
        let [sender, receiver] =
            [clue.link.sender, clue.link.receiver].map(|id| replaced(case, id, clue.start));
        if sender > receiver {
            clue.detail = Detail::SenderReplaced;
        } else if receiver.is_none()
            && foreign
                .iter()
                .any(|link| link.may_be(&clue.link.reversed()))
        {
            clue.detail = Detail::Mutual;
        }
    }
    clues
}

pub(super) fn cause_of(kind: EventKind) -> Option<Cause> {
    Some(match kind {
        EventKind::Unreachable => Cause::Unreachable,
        EventKind::TlsFailed => Cause::TlsFailed,
        EventKind::BindFailed => Cause::BindFailed,
        EventKind::NotPermitted => Cause::NotPermitted,
        EventKind::NoReplica => Cause::NoReplica,
        EventKind::GenerationId => Cause::GenerationId,
        EventKind::ChangelogPurged => Cause::ChangelogPurged,
        EventKind::DuplicateReplicaId => Cause::DuplicateReplicaId,
        EventKind::TimeSkew => Cause::TimeSkew,
        _ => return None,
    })
}

/// It is logged once, and nothing is tried again.
pub(super) fn halts(cause: Cause) -> bool {
    matches!(
        cause,
        Cause::DuplicateReplicaId | Cause::TimeSkew | Cause::NoReplica
    )
}

/// It holds for all agreements to a receiver, and its message names none.
fn is_of_connection(cause: Cause) -> bool {
    matches!(cause, Cause::Unreachable | Cause::TlsFailed)
}

fn episodes<'a>(case: &Case<'a>, server: usize) -> Vec<Episode<'a>> {
    let (mut open, mut over): (Vec<Episode>, Vec<Episode>) = Default::default();
    for event in case.facts.events(server) {
        let (cause, link) = (cause_of(event.kind), case.wiring.of_event(event));
        if link.sender.is_none() {
            // A bind that fails again is logged without its agreement.
            let binds = open
                .iter_mut()
                .filter(|own| Some(own.cause) == cause && own.cause == Cause::BindFailed);
            binds.for_each(|own| own.end = own.end.max(event.end));
            continue;
        }
        let mut is_new = cause.is_some();
        for own in open.iter_mut().filter(|own| is_same_peer(&own.link, &link)) {
            let pause = case.true_span(server, (own.end, event.start));
            let is_recent = (event.start - own.end <= TWO_RETRIES
                || own.cause == Cause::BindFailed)
                && !recovered_between(case, &own.link, pause);
            // The line that names the agreement has only "Can't contact", whatever failed.
            let is_echo = event.agreement.is_some()
                && cause == Some(Cause::Unreachable)
                && is_of_connection(own.cause);
            if is_recent && (Some(own.cause) == cause || is_echo) {
                (own.end, own.link, is_new) = (own.end.max(event.end), own.link.or(link), false);
            } else if ends(own, event, cause) {
                own.is_open = false;
                own.ended_by = cause.is_none().then_some(event);
            }
        }
        over.extend(open.extract_if(.., |own| !own.is_open));
        open.extend(cause.filter(|_| is_new).map(|cause| Episode {
            cause,
            link,
            first: event,
            end: event.end,
            is_open: true,
            ended_by: None,
        }));
    }
    over.extend(open);
    over
}

fn is_same_peer(a: &Link, b: &Link) -> bool {
    let label = |link: &Link| {
        link.host?
            .split('.')
            .next()
            .filter(|label| label.parse::<u8>().is_err())
            .map(str::to_lowercase)
    };
    a.may_be(b) || a.receiver.or(b.receiver).is_none() && label(a).is_some() && label(a) == label(b)
}

fn ends(episode: &Episode, event: &Event, cause: Option<Cause>) -> bool {
    match cause {
        // A receiver that is away is no cure for what was wrong with it.
        Some(cause) => is_of_connection(episode.cause) || !is_of_connection(cause),
        None if event.kind == EventKind::Resumed => {
            is_of_connection(episode.cause) || episode.cause == Cause::BindFailed
        }
        None => event.kind == EventKind::InitFinished,
    }
}

fn clue<'a>(case: &Case<'a>, episode: &Episode<'a>) -> Clue<'a> {
    let Episode {
        cause, link, first, ..
    } = *episode;
    let sender = first.server_id;
    let (start, last) = case.true_span(sender, (first.start, episode.end));
    let end = episode
        .ended_by
        .map_or(last, |event| case.true_time(sender, event.start));
    let worked = has_worked_since(case, &link, cause, last + seconds(1));
    let is_deleted = case.topology.hosts[sender].dse.as_ref().is_some_and(|dse| {
        let mut configured = case
            .wiring
            .wires
            .iter()
            .filter(|wire| wire.config.is_some());
        dse.seen >= episode.end && !configured.any(|wire| is_same_peer(&wire.link, &link))
    });
    let stands = episode.is_open
        && !is_deleted
        && worked.contains(&false)
        && (halts(cause)
            || awaits_its_end(case, episode)
            || case.last_line(sender) - last <= TWO_RETRIES);
    // Every new replica has another generation ID until its first initialisation.
    let had_worked = (case.wiring.traffic(&link)).any(|row| {
        row.first_delivery
            .is_some_and(|time| case.true_time(row.receiver_id, time) < start)
    });
    let is_lasting =
        halts(cause) || case.end - case.true_time(sender, onset(case, episode)) >= 2 * case.grace;
    let weight = match stands {
        true if !is_lasting || worked.contains(&true) => Weight::Telling,
        true if link.receiver.is_some() => Weight::Proven,
        true if goes_on(case, episode) => Weight::Notable,
        true => Weight::Telling,
        false if had_worked && end - start >= NOTABLE => Weight::Notable,
        false => Weight::Telling,
    };
    let (sentence, detail) = sentence(case, episode);
    let mut proofs = vec![Proof::message(first, "the first failure")];
    proofs.extend(
        episode
            .ended_by
            .map(|event| Proof::message(event, "it works again")),
    );
    Clue {
        stands,
        weight,
        detail,
        proofs,
        ..Clue::of_link(cause, link, (start, end), sentence)
    }
}

/// Dropped packets first break a session off, and only minutes later fail a connection. A receiver's log would show that.
fn onset(case: &Case, episode: &Episode) -> i64 {
    let start = episode.first.start;
    let is_omen = |event: &&Event| {
        event.kind == EventKind::ConnectionLost
            && (start - TWO_RETRIES / 2..start).contains(&event.start)
            && is_same_peer(&case.wiring.of_event(event), &episode.link)
    };
    let events = case.facts.events(episode.first.server_id).iter();
    let is_blind = episode.cause == Cause::Unreachable && episode.link.receiver.is_none();
    (events.filter(|_| is_blind).find(is_omen)).map_or(start, |event| event.start)
}

/// With Kerberos a failure is logged once, and then only its end. After a restart or an edit it would be logged anew.
fn awaits_its_end(case: &Case, episode: &Episode) -> bool {
    episode.first.message.contains("GSSAPI") && is_untouched(case, episode)
}

fn is_untouched(case: &Case, episode: &Episode) -> bool {
    let mut events = case.facts.events(episode.first.server_id).iter();
    !events.any(|event| event.kind == EventKind::Started && event.start > episode.end)
        && (case.wiring.edits(episode.link)).all(|edit| edit.start <= episode.end)
}

/// By the sender's log alone: its end would have been logged, or it is logged again and again.
fn goes_on(case: &Case, episode: &Episode) -> bool {
    let has_end = is_of_connection(episode.cause) || episode.cause == Cause::BindFailed;
    let sender = episode.first.server_id;
    let repeats = episode.end - episode.first.start >= NOTABLE
        && case.last_line(sender) - case.true_time(sender, episode.end) <= TWO_RETRIES / 2;
    repeats || (has_end || halts(episode.cause)) && is_untouched(case, episode)
}

fn sentence<'a>(case: &Case, episode: &Episode<'a>) -> (String, Detail<'a>) {
    let (first, (sender, receiver)) = (episode.first, case.ends(&episode.link));
    let is_kerberos = first.message.contains("GSSAPI");
    let detail = match (episode.cause, first.code) {
        (Cause::Unreachable, Some(-2 | -3)) => Detail::UnknownHost,
        (Cause::Unreachable, Some(107 | 111)) => Detail::Refused,
        (Cause::BindFailed, _) if is_kerberos => Detail::Kerberos,
        (Cause::NotPermitted, _) => {
            let quoted = first
                .message
                .split_once("bind dn \"")
                .and_then(|(_, rest)| rest.split_once("\" "));
            quoted.map_or(Detail::None, |(dn, _)| Detail::BindDn(dn))
        }
        _ => Detail::None,
    };
    let expired = (episode
        .link
        .receiver
        .iter()
        .flat_map(|id| case.facts.events(*id)))
    .rfind(|event| {
        event.start < episode.end
            && matches!(
                event.kind,
                EventKind::CertificateExpired | EventKind::Stopped
            )
    })
    .is_some_and(|event| event.kind == EventKind::CertificateExpired);
    let text = match (episode.cause, detail) {
        (_, Detail::UnknownHost) => {
            format!("{sender} could not resolve the host name of {receiver}")
        }
        (Cause::Unreachable, _) if first.code == Some(110) => {
            format!("Connections from {sender} to {receiver} timed out")
        }
        (Cause::Unreachable, _) => format!("{sender} could not connect to {receiver}"),
        (Cause::TlsFailed, _) if expired => format!(
            "The TLS handshake from {sender} failed, since the certificate of {receiver} has expired"
        ),
        (cause, _) => {
            let how = if is_kerberos { " with Kerberos" } else { "" };
            let code = first.code.map(|code| format!("{how} (error {code})"));
            return (
                saying(cause, &sender, &receiver)
                    + &code
                        .filter(|_| cause == Cause::BindFailed)
                        .unwrap_or_default(),
                detail,
            );
        }
    };
    (text, detail)
}

/// The sentence for a cause on a link.
pub(super) fn saying(cause: Cause, sender: &str, receiver: &str) -> String {
    match cause {
        Cause::TlsFailed => format!("The TLS handshake from {sender} to {receiver} failed"),
        Cause::BindFailed => format!("The binds of {sender} on {receiver} failed"),
        Cause::NotPermitted => {
            format!("{receiver} did not permit the bind DN of {sender} to replicate")
        }
        Cause::NoReplica => format!("{receiver} has no replica of the suffix that {sender} sends"),
        Cause::GenerationId => format!(
            "The data of {receiver} has another generation ID than that of {sender}: one was imported anew, or never initialised"
        ),
        Cause::ChangelogPurged => {
            format!("The changelog of {sender} no longer has the changes that {receiver} needs")
        }
        Cause::DuplicateReplicaId => format!(
            "{sender} and {receiver} have the same replica id, so replication between them has halted"
        ),
        Cause::TimeSkew => format!(
            "The CSNs of {sender} and {receiver} are over a day apart, so replication between them has halted"
        ),
        Cause::TooLarge => format!(
            "{receiver} closed the connection of {sender}, since a change exceeded nsslapd-maxbersize"
        ),
        _ => format!("{sender} could not connect to {receiver}"),
    }
}

/// When a task last replaced a server's data, if that was shortly before `time`.
fn replaced(case: &Case, server: Option<usize>, time: i64) -> Option<i64> {
    let tasks =
        (case.facts.signs(SignKind::Restored)).filter(|task| Some(task.server_id) == server);
    let times = tasks.map(|task| case.true_time(task.server_id, task.start));
    times
        .filter(|task| (time - seconds(6 * 3_600)..=time + NEAR).contains(task))
        .max()
}
