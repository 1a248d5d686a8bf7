//! `log_coverage` and `broken_link`: with no access log of it, a server's RUV is far behind another's, and nothing shows for how long it has been.

use dslag_catalogue::{Line, Message};
use dslag_dse::state::Ruv;
use dslag_model::{FindingKind, Nanos, Severity, State};

use crate::case::Case;
use crate::commands::look_up;
use crate::cure::Cure;
use crate::draft::Draft;
use crate::ruvs::{self, Feed};
use crate::words::seconds;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let (all, level, feeds) = (ruvs::all(case), ruvs::level(case), ruvs::feeds(case));
    let is_open = |&&(server, suffix, _): &&(usize, usize, &Ruv)| {
        case.facts.coverage(server).is_none() && !level.contains(&(server, suffix))
    };
    let of_replica = |&(server, suffix, own): &(usize, usize, &Ruv)| {
        let others =
            (all.iter()).filter(|other| other.1 == suffix && other.2.generation == own.generation);
        let (gap, id, ahead) = others
            .filter_map(|other| widest_gap(own, other.2).map(|(gap, id)| (gap, id, other.0)))
            .max()?;
        let inbound = (feeds.iter())
            .filter(|feed| (feed.link.receiver, feed.suffix) == (Some(server), suffix));
        let is_overdue = inbound
            .clone()
            .any(|feed| feed.lack(case).is_some_and(|lack| lack.is_overdue));
        let trails = format!(
            "the newest change of replica id {id} on {}{} is {} older than on {}",
            case.name(server),
            case.for_suffix(suffix),
            Nanos(gap),
            case.name(ahead)
        );
        let is_told = |feed: &&Feed| {
            (case.clues.iter()).any(|clue| clue.stands && clue.link.may_be(&feed.link))
        };
        let mut untold = inbound.clone().filter(|feed| !is_told(feed));
        let failing = untold.find(|feed| feed.status.has_failed() && feed.lack(case).is_some());
        (gap >= 2 * case.grace && !is_overdue)
            .then(|| finding(case, server, suffix, &trails, failing))
    };
    all.iter().filter(is_open).filter_map(of_replica).collect()
}

/// By how much one RUV is behind another, and in which replica id.
fn widest_gap(own: &Ruv, other: &Ruv) -> Option<(i64, u16)> {
    let gaps = other.elements.iter().filter_map(|theirs| {
        let ours = own.element(theirs.id)?.max_csn?;
        Some((
            seconds(i64::from(theirs.max_csn?.seconds) - i64::from(ours.seconds)),
            theirs.id,
        ))
    });
    gaps.max()
}

fn finding(
    case: &Case,
    server: usize,
    suffix: usize,
    trails: &str,
    failing: Option<&Feed>,
) -> Draft {
    let now = case.now(server);
    let again = "Take the states again in two minutes, to see whether that lasts.";
    let draft = match failing {
        Some(feed) => {
            let (from, to) = case.ends(&feed.link);
            let message = format!("The last session from {from} to {to} failed, and {trails}");
            let meaning = Line::read(&feed.status.message)
                .message
                .map(|own| Message::fill(&own.meaning, &from, &to) + ". ");
            let advice = format!(
                "{}{again} The access log of {to} tells why.",
                meaning.unwrap_or_default()
            );
            Draft {
                cure: Cure::advice(advice).with(look_up(case, &feed.link)),
                proofs: vec![feed.proof()],
                ..Draft::new(
                    FindingKind::BrokenLink,
                    Severity::Warning,
                    [feed.sender, server],
                    (now, now),
                    message,
                    "",
                )
            }
        }
        None => {
            let message = format!("By the RUVs, {trails}");
            let advice =
                format!("{again} See that agreements lead from one to the other, and work.");
            Draft::new(
                FindingKind::LogCoverage,
                Severity::Warning,
                [server],
                (now, now),
                message,
                advice,
            )
        }
    };
    draft.marking((State::Unknown, "ruv"), [(server, Some(suffix), now)])
}
