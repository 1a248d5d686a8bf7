//! When a replica that has a backlog and is still receiving will have caught up.

use dslag_model::{CatchUp, GapStatus, Nanos, per_second, time};
use dslag_thresholds::{PACE_WINDOW, PEAK_WINDOW, STALL};

use crate::case::Case;
use crate::facts::{Queue, Reason, Shortfall};
use crate::losses::on_sender_since;
use crate::words::count;

/// Fewer deliveries show no pace.
pub(crate) const FEWEST_DELIVERIES: u64 = 5;
/// Rates that are measured over a minute are no more exact than this, so a smaller lead may be none.
const LEAST_LEAD: f64 = 1.05;

pub(crate) fn catch_up(case: &Case, server: usize, suffix: usize) -> Option<CatchUp> {
    let is_its = |row: &&Queue| {
        row.server_id == server && case.topology.replicas[row.replica_no].suffix_id == suffix
    };
    let queues = Vec::from_iter(case.facts.flow.queues.iter().filter(is_its));
    let each = || queues.iter();
    let end = case.facts.coverage(server)?.last_time;
    let (oldest, until) = (
        each().map(|own| own.oldest).min()?,
        each().map(|own| own.until).max()?,
    );
    let since = backlog_since(case, server, suffix).map_or(oldest, |since| since.max(oldest));
    if end - since < STALL || case.now(server) - end > case.allowed_silence(server) {
        return None;
    }
    let unsent_rate = unsent_rate(case, server, suffix);
    let receives = receiving(&queues, end, unsent_rate > 0.0)?;

    let rate = |made: u64, window: i64| made as f64 / Nanos(window.min(until - oldest)).seconds();
    let lately = rate(each().map(|own| own.lately).sum(), PACE_WINDOW);
    let just_now = rate(each().map(|own| own.just_now).sum(), PEAK_WINDOW);
    // The longer window is steadier, unless a load has begun or ended in it.
    let has_changed = !(lately / 2.0..=lately * 2.0).contains(&just_now);
    let writes = (if has_changed { just_now } else { lately } - unsent_rate).max(0.0);

    let modifications: u64 = each().map(|own| own.modifications).sum();
    let unsent = ((unsent_rate * Nanos(until - oldest).seconds()) as u64).min(modifications);
    let lacking: u64 = each().map(|own| own.changes).sum();
    let changes = Some(lacking - unsent).filter(|changes| *changes > 0)?;
    // The other logs may go on after its own.
    let lacked = (changes as f64 - writes * Nanos(until - end).seconds()).max(0.0);
    let takes = (receives > writes * LEAST_LEAD)
        .then(|| Nanos::from_seconds((lacked / (receives - writes)).ceil()));
    let at = takes.map(|takes| end.saturating_add(takes.0));
    let outlook = match takes.zip(at) {
        Some((takes, at)) => format!(
            "it will have caught up in about {takes}, at {}",
            case.at(at)
        ),
        None => "it will not catch up".to_owned(),
    };
    let message = format!(
        "{} has {} to come{}, and gets {} a second while {} are made: at this pace {outlook}.",
        case.name(server),
        count(changes, "change", "changes"),
        case.for_suffix(suffix),
        per_second(receives),
        if writes > 0.0 {
            per_second(writes)
        } else {
            "none".to_owned()
        },
    );
    Some(CatchUp {
        changes,
        receives,
        writes,
        takes,
        at: at.map(time),
        message,
    })
}

/// Changes that were held up before they reached the sender have not been in its queue for that time.
fn backlog_since(case: &Case, server: usize, suffix: usize) -> Option<i64> {
    (case.facts.shortfalls.iter())
        .filter(|row| (row.server_id, case.facts.suffix_of(row)) == (server, suffix))
        .filter(|row| matches!(row.reason, Reason::Missing | Reason::AfterLog))
        .map(|row| on_sender_since(case, row))
        .min()
}

