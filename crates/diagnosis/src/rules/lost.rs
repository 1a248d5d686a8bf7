//! `missing`: changes that no agreement excludes, and that replication will not bring any more.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::commands;
use crate::cure::Cure;
use crate::cures::{Need, initialising};
use crate::draft::Draft;
use crate::facts::Reason;
use crate::losses::{Loss, feeder, losses};
use crate::wiring::Link;
use crate::words::count;

const REWRITE: &str = "By dse.ldif, no agreement holds them back now. Find the values that differ, write them again on a supplier, and say so with dslag dataset acknowledge.";

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let losses = losses(case, Reason::Lost);
    losses.iter().map(|loss| finding(case, loss)).collect()
}

fn finding(case: &Case, loss: &Loss) -> Draft {
    let (first, receivers) = (loss.first(), case.names(&loss.receivers));
    let only_modifications = loss.shortfalls.iter().all(|row| row.only_modifications);
    let why = match loss.shortfalls.iter().any(|row| row.overtaken) {
        true => "although later changes did",
        false => "and CleanAllRUV has purged the changelogs of their replica id",
    };
    let message = format!(
        "{} never reached {receivers}{}, {why}: the first is {}from {}{}",
        match only_modifications {
            true => count(loss.changes(), "modification", "modifications"),
            false => count(loss.changes(), "change", "changes"),
        },
        case.for_suffix(case.facts.suffix_of(first)),
        first.write().map(|write| write + " ").unwrap_or_default(),
        case.at(first.first_made),
        loss.and_downstream(case)
    );
    let link = Link::new(
        feeder(case, first),
        first.server_id,
        Some(case.facts.suffix_of(first)),
    );
    let mut draft = Draft::new(
        FindingKind::Missing,
        Severity::Critical,
        loss.servers(),
        (first.first_made, loss.last_made()),
        message,
        "",
    );
    draft.cure = match only_modifications {
        true => Cure::mending(REWRITE).with(commands::compare(case, &link)),
        false => restoring(case, loss, &link),
    };
    draft
        .of_changes(loss.changes())
        .marking((State::Diverged, "lost"), loss.replicas.iter().copied())
        .with_arrival(
            feeder(case, first),
            first.first_change,
            "the first change that was lost",
        )
}

/// A relay that logged changes and passed them over may not have applied them, so only their origin is sure to have them.
fn restoring(case: &Case, loss: &Loss, link: &Link) -> Cure {
    let origin = case.topology.replicas[loss.first().replica_no].origin_id;
    let direct = Link {
        sender: origin,
        ..*link
    };
    if link.sender == origin || !loss.first().overtaken {
        return initialising(case, link, Need::Loss);
    }
    if origin.is_some() && case.wiring.wire(&direct).is_some() {
        return initialising(case, &direct, Need::Loss);
    }
    let (relay, receiver) = case.ends(link);
    let maker = origin.map_or("the supplier that made them", |id| case.name(id));
    let upstream = link.sender.map(|relay| Link {
        receiver: Some(relay),
        ..direct
    });
    Cure::advice(format!(
        "Do not initialise {receiver} from {relay} yet: that did not pass them on, so it may lack them too. \
         Compare each with {maker}. Repair the entries that differ, beginning upstream, and say so with dslag dataset acknowledge."
    ))
    .with(upstream.and_then(|own| commands::compare(case, &own)))
    .with(commands::compare(case, &direct).or_else(|| commands::compare(case, link)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn lacking(reason: Reason) -> String {
        said(findings, |facts| {
            (facts.shortfalls).extend([1, 2].map(|server| shortfall(server, reason, 2)));
        })
    }

    #[test]
    fn fires_once_where_the_loss_began() {
        assert_eq!(
            lacking(Reason::Lost),
            "critical: 2 changes never reached ldap2, although later changes did: the first is from 00:11:00, also downstream on ldap3 [ldap2 diverged, ldap3 diverged]"
        );
    }

    #[test]
    fn is_silent_about_lines_that_a_crash_lost() {
        assert_eq!(lacking(Reason::Restart), "");
    }
}
