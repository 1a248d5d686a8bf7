//! Each link's state. It is the worst that a finding shows of it, and `working` only on evidence.

use std::collections::{BTreeMap, BTreeSet};

use dslag_model::{Cause, LinkState, State};
use dslag_thresholds::STALL;

use crate::case::Case;
use crate::draft::Draft;
use crate::losses::missing_on_links;
use crate::ruvs;
use crate::trouble::{Effect, Strain};
use crate::wiring::agree;

/// A sender and a receiver.
pub type Ends = (usize, usize);

#[derive(Clone, Copy)]
pub struct JudgedLink {
    pub state: LinkState,
    pub cause: Option<Cause>,
    /// Changes that are missing because of it.
    pub missing: u64,
}

/// Of each link that has carried a change or should have.
pub(crate) fn links(case: &Case, drafts: &[Draft]) -> BTreeMap<Ends, JudgedLink> {
    let (facts, missing) = (case.facts, missing_on_links(case));
    let strains = drafts
        .iter()
        .flat_map(|draft| draft.all_strains().map(|strain| (strain, draft.cause)));
    let strains = Vec::from_iter(strains);
    let carried = (facts
        .flow
        .parts
        .iter()
        .map(|row| case.topology.split(row.series)))
    .chain(
        facts
            .receipts
            .iter()
            .filter_map(|row| Some((row.sender_id?, row.server_id))),
    );
    let carried = BTreeSet::from_iter(carried);
    let configured = case
        .wiring
        .wires
        .iter()
        .filter(|wire| wire.config.is_some())
        .map(|wire| wire.link);
    let reported = ruvs::feeds(case).into_iter().map(|feed| feed.link);
    let stopped = strains
        .iter()
        .filter(|(strain, _)| strain.effect == Effect::Stopped);
    let expected = (configured
        .chain(reported)
        .map(|link| (link.sender, link.receiver)))
    .chain(stopped.map(|(strain, _)| (strain.sender, strain.receiver)))
    .filter_map(|(sender, receiver)| sender.zip(receiver));
    let is_listed = |ends: &Ends| {
        let is_in_range = || {
            facts
                .flow
                .parts
                .iter()
                .any(|row| case.topology.split(row.series) == *ends)
        };
        !facts.is_retired(ends.0) && !facts.is_retired(ends.1) || is_in_range()
    };
    let level = ruvs::level(case);
    let judged = |ends: Ends| {
        let has_worked = carried.contains(&ends)
            || (facts.causes.traffic.iter())
                .any(|row| (row.sender_id, row.receiver_id) == (Some(ends.0), ends.1))
            || level.iter().any(|(server, _)| *server == ends.1);
        let shown = strains.iter().filter(|(strain, _)| {
            agree(strain.sender, Some(ends.0)) && agree(strain.receiver, Some(ends.1))
        });
        let shown = shown.map(|(strain, cause)| (under(case, ends, strain), *cause));
        let unstrained = match has_worked && !is_in_doubt(drafts, ends) {
            true => LinkState::Working,
            false => LinkState::Unknown,
        };
        let (state, cause) = shown
            .chain([(unstrained, None)])
            .min_by_key(|(state, _)| *state)
            .unwrap_or((unstrained, None));
        let missing = missing.get(&ends).copied().unwrap_or_default();
        (
            ends,
            JudgedLink {
                state,
                cause,
                missing,
            },
        )
    };
    let all = carried
        .iter()
        .copied()
        .chain(expected)
        .filter(is_listed)
        .chain(missing.keys().copied());
    BTreeSet::from_iter(all).into_iter().map(judged).collect()
}

fn under(case: &Case, (sender, receiver): Ends, strain: &Strain) -> LinkState {
    let still_delivers = || {
        let end = case.facts.coverage(receiver).map(|log| log.last_time);
        let mut receipts = case.facts.receipts.iter();
        receipts.any(|row| {
            (row.sender_id, row.server_id) == (Some(sender), receiver)
                && agree(Some(row.suffix_id), strain.suffix)
                && row
                    .last_received
                    .zip(end)
                    .is_some_and(|(last, end)| end - last < STALL)
        })
    };
    match strain.effect {
        Effect::Delayed => LinkState::HeldUp,
        Effect::Owes if still_delivers() => LinkState::HeldUp,
        Effect::Owes | Effect::Stopped => LinkState::Broken,
    }
}

/// Nothing shows what its receiver has, or its sender has fallen silent.
fn is_in_doubt(drafts: &[Draft], (sender, receiver): Ends) -> bool {
    drafts.iter().flat_map(|draft| &draft.marks).any(|mark| {
        let is_silent = matches!(mark.reason, "silent" | "unanswered");
        let is_unknown = mark.state == State::Unknown && mark.reason != "quiet";
        mark.server == receiver && (is_unknown || is_silent) || mark.server == sender && is_silent
    })
}

#[cfg(test)]
mod tests {
    use crate::Diagnosis;
    use crate::facts::{Facts, Reason};
    use crate::testing::*;

    fn states(edit: impl Fn(&mut Facts)) -> Vec<&'static str> {
        let mut facts = chain();
        edit(&mut facts);
        let links = Diagnosis::of(facts, &settings()).links;
        links.values().map(|link| link.state.name()).collect()
    }

    #[test]
    fn only_the_link_on_which_changes_stopped_is_broken() {
        assert_eq!(states(|_| {}), ["working", "working"]);
        let lacking = |reason| {
            states(|facts| {
                facts
                    .shortfalls
                    .extend([1, 2].map(|server| shortfall(server, reason, 9)))
            })
        };
        assert_eq!(lacking(Reason::Missing), ["broken", "working"]);
        assert_eq!(lacking(Reason::Lost), ["working", "working"]);
    }

    #[test]
    fn one_that_still_delivers_is_held_up() {
        assert_eq!(
            states(|facts| facts.stalls.push(stall((0, 1), 100, 130))),
            ["held_up", "working"]
        );
        let slow = states(|facts| {
            facts.shortfalls.push(shortfall(2, Reason::Missing, 1));
            facts.receipts[2].last_received = Some(at(3_599));
        });
        assert_eq!(slow, ["working", "held_up"]);
    }
}
