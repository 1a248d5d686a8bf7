//! Which part is most of a slow link's lag, why, and what helps.

use std::collections::BTreeMap;

use dslag_model::{Bottleneck, Cause, Nanos, Part, Parts};
use dslag_thresholds::SLOW_LAG;

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::{LinkParts, LongWait, Refusal};
use crate::words::{distinct, overlap};

const MILLISECOND: i64 = Nanos::SECOND / 1_000;

type Ends = (usize, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Contention,
    Backoff,
    Schedule,
    /// The agreement was off, or was changed.
    Paused,
    /// Each wait is short, and all do.
    RoundTrips,
    FlowControl,
    SlowWrites,
}

/// By sender and receiver. The `drafts` have their causes.
pub(crate) fn bottlenecks(case: &Case, drafts: &[Draft]) -> BTreeMap<Ends, Bottleneck> {
    let bottleneck = |row: &LinkParts| {
        let ends = case.topology.split(row.series);
        let ahead = case.facts.clocks.convert(0, ends.0, ends.1);
        let part = ruling_part(case, row, ahead)?;
        let reason = match part {
            Part::Waited => why_waited(case, drafts, row, ahead),
            Part::Queued => why_queued(case, row),
            Part::Applied => Some(Reason::SlowWrites),
        };
        let bottleneck = Bottleneck {
            part,
            reason: reason.map(Reason::name),
            message: sentence(case, ends, part, reason),
        };
        Some((ends, bottleneck))
    };
    case.facts
        .flow
        .parts
        .iter()
        .filter_map(bottleneck)
        .collect()
}

/// The parts are by the clocks as logged. If the receiver's is `ahead`, that much may be in either of the first two.
fn ruling_part(case: &Case, row: &LinkParts, ahead: i64) -> Option<Part> {
    let (clocks, (sender, receiver)) = (&case.facts.clocks, case.topology.split(row.series));
    let doubt = clocks.doubt(sender) + clocks.doubt(receiver);
    let (lag, parts) = (row.lag - ahead, Parts::of(row.lag, row.queued, row.applied));
    let surely = |part| match part {
        Part::Applied => parts.applied.0,
        _ => parts.get(part).0 - ahead.max(0) - doubt,
    };
    let is_slow = lag - doubt >= SLOW_LAG.max(clocks.tolerance);
    (Part::ALL.into_iter()).find(|part| is_slow && 2 * surely(*part) > lag)
}

/// A queue moves as fast as the receiver writes, or else as fast as the sender sends.
fn why_queued(case: &Case, row: &LinkParts) -> Option<Reason> {
    let mut paces = case.facts.flow.paces.iter();
    let pace = paces.find(|own| own.series == row.series && own.spent > 0)?;
    Some(match 2 * pace.applying >= pace.spent {
        true => Reason::SlowWrites,
        false => Reason::FlowControl,
    })
}

/// The reason for over half of all the waiting.
fn why_waited(case: &Case, drafts: &[Draft], row: &LinkParts, ahead: i64) -> Option<Reason> {
    let ends = case.topology.split(row.series);
    let refusals = refusals(case, ends);
    let drafts = Vec::from_iter(drafts.iter().filter(|draft| can_hold_up(draft, ends)));
    let mut shares: BTreeMap<Option<Reason>, i64> = BTreeMap::new();
    for wait in (case.facts.flow.long_waits.iter()).filter(|own| own.series == row.series) {
        let reason = reason_for(wait, &refusals, &drafts);
        *shares.entry(reason).or_default() += wait.waited_ms.max(0);
    }
    let long: i64 = shares.values().sum();
    let waited = row.lag - ahead - row.queued - row.applied;
    let all = ((waited / MILLISECOND).saturating_mul(row.changes as i64)).max(long);
    shares.insert(Some(Reason::RoundTrips), all - long);
    shares.into_iter().find(|(_, share)| 2 * share > all)?.0
}

