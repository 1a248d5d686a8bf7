//! `total_init`, `slow_operation` and `contention`: what can keep a link waiting.

use std::collections::{BTreeMap, BTreeSet};

use super::draft::{Case, Draft, count, distinct, overlap, seconds};
use super::facts::{Refusal, SlowOperation, TotalInit};
use crate::model::{FindingKind, Nanos, Severity};

/// Waits and slow writes this close together are one incident.
const NEAR: i64 = seconds(300);
/// A sender that is refused once comes back in about three seconds, which is how replication works.
const NOTEWORTHY_WAIT: i64 = seconds(5);

/// Remembers which causes delayed a link, since that makes them warnings.
pub(super) struct Causes<'a> {
    case: &'a Case<'a>,
    inits: BTreeSet<usize>,
    slow: BTreeSet<usize>,
    refusals: BTreeSet<usize>,
}

fn init_span(init: &TotalInit) -> (i64, i64) {
    (
        init.start,
        init.ended.or(init.abandoned).unwrap_or(init.start),
    )
}

fn is_contention(refusal: &Refusal) -> bool {
    refusal.while_held * 2 >= refusal.attempts
}

/// Adds the rows that are during `delay` to `blamed`, if together they fill half of it.
fn blame(
    blamed: &mut BTreeSet<usize>,
    spans: impl Iterator<Item = Option<(i64, i64)>>,
    delay: (i64, i64),
) -> bool {
    let during: Vec<(usize, i64)> = spans
        .enumerate()
        .filter_map(|(at, span)| Some((at, overlap(span?, delay))))
        .filter(|(_, shared)| *shared > 0)
        .collect();
    let explains = during.iter().map(|(_, shared)| shared).sum::<i64>() * 2 >= delay.1 - delay.0;
    if explains {
        blamed.extend(during.iter().map(|(at, _)| at));
    }
    explains
}

