//! Gives each finding the clue that `fit`s it best, and `merge`s those that have one root.
//! A clue that explains none can be a finding `alone`, and a finding that has none says what to `fetch`.
//! A clue can also `settle` what a log leaves unknown, and a restart leaves room for a `backoff`.

mod alone;
mod backoff;
mod fetch;
mod fit;
mod merge;
mod settle;

use std::collections::BTreeMap;

use dslag_model::Cause;
pub(crate) use fetch::advice;

use crate::case::Case;
use crate::clue::{Clue, Weight};
use crate::draft::Draft;

/// The drafts must be in order, worst first.
pub(crate) fn explain(case: &Case, drafts: Vec<Draft>) -> Vec<Draft> {
    let clues = &case.clues;
    let roots: Vec<usize> = (0..clues.len()).map(|at| root(clues, at)).collect();
    let (mut result, mut incidents) = (Vec::new(), BTreeMap::<usize, Vec<Draft>>::new());
    let mut is_told = vec![false; clues.len()];
    for mut draft in drafts {
        let fitting = (draft.trouble.as_ref()).map_or_else(Vec::new, |own| fit::clues(case, own));
        let Some(&best) = fitting.last() else {
            fetch::say_what(case, &mut draft);
            backoff::allow_for(case, &mut draft);
            result.push(draft);
            continue;
        };
        for at in fitting {
            is_told[at] |= is_part_of(&clues[at], &clues[best]);
        }
        incidents.entry(roots[best]).or_default().push(draft);
    }
    for (at, clue) in clues.iter().enumerate() {
        if !is_told[at]
            && !incidents.contains_key(&roots[at])
            && let Some(draft) = alone::finding(case, clue)
        {
            incidents.insert(roots[at], vec![draft]);
        }
    }
    for (root, drafts) in incidents {
        let twins = (root + 1..clues.len()).filter(|at| roots[*at] == root);
        let mut draft = merge::merged(case, &clues[root], drafts);
        (draft.proofs).extend(twins.filter_map(|at| clues[at].proofs.first().cloned()));
        result.push(draft);
    }
    result
}

/// A second fault is one of its own if it still stands, or was on another link.
fn is_part_of(clue: &Clue, best: &Clue) -> bool {
    let is_here = clue.server.or(best.server).is_some() || clue.link.may_be(&best.link);
    match clue.stands {
        true => is_here && (clue.cause == best.cause || clue.weight < Weight::Notable),
        false => is_here || clue.cause == best.cause,
    }
}

/// Some causes halt both directions, and several sources can show them. The first of those clues stands for all.
fn root(clues: &[Clue], at: usize) -> usize {
    let own = &clues[at];
    if !own.stands || !is_mutual(own.cause) {
        return at;
    }
    let is_twin = |other: &Clue| {
        other.stands
            && other.cause == own.cause
            && (other.link.may_be(&own.link)
                || other.link.sender.is_some() && other.link.reversed().may_be(&own.link))
    };
    clues.iter().position(is_twin).unwrap_or(at)
}

fn is_mutual(cause: Cause) -> bool {
    use Cause::*;
    matches!(
        cause,
        DuplicateReplicaId | TimeSkew | GenerationId | Restored | InitFailed
    )
}