/// In order of time.
fn refusals<'a>(case: &Case<'a>, (sender, receiver): Ends) -> Vec<&'a Refusal> {
    let all = case.facts.refusals.iter();
    all.filter(|own| (own.sender_id, own.receiver_id) == (Some(sender), receiver))
        .collect()
}

fn can_hold_up(draft: &Draft, (sender, receiver): Ends) -> bool {
    let mut links = draft.trouble.iter().flat_map(|trouble| &trouble.links);
    let is_named = |link: &(Option<usize>, usize)| {
        link.1 == receiver && link.0.is_none_or(|own| own == sender)
    };
    let has = |server| draft.servers.contains(&server);
    match draft.cause {
        // Refusals show the one, and the other keeps no session from beginning.
        None | Some(Cause::Contention | Cause::Burst) => false,
        Some(Cause::ServerDown) => has(sender) || has(receiver),
        Some(Cause::SlowWrite | Cause::HungWrite) => has(receiver),
        Some(_) => links.any(is_named),
    }
}

/// What fills half of a wait. A finding's cause goes before the refusals that it may bring about.
fn reason_for(wait: &LongWait, refusals: &[&Refusal], drafts: &[&Draft]) -> Option<Reason> {
    let shared = |start, end| overlap((start, end), (wait.start, wait.end));
    let fills = |length| 2 * length >= wait.end - wait.start;
    if let Some(draft) = (drafts.iter()).find(|draft| fills(shared(draft.start, draft.end))) {
        return Some(match draft.cause? {
            Cause::Schedule => Reason::Schedule,
            Cause::Disabled | Cause::Reconfigured | Cause::Deleted | Cause::Halted => {
                Reason::Paused
            }
            Cause::SlowWrite | Cause::HungWrite => Reason::SlowWrites,
            _ => Reason::Backoff,
        });
    }
    let earlier = &refusals[..refusals.partition_point(|own| own.start < wait.end)];
    let during = earlier.iter().rev().take_while(|own| own.end > wait.start);
    let refused = |by_another: bool| {
        let alike = during
            .clone()
            .filter(|own| own.is_contention() == by_another);
        fills(alike.map(|own| shared(own.start, own.end)).sum())
    };
    (refused(true).then_some(Reason::Contention)).or(refused(false).then_some(Reason::Backoff))
}

fn sentence(case: &Case, ends: Ends, part: Part, reason: Option<Reason>) -> String {
    let (sender, receiver) = (case.name(ends.0), case.name(ends.1));
    let what = match part {
        Part::Waited => "the wait for a session",
        Part::Queued => "the queue within sessions",
        Part::Applied => "each change's own write",
    };
    let why = match reason {
        Some(Reason::Contention) => {
            let refusals = refusals(case, ends).into_iter();
            let holders = refusals.flat_map(|own| own.holder_id);
            let servers = case.names(&distinct([ends.1].into_iter().chain(holders)));
            format!(
                ", as senders take turns at {receiver}: set or lower nsds5ReplicaReleaseTimeout on {servers}"
            )
        }
        Some(Reason::Backoff) => format!(
            ", as {sender} backed off after errors or an outage: mend those, and lower its nsds5ReplicaBackoffMax so that it retries sooner"
        ),
        Some(Reason::Schedule) => format!(
            ", as the agreement has a schedule: widen or remove its nsds5ReplicaUpdateSchedule on {sender}"
        ),
        Some(Reason::Paused) => {
            ", as the agreement was off or being changed: tuning will not help".to_owned()
        }
        Some(Reason::RoundTrips) => format!(
            ", as each one takes round trips to begin: look at the network between them, and at the load on {sender}"
        ),
        Some(Reason::FlowControl) => format!(
            ", as {receiver} idles through flow control's pauses or round trips: lower the agreement's nsds5ReplicaFlowControlPause or raise its nsds5ReplicaFlowControlWindow, and look at the network"
        ),
        Some(Reason::SlowWrites) => format!(
            ", as {receiver} takes long over its writes: look at its disk, indexes and plugins, and spread bulk changes out"
        ),
        None => format!(
            ", and these logs show no single reason: read the errors log of {sender} and the agreement's last update status"
        ),
    };
    format!("Most of the lag on {sender} → {receiver} is {what}{why}.")
}

