//! `stale_replica_id`: a CleanAllRUV task waits for a receiver.

use std::collections::BTreeMap;

use dslag_catalogue::{Harmless, Message};
use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::commands::look_up;
use crate::cure::Cure;
use crate::draft::Draft;
use crate::facts::{Event, EventKind};
use crate::proof::Proof;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let mut waits: BTreeMap<(usize, u16), Vec<&Event>> = BTreeMap::new();
    for event in (case.facts.causes.events.iter()).filter(|own| own.kind == EventKind::CleanAllRuv)
    {
        let Some(id) = replica_id(event) else {
            continue;
        };
        let own = waits.entry((event.server_id, id)).or_default();
        match event.reading.message.map(|own| own.harmless) {
            // The task has gone on to its next step, or ended.
            Some(Harmless::Yes) => own.retain(|wait| wait.end > event.end),
            _ => own.push(event),
        }
    }
    let tasks = waits
        .iter()
        .filter(|((server, _), _)| !case.facts.is_retired(*server));
    tasks
        .filter_map(|((server, id), waits)| finding(case, *server, *id, waits))
        .collect()
}

fn replica_id(event: &Event) -> Option<u16> {
    event
        .message
        .split_once("(rid ")?
        .1
        .split_once(')')?
        .0
        .parse()
        .ok()
}

fn finding(case: &Case, server: usize, id: u16, waits: &[&Event]) -> Option<Draft> {
    let (start, end) = (waits.first()?.start, waits.iter().map(|own| own.end).max()?);
    // It doubles its pause each time, so the next message is due within as long as it has waited.
    let is_current =
        case.last_line(server) - case.true_time(server, end) <= end - start + case.grace;
    let last = waits
        .iter()
        .rfind(|own| own.agreement.is_some())
        .or(waits.last())?;
    let link = case.wiring.of_event(last);
    let (sender, receiver) = (case.name(server), case.ends(&link).1);
    let advice = Message::fill(last.reading.message?.advice.as_ref()?, sender, &receiver);
    let message = format!(
        "A CleanAllRUV task for replica id {id} on {sender} has waited for {receiver} since {}",
        case.at(start)
    );
    let servers = [server].into_iter().chain(link.receiver);
    (is_current && end - start >= 2 * case.grace).then(|| Draft {
        cure: Cure::advice(advice).with(look_up(case, &link)),
        proofs: vec![Proof::message(last, "it waits")],
        ..Draft::new(
            FindingKind::StaleReplicaId,
            Severity::Warning,
            servers,
            (start, case.now(server)),
            message,
            "",
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn after(texts: &[(&str, i64, i64)]) -> String {
        said(findings, |facts| {
            facts
                .causes
                .events
                .extend(texts.iter().map(|(text, start, end)| Event {
                    kind: EventKind::CleanAllRuv,
                    start: at(*start),
                    end: at(*end),
                    agreement: Some("to-ldap2".to_owned()),
                    message: format!("CleanAllRUV Task (rid 3): {text}"),
                    ..Event::default()
                }))
        })
    }

    #[test]
    fn fires() {
        assert_eq!(
            after(&[("Replica not online", 600, 3_000)]),
            "warning: A CleanAllRUV task for replica id 3 on ldap1 has waited for ldap2 since 00:10:00"
        );
    }

    #[test]
    fn is_silent_once_it_has_ended_or_stopped_saying_so() {
        let ended = [
            ("Replica not online", 600, 3_000),
            ("Successfully cleaned rid(3)", 3_100, 3_100),
        ];
        assert_eq!(
            [after(&ended), after(&[("Replica not online", 600, 900)])],
            ["", ""]
        );
    }
}
