//! `broken_link` and `outage`: a clue that explains no other finding.
//!
//! A second path can hide a broken link, and an initialisation can wipe out the traces of one.
//! A link that is broken now is a warning until that is acknowledged, and critical if changes were
//! taken for rightly unsent on it.

use dslag_model::{Cause, FindingKind, Nanos, Severity, State};
use dslag_thresholds::STALL;

use crate::case::Case;
use crate::clue::{Clue, Weight};
use crate::draft::Draft;
use crate::facts::{Reason, Shortfall};
use crate::wiring::agree;
use crate::words::{count, overlap};

pub(super) fn finding(case: &Case, clue: &Clue) -> Option<Draft> {
    let clock = clue.servers().last()?;
    let span = (
        case.own_time(clock, clue.start),
        case.own_time(clock, clue.span().1.min(case.end)),
    );
    if !clue.stands && span.1 < case.start {
        return None;
    }
    let is_better = |other: &Clue| {
        other.weight > Weight::Vague
            && (other.link.may_be(&clue.link)
                || other
                    .server
                    .is_some_and(|server| clue.servers().any(|own| own == server)))
            && 2 * overlap(other.span(), (clue.start, clue.end)) >= clue.end - clue.start
    };
    let is_edit = clue.cause == Cause::Reconfigured
        && clue.end - clue.start >= STALL
        && !case.clues.iter().any(is_better);
    if clue.weight < Weight::Notable && !is_edit {
        return None;
    }
    let draft =
        |kind, severity, message| Draft::new(kind, severity, clue.servers(), span, message, "");
    if let Some(server) = clue.server {
        // With its access log, the changes that it held up tell how bad it is.
        let severity = match clue.stands && case.facts.coverage(server).is_none() {
            true => Severity::Warning,
            false => Severity::Info,
        };
        return Some(Draft {
            is_of_now: severity == Severity::Warning,
            ..draft(FindingKind::Outage, severity, clue.sentence.clone())
        });
    }
    let (sender, receiver) = case.ends(&clue.link);
    let link = format!(
        "{sender} → {receiver}{}",
        clue.link
            .suffix
            .map(|id| case.for_suffix(id))
            .unwrap_or_default()
    );
    if !clue.stands {
        let message = format!(
            "{link} was broken for {} at {}",
            Nanos(span.1 - span.0),
            case.at(span.0)
        );
        return Some(draft(FindingKind::BrokenLink, Severity::Info, message));
    }
    let has_carried = case
        .wiring
        .traffic(&clue.link)
        .any(|row| row.last_delivery.is_some());
    let message = match has_carried || !case.is_watched(&clue.link) {
        true => format!("{link} is broken since {}", case.at(span.0)),
        false => format!("{link} is broken, and has carried nothing in these logs"),
    };
    // A receiver's log that is given has the last word.
    if clue.weight < Weight::Proven && case.is_watched(&clue.link) {
        return Some(draft(FindingKind::BrokenLink, Severity::Info, message));
    }
    let unsent = taken_for_unsent(case, clue);
    let Some(since) = unsent.iter().map(|row| row.first_made.max(span.0)).min() else {
        let is_known = |server| {
            case.facts.acknowledged(server, clue.link.suffix)
                >= Some(case.own_time(server, clue.start))
        };
        return Some(match clue.link.servers().any(is_known) {
            true => draft(
                FindingKind::BrokenLink,
                Severity::Info,
                message + ", which is acknowledged",
            ),
            false => draft(FindingKind::BrokenLink, Severity::Warning, message),
        });
    };
    let changes = unsent.iter().map(|row| row.changes).sum();
    let message = format!(
        "{message}: up to {}",
        count(
            changes,
            "modification is missing",
            "modifications are missing"
        )
    );
    let replicas = unsent
        .iter()
        .map(|row| (row.server_id, Some(case.facts.suffix_of(row)), since));
    Some(
        draft(FindingKind::BrokenLink, Severity::Critical, message)
            .marking((State::Behind, "broken_link"), replicas),
    )
}

/// A sender whose receiver has other data completes its sessions, which can pass for leaving out excluded attributes.
fn taken_for_unsent<'a>(case: &Case<'a>, clue: &Clue) -> Vec<&'a Shortfall> {
    let is_hidden = |row: &&Shortfall| {
        let (suffix, since) = (
            case.facts.suffix_of(row),
            case.own_time(row.server_id, clue.start),
        );
        Some(row.server_id) == clue.link.receiver
            && matches!(clue.cause, Cause::GenerationId | Cause::ChangelogPurged)
            && matches!(
                row.reason,
                Reason::NotSent | Reason::HeldBack | Reason::MayBeNotSent
            )
            && agree(Some(suffix), clue.link.suffix)
            && row.last_made >= since
            && (case.facts.held(row.server_id))
                .any(|own| own.suffix_id == suffix && own.last_received < Some(since))
    };
    case.facts.shortfalls.iter().filter(is_hidden).collect()
}
