//! Where the data of a link's two ends no longer fit: whose is wrong.
//!
//! A sender logs the same whichever side changed, and an initialisation the wrong way round destroys
//! the good copy. So each answer here rests on evidence, and without any it is `Undecided`.

use dslag_catalogue::Side;
use dslag_csn::Csn;
use dslag_model::Cause;
use dslag_thresholds::SAME_MOMENT;

use crate::case::Case;
use crate::clue::{Clue, Detail};
use crate::facts::{BreakKind, Event, EventKind, Reason, SignKind};
use crate::proof::Proof;
use crate::wiring::{Link, agree};
use crate::words::seconds;

/// Of a fault that is over, the last delivery before it is not known. Its first message comes with the first write.
const LONGEST_UNNOTICED: i64 = seconds(6 * 3_600);
/// A changelog keeps its changes for so long, unless it is told otherwise.
const USUAL_CHANGELOG_AGE: i64 = seconds(7 * 86_400);
/// No two clocks are known better, and a log loses less in a crash.
const MARGIN: i64 = seconds(60);

/// That a server's data was replaced by other means than an initialisation.
struct Replacement {
    /// By the reference clock.
    time: i64,
    /// Follows the server's name.
    words: String,
    proof: Proof,
}

/// A link that has a complaint, and what happened at its ends since it last delivered.
struct Ends<'c, 'a> {
    case: &'c Case<'a>,
    link: Link<'a>,
    sender: usize,
    /// Of the complaint.
    start: i64,
    /// Absent if the link never delivered in these logs.
    since: Option<i64>,
    of_sender: Option<Replacement>,
    of_receiver: Option<Replacement>,
}

/// Sets the detail of a sender's complaint of a generation ID or of its changelog. `csn` is the one that it cannot find.
pub(crate) fn decide(case: &Case, clue: &mut Clue, csn: Option<Csn>, is_repeated: bool) {
    let Some(sender) = clue.link.sender else {
        return;
    };
    let since =
        last_delivery(case, &clue.link).map(|time| match time <= clue.start + SAME_MOMENT {
            true => time,
            false => clue.start - LONGEST_UNNOTICED,
        });
    let window = (
        since.map_or(i64::MIN, |time| time - SAME_MOMENT),
        clue.span().1,
    );
    let mut ends = Ends {
        case,
        link: clue.link,
        sender,
        start: clue.start,
        since,
        of_sender: replacement(case, sender, window),
        of_receiver: (clue.link.receiver).and_then(|receiver| replacement(case, receiver, window)),
    };
    let is_receivers = clue
        .message
        .is_some_and(|own| own.fault_on == Some(Side::Receiver));
    clue.detail = match (clue.link.receiver, clue.cause) {
        (None, _) => Detail::Undecided("the receiver's logs are not given"),
        (Some(receiver), Cause::GenerationId) if is_receivers => Detail::Spoiled(receiver),
        (Some(receiver), Cause::GenerationId) => ends.of_generation(receiver),
        (Some(receiver), _) => {
            ends.of_sender = ends.of_sender.take().or_else(|| ends.revert());
            ends.of_changelog(receiver, csn)
        }
    };
    let (from, to) = case.ends(&clue.link);
    let is_senders = clue.detail == Detail::Spoiled(sender)
        || clue.link.receiver.is_none() && ends.of_sender.is_some();
    if is_senders && clue.cause == Cause::ChangelogPurged {
        let how = (ends.of_sender.as_ref())
            .map_or("went back to older data when it restarted", |own| {
                &own.words
            });
        clue.cause = Cause::Restored;
        clue.sentence =
            format!("{from} {how}, and lacks changes of its own that {to} has, so it cannot send");
        clue.proofs.extend(ends.of_sender.map(|own| own.proof));
    } else {
        for (name, own) in [(from, ends.of_sender), (to, ends.of_receiver)] {
            clue.sentence
                .extend(own.as_ref().map(|own| format!(". {name} {}", own.words)));
            clue.proofs.extend(own.map(|own| own.proof));
        }
    }
    if !is_repeated && !matches!(clue.detail, Detail::Undecided(_)) {
        clue.detail =
            Detail::Undecided("the message has not repeated, and the link may yet recover");
    }
}

/// Of the suffix that has waited longest, by the reference clock.
pub(crate) fn last_delivery(case: &Case, link: &Link) -> Option<i64> {
    let rows = case.wiring.traffic(link);
    let of_suffix = |suffix| {
        let own = rows.clone().filter(|row| row.suffix_id == suffix);
        own.filter_map(|row| Some(case.true_time(row.receiver_id, row.last_delivery?)))
            .max()
    };
    rows.clone()
        .filter_map(|row| of_suffix(row.suffix_id))
        .min()
}

