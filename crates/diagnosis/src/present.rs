//! What time it is at the end of the logs, and which log has leapt past that.

use dslag_thresholds::LEAP;

use crate::facts::{Break, BreakKind, Coverage, Event, EventKind, Facts};
use crate::words::seconds;

/// The other logs go on this long after a leap. If they end with it, all may have been idle.
const OUTLIVED: i64 = seconds(10);

/// A break after which a log goes on an hour or more after all others have ended, although they
/// were running when it began. Its clock has jumped, or else the others are that much older.
pub(crate) fn leaps(facts: &Facts) -> Vec<&Break> {
    let long = |found: &&Break| {
        found.to_time - found.from_time > LEAP && found.kind != Some(BreakKind::Tear)
    };
    facts
        .breaks
        .iter()
        .filter(long)
        .filter(|found| is_leap(facts, found))
        .collect()
}

fn is_leap(facts: &Facts, found: &Break) -> bool {
    let others = (facts.coverage.iter()).filter(|log| log.server_id != found.server_id);
    let end = others.map(|log| true_time(facts, log.server_id, log.last_time));
    end.max().is_some_and(|end| {
        let usual = facts.clocks.servers[found.server_id].ahead;
        end > found.from_time - usual + OUTLIVED
            && true_time(facts, found.server_id, found.to_time) > end + LEAP
    })
}

/// The end of the latest access log by the reference clock, leaps aside. Without any, the latest message or state.
pub(crate) fn now(facts: &Facts) -> i64 {
    let leaps = leaps(facts);
    let ends = facts.coverage.iter().map(|log| {
        let leap = leaps.iter().find(|leap| leap.server_id == log.server_id);
        let end = leap.map_or(log.last_time, |leap| leap.from_time);
        true_time(facts, log.server_id, end)
    });
    let states = facts.topology.hosts.iter().flat_map(|host| &host.state);
    let others =
        (facts.causes.events.iter().map(|event| event.end)).chain(states.map(|own| own.taken()));
    ends.max().or_else(|| others.max()).unwrap_or_default()
}

fn true_time(facts: &Facts, server: usize, time: i64) -> i64 {
    time - facts.clocks.servers[server].latest
}

/// A time of one server's clock by another's, as both are at the end of the logs.
pub(crate) fn by_clock_of(facts: &Facts, other: usize, (server, time): (usize, i64)) -> i64 {
    true_time(facts, server, time) + facts.clocks.servers[other].latest
}

/// A clock that was ahead and has been set back leaves lines from the future. Its errors log shows that, since it goes
/// back in time. Those messages are given the time at which it did, and the access log ends where it really does.
pub(crate) fn undo_setbacks(facts: &mut Facts) {
    for server in 0..facts.topology.servers() {
        let own = facts.events(server);
        let goes_back = |ahead: &Event| {
            let later = own
                .iter()
                .filter(|own| own.file == ahead.file && own.line > ahead.line);
            later
                .min_by_key(|own| own.line)
                .filter(|next| next.start < ahead.start - LEAP)
                .map(|next| next.start)
        };
        let is_skewed = own.iter().any(|own| own.kind == EventKind::TimeSkew);
        let Some(back) = own.last().filter(|_| is_skewed).and_then(goes_back) else {
            continue;
        };
        let is_way_ahead = |found: &Break| {
            found.server_id == server
                && found.from_time >= back
                && found.to_time - found.from_time > LEAP
        };
        let way_ahead = facts
            .breaks
            .iter()
            .position(is_way_ahead)
            .map(|at| facts.breaks.remove(at));
        let logs = facts
            .coverage
            .iter_mut()
            .filter(|log| log.server_id == server);
        logs.zip(&way_ahead)
            .for_each(|(log, found)| log.last_time = found.from_time);
        let end = way_ahead.map_or(back, |found| found.from_time) + LEAP;
        for event in (facts.causes.events.iter_mut())
            .filter(|own| own.server_id == server && own.start > end)
        {
            (event.start, event.end) = (back - 1, back - 1);
        }
    }
    (facts.causes.events).sort_by_key(|row| (row.server_id, row.start, row.line));
}

/// An access log that begins after its clock's leap has no break for that. The errors log has one.
pub(crate) fn add_logged_leaps(facts: &mut Facts) {
    let of_log = |log: &Coverage| {
        let mut pairs = facts.events(log.server_id).windows(2);
        let pair = pairs
            .rfind(|pair| pair[1].start - pair[0].end > LEAP && pair[0].end < log.first_time)?;
        Some(Break {
            server_id: log.server_id,
            kind: Some(BreakKind::Pause),
            from_time: pair[0].end,
            to_time: log.first_time,
            file: log.first_file.clone(),
            line: log.first_line,
        })
    };
    let skewed = (facts.coverage.iter()).filter(|log| {
        facts
            .events(log.server_id)
            .iter()
            .any(|own| own.kind == EventKind::TimeSkew)
    });
    let found = Vec::from_iter(skewed.filter_map(of_log).filter(|own| is_leap(facts, own)));
    facts.breaks.extend(found);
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
