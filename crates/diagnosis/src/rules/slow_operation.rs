//! `slow_operation`: writes that held up those behind them.

use std::collections::BTreeMap;

use dslag_model::{Cause, FindingKind, Nanos, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::SlowOperation;
use crate::trouble::Trouble;
use crate::words::{count, distinct, seconds};

/// Slow writes this close together are one incident.
const NEAR: i64 = seconds(300);

/// A slow change is slow on each server that it reaches, and a slow server is so for many changes.
pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let mut by_change: BTreeMap<i64, (bool, Vec<&SlowOperation>)> = BTreeMap::new();
    for (at, slow) in case.facts.slow_operations.iter().enumerate() {
        let (held_up, all) = by_change.entry(slow.change).or_default();
        *held_up |= slow.held_up || case.delays.blamed.slow.contains(&at);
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
        .filter_map(|changes| finding(case, changes))
        .collect()
}

fn finding(case: &Case, changes: &[Vec<&SlowOperation>]) -> Option<Draft> {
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
    .caused_by(
        Cause::SlowWrite,
        "A server applies one write to a suffix at a time, so a slow one delays all others.",
    )
    .about(Trouble::unless_down(
        case,
        vec![worst.server_id],
        worst.server_id,
        (worst.start, worst.end),
    ))
    .with_arrival(Some(worst.server_id), worst.change, "the slow write ends");
    (draft.subject, draft.weight) = (Some(worst.change), worst.end - worst.start);
    Some(draft)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn slow(server_id: usize, change: i64, start: i64, held_up: bool) -> SlowOperation {
        SlowOperation {
            server_id,
            change,
            start: at(start),
            end: at(start + 3 + server_id as i64),
            held_up,
        }
    }

    #[test]
    fn fires_once_for_a_change_on_all_servers_and_those_near_it() {
        let said = said(findings, |facts| {
            facts.slow_operations = vec![
                slow(0, 1, 100, false),
                slow(1, 1, 103, true),
                slow(0, 2, 200, true),
            ]
        });
        assert_eq!(
            said,
            "warning: took 4.0 s on ldap2 at 00:01:43 and held up the writes behind it, as on ldap1; 1 other write was slow too"
        );
    }

    #[test]
    fn is_silent_where_nothing_waited() {
        assert_eq!(
            said(findings, |facts| facts
                .slow_operations
                .push(slow(0, 1, 100, false))),
            ""
        );
    }
}
