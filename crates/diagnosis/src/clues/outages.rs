//! A server stopped, crashed or froze: its errors log says so, its connection numbers start again, or it reads no request.

use dslag_model::{Cause, Nanos};
use dslag_thresholds::{CLOCK_MARGIN, SAME_MOMENT, STALL};

use crate::case::Case;
use crate::clue::{Clue, Detail, Weight};
use crate::facts::{Break, BreakKind, Event, EventKind, Sign, SignKind};
use crate::proof::Proof;

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let servers = 0..case.topology.servers();
    let freezes = case
        .facts
        .signs(SignKind::Frozen)
        .map(|sign| frozen(case, sign));
    (servers
        .flat_map(|server| of_server(case, server))
        .chain(freezes))
    .collect()
}

fn frozen<'a>(case: &Case, sign: &Sign) -> Clue<'a> {
    let server = sign.server_id;
    let span = case.true_span(server, (sign.start, sign.end));
    let stands = case.last_line(server) - span.1 <= SAME_MOMENT;
    let (name, at) = (case.name(server), case.at(sign.start));
    let sentence = match stands {
        true => format!(
            "{name} accepts connections and has read no request since {at}: its worker threads are stuck"
        ),
        false => format!(
            "{name} accepted connections and read no request for {} from {at}: its worker threads were stuck",
            Nanos(span.1 - span.0)
        ),
    };
    Clue {
        stands,
        weight: Weight::Notable,
        detail: Detail::Frozen,
        proofs: vec![Proof::sign(sign, "the first connection that is not read")],
        ..Clue::of_server(Cause::ServerDown, server, span, sentence)
    }
}

fn of_server<'a>(case: &Case<'a>, server: usize) -> Vec<Clue<'a>> {
    let events = case.facts.events(server);
    let mut restarts: Vec<&Break> = (case.facts.breaks.iter())
        .filter(|found| found.server_id == server && found.kind == Some(BreakKind::Restart))
        .collect();
    let (mut clues, mut stop, mut unlogged) = (Vec::new(), None, Vec::new());
    for (at, event) in events.iter().enumerate() {
        match event.kind {
            EventKind::Stopping | EventKind::Stopped => stop = stop.or(Some(event)),
            EventKind::Started => {
                let is_it = |found: &&Break| {
                    (found.from_time..=found.to_time + SAME_MOMENT).contains(&event.start)
                };
                let restart = restarts
                    .iter()
                    .position(is_it)
                    .map(|at| restarts.remove(at));
                let mut recovery = events[at + 1..]
                    .iter()
                    .take_while(|next| next.kind != EventKind::Started);
                let crash = recovery.find(|next| next.kind == EventKind::Crashed);
                match (stop.take(), crash) {
                    (Some(stop), None) => clues.push(stopped(case, stop, Some(event))),
                    (stop, Some(crash)) => {
                        let alive = stop
                            .map(|stop| stop.start)
                            .or(restart.map(|found| found.from_time));
                        clues.push(crashed(case, alive, event, crash));
                    }
                    (None, None) => unlogged.extend(restart),
                }
            }
            _ => {}
        }
    }
    // An errors log that was copied earlier lacks the start.
    let is_last = |stop: &&Event| {
        last_sign_of_life(case, server) <= Some(case.true_time(server, stop.start) + CLOCK_MARGIN)
            && !restarts.iter().any(|found| found.to_time > stop.start)
    };
    clues.extend(stop.filter(is_last).map(|stop| stopped(case, stop, None)));
    clues.extend(
        restarts
            .iter()
            .chain(&unlogged)
            .map(|found| restarted(case, found)),
    );
    clues
}

/// By the reference clock. Without its access log, that is its last session with another server, or its state.
fn last_sign_of_life(case: &Case, server: usize) -> Option<i64> {
    if case.facts.coverage(server).is_some() {
        return Some(case.last_line(server));
    }
    let sent = (case.facts.causes.traffic.iter()).filter(|row| row.sender_id == Some(server));
    let bound = (case.facts.causes.events.iter()).filter(|own| {
        own.kind == EventKind::Resumed && case.wiring.of_event(own).receiver == Some(server)
    });
    let state = case.topology.hosts[server].state.as_ref();
    (sent.map(|row| case.true_time(row.receiver_id, row.last_session)))
        .chain(bound.map(|own| case.true_time(own.server_id, own.start)))
        .chain(state.map(|own| case.true_time(server, own.taken())))
        .max()
}

/// What happens before a server's first change holds nothing up.
fn is_amid_replication(case: &Case, server: usize, time: i64) -> bool {
    let mut own = (case.facts.causes.traffic.iter())
        .filter(|row| row.receiver_id == server || row.sender_id == Some(server));
    let has_delivered = own.any(|row| {
        row.first_delivery
            .is_some_and(|first| case.true_time(row.receiver_id, first) < time)
    });
    has_delivered || case.facts.coverage.is_empty()
}

