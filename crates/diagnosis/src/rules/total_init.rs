//! `total_init`: a server's copy of a suffix was replaced.

use dslag_model::{FindingKind, Nanos, Severity, State};

use crate::case::Case;
use crate::commands;
use crate::draft::Draft;
use crate::facts::{Standing, TotalInit};
use crate::trouble::Trouble;
use crate::wiring::Link;
use crate::words::count;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let inits = case.facts.total_inits.iter().enumerate();
    inits
        .map(|(at, init)| finding(case, init, case.delays.blamed.inits.contains(&at)))
        .collect()
}

/// The copies that an initialisation without an end has left unusable. The log does not name its
/// suffix, so it is the only one, or any that has not arrived since, or else one that is new there.
fn unusable(case: &Case, init: &TotalInit) -> Vec<Option<usize>> {
    let (facts, server) = (case.facts, init.receiver_id);
    let is_cured =
        |own: &Standing| own.retired || own.initialised.max(own.acknowledged) > Some(init.start);
    let held: Vec<&Standing> = facts.standings(server).filter(|own| own.holds).collect();
    let may_be_it = |own: &&&Standing| match init.suffix_id {
        Some(suffix) => own.suffix_id == suffix,
        None => held.len() == 1 || own.last_received.is_none_or(|time| time < init.start),
    };
    let suspects: Vec<&&Standing> = held.iter().filter(may_be_it).collect();
    if suspects.is_empty() {
        let repeated = (facts.total_inits.iter())
            .any(|later| later.receiver_id == server && later.ended > Some(init.start));
        return Vec::from_iter(
            (!repeated && !facts.standings(server).any(is_cured)).then_some(None),
        );
    }
    let uncured = suspects.iter().filter(|own| !is_cured(own));
    uncured.map(|own| Some(own.suffix_id)).collect()
}

fn finding(case: &Case, init: &TotalInit, delayed: bool) -> Draft {
    let span = init.span();
    let unusable = init
        .ended
        .map_or_else(|| unusable(case, init), |_| Vec::new());
    let state = match init.abandoned {
        Some(_) => (State::Diverged, "init_failed"),
        None => (State::Unknown, "initialising"),
    };
    let (receiver, sender) = (
        case.name(init.receiver_id),
        case.names(init.sender_id.as_slice()),
    );
    let (at, entries) = (case.at(init.start), count(init.entries, "entry", "entries"));
    let (mut severity, mut message, next_step) = match (init.ended, init.abandoned) {
        (Some(_), _) => (
            if delayed {
                Severity::Warning
            } else {
                Severity::Info
            },
            format!(
                "{sender} initialised {receiver} at {at} with {entries} in {}{}",
                Nanos(span.1 - span.0),
                if delayed {
                    ", while changes waited"
                } else {
                    ""
                }
            ),
            "Nothing, if it was planned. Changes from before it came with the entries and cannot be checked.",
        ),
        (None, Some(_)) => (
            match unusable.is_empty() {
                true => Severity::Warning,
                false => Severity::Critical,
            },
            format!(
                "The initialisation of {receiver} by {sender} at {at} broke off after {entries}"
            ),
            "The receiver's copy is incomplete until an initialisation succeeds. Both servers' errors logs tell why it failed.",
        ),
        (None, None) => (
            Severity::Warning,
            format!(
                "The initialisation of {receiver} by {sender} at {at} has not ended after {entries}"
            ),
            "See whether it still runs.",
        ),
    };
    let cured = (case.facts.causes.cured.iter())
        .find(|row| (row.receiver_id, row.start) == (init.receiver_id, init.start));
    if let Some(cured) = cured {
        let changes = count(cured.changes, "change", "changes");
        message += &format!(
            "; it had lacked {changes} since {}",
            case.at(cured.first_made)
        );
        severity = Severity::Warning;
    }
    let link = Link::new(
        init.sender_id,
        init.receiver_id,
        init.suffix_id.or(cured.map(|row| row.suffix_id)),
    );
    let trouble = |since| Trouble {
        links: vec![(init.sender_id, init.receiver_id)],
        end: init.ended.map(|end| case.true_time(init.receiver_id, end)),
        ..Trouble::cut_off(case, init.receiver_id, link.suffix, since)
    };
    let mut draft = Draft::new(
        FindingKind::TotalInit,
        severity,
        init.sender_id.into_iter().chain([init.receiver_id]),
        span,
        message,
        next_step,
    );
    match (init.ended, init.abandoned) {
        (Some(_), _) => draft.trouble = cured.map(|cured| trouble(cured.first_made)),
        (None, Some(_)) => draft.trouble = (!unusable.is_empty()).then(|| trouble(init.start)),
        (None, None) => (draft.cure.steps).extend(commands::init_status(case, &link)),
    }
    draft
        .marking(
            state,
            (unusable.into_iter()).map(|suffix| (init.receiver_id, suffix, init.start)),
        )
        .with_line(
            init.receiver_id,
            (&init.file, init.line),
            init.start,
            "the session starts",
        )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn init(ended: Option<i64>, abandoned: Option<i64>) -> TotalInit {
        TotalInit {
            receiver_id: 1,
            sender_id: Some(0),
            start: at(100),
            ended: ended.map(at),
            abandoned: abandoned.map(at),
            entries: 500,
            ..TotalInit::default()
        }
    }

    #[test]
    fn fires_as_a_fault_unless_it_ended_and_kept_nothing_waiting() {
        let of = |init, stalls: Vec<_>| {
            said(findings, |facts| {
                (facts.total_inits, facts.stalls) = (vec![init], stalls)
            })
        };
        assert_eq!(
            of(init(Some(120), None), vec![]),
            "info: ldap1 initialised ldap2 at 00:01:40 with 500 entries in 20 s"
        );
        let waited = of(init(Some(120), None), vec![stall((0, 1), 100, 125)]);
        assert!(waited.starts_with("warning") && waited.ends_with("while changes waited"));
        assert_eq!(
            of(init(None, Some(120)), vec![]),
            "critical: The initialisation of ldap2 by ldap1 at 00:01:40 broke off after 500 entries [ldap2 diverged]"
        );
        assert!(of(init(None, None), vec![]).contains("has not ended"));
    }

    #[test]
    fn a_later_initialisation_cures_one_that_broke_off() {
        let said = said(findings, |facts| {
            facts.total_inits.push(init(None, Some(120)));
            facts.standings[1].initialised = Some(at(300));
        });
        assert!(said.starts_with("warning") && said.ends_with("500 entries"));
    }

    #[test]
    fn is_silent_about_a_stall_alone() {
        assert_eq!(
            said(findings, |facts| facts.stalls.push(stall((0, 1), 100, 125))),
            ""
        );
    }
}
