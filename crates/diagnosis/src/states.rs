//! Each replica's state: the worst that a finding marks it with. Without a mark it is in sync,
//! and the rule `not_shown` marks each one for which the logs hold no evidence.

use std::collections::BTreeMap;

use dslag_model::{GapStatus, Replica, Spell, State, time};

use crate::case::Case;
use crate::catch_up::catch_up;
use crate::draft::{Draft, Mark};
use crate::facts::{BreakKind, Reason, Shortfall};
use crate::ruvs;

/// Of each replica, the latest so many.
const MOST_SPELLS: usize = 500;

type Key = (usize, Option<usize>);
/// A mark, its draft, and that draft's place.
type Marked<'a> = (Mark, &'a Draft, usize);

/// Worst first. A replica's `finding` is its place among `drafts`.
pub(crate) fn replicas(case: &Case, drafts: &[Draft], is_complete: bool) -> Vec<Replica> {
    let held = (0..case.topology.servers()).flat_map(|server| case.facts.held(server));
    let level = ruvs::level(case);
    let mut marks: BTreeMap<Key, Vec<Marked>> = (held
        .map(|row| (row.server_id, row.suffix_id))
        .chain(level.iter().copied()))
    .map(|(server, suffix)| ((server, Some(suffix)), Vec::new()))
    .collect();
    for (place, draft) in drafts.iter().enumerate() {
        for mark in &draft.marks {
            let own = marks.entry((mark.server, mark.suffix)).or_default();
            own.push((*mark, draft, place));
        }
    }
    let mut replicas: Vec<Replica> = (marks.iter())
        .map(|(key, marks)| {
            replica(
                case,
                *key,
                marks,
                key.1.is_some_and(|id| level.contains(&(key.0, id))),
            )
        })
        .collect();
    let unmarked = |own: &&mut Replica| own.state == State::InSync && !is_complete;
    replicas.iter_mut().filter(unmarked).for_each(doubt);
    replicas.sort_by_key(|replica| replica.state);
    replicas
}

fn doubt(replica: &mut Replica) {
    (replica.state, replica.reason) = (State::Unknown, "incomplete");
    replica.detail =
        "A part of the analysis failed, so no replica is shown to be in sync".to_owned();
    if let Some(present) = replica.history.last_mut() {
        present.state = State::Unknown;
    }
}

fn replica(case: &Case, (server, suffix): Key, marks: &[Marked], is_level: bool) -> Replica {
    let worst = marks
        .iter()
        .min_by_key(|(mark, ..)| (mark.state, mark.since));
    let history = history(case, (server, suffix), marks);
    let present = history[history.len() - 1];
    let (waiting, oldest) = waiting(case, (server, suffix), marks);
    let is_logged = (case.facts.held(server))
        .any(|own| Some(own.suffix_id) == suffix && own.last_change.is_some());
    let shown = match !is_logged && is_level {
        true => ("ruv", "Its RUV has all that its senders should have sent"),
        false => (
            "shown",
            "It shares changes with other servers, and lacks none that it should have",
        ),
    };
    let can_catch_up = matches!(present.state, State::Behind | State::InSync);
    Replica {
        server: case.name(server).to_owned(),
        suffix: suffix.map(|id| case.topology.suffixes[id].clone()),
        state: present.state,
        since: present.since,
        waiting,
        oldest_waiting: oldest.map(time),
        reason: worst.map_or(shown.0, |(mark, ..)| mark.reason),
        detail: worst.map_or_else(|| shown.1.to_owned(), |(_, draft, _)| draft.message.clone()),
        finding: worst.map(|(.., place)| *place),
        history,
        catch_up: suffix
            .filter(|_| can_catch_up)
            .and_then(|id| catch_up(case, server, id)),
    }
}

/// How many changes a replica lacks or is not shown to have, and when the oldest was made.
fn waiting(case: &Case, (server, suffix): Key, marks: &[Marked]) -> (u64, Option<i64>) {
    let facts = case.facts;
    let has = |reason| marks.iter().any(|(mark, ..)| mark.reason == reason);
    let waits = |row: &&Shortfall| match row.reason {
        Reason::AfterLog => has("silent"),
        Reason::Hole => has("hole"),
        Reason::Unproven => has("unproven"),
        _ => row.status == GapStatus::Missing,
    };
    let lacking = (facts.shortfalls.iter())
        .filter(|row| (row.server_id, Some(facts.suffix_of(row))) == (server, suffix))
        .filter(waits)
        .map(|row| (row.changes, row.first_made));
    let unseen = (facts.suspects.iter())
        .filter(|row| (row.server_id, Some(row.suffix_id)) == (server, suffix))
        .map(|row| (row.changes, row.first_made));
    let passwords = (marks.iter().filter(|(mark, ..)| mark.reason == "passwords"))
        .filter_map(|(mark, draft, _)| Some((draft.changes?, mark.since)));
    let all: Vec<(u64, i64)> = lacking.chain(unseen).chain(passwords).collect();
    (
        all.iter().map(|(changes, _)| changes).sum(),
        all.iter().map(|(_, made)| *made).min(),
    )
}