/// The last one within a span of the reference clock, unless an initialisation has replaced that data in turn.
fn replacement(case: &Case, server: usize, (from, to): (i64, i64)) -> Option<Replacement> {
    let events = case.facts.events(server);
    let is_offline_import = |at: usize| {
        let mut earlier = events[..at].iter().map(|own| own.kind);
        events[at].kind == EventKind::Imported
            && earlier.rfind(|kind| {
                matches!(
                    kind,
                    EventKind::Started | EventKind::Stopped | EventKind::Offline
                )
            }) == Some(EventKind::Stopped)
    };
    let logged = (0..events.len())
        .filter(|at| events[*at].kind == EventKind::DataReplaced || is_offline_import(*at))
        .map(|at| {
            (
                events[at].start,
                Proof::message(&events[at], "its data is replaced"),
            )
        });
    let tasks = (case.facts.signs_on(server).iter())
        .filter(|sign| sign.kind == SignKind::Restored)
        .map(|task| (task.start, Proof::sign(task, "a task replaces its data")));
    let inits = case
        .facts
        .total_inits
        .iter()
        .filter(|init| init.receiver_id == server);
    let initialised = (inits.filter_map(|init| init.ended))
        .filter(|end| case.true_time(server, *end) < to - MARGIN)
        .max();
    let is_then =
        |time: i64| Some(time) > initialised && (from..=to).contains(&case.true_time(server, time));
    let (time, proof) = logged
        .chain(tasks)
        .filter(|own| is_then(own.0))
        .max_by_key(|own| own.0)?;
    Some(Replacement {
        time: case.true_time(server, time),
        words: format!("was imported or restored at {}", case.at(time)),
        proof,
    })
}

impl Ends<'_, '_> {
    fn of_generation(&self, receiver: usize) -> Detail {
        let (sender, replaced) = (
            self.sender,
            (self.of_sender.is_some(), self.of_receiver.is_some()),
        );
        let with_others = (
            self.works_with_others(sender, &self.of_sender),
            self.works_with_others(receiver, &self.of_receiver),
        );
        match (with_others, replaced) {
            ((true, true), _) => Detail::Undecided("each still replicates with other servers"),
            ((true, false), (true, false)) if self.makes_changes(receiver) => Detail::Undecided(
                "the sender has given its new data to others, and the receiver is a supplier with the old",
            ),
            ((false, true), (false, true)) => {
                Detail::Undecided("the receiver has given its new data to others")
            }
            ((true, false), _) | ((false, false), (false, true)) => Detail::Spoiled(receiver),
            ((false, true), _) | ((false, false), (true, false)) => Detail::Spoiled(sender),
            (_, (true, true)) => Detail::Undecided("the data of both was replaced"),
            _ if self.is_untouched(sender) && !self.is_untouched(receiver)
                || self.is_new(receiver) =>
            {
                Detail::Spoiled(receiver)
            }
            _ if self.is_untouched(receiver) && !self.is_untouched(sender) => {
                Detail::Spoiled(sender)
            }
            _ => Detail::Undecided(
                "no log shows which was imported, and neither replicates with others",
            ),
        }
    }

    fn of_changelog(&self, receiver: usize, csn: Option<Csn>) -> Detail {
        let (case, sender) = (self.case, self.sender);
        match (&self.of_sender, &self.of_receiver) {
            (Some(_), Some(_)) => return Detail::Undecided("the data of both was replaced"),
            (Some(own), None) if self.has_sent_since(own.time) => {
                return Detail::Undecided(
                    "the sender's data was replaced, and yet others take its changes",
                );
            }
            (Some(_), None) => return Detail::Spoiled(sender),
            (None, Some(_)) => return Detail::Spoiled(receiver),
            (None, None) => {}
        }
        let Some(since) = self.since else {
            let age = csn.map(|csn| self.start - seconds(csn.seconds.into()));
            return match age > Some(USUAL_CHANGELOG_AGE) {
                true => Detail::Outdated,
                false => Detail::Undecided(
                    "the link broke before the logs begin, and a restored sender logs the same",
                ),
            };
        };
        // Nothing that the receiver needs can be purged before it has begun to lack something.
        let lacks_since = (case.facts.shortfalls.iter())
            .filter(|row| row.server_id == receiver && row.reason == Reason::Missing)
            .map(|row| case.true_time(receiver, row.first_made));
        let until = lacks_since
            .min()
            .map_or(self.start, |time| self.start.min(time + case.grace))
            + SAME_MOMENT;
        let mut starts = self
            .starts(sender)
            .filter(|time| (since..=until).contains(time));
        let is_own = |csn: Csn| {
            let mut replicas = case.topology.replicas.iter();
            replicas.any(|own| (own.replica_id, own.origin_id) == (csn.replica_id, Some(sender)))
        };
        let has_crashed = self
            .events(sender, EventKind::Crashed)
            .any(|(time, _)| time >= since);
        match starts.next() {
            Some(_) if csn.is_some_and(is_own) && !has_crashed && self.is_untouched(receiver) => {
                Detail::Spoiled(sender)
            }
            Some(_) => Detail::Undecided(
                "the sender had just restarted, so it may have been restored or have lost its changelog",
            ),
            None if self.is_in_gap_of_log(since) => Detail::Undecided(
                "the sender's log has a gap just before, as after a return to a snapshot",
            ),
            None => Detail::Outdated,
        }
    }

