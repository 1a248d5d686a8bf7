//! Evidence of causes, one source to a file.
//!
//! A [`Clue`] says that something was wrong with a link or a server for a time. Healthy links log
//! errors too, so it counts only once `explain` has matched it with changes that were held up.

mod configured;
mod edits;
mod initialisations;
mod outages;
mod receiver;
mod resources;
mod sender;
mod signs;
mod silence;
#[cfg(test)]
mod tests;

use dslag_model::Cause;

use crate::case::Case;
use crate::draft::Proof;
use crate::wiring::Link;

pub(crate) struct Clue<'a> {
    pub cause: Cause,
    /// It is about this server, and then has no link.
    pub server: Option<usize>,
    pub link: Link<'a>,
    /// By the reference clock.
    pub start: i64,
    pub end: i64,
    /// Nothing shows that it is over.
    pub stands: bool,
    pub weight: Weight,
    /// Says why, without a full stop.
    pub sentence: String,
    pub detail: Detail<'a>,
    pub proofs: Vec<Proof>,
}

/// Weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Weight {
    /// Its times are rough, or it has other readings. Any other clue is better.
    Hint,
    /// It tells that something was done, but not what.
    Vague,
    /// It can explain a finding.
    Telling,
    /// It is worth a finding of its own, if it explains none.
    Notable,
    /// And the receiver's log shows that the link has not worked since.
    Proven,
}

/// What its cure depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Detail<'a> {
    None,
    UnknownHost,
    /// Nothing listens, as far as the sender can tell.
    Refused,
    Kerberos,
    BindDn(&'a str),
    /// The sender's data was imported or restored, and not the receiver's.
    SenderReplaced,
    /// Each of two suppliers finds the other's data foreign.
    Mutual,
    Stopped,
    /// With the advice for what ran out.
    Lacks(&'static str),
}

pub(crate) fn all<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let mut clues = sender::clues(case);
    // The receiver's and the access log's view of a fault only add to the sender's.
    for other in receiver::clues(case).into_iter().chain(signs::clues(case)) {
        match clues.iter_mut().find(|known| known.is_like(&other)) {
            Some(known) => known.proofs.extend(
                other
                    .proofs
                    .into_iter()
                    .take(usize::from(known.proofs.len() < 4)),
            ),
            None => clues.push(other),
        }
    }
    let mut outages = outages::clues(case);
    outages.extend(silence::clues(case, &outages, &clues));
    clues.retain(|clue| !outages.iter_mut().any(|outage| outage.absorbs(clue)));
    clues.extend(outages);
    for more in [
        resources::clues,
        initialisations::clues,
        configured::clues,
        edits::clues,
    ] {
        clues.extend(more(case));
    }
    clues.retain(|clue| !clue.servers().any(|server| case.facts.is_retired(server)));
    clues
}

impl<'a> Clue<'a> {
    fn of_link(
        cause: Cause,
        link: Link<'a>,
        (start, end): (i64, i64),
        sentence: String,
    ) -> Clue<'a> {
        Clue {
            cause,
            server: None,
            link,
            start,
            end,
            stands: false,
            weight: Weight::Telling,
            sentence,
            detail: Detail::None,
            proofs: Vec::new(),
        }
    }

    fn of_server(cause: Cause, server: usize, span: (i64, i64), sentence: String) -> Clue<'a> {
        Clue {
            server: Some(server),
            ..Clue::of_link(cause, Link::default(), span, sentence)
        }
    }

    pub fn servers(&self) -> impl Iterator<Item = usize> + use<> {
        self.server.into_iter().chain(self.link.servers())
    }

    /// The span in which it can have held changes up.
    pub fn span(&self) -> (i64, i64) {
        (self.start, if self.stands { i64::MAX } else { self.end })
    }

    fn is_like(&self, other: &Clue) -> bool {
        self.cause == other.cause && self.link.may_be(&other.link) && self.is_near(other)
    }

    fn is_near(&self, other: &Clue) -> bool {
        let (own, other) = (self.span(), other.span());
        own.0 - NEAR <= other.1 && other.0 - NEAR <= own.1
    }

    /// An outage takes in the senders' failures to reach that server.
    fn absorbs(&mut self, clue: &Clue) -> bool {
        let is_its = clue.cause == Cause::Unreachable
            && clue.link.receiver == self.server
            && clue.detail != Detail::UnknownHost
            && self.is_near(clue)
            && (self.stands || !clue.stands);
        if is_its && self.proofs.len() < 4 {
            self.proofs.extend(clue.proofs.first().cloned());
        }
        is_its
    }
}

const NEAR: i64 = crate::words::seconds(5);
/// A sender that cannot go on tries again within five minutes, so two such waits mean that it has stopped.
const TWO_RETRIES: i64 = crate::words::seconds(660);

/// Joins the clues of a fault that is logged again and again. They are in order of time.
fn runs<'a>(case: &Case, clues: impl Iterator<Item = Clue<'a>>) -> Vec<Clue<'a>> {
    let mut runs: Vec<Clue> = Vec::new();
    for clue in clues {
        let key = |own: &Clue<'a>| (own.cause, own.server, own.link, own.detail);
        let last = runs.iter_mut().rfind(|run| key(run) == key(&clue));
        match last.filter(|run| {
            clue.start - run.end <= TWO_RETRIES
                && !recovered_between(case, &clue.link, (run.end, clue.start))
        }) {
            Some(run) => (run.end, run.stands) = (run.end.max(clue.end), clue.stands),
            None => runs.push(clue),
        }
    }
    runs
}

/// For each suffix of a link that has had sessions, whether one has done its work since `time`.
/// A sender whose receiver has other data completes sessions too, so then only a delivery counts.
fn has_worked_since(case: &Case, link: &Link, cause: Cause, time: i64) -> Vec<bool> {
    let needs_delivery = matches!(
        cause,
        Cause::GenerationId | Cause::ChangelogPurged | Cause::Restored
    );
    let worked = |row: &crate::facts::Traffic| {
        let last = if needs_delivery {
            row.last_delivery
        } else {
            Some(row.last_session)
        };
        last.is_some_and(|last| case.true_time(row.receiver_id, last) > time)
    };
    let rows = case.wiring.traffic(link);
    let initialised = (case.facts.total_inits.iter()).any(|init| {
        Some(init.receiver_id) == link.receiver
            && needs_delivery
            && init
                .ended
                .is_some_and(|end| case.true_time(init.receiver_id, end) > time)
    });
    let of_any = initialised
        || rows
            .clone()
            .any(|row| row.suffix_id.is_none() && worked(row));
    let of_suffixes = rows.clone().filter_map(|row| row.suffix_id);
    let of_suffix = |suffix| {
        of_any
            || rows
                .clone()
                .any(|row| row.suffix_id == Some(suffix) && worked(row))
    };
    let all: Vec<bool> = of_suffixes.map(of_suffix).collect();
    if all.is_empty() { vec![of_any] } else { all }
}

/// Whether a link is known to have delivered between two times of the reference clock.
fn recovered_between(case: &Case, link: &Link, (from, to): (i64, i64)) -> bool {
    let stalls =
        (case.facts.stalls.iter()).map(|row| (case.topology.split(row.series), Some(row.end)));
    let lapses =
        (case.facts.causes.lapses.iter()).map(|row| ((row.sender_id, row.receiver_id), row.end));
    stalls.chain(lapses).any(|((sender, receiver), end)| {
        link.may_be(&Link::new(Some(sender), receiver, None))
            && end.is_some_and(|end| (from..to).contains(&case.true_time(receiver, end)))
    })
}