/// Never empty. At each moment the worst of the spans that cover it counts.
fn history(case: &Case, (server, suffix): Key, marks: &[Marked]) -> Vec<Spell> {
    let facts = case.facts;
    let waits = (facts.waits.iter())
        .filter(|row| (row.server_id, Some(row.suffix_id)) == (server, suffix))
        .map(|row| (State::Behind, row.start, row.end));
    let cured = (facts.causes.cured.iter())
        .filter(|row| (row.receiver_id, Some(row.suffix_id)) == (server, suffix))
        .map(|row| (State::Behind, row.first_made, row.start));
    let holes = (facts.breaks.iter())
        .filter(|row| row.server_id == server && row.kind == Some(BreakKind::Hole))
        .map(|row| (State::Unknown, row.from_time, row.to_time));
    let standing = (marks.iter()).map(|(mark, ..)| (mark.state, mark.since, i64::MAX));
    let log = facts.coverage(server);
    let earliest = (marks.iter().map(|(mark, ..)| mark.since)).fold(case.now(server), i64::min);
    let begin = log.map_or(earliest, |log| log.first_time);

    let mut edges: Vec<(i64, State, i64)> = vec![(begin, State::InSync, 1)];
    for (state, start, end) in waits.chain(cured).chain(holes).chain(standing) {
        edges.push((start.max(begin), state, 1));
        edges.extend((end < i64::MAX).then_some((end.max(start).max(begin), state, -1)));
    }
    edges.sort_unstable();
    let (mut open, mut spells) = (BTreeMap::<State, i64>::new(), Vec::<Spell>::new());
    for moment in edges.chunk_by(|a, b| a.0 == b.0) {
        for (_, state, step) in moment {
            *open.entry(*state).or_default() += step;
        }
        let worst = open.iter().find(|(_, count)| **count > 0);
        let state = worst.map_or(State::InSync, |(state, _)| *state);
        if spells.last().is_none_or(|last| last.state != state) {
            let since = time(moment[0].0);
            spells.push(Spell { state, since });
        }
    }
    spells.split_off(spells.len().saturating_sub(MOST_SPELLS))
}

#[cfg(test)]
mod tests {
    use dslag_model::nanos;

    use super::*;
    use crate::Diagnosis;
    use crate::facts::Wait;
    use crate::testing::*;

    #[test]
    fn a_healthy_chain_is_in_sync_from_its_first_line() {
        let replicas = Diagnosis::of(chain(), &settings()).replicas;
        assert_eq!(replicas.len(), 3);
        assert!((replicas.iter()).all(|own| own.state == State::InSync && nanos(own.since) == 0));
    }

    #[test]
    fn the_worst_mark_is_the_state_and_the_past_is_its_history() {
        let mut facts = chain();
        facts.waits.push(Wait {
            server_id: 2,
            start: at(100),
            end: at(200),
            ..Wait::default()
        });
        let lost = Shortfall {
            first_made: at(900),
            ..shortfall(2, Reason::Lost, 2)
        };
        (facts.shortfalls).extend([shortfall(2, Reason::Missing, 5), lost]);
        let worst = Diagnosis::of(facts, &settings()).replicas.remove(0);
        assert_eq!(
            (&*worst.server, worst.state, worst.reason, worst.waiting),
            ("ldap3", State::Diverged, "lost", 7)
        );
        assert_eq!(worst.oldest_waiting.map(nanos), Some(at(660)));
        let spells = (worst.history.iter()).map(|spell| (spell.state.name(), nanos(spell.since)));
        let expected = [
            ("in_sync", 0),
            ("behind", at(100)),
            ("in_sync", at(200)),
            ("behind", at(660)),
            ("diverged", at(900)),
        ];
        assert!(spells.eq(expected));
    }
}
