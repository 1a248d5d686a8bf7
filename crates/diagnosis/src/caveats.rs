//! What a reader must know before trusting the figures.

use std::collections::BTreeSet;

use dslag_model::Nanos;

use crate::case::Case;
use crate::movers::movers;
use crate::present::leaps;
use crate::ruvs;
use crate::words::distinct;

const MOST_ADDRESSES: usize = 8;

pub(crate) fn caveats(case: &Case) -> Vec<String> {
    [
        by_ruvs_alone,
        lone_server,
        leap,
        clocks,
        corrections,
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

pub(crate) fn clocks(case: &Case) -> Option<String> {
    let clocks = &case.facts.clocks;
    let offsets = || clocks.servers.iter().map(|offset| offset.ahead);
    if let Some(mover) =
        (movers(clocks).into_iter()).max_by_key(|own| own.moved.highest - own.moved.lowest)
    {
        let other = (!mover.sure).then(|| format!(" or of {}", case.name(mover.other)));
        return Some(format!(
            "The clock of {}{} moved by {} within the logs: that skew is in the lag figures, and no one offset removes it.",
            case.name(mover.server),
            other.unwrap_or_default(),
            Nanos(mover.moved.highest - mover.moved.lowest)
        ));
    }
    offsets().any(|ahead| ahead.abs() > clocks.tolerance).then(|| {
        let spread = offsets().max().unwrap_or_default() - offsets().min().unwrap_or_default();
        format!("The clocks differ by up to {}, and that skew is in the lag figures. Use --clock-offset auto to correct them.", Nanos(spread))
    })
}

fn corrections(case: &Case) -> Option<String> {
    let largest = case
        .topology
        .shifts
        .iter()
        .map(|shift| shift.saturating_abs())
        .max()
        .filter(|shift| *shift > 0)?;
    Some(format!(
        "Times are corrected for clock offsets of up to {}, so they differ from those in the logs.",
        Nanos(largest)
    ))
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
                |facts| facts.topology.shifts[1] = -at(2),
                "Times are corrected",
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