/// The changes a second that come from the queues, if all that the replica lacks is moving up in them.
fn receiving(queues: &[&Queue], end: i64, is_fractional: bool) -> Option<f64> {
    let each = || queues.iter();
    let first = each().filter_map(|own| own.first_time).min()?;
    let last = each().filter_map(|own| own.last_time).max()?;
    let deliveries: u64 = each().map(|own| own.deliveries).sum();
    // A sender goes in order of CSN. What that has passed by is held up by something else.
    let front = each().filter_map(|own| own.first_delivered).min()?;
    let is_passed = |own: &&Queue| {
        let owed = if is_fractional {
            own.first_required
        } else {
            Some(own.first_change)
        };
        owed.is_some_and(|change| change < front)
    };
    let is_moving = deliveries >= FEWEST_DELIVERIES && last > first && end - last < STALL;
    (is_moving && !each().any(is_passed))
        .then(|| (deliveries - 1) as f64 / Nanos(last - first).seconds())
}

/// The changes a second that have rightly not been sent to it, as logins are not. Until the sender comes to one, it looks like any other.
fn unsent_rate(case: &Case, server: usize, suffix: usize) -> f64 {
    let is_its = |row: &&Shortfall| {
        (row.server_id, case.facts.suffix_of(row), row.status)
            == (server, suffix, GapStatus::Skipped)
    };
    let skipped = || case.facts.shortfalls.iter().filter(is_its);
    let first = skipped()
        .map(|row| row.first_made)
        .min()
        .unwrap_or_default();
    let last = skipped().map(|row| row.last_made).max().unwrap_or_default();
    let changes: u64 = skipped().map(|row| row.changes).sum();
    changes as f64 / Nanos((last - first).max(PACE_WINDOW)).seconds()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::facts::Facts;
    use crate::testing::*;

    /// ldap2 lacks 900 changes of the last five minutes, and has been getting ten a second.
    fn queue(lately: u64, just_now: u64) -> Queue {
        Queue {
            server_id: 1,
            until: at(3_600),
            changes: 900,
            modifications: 600,
            oldest: at(3_300),
            first_change: 5_000,
            first_required: Some(5_000),
            lately,
            just_now,
            deliveries: 601,
            first_time: Some(at(3_540)),
            last_time: Some(at(3_600)),
            first_delivered: Some(4_000),
            ..Queue::default()
        }
    }

    fn outlook(queue: Queue, edit: impl FnOnce(&mut Facts)) -> Option<CatchUp> {
        let mut facts = chain();
        facts.flow.queues.push(queue);
        edit(&mut facts);
        catch_up(&Case::without_clues(&facts, &settings()), 1, 0)
    }

    #[test]
    fn a_backlog_shrinks_by_what_comes_less_what_is_made() {
        assert_eq!(
            outlook(queue(60, 10), |_| {}).unwrap().message,
            "ldap2 has 900 changes to come, and gets 10 a second while 1.0 are made: \
             at this pace it will have caught up in about 100 s, at 01:01:40."
        );
        let takes = |lately, just_now| outlook(queue(lately, just_now), |_| {}).unwrap().takes;
        assert_eq!(takes(720, 110), None);
        assert_eq!(takes(720, 0), Some(Nanos(at(90))), "the load has ended");
        assert_eq!(takes(200, 150), None, "a load has begun");
    }

    #[test]
    fn logins_are_no_backlog() {
        let logins = shortfall(1, Reason::NotSent, 1_080);
        let found = outlook(queue(120, 20), |facts| facts.shortfalls.push(logins)).unwrap();
        assert_eq!((found.changes, found.takes), (300, Some(Nanos(at(30)))));
    }

    #[test]
    fn what_the_sender_has_only_just_got_is_no_backlog() {
        let on_sender_at = |seconds| {
            outlook(queue(60, 10), |facts| {
                miss_from_sender(facts, 1, 900, seconds);
            })
        };
        assert!(on_sender_at(3_595).is_none());
        assert!(on_sender_at(3_585).is_some());
    }

    #[test]
    fn is_silent_unless_all_that_it_lacks_is_moving() {
        let stalled = Queue {
            last_time: Some(at(3_580)),
            ..queue(0, 0)
        };
        assert!(outlook(stalled, |_| {}).is_none());
        let of_a_dead_link = Queue {
            server_id: 1,
            first_change: 100,
            ..Queue::default()
        };
        assert!(outlook(queue(0, 0), |facts| facts.flow.queues.push(of_a_dead_link)).is_none());
        assert!(outlook(queue(0, 0), |facts| facts.coverage[0].last_time = at(4_000)).is_none());
    }
}
