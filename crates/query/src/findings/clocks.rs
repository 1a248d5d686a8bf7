//! `clock_skew`: clocks that are off, step or drift.

use super::draft::{Case, Draft};
use crate::clocks::{Basis, Pair, Unsteady};
use crate::model::{FindingKind, Nanos, Severity};

const NEXT_STEP: &str = "Check time synchronisation there (chronyc tracking).";

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let clocks = &case.facts.clocks;
    let mut drafts = Vec::new();
    let mut moving: Vec<(&Pair, Unsteady)> = clocks
        .pairs
        .iter()
        .filter_map(|pair| Some((pair, pair.unsteady?)))
        .collect();
    let mut reported = vec![false; clocks.servers.len()];
    // One clock that moves does so against each of its neighbours, so blame as few as explain it all.
    loop {
        let suspicion = |id: usize| {
            let against = moving.iter().filter(|(pair, _)| pair.has(id)).count();
            let steady = clocks
                .pairs
                .iter()
                .filter(|pair| pair.has(id) && pair.unsteady.is_none())
                .count();
            (
                against > 0,
                !clocks.is_steady(id),
                against,
                std::cmp::Reverse(steady),
            )
        };
        let Some(server) = (0..clocks.servers.len()).max_by_key(|id| suspicion(*id)) else {
            break;
        };
        let Some(&(pair, moved)) = moving
            .iter()
            .filter(|(pair, _)| pair.has(server))
            .min_by_key(|(pair, moved)| (moved.course.is_none(), pair.basis))
        else {
            break;
        };
        let other = pair.a + pair.b - server;
        let sure = suspicion(other) != suspicion(server);
        drafts.push(unsteady(case, pair, moved, server, sure));
        reported[server] = true;
        reported[other] |= !sure;
        moving.retain(|(pair, _)| !pair.has(server));
    }
    drafts.extend(
        (0..clocks.servers.len())
            .filter(|id| !reported[*id])
            .filter_map(|id| skewed(case, id)),
    );
    drafts
}

fn skewed(case: &Case, server: usize) -> Option<Draft> {
    let clocks = &case.facts.clocks;
    let (offset, log) = (clocks.servers[server], case.facts.coverage(server)?);
    let (pair, shift) = (
        &clocks.pairs[offset.pair?],
        case.topology.shifts[server] - case.topology.shifts[offset.reference],
    );
    // A correction makes the figures right, and leaves the server's clock as wrong as it was.
    let ahead = offset.ahead + shift;
    if ahead.abs() <= clocks.tolerance || pair.basis == Basis::Assumed {
        return None;
    }
    let corrected = offset.ahead.abs() <= clocks.tolerance;
    let message = format!(
        "The clock of {} is {}{} {} that of {}{}",
        case.name(server),
        if pair.basis == Basis::EarlyArrivals {
            "at least "
        } else {
            ""
        },
        Nanos(ahead.abs()),
        if ahead > 0 { "ahead of" } else { "behind" },
        case.name(offset.reference),
        if corrected {
            "; the lag figures are corrected for it"
        } else {
            ""
        }
    );
    let next_step = if corrected {
        NEXT_STEP.to_owned()
    } else {
        format!("{NEXT_STEP} --clock-offset auto corrects the lag figures.")
    };
    let mut draft = Draft::new(
        FindingKind::ClockSkew,
        Severity::Warning,
        [server],
        (log.first_time, log.last_time),
        message,
        next_step,
    );
    draft.weight = ahead.abs();
    Some(with_delivery(draft, pair))
}

fn unsteady(case: &Case, pair: &Pair, moved: Unsteady, server: usize, sure: bool) -> Draft {
    let other = pair.a + pair.b - server;
    let next_step = format!(
        "{NEXT_STEP} No one offset corrects the lag figures, so report on the time before and after separately."
    );
    let Some(moved) = moved.course else {
        let message = format!(
            "The clocks of {} moved against each other: the fastest round trip takes less than no time",
            case.names(&[server, other])
        );
        let span = case
            .facts
            .coverage(server)
            .map(|log| (log.first_time, log.last_time));
        let draft = Draft::new(
            FindingKind::ClockSkew,
            Severity::Warning,
            [server, other],
            span.unwrap_or_default(),
            message,
            next_step,
        );
        return with_delivery(draft, pair);
    };
    let forward = (moved.moved > 0) == (server == pair.b);
    let message = format!(
        "The clock of {} {} {} by {} against that of {} between {} and {}{}",
        case.name(server),
        if moved.stepped { "stepped" } else { "drifted" },
        if forward { "forward" } else { "back" },
        Nanos(moved.moved.abs()),
        case.name(other),
        case.at(moved.between.0),
        case.at(moved.between.1),
        if sure {
            ""
        } else {
            ", or that one the other way"
        }
    );
    let servers = [server].into_iter().chain((!sure).then_some(other));
    let mut draft = Draft::new(
        FindingKind::ClockSkew,
        Severity::Warning,
        servers,
        moved.between,
        message,
        next_step,
    );
    draft.weight = moved.moved.abs();
    with_delivery(draft, pair)
}

fn with_delivery(draft: Draft, pair: &Pair) -> Draft {
    draft
        .with_arrival(
            Some(pair.a + pair.b - pair.receiver_id),
            pair.change,
            "one of the fastest deliveries, by the sender's clock",
        )
        .with_arrival(
            Some(pair.receiver_id),
            pair.change,
            "the same by the receiver's clock",
        )
}
