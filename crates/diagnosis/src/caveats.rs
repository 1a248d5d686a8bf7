//! What a reader must know before trusting the figures.

use std::collections::BTreeSet;

use dslag_clocks::{Correction, Mover};
use dslag_model::Nanos;

use crate::case::Case;
use crate::present::leaps;
use crate::ruvs;
use crate::words::{distinct, listed};

const MOST_ADDRESSES: usize = 8;
const MOST_CLOCKS: usize = 6;

pub(crate) fn caveats(case: &Case) -> Vec<String> {
    [
        by_ruvs_alone,
        lone_server,
        leap,
        corrections,
        skew,
        whole_seconds,
        apart,
        estimates,
        strangers,
        guesses,
    ]
    .iter()
    .filter_map(|caveat| caveat(case))
    .collect()
}

fn leap(case: &Case) -> Option<String> {
    let leap = *leaps(case.facts).first()?;
    Some(format!(
        "The log of {} leaps {} forward after {}. If its clock has jumped, the lags of that length are not real: end the time range before it.",
        case.name(leap.server_id),
        Nanos(leap.to_time - leap.from_time),
        case.at(leap.from_time)
    ))
}

fn corrections(case: &Case) -> Option<String> {
    let clocks = &case.facts.clocks;
    let movers = clocks.movers();
    let of_server = |(id, applied): (usize, &Correction)| {
        let moved = movers
            .iter()
            .find(|mover| mover.server == id)
            .and_then(Mover::by);
        let how = match moved.filter(|_| !applied.moves.is_empty()) {
            Some(by) => format!("moved by {}", Nanos(by.abs())),
            None if !applied.moves.is_empty() && applied.ahead.abs() <= clocks.tolerance => {
                return None;
            }
            None if applied.ahead > 0 => format!("{} ahead", Nanos(applied.ahead)),
            None if applied.ahead < 0 => {
                format!("{} behind", Nanos(applied.ahead.saturating_abs()))
            }
            None => return None,
        };
        Some(format!("{} ({how})", case.name(id)))
    };
    let each = Vec::from_iter(clocks.applied.iter().enumerate().filter_map(of_server));
    let which = match listed(
        &Vec::from_iter(each.iter().map(String::as_str)),
        MOST_CLOCKS,
    ) {
        which if which.is_empty() => "clocks that moved".to_owned(),
        which => format!("the clock of {which}"),
    };
    (!clocks.applied.iter().all(Correction::is_nothing)).then(|| {
        format!("Lags and times of arrival are corrected for {which}. --clock-offset none gives them as logged.")
    })
}

/// What the corrections leave: the user has asked for others, or the logs do not show when a clock moved.
fn skew(case: &Case) -> Option<String> {
    let (clocks, movers) = (&case.facts.clocks, case.facts.clocks.movers());
    if let Some(mover) = movers.iter().find(|mover| mover.by().is_none()) {
        return Some(format!(
            "The clocks of {} moved against each other by {}. The logs do not show when, so that skew is in the lag figures.",
            case.names(&[mover.server, mover.other]),
            Nanos(mover.moved.highest - mover.moved.lowest)
        ));
    }
    let proven = clocks.proven();
    let both = || proven.iter().zip(&clocks.applied);
    let left = || both().map(|(proven, applied)| proven.ahead.saturating_sub(applied.ahead));
    let spread = left().max()?.saturating_sub(left().min()?);
    let moved = both()
        .filter(|(proven, applied)| proven.moves != applied.moves)
        .map(|(proven, _)| proven.largest());
    let skew = moved.fold(spread, i64::max);
    (skew > clocks.tolerance).then(|| {
        format!("The clocks differ by up to {}, and --clock-offset leaves that skew in the lag figures.", Nanos(skew))
    })
}

fn whole_seconds(case: &Case) -> Option<String> {
    let coarse: Vec<usize> = case
        .facts
        .coverage
        .iter()
        .filter(|log| log.whole_seconds)
        .map(|log| log.server_id)
        .collect();
    (!coarse.is_empty()).then(|| {
        format!(
            "The logs of {} have whole-second stamps, so lags are only good to a second.",
            case.names(&coarse)
        )
    })
}

fn by_ruvs_alone(case: &Case) -> Option<String> {
    let level = ruvs::level(case).into_iter().map(|(server, _)| server);
    let unlogged = distinct(level.filter(|id| case.facts.coverage(*id).is_none()));
    (!unlogged.is_empty()).then(|| {
        format!(
            "Only RUVs speak for {}, and they cannot show a change that was lost.",
            case.names(&unlogged)
        )
    })
}

