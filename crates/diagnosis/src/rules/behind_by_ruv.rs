//! `missing`: a receiver's RUV lacks a change that its sender has had for long, or the receiver gives no answer.

use std::collections::BTreeMap;

use dslag_model::{FindingKind, GapStatus, Severity, State};

use crate::case::Case;
use crate::draft::Draft;
use crate::ruvs::{self, Feed, Lack};
use crate::trouble::Trouble;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let mut oldest = BTreeMap::new();
    let mut lacks = Vec::from_iter(ruvs::feeds(case).into_iter().filter_map(|feed| {
        let lack = feed.lack(case).filter(|lack| lack.is_overdue)?;
        Some((feed.link.receiver?, feed, lack))
    }));
    lacks.sort_by_key(|(_, _, lack)| lack.since);
    for (receiver, feed, lack) in lacks {
        oldest
            .entry((receiver, feed.suffix))
            .or_insert((feed, lack));
    }
    let behind = (oldest.iter())
        .filter_map(|((receiver, _), (feed, lack))| behind(case, *receiver, feed, lack));
    let unanswered = (0..case.topology.servers()).filter_map(|id| unanswered(case, id));
    behind.chain(unanswered).collect()
}

fn behind(case: &Case, receiver: usize, feed: &Feed, lack: &Lack) -> Option<Draft> {
    let (facts, suffix) = (case.facts, feed.suffix);
    let start = case.true_time(feed.sender, lack.since);
    let since = case.own_time(receiver, start);
    // The logs count the changes, and name them.
    let is_in_logs = facts.shortfalls.iter().any(|row| {
        (row.server_id, facts.suffix_of(row), row.status) == (receiver, suffix, GapStatus::Missing)
            && row.changes > 0
    });
    let is_retired = (facts.standings(receiver)).any(|own| own.suffix_id == suffix && own.retired);
    if is_in_logs || is_retired || facts.acknowledged(receiver, Some(suffix)) >= Some(since) {
        return None;
    }
    let (from, to) = case.ends(&feed.link);
    let message = format!(
        "{to} is behind {from}{} since {}: by their RUVs, it lacks changes of replica id {}",
        case.for_suffix(suffix),
        case.at(since),
        lack.replica_id
    );
    let next_step = "See that the agreement is enabled, and read its status.";
    let trouble = Trouble {
        links: vec![(Some(feed.sender), receiver)],
        suffix: Some(suffix),
        start: start.max(unanswered_since(case, receiver).unwrap_or(start)),
        ..Trouble::default()
    };
    let span = (since, case.now(receiver));
    let draft = Draft::new(
        FindingKind::Missing,
        Severity::Critical,
        [feed.sender, receiver],
        span,
        message,
        next_step,
    );
    let draft = Draft {
        proofs: vec![feed.proof()],
        ..draft
    };
    Some(
        draft
            .about(trouble)
            .marking((State::Behind, "ruv"), [(receiver, Some(suffix), since)]),
    )
}

/// By the reference clock.
fn unanswered_since(case: &Case, server: usize) -> Option<i64> {
    ruvs::current(case, server)?.reported.state.unanswered?;
    Some(case.last_line(server))
}

fn unanswered(case: &Case, server: usize) -> Option<Draft> {
    let since = case.own_time(server, unanswered_since(case, server)?);
    let mut suffixes = Vec::from_iter(case.facts.held(server).map(|own| Some(own.suffix_id)));
    suffixes.extend(suffixes.is_empty().then_some(None));
    let message = format!(
        "{} did not answer the search for its state",
        case.name(server)
    );
    let span = (since, case.now(server));
    let draft = Draft::new(
        FindingKind::LogCoverage,
        Severity::Warning,
        [server],
        span,
        message,
        "See whether it runs.",
    );
    let replicas = suffixes.into_iter().map(|suffix| (server, suffix, since));
    Some(
        (draft.about(Trouble::cut_off(case, server, None, since)))
            .marking((State::Unknown, "unanswered"), replicas),
    )
}