fn stopped<'a>(case: &Case, stop: &Event, start: Option<&Event>) -> Clue<'a> {
    let (server, name) = (stop.server_id, case.name(stop.server_id));
    let from = case.true_time(server, stop.start);
    let to = start.map_or(case.end, |start| case.true_time(server, start.start));
    let (sentence, least) = match start {
        Some(_) => (
            format!(
                "{name} was stopped at {} and down for {}",
                case.at(stop.start),
                Nanos(to - from)
            ),
            STALL,
        ),
        None => (
            format!(
                "{name} is down since it was stopped at {}",
                case.at(stop.start)
            ),
            2 * case.grace,
        ),
    };
    let mut proofs = vec![Proof::message(stop, "it shuts down")];
    proofs.extend(start.map(|start| Proof::message(start, "it starts again")));
    Clue {
        stands: start.is_none(),
        weight: if to - from >= least
            && (to < case.end || start.is_none())
            && is_amid_replication(case, server, from)
        {
            Weight::Notable
        } else {
            Weight::Telling
        },
        detail: Detail::Stopped,
        proofs,
        ..Clue::of_server(Cause::ServerDown, server, (from, to), sentence)
    }
}

/// `alive` is the last that is known of it. Its last half minute of access log is lost.
fn crashed<'a>(case: &Case, alive: Option<i64>, start: &Event, crash: &Event) -> Clue<'a> {
    let server = start.server_id;
    let span = (
        case.true_time(server, alive.unwrap_or(start.start)),
        case.true_time(server, start.start),
    );
    let after = alive
        .map(|time| format!(" after {}", case.at(time)))
        .unwrap_or_default();
    let sentence = format!(
        "{} crashed or was killed{after}, and started again at {}",
        case.name(server),
        case.at(start.start)
    );
    Clue {
        weight: if is_amid_replication(case, server, span.1) {
            Weight::Notable
        } else {
            Weight::Telling
        },
        proofs: vec![Proof::message(crash, "it recovers from a crash")],
        ..Clue::of_server(Cause::ServerDown, server, span, sentence)
    }
}

/// An idle server logs nothing either, so it may have been down for only a part of the break.
fn restarted<'a>(case: &Case, found: &Break) -> Clue<'a> {
    let server = found.server_id;
    let span = case.true_span(server, (found.from_time, found.to_time));
    let sentence = format!(
        "{} restarted between {} and {}",
        case.name(server),
        case.at(found.from_time),
        case.at(found.to_time)
    );
    Clue {
        weight: Weight::Hint,
        proofs: vec![Proof::Line {
            server,
            file: found.file.clone(),
            line: found.line,
            time: found.to_time,
            change: None,
            note: "connection numbers start again",
        }],
        ..Clue::of_server(Cause::ServerDown, server, span, sentence)
    }
}

#[cfg(test)]
mod tests {
    use dslag_model::Cause;

    use crate::facts::*;
    use crate::testing::*;
    use crate::trials::*;

    #[test]
    fn a_stop_explains_what_began_with_it_and_a_full_disk_explains_the_stop() {
        let stopped = |time, reason| {
            let mut all = findings(|facts| {
                facts.shortfalls.push(shortfall(2, Reason::Missing, 7));
                facts.coverage[1].last_time = at(time);
                facts
                    .causes
                    .events
                    .extend([reason, EventKind::Stopped].map(|kind| event(1, kind, time, time)));
            });
            all.remove(0)
        };
        let finding = stopped(650, EventKind::Other);
        assert_eq!(
            finding.message,
            "ldap2 is down since it was stopped at 00:10:50; ldap3 lacks 7 changes"
        );
        assert_eq!(commands(&finding), ["ldap2: dsctl ldap2 start"]);
        assert_eq!(
            stopped(650, EventKind::DiskFull).cause,
            Some(Cause::Resources)
        );
        assert_eq!(stopped(710, EventKind::Other).cause, None);
    }

    #[test]
    fn a_log_that_ends_early_is_no_outage_without_another_servers_word() {
        let cause = |code| {
            let mut all = findings(|facts| {
                facts.coverage[2].last_time = at(600);
                facts.shortfalls.push(shortfall(2, Reason::AfterLog, 7));
                let failure = Event {
                    code,
                    ..complaint(EventKind::Unreachable, 661, 3_590)
                };
                facts.causes.events.extend(code.map(|_| failure));
            });
            all.remove(0).cause
        };
        assert_eq!(
            [None, Some(107), Some(110)].map(cause),
            [None, Some(Cause::ServerDown), Some(Cause::Unreachable)]
        );
    }
}