fn lone_server(case: &Case) -> Option<String> {
    (case.topology.servers() == 1 && !case.facts.coverage.is_empty()).then(|| {
        format!("Only one server, {}, was given, so there is no lag to measure. Add the logs of the servers that it replicates with.", case.name(0))
    })
}

fn apart(case: &Case) -> Option<String> {
    let (logs, clocks) = (&case.facts.coverage, &case.facts.clocks);
    let ends_first = logs
        .iter()
        .min_by_key(|log| log.last_time - clocks.servers[log.server_id].ahead)?;
    let begins_last = logs
        .iter()
        .max_by_key(|log| log.first_time - clocks.servers[log.server_id].ahead)?;
    (clocks.convert(ends_first.last_time, ends_first.server_id, begins_last.server_id) < begins_last.first_time).then(|| {
        format!(
            "The logs do not overlap in time: those of {} end at {}, and those of {} begin at {}. Collect the same period from every server.",
            case.name(ends_first.server_id),
            case.at(ends_first.last_time),
            case.name(begins_last.server_id),
            case.at(begins_last.first_time)
        )
    })
}

fn estimates(case: &Case) -> Option<String> {
    case.topology.json_writes.then(|| {
        "JSON logs give a client's write no CSN, so its time at such an origin is an estimate, matched by DN, kind and order.".to_owned()
    })
}

fn strangers(case: &Case) -> Option<String> {
    let unplaced = case
        .facts
        .receipts
        .iter()
        .filter(|receipt| receipt.last_received.is_some() && receipt.sender_id.is_none());
    let receivers = distinct(unplaced.clone().map(|receipt| receipt.server_id));
    let addresses: BTreeSet<&str> =
        (unplaced.filter_map(|receipt| receipt.stranger.as_deref())).collect();
    let addresses = Vec::from_iter(addresses.into_iter().take(MOST_ADDRESSES)).join(", ");
    let is_news = case.topology.servers() > 1 || !addresses.is_empty();
    (!receivers.is_empty() && is_news).then(|| {
        format!(
            "{} received changes from a sender that the logs do not identify{}, so those links are not shown. Add its logs, or name its address with --address NAME=IP.",
            case.names(&receivers),
            if addresses.is_empty() { addresses } else { format!(" ({addresses})") }
        )
    })
}

fn guesses(case: &Case) -> Option<String> {
    let guessed = case.topology.guessed.iter();
    let names: Vec<&str> = guessed.map(|id| &*case.topology.suffixes[*id]).collect();
    let (suffixes, are) = match names.len() {
        0 => return None,
        1 => ("suffix", "is"),
        _ => ("suffixes", "are"),
    };
    Some(format!(
        "The {suffixes} {} {are} a guess from the DNs, since no keep-alive entry was logged there. If that is wrong, give --suffixes.",
        names.join("; ")
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::facts::Facts;
    use crate::testing::*;

    #[test]
    fn each_doubt_has_its_caveat() {
        type Edit = fn(&mut Facts);
        let doubts: [(Edit, &str); 7] = [
            (
                |facts| facts.topology.guessed.push(0),
                "The suffix dc=example,dc=com is a guess",
            ),
            (
                |facts| set_clocks(facts, [0, 4]),
                "The clocks differ by up to 4.0 s",
            ),
            (
                |facts| {
                    set_clocks(facts, [0, 4]);
                    let clocks = std::sync::Arc::get_mut(&mut facts.clocks).unwrap();
                    clocks.applied = clocks.proven();
                },
                "Lags and times of arrival are corrected for the clock of ldap3 (4.0 s ahead).",
            ),
            (
                |facts| facts.coverage[2].whole_seconds = true,
                "The logs of ldap3 have whole-second",
            ),
            (
                |facts| facts.coverage[2].first_time = at(9_000),
                "The logs do not overlap",
            ),
            (|facts| facts.topology.json_writes = true, "JSON logs"),
            (
                |facts| facts.receipts[2].sender_id = None,
                "ldap3 received changes from a sender",
            ),
        ];
        for (edit, start) in doubts {
            let mut facts = chain();
            edit(&mut facts);
            let said = caveats(&Case::without_clues(&facts, &settings()));
            assert!(said.len() == 1 && said[0].starts_with(start), "{said:?}");
        }
    }
}