impl<'a> Causes<'a> {
    pub fn new(case: &'a Case<'a>) -> Causes<'a> {
        Causes {
            case,
            inits: BTreeSet::new(),
            slow: BTreeSet::new(),
            refusals: BTreeSet::new(),
        }
    }

    /// Whether something on the receiver accounts for a link's delay.
    pub fn explain(&mut self, (sender, receiver): (usize, usize), delay: (i64, i64)) -> bool {
        let facts = self.case.facts;
        let inits = facts
            .total_inits
            .iter()
            .map(|init| (init.receiver_id == receiver).then(|| init_span(init)));
        let slow = facts
            .slow_operations
            .iter()
            .map(|slow| (slow.server_id == receiver).then_some((slow.start, slow.end)));
        let refusals = facts.refusals.iter().map(|refusal| {
            ((refusal.sender_id, refusal.receiver_id) == (Some(sender), receiver)
                && is_contention(refusal))
            .then_some((refusal.start, refusal.end))
        });
        blame(&mut self.inits, inits, delay)
            || blame(&mut self.slow, slow, delay)
            || blame(&mut self.refusals, refusals, delay)
    }

    pub fn findings(&self) -> Vec<Draft> {
        let inits = self
            .case
            .facts
            .total_inits
            .iter()
            .enumerate()
            .map(|(at, init)| self.total_init(init, self.inits.contains(&at)));
        inits
            .chain(self.slow_operations())
            .chain(self.contention())
            .collect()
    }

    fn total_init(&self, init: &TotalInit, delayed: bool) -> Draft {
        let (case, span) = (self.case, init_span(init));
        let (receiver, sender) = (
            case.name(init.receiver_id),
            case.names(init.sender_id.as_slice()),
        );
        let (at, entries) = (case.at(init.start), count(init.entries, "entry", "entries"));
        let (severity, message, next_step) = match (init.ended, init.abandoned) {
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
                Severity::Warning,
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
                "See whether it still runs (dsconf INSTANCE repl-agmt init-status).",
            ),
        };
        Draft::new(
            FindingKind::TotalInit,
            severity,
            init.sender_id.into_iter().chain([init.receiver_id]),
            span,
            message,
            next_step,
        )
        .with_line(
            init.receiver_id,
            (&init.file, init.line),
            init.start,
            "the session starts",
        )
    }

    /// A slow change is slow on each server that it reaches, and a slow server is so for many changes.
    fn slow_operations(&self) -> Vec<Draft> {
        let mut by_change: BTreeMap<i64, (bool, Vec<&SlowOperation>)> = BTreeMap::new();
        for (at, slow) in self.case.facts.slow_operations.iter().enumerate() {
            let (held_up, all) = by_change.entry(slow.change).or_default();
            *held_up |= slow.held_up || self.slow.contains(&at);
            all.push(slow);
        }
        let mut incidents: Vec<Vec<Vec<&SlowOperation>>> = Vec::new();
        let mut latest: BTreeMap<usize, (usize, i64)> = BTreeMap::new();
        for (_, change) in by_change.into_values().filter(|(held_up, _)| *held_up) {
            let first = change[0];
            let at = match latest.get(&first.server_id) {
                Some((at, end)) if (first.start - end).abs() <= NEAR => *at,
                _ => {
                    incidents.push(Vec::new());
                    incidents.len() - 1
                }
            };
            latest.insert(first.server_id, (at, first.end));
            incidents[at].push(change);
        }
        incidents
            .iter()
            .filter_map(|changes| self.slow_operation(changes))
            .collect()
    }

    fn slow_operation(&self, changes: &[Vec<&SlowOperation>]) -> Option<Draft> {
        let case = self.case;
        let all = || changes.iter().flatten();
        let worst = all().max_by_key(|slow| slow.end - slow.start)?;
        let servers = distinct(all().map(|slow| slow.server_id));
        let mut message = format!(
            "took {} on {} at {} and held up the writes behind it",
            Nanos(worst.end - worst.start),
            case.name(worst.server_id),
            case.at(worst.start)
        );
        let elsewhere = distinct(
            all()
                .filter(|slow| slow.change == worst.change && slow.server_id != worst.server_id)
                .map(|slow| slow.server_id),
        );
        if !elsewhere.is_empty() {
            message += &format!(", as on {}", case.names(&elsewhere));
        }
        if changes.len() > 1 {
            message += &format!(
                "; {} too",
                count(
                    changes.len() as u64 - 1,
                    "other write was slow",
                    "other writes were slow"
                )
            );
        }
        let next_step = "Look for what makes this write costly: a large group with memberOf or referential integrity, a missing index, or a slow disk.";
        let span = (
            all().map(|slow| slow.start).min()?,
            all().map(|slow| slow.end).max()?,
        );
        let mut draft = Draft::new(
            FindingKind::SlowOperation,
            Severity::Warning,
            servers,
            span,
            message,
            next_step,
        )
        .of_changes(changes.len() as u64)
        .with_arrival(Some(worst.server_id), worst.change, "the slow write ends");
        (draft.subject, draft.weight) = (Some(worst.change), worst.end - worst.start);
        Some(draft)
    }

    /// One finding for each stretch of time in which a receiver's senders competed.
    fn contention(&self) -> Vec<Draft> {
        let mut by_receiver: BTreeMap<usize, Vec<(bool, &Refusal)>> = BTreeMap::new();
        for (at, refusal) in self
            .case
            .facts
            .refusals
            .iter()
            .enumerate()
            .filter(|(_, refusal)| is_contention(refusal))
        {
            by_receiver
                .entry(refusal.receiver_id)
                .or_default()
                .push((self.refusals.contains(&at), refusal));
        }
        let stretches = by_receiver
            .values()
            .flat_map(|waits| waits.chunk_by(|(_, a), (_, b)| b.start - a.end <= NEAR));
        stretches.filter_map(|waits| self.waits(waits)).collect()
    }

    fn waits(&self, waits: &[(bool, &Refusal)]) -> Option<Draft> {
        let case = self.case;
        let (delayed, worst) = *waits
            .iter()
            .max_by_key(|(delayed, wait)| (*delayed, wait.end - wait.start))?;
        if !delayed && worst.end - worst.start < NOTEWORTHY_WAIT {
            return None;
        }
        let holders = distinct(
            [worst.holder_id, worst.other_holder_id]
                .into_iter()
                .flatten(),
        );
        let receiver = case.name(worst.receiver_id);
        let mut message = format!(
            "{} waited {} for {receiver} at {}, which was busy with {}",
            case.names(worst.sender_id.as_slice()),
            Nanos(worst.end - worst.start),
            case.at(worst.start),
            case.names(&holders)
        );
        let attempts: u64 = waits.iter().map(|(_, wait)| wait.attempts).sum();
        let span = (
            waits[0].1.start,
            waits.iter().map(|(_, wait)| wait.end).max()?,
        );
        message += &format!(
            "; it refused {} in {}",
            count(attempts, "session", "sessions"),
            Nanos(span.1 - span.0)
        );
        let next_step = format!(
            "Set or lower nsds5ReplicaReleaseTimeout on {receiver}, so that a busy sender has to let the others in."
        );
        let severity = if delayed {
            Severity::Warning
        } else {
            Severity::Info
        };
        // Short waits are all day's business, so the finding spans only those that mattered.
        let mattered = || {
            waits
                .iter()
                .filter(|(delayed, _)| *delayed)
                .map(|(_, wait)| *wait)
                .chain([worst])
        };
        let span = (
            mattered().map(|wait| wait.start).min()?,
            mattered().map(|wait| wait.end).max()?,
        );
        let servers = worst
            .sender_id
            .into_iter()
            .chain([worst.receiver_id])
            .chain(holders);
        let mut draft = Draft::new(
            FindingKind::Contention,
            severity,
            servers,
            span,
            message,
            next_step,
        )
        .with_line(
            worst.receiver_id,
            (&worst.file, worst.line),
            worst.start,
            "a session starts and never ends: it was refused",
        );
        draft.weight = worst.end - worst.start;
        Some(draft)
    }
}
