//! One incident is one finding, headed by its root.

use dslag_model::{Cause, FindingKind, Severity, State};

use super::settle::{mark_restored, settle};
use crate::case::Case;
use crate::clue::{Clue, Weight};
use crate::cures;
use crate::draft::Draft;
use crate::trouble::{Effect, Strain};
use crate::words::{count, distinct};

/// The drafts are in order, worst first.
pub(super) fn merged(case: &Case, clue: &Clue, mut drafts: Vec<Draft>) -> Draft {
    use FindingKind::*;
    let severity = drafts[0].severity;
    let losses: Vec<&Draft> = drafts.iter().filter(|own| own.kind == Missing).collect();
    let (lacks, missing) = (
        lacks(case, &losses),
        losses.iter().filter_map(|own| own.changes).max(),
    );
    let first_of = |kinds: &[FindingKind]| drafts.iter().position(|own| kinds.contains(&own.kind));
    let root = first_of(&[TotalInit, DuplicateReplicaId]);
    let head = root
        .or(first_of(&[Missing, Stall, LogCoverage]))
        .or(first_of(&[ApplyError]));
    let mut draft = drafts.remove(head.unwrap_or_default());

    if clue.server.is_some() && (clue.stands || head.is_none()) {
        let unchecked = draft.changes.filter(|_| draft.kind == LogCoverage);
        let waits = unchecked.map(|changes| count(changes, "change waits", "changes wait"));
        let effect = lacks.or(waits.map(|waits| format!("; {waits} for it")));
        (draft.subject, draft.message) =
            (None, clue.sentence.clone() + &effect.unwrap_or_default());
        // Contention and slow writes were only its symptoms.
        draft.kind = head.map_or(Outage, |_| draft.kind);
    } else if root.is_some() {
        draft.message += &lacks.unwrap_or_default();
    }
    (draft.severity, draft.changes) = (severity, missing.or(draft.changes));
    draft.strains.extend(strains(clue, severity));
    for other in drafts {
        draft.strains.extend(other.all_strains());
        draft.end = draft.end.max(other.end.min(case.now(other.servers[0])));
        draft.servers.extend(other.servers);
        draft.marks.extend(other.marks);
        draft.proofs.extend(other.proofs.into_iter().take(1));
    }
    let root_first = clue.server.filter(|_| clue.stands).into_iter();
    draft.servers = distinct(root_first.chain(draft.servers).chain(clue.servers()));
    draft.proofs.splice(..0, clue.proofs.iter().cloned());
    settle(case, clue, &mut draft);
    let link = (draft.trouble.iter().flat_map(|trouble| trouble.each_link())).find(|link| {
        link.may_be(&clue.link) || clue.server.is_some() && link.receiver == clue.server
    });
    let link = clue.link.or(link.unwrap_or_default());
    mark_restored(case, clue, &link, &mut draft);
    draft.cure = cures::of_clue(case, clue, &link);
    draft.caused_by(clue.cause, format!("{}.", clue.sentence))
}

/// The links that a clue shows to have stopped, in a finding of that severity.
pub(super) fn strains(clue: &Clue, severity: Severity) -> Vec<Strain> {
    let strain = |(sender, receiver)| Strain {
        sender,
        receiver,
        suffix: clue.link.suffix,
        effect: match clue.cause {
            Cause::Schedule => Effect::Delayed,
            _ => Effect::Stopped,
        },
    };
    let ends = match (clue.server, clue.link.sender, clue.link.receiver) {
        _ if !clue.stands || severity == Severity::Info && clue.weight < Weight::Proven => vec![],
        (Some(server), ..) if clue.cause == Cause::ServerDown => {
            vec![(Some(server), None), (None, Some(server))]
        }
        (None, sender @ Some(_), receiver @ Some(_)) => vec![(sender, receiver)],
        _ => vec![],
    };
    ends.into_iter().map(strain).collect()
}

/// `; ldap2 and ldap3 lack 274 changes`
fn lacks(case: &Case, losses: &[&Draft]) -> Option<String> {
    let marks = losses.iter().flat_map(|loss| &loss.marks);
    let mut servers = distinct(
        marks
            .filter(|mark| mark.state < State::Unknown)
            .map(|mark| mark.server),
    );
    servers.sort_unstable();
    let counts = || losses.iter().filter_map(|loss| loss.changes);
    let (least, most) = (counts().min()?, counts().max()?);
    Some(format!(
        "; {} {} {}{}",
        case.names(&servers),
        if servers.len() == 1 { "lacks" } else { "lack" },
        if least < most { "up to " } else { "" },
        count(most, "change", "changes")
    ))
}