    /// It delivered at a time at which its own log has it stopped, so that log has gone back, and its data too.
    fn revert(&self) -> Option<Replacement> {
        let (since, sender) = (self.since?, self.sender);
        let (stopped, stop) = self
            .events(sender, EventKind::Stopped)
            .rfind(|own| own.0 < since - MARGIN)?;
        let (started, _) = self
            .events(sender, EventKind::Started)
            .find(|own| own.0 > stopped)?;
        (started > since).then(|| Replacement {
            time: started,
            words: format!(
                "was reverted to a snapshot from {}",
                self.case.at(stop.start)
            ),
            proof: Proof::message(
                stop,
                "its log has it stopped from here on, although it sent changes later",
            ),
        })
    }

    fn events(
        &self,
        server: usize,
        kind: EventKind,
    ) -> impl DoubleEndedIterator<Item = (i64, &Event)> {
        let own = self
            .case
            .facts
            .events(server)
            .iter()
            .filter(move |own| own.kind == kind);
        own.map(move |event| (self.case.true_time(server, event.start), event))
    }

    /// By its errors log or its access log.
    fn starts(&self, server: usize) -> impl Iterator<Item = i64> {
        let restarts = (self.case.facts.breaks.iter())
            .filter(move |own| own.server_id == server && own.kind == Some(BreakKind::Restart));
        let logged = self.events(server, EventKind::Started).map(|own| own.0);
        logged.chain(restarts.map(move |own| self.case.true_time(server, own.to_time)))
    }

    /// The sender's log has no line around this time, and goes on when the complaint begins.
    fn is_in_gap_of_log(&self, time: i64) -> bool {
        let gaps = self
            .case
            .facts
            .breaks
            .iter()
            .filter(|own| own.server_id == self.sender);
        gaps.map(|own| {
            self.case
                .true_span(self.sender, (own.from_time, own.to_time))
        })
        .any(|(from, to)| from + MARGIN < time && time < to && self.start - to <= MARGIN)
    }

    /// Its log covers the time since the last delivery, and has no restart or initialisation in it.
    fn is_untouched(&self, server: usize) -> bool {
        let (case, log) = (self.case, self.case.facts.coverage(server));
        let mut inits = case
            .facts
            .total_inits
            .iter()
            .filter(|init| init.receiver_id == server);
        self.since.zip(log).is_some_and(|(since, log)| {
            case.true_time(server, log.first_time) <= since
                && !self.starts(server).any(|time| time > since)
                && !inits.any(|init| case.true_time(server, init.start) > since)
        })
    }

    /// Its agreement was added in these logs, and it has logged no change.
    fn is_new(&self, receiver: usize) -> bool {
        let mut own = self.case.facts.standings(receiver);
        self.case.wiring.edits(self.link).any(|edit| edit.is("ADD"))
            && !own.any(|own| {
                agree(Some(own.suffix_id), self.link.suffix) && own.last_change.is_some()
            })
    }

    fn makes_changes(&self, server: usize) -> bool {
        let mut replicas = self.case.topology.replicas.iter();
        replicas.any(|own| {
            own.origin_id == Some(server) && agree(Some(own.suffix_id), self.link.suffix)
        }) || (self.case.wiring.wires.iter()).any(|wire| wire.link.sender == Some(server))
    }

    /// Each known sender, its receiver and the last delivery between them, in the link's suffix.
    fn deliveries(&self) -> impl Iterator<Item = (usize, usize, i64)> {
        let rows = self
            .case
            .facts
            .causes
            .traffic
            .iter()
            .filter(|row| agree(row.suffix_id, self.link.suffix));
        rows.filter_map(|row| {
            Some((
                row.sender_id?,
                row.receiver_id,
                self.case.true_time(row.receiver_id, row.last_delivery?),
            ))
        })
    }

    fn has_sent_since(&self, time: i64) -> bool {
        self.deliveries()
            .any(|own| own.0 == self.sender && own.2 > time + SAME_MOMENT)
    }

    /// It has exchanged changes with a third server since the complaint began, and since its data was replaced.
    fn works_with_others(&self, server: usize, replaced: &Option<Replacement>) -> bool {
        let since = replaced
            .as_ref()
            .map_or(self.start, |own| own.time.max(self.start))
            + SAME_MOMENT;
        let is_third = |other| !self.link.servers().any(|own| own == other);
        self.deliveries().any(|(from, to, last)| {
            last > since && (from == server && is_third(to) || to == server && is_third(from))
        })
    }
}