impl Reason {
    fn name(self) -> &'static str {
        match self {
            Reason::Contention => "contention",
            Reason::Backoff => "backoff",
            Reason::Schedule => "schedule",
            Reason::Paused => "paused",
            Reason::RoundTrips => "round_trips",
            Reason::FlowControl => "flow_control",
            Reason::SlowWrites => "slow_writes",
        }
    }
}

#[cfg(test)]
mod tests {
    use dslag_model::{FindingKind, Severity};

    use super::*;
    use crate::facts::{Facts, LinkPace};
    use crate::testing::*;
    use crate::trouble::Trouble;

    /// Of ten deliveries from ldap1 to ldap2, whose parts are given in seconds. `cause` is that of a stall from 100 s to 130 s.
    fn told(
        [waited, queued, applied]: [i64; 3],
        cause: Option<Cause>,
        edit: impl FnOnce(&mut Facts),
    ) -> String {
        let mut facts = chain();
        facts.flow.parts.push(LinkParts {
            series: 1,
            changes: 10,
            lag: at(waited + queued + applied),
            queued: at(queued),
            applied: at(applied),
            ..LinkParts::default()
        });
        edit(&mut facts);
        let span = (at(100), at(130));
        let mut stall = Draft::new(
            FindingKind::Stall,
            Severity::Warning,
            [0, 1],
            span,
            String::new(),
            "",
        )
        .about(Trouble {
            links: vec![(Some(0), 1)],
            ..Trouble::default()
        });
        stall.cause = cause;
        let found = bottlenecks(&Case::without_clues(&facts, &settings()), &[stall]);
        let word = |own: &Bottleneck| format!("{} {}", own.part.name(), own.reason.unwrap_or("?"));
        found.values().map(word).collect()
    }

    fn long_wait(facts: &mut Facts) {
        facts.flow.long_waits.push(LongWait {
            series: 1,
            start: at(100),
            end: at(130),
            waited_ms: 150_000,
        });
    }

    #[test]
    fn a_wait_has_the_reason_of_what_fills_it() {
        let waited = |cause, refusal: Option<Refusal>| {
            told([15, 1, 0], cause, |facts| {
                long_wait(facts);
                facts.refusals.extend(refusal);
            })
        };
        assert_eq!(waited(None, None), "waited ?");
        assert_eq!(waited(Some(Cause::Schedule), None), "waited schedule");
        assert_eq!(waited(Some(Cause::BindFailed), None), "waited backoff");
        assert_eq!(
            waited(None, Some(refusal(Some(2), 101, 130))),
            "waited contention"
        );
        assert_eq!(
            waited(None, Some(refusal(None, 101, 130))),
            "waited backoff"
        );
        assert_eq!(waited(None, Some(refusal(Some(2), 127, 130))), "waited ?");
        assert_eq!(
            told([1, 0, 0], Some(Cause::Schedule), |_| {}),
            "waited round_trips"
        );
    }

    #[test]
    fn a_queue_is_the_receivers_doing_if_that_was_busy() {
        for (applying, expected) in [(9, "queued slow_writes"), (1, "queued flow_control")] {
            let pace = LinkPace {
                series: 1,
                applying,
                spent: 10,
                ..LinkPace::default()
            };
            assert_eq!(
                told([1, 9, 0], None, |facts| facts.flow.paces.push(pace)),
                expected
            );
        }
        assert_eq!(told([0, 0, 2], None, |_| {}), "applied slow_writes");
    }

    #[test]
    fn is_silent_where_no_part_rules_or_only_a_clock_does() {
        assert_eq!(told([2, 2, 1], None, |_| {}), "");
        assert_eq!(told([7, 0, 0], None, |facts| set_clocks(facts, [7, 7])), "");
        assert_eq!(
            told([7, 0, 2], None, |facts| set_clocks(facts, [7, 7])),
            "applied slow_writes"
        );
    }
}
