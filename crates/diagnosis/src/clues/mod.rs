//! The sources of clues, one to a file.

mod configured;
mod deletions;
mod edits;
mod episodes;
mod initialisations;
mod orphans;
mod outages;
mod own;
mod receiver;
mod recovery;
mod refused_writes;
mod reported;
mod sender;
mod signs;
mod silence;

use dslag_model::Cause;

use crate::case::Case;
use crate::clue::{Clue, Detail};

/// A finding with more lines is hard to read.
const MOST_PROOFS: usize = 4;

pub(crate) fn all<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let mut clues = sender::clues(case);
    for source in [receiver::clues, signs::clues, refused_writes::clues] {
        for other in source(case) {
            match clues.iter_mut().find(|known| is_same_fault(known, &other)) {
                Some(known) => add(known, other),
                None => clues.push(other),
            }
        }
    }
    // A state can show that a fault lasts of which a log has only the start.
    for other in reported::of_links(case) {
        match (clues.iter_mut()).find(|known| is_told_by(known, &other)) {
            Some(known) => {
                known.weight = known.weight.max(other.weight);
                known.proofs.extend(other.proofs);
            }
            None => clues.push(other),
        }
    }
    let mut outages = outages::clues(case);
    outages.extend(reported::of_servers(case));
    outages.extend(silence::clues(case, &outages, &clues));
    clues.retain(|clue| !outages.iter_mut().any(|outage| absorbs(outage, clue)));
    clues.extend(outages);
    for source in [
        own::clues,
        initialisations::clues,
        configured::clues,
        deletions::clues,
        edits::clues,
        orphans::clues,
    ] {
        clues.extend(source(case));
    }
    clues.retain(|clue| !clue.servers().any(|server| case.facts.is_retired(server)));
    clues
}

/// A sender calls a failed handshake "Can't contact", and the receiver's log shows that it could.
fn is_same_fault(known: &Clue, other: &Clue) -> bool {
    let is_handshake = (known.cause, known.detail, other.cause)
        == (Cause::Unreachable, Detail::None, Cause::TlsFailed)
        && known.stands == other.stands
        && other.link.sender.is_some();
    (known.cause == other.cause || is_handshake)
        && known.link.may_be(&other.link)
        && known.is_near(other)
}

/// A status has "Can't contact" for a failed handshake too.
fn is_told_by(known: &Clue, reported: &Clue) -> bool {
    let is_handshake = (known.cause, reported.cause) == (Cause::TlsFailed, Cause::Unreachable);
    known.stands
        && (known.cause == reported.cause || is_handshake)
        && known.link.may_be(&reported.link)
}

/// The receiver's view of a fault only adds to the sender's, unless that has no more than the general message.
fn add<'a>(known: &mut Clue<'a>, other: Clue<'a>) {
    let is_general = |clue: &Clue| {
        let general = dslag_catalogue::of_cause(clue.cause).map(std::ptr::from_ref);
        clue.message
            .is_none_or(|own| Some(std::ptr::from_ref(own)) == general)
    };
    if known.cause != other.cause || is_general(known) && !is_general(&other) {
        (known.cause, known.message, known.sentence) = (other.cause, other.message, other.sentence);
    }
    if known.proofs.len() < MOST_PROOFS {
        known.proofs.extend(other.proofs.into_iter().next());
    }
}

/// An outage takes in the senders' failures to reach that server.
fn absorbs(outage: &mut Clue, clue: &Clue) -> bool {
    let is_its = clue.cause == Cause::Unreachable
        && clue.link.receiver == outage.server
        && clue.detail != Detail::UnknownHost
        && outage.is_near(clue)
        && (outage.stands || !clue.stands);
    if is_its && outage.proofs.len() < MOST_PROOFS {
        outage.proofs.extend(clue.proofs.first().cloned());
    }
    is_its
}
