//! What time it is at the end of the logs, and which log has leapt past that.

use crate::facts::{Break, BreakKind, Facts};
use crate::words::seconds;

const LEAP: i64 = seconds(3_600);

/// A break after which a log goes on an hour or more after all others have ended, although they
/// were running when it began. Its clock has jumped, or else the others are that much older.
pub(crate) fn leaps(facts: &Facts) -> Vec<&Break> {
    let is_leap = |found: &&Break| {
        let others = (facts.coverage.iter()).filter(|log| log.server_id != found.server_id);
        let end = others.map(|log| true_time(facts, log.server_id, log.last_time));
        end.max().is_some_and(|end| {
            let usual = facts.clocks.servers[found.server_id].ahead;
            end > found.from_time - usual + seconds(10)
                && true_time(facts, found.server_id, found.to_time) > end + LEAP
        })
    };
    let long = |found: &&Break| {
        found.to_time - found.from_time > LEAP && found.kind != Some(BreakKind::Tear)
    };
    facts.breaks.iter().filter(long).filter(is_leap).collect()
}

/// The end of the latest log by the reference clock, leaps aside.
pub(crate) fn now(facts: &Facts) -> i64 {
    let leaps = leaps(facts);
    let ends = facts.coverage.iter().map(|log| {
        let leap = leaps.iter().find(|leap| leap.server_id == log.server_id);
        let end = leap.map_or(log.last_time, |leap| leap.from_time);
        true_time(facts, log.server_id, end)
    });
    ends.max().unwrap_or_default()
}

fn true_time(facts: &Facts, server: usize, time: i64) -> i64 {
    time - facts.clocks.servers[server].latest
}

/// Drops the delays that are measured across a leap, and so are nothing but its length.
pub(crate) fn discount_leaps(facts: &mut Facts) {
    let leaps: Vec<(usize, i64)> = (leaps(facts).iter())
        .map(|leap| (leap.server_id, leap.to_time))
        .collect();
    let servers = facts.topology.servers();
    let after =
        |server: usize, end: i64| leaps.iter().any(|leap| leap.0 == server && end >= leap.1);
    (facts.stalls).retain(|row| !after(row.series % servers, row.end));
    (facts.backlogs).retain(|row| !after(row.series % servers, row.end));
    (facts.estimated_stalls).retain(|row| !after(row.server_id, row.end));
    facts.waits.retain(|row| !after(row.server_id, row.end));
}
