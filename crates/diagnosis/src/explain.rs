//! Matches findings with clues, and makes one finding of each incident.

use std::collections::BTreeMap;

use dslag_model::{Cause, FindingKind, Severity, State};

use crate::case::Case;
use crate::clues::{Clue, Detail, Weight};
use crate::cure::{self, commands};
use crate::draft::{Draft, Trouble};
use crate::unexplained;
use crate::wiring::{Link, agree};
use crate::words::{count, distinct, overlap, seconds};

/// A change waits a little before its delay shows, and a server buffers its log.
const ONSET: i64 = seconds(15);
const LONGEST_BACKOFF: i64 = seconds(330);

/// The drafts must be in order, worst first.
pub(crate) fn explain(case: &Case, drafts: Vec<Draft>) -> Vec<Draft> {
    let clues = &case.clues;
    let (mut result, mut incidents) = (Vec::new(), BTreeMap::<usize, Vec<Draft>>::new());
    let mut is_used = vec![false; clues.len()];
    for mut draft in drafts {
        let fitting: Vec<usize> = (0..clues.len())
            .filter(|at| {
                draft
                    .trouble
                    .as_ref()
                    .is_some_and(|trouble| fits(case, &clues[*at], trouble))
            })
            .collect();
        let best = draft
            .trouble
            .as_ref()
            .and_then(|trouble| fitting.iter().max_by_key(|at| rank(&clues[**at], trouble)));
        match best {
            Some(best) => {
                let told = fitting
                    .iter()
                    .filter(|at| is_part_of(&clues[**at], &clues[*best]));
                told.for_each(|at| is_used[*at] = true);
                incidents.entry(root(clues, *best)).or_default().push(draft);
            }
            None => {
                say_what_to_fetch(case, &mut draft);
                result.push(draft);
            }
        }
    }
    for (at, clue) in clues.iter().enumerate() {
        let is_told = is_used[at] || incidents.contains_key(&root(clues, at));
        let alone = (!is_told)
            .then(|| unexplained::finding(case, clue))
            .flatten();
        if let Some(draft) = alone {
            incidents.entry(root(clues, at)).or_default().push(draft);
        }
    }
    for (root, drafts) in incidents {
        let twins = (0..clues.len()).filter(|at| *at != root && self::root(clues, *at) == root);
        let mut draft = merged(case, &clues[root], drafts);
        draft
            .proofs
            .extend(twins.filter_map(|at| clues[at].proofs.first().cloned()));
        result.push(draft);
    }
    result
}

/// A second fault is one of its own if it still stands, or was on another link.
fn is_part_of(clue: &Clue, best: &Clue) -> bool {
    let is_here = clue.server.or(best.server).is_some() || clue.link.may_be(&best.link);
    clue.weight < Weight::Notable
        || clue.cause == best.cause && is_here
        || !clue.stands && (is_here || clue.cause == best.cause)
}

/// Some causes halt both directions, and several sources can show them. The first of those clues stands for all.
fn root(clues: &[Clue], at: usize) -> usize {
    let own = &clues[at];
    if !own.stands || !is_mutual(own.cause) {
        return at;
    }
    let is_twin = |other: &Clue| {
        other.stands
            && other.cause == own.cause
            && (other.link.may_be(&own.link)
                || other.link.sender.is_some() && other.link.reversed().may_be(&own.link))
    };
    clues.iter().position(is_twin).unwrap_or(at)
}

fn is_mutual(cause: Cause) -> bool {
    matches!(
        cause,
        Cause::DuplicateReplicaId | Cause::TimeSkew | Cause::GenerationId | Cause::Restored
    )
}

fn fits(case: &Case, clue: &Clue, trouble: &Trouble) -> bool {
    let span = (trouble.start, trouble.end.unwrap_or(case.end));
    let links = || {
        (trouble.links.iter())
            .map(|(sender, receiver)| Link::new(*sender, *receiver, trouble.suffix))
    };
    let Some(server) = clue.server else {
        let halts_both = matches!(clue.cause, Cause::DuplicateReplicaId | Cause::TimeSkew)
            && clue.link.receiver.is_some();
        let is_here = links().any(|link| {
            link.may_be(&clue.link) || halts_both && link.may_be(&clue.link.reversed())
        });
        return is_here
            && match trouble.end {
                None => clue.stands && (can_show_late(clue) || clue.start <= span.0 + ONSET),
                // What stands now was not what ended then.
                Some(_) if clue.stands => false,
                Some(_) if clue.cause == Cause::Restored => {
                    (span.0 - LONGEST_BACKOFF..=span.0 + ONSET).contains(&clue.start)
                }
                Some(_) if clue.cause == Cause::Schedule => {
                    clue.start <= span.0 + ONSET && (span.1 - clue.end).abs() <= LONGEST_BACKOFF
                }
                Some(_) => overlap(span, clue.span()) > -seconds(1),
            };
    };
    // A sender that vanishes in a session keeps all others from that receiver.
    let holds = (case.facts.refusals.iter()).any(|row| {
        let held = (
            case.true_time(row.receiver_id, row.start),
            case.true_time(row.receiver_id, row.end),
        );
        row.holder_id == Some(server)
            && 2 * overlap(held, span) >= span.1 - span.0
            && links().any(|link| {
                link.receiver == Some(row.receiver_id) && agree(link.sender, row.sender_id)
            })
    });
    let is_here = holds
        || trouble.servers.contains(&server)
        || links().any(|link| link.servers().any(|own| own == server));
    let shared = overlap(span, clue.span());
    is_here
        && match trouble.end {
            None => clue.stands && clue.start <= span.0 + 2 * case.grace,
            // A restart at the end of a long stall is its cure.
            Some(_) if clue.weight == Weight::Hint => {
                2 * shared >= span.1 - span.0 || is_onset(clue, span) && clue.proofs.len() > 1
            }
            Some(_) => 3 * shared >= span.1 - span.0 || is_onset(clue, span),
        }
}

/// Its first message can come long after the fault began. A deed or a closing time cannot, nor a
/// refused connection, unless that goes on.
fn can_show_late(clue: &Clue) -> bool {
    let least = if clue.detail == Detail::Refused {
        Weight::Notable
    } else {
        Weight::Telling
    };
    clue.weight >= least && clue.cause != Cause::Schedule
}

/// It was there when the trouble began, which ended within a backoff of it.
fn is_onset(clue: &Clue, span: (i64, i64)) -> bool {
    (clue.start - ONSET..=clue.span().1).contains(&span.0)
        && span.1.saturating_sub(clue.span().1) <= LONGEST_BACKOFF
}

/// The greatest is the cause.
fn rank(clue: &Clue, trouble: &Trouble) -> impl Ord + use<> {
    let urgency = match clue.cause {
        Cause::Resources => 3,
        Cause::InitFailed | Cause::Disabled => 2,
        _ if clue.server.is_some() => 1,
        _ => 0,
    };
    let weight = clue.weight.min(Weight::Telling);
    match trouble.end {
        None => (
            weight,
            clue.start <= trouble.start + 4 * ONSET,
            urgency,
            clue.start,
        ),
        Some(end) => (
            weight,
            true,
            urgency / 3,
            overlap((trouble.start, end), clue.span()),
        ),
    }
}

/// One finding, headed by its root.
fn merged(case: &Case, clue: &Clue, mut drafts: Vec<Draft>) -> Draft {
    let severity = drafts[0].severity;
    let losses: Vec<&Draft> = drafts
        .iter()
        .filter(|draft| draft.kind == FindingKind::Missing)
        .collect();
    let lacks = lacks(case, &losses);
    let changes = losses.iter().filter_map(|loss| loss.changes).max();
    let is_root = |draft: &Draft| {
        matches!(
            draft.kind,
            FindingKind::TotalInit | FindingKind::DuplicateReplicaId
        )
    };
    let is_delay = |draft: &Draft| {
        matches!(
            draft.kind,
            FindingKind::Missing | FindingKind::Stall | FindingKind::LogCoverage
        )
    };
    let head = drafts
        .iter()
        .position(is_root)
        .or(drafts.iter().position(is_delay));
    let mut draft = drafts.remove(head.unwrap_or_default());
    let link = draft.trouble.iter().flat_map(|trouble| {
        (trouble.links.iter())
            .map(|(sender, receiver)| Link::new(*sender, *receiver, trouble.suffix))
    });
    let link = link
        .into_iter()
        .find(|link| link.may_be(&clue.link))
        .map_or(clue.link, |link| clue.link.or(link));

    if clue.server.is_some() && (clue.stands || head.is_none()) && draft.kind != FindingKind::Outage
    {
        let waiting = (draft
            .changes
            .filter(|_| draft.kind == FindingKind::LogCoverage))
        .map(|changes| {
            format!(
                "; {} for it",
                count(changes, "change waits", "changes wait")
            )
        });
        draft.message = clue.sentence.clone() + &lacks.or(waiting).unwrap_or_default();
        (draft.subject, draft.kind) = (
            None,
            if head.is_some() {
                draft.kind
            } else {
                FindingKind::Outage
            },
        );
    } else if is_root(&draft) {
        draft.message += &lacks.unwrap_or_default();
    }
    (draft.severity, draft.changes) = (severity, changes.or(draft.changes));
    for other in drafts {
        draft.servers.extend(other.servers);
        draft.marks.extend(other.marks);
        draft.proofs.extend(other.proofs.into_iter().take(1));
    }
    let root_first = clue.server.filter(|_| clue.stands).into_iter();
    draft.servers = distinct(root_first.chain(draft.servers).chain(clue.servers()));
    draft.proofs.splice(..0, clue.proofs.iter().cloned());
    draft.cure = cure::of_clue(case, clue, &link);
    draft.caused_by(clue.cause, format!("{}.", clue.sentence))
}

/// `; ldap2 and ldap3 lack 274 changes`
fn lacks(case: &Case, losses: &[&Draft]) -> Option<String> {
    let marks = losses.iter().flat_map(|loss| &loss.marks);
    let servers = distinct(
        marks
            .filter(|mark| mark.state < State::Unknown)
            .map(|mark| mark.server),
    );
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

/// Where the evidence does not decide.
fn say_what_to_fetch(case: &Case, draft: &mut Draft) {
    let Some(trouble) = draft
        .trouble
        .as_ref()
        .filter(|_| draft.severity != Severity::Info && draft.cause.is_none())
    else {
        return;
    };
    let Some((Some(sender), receiver)) = trouble.links.first().copied() else {
        return;
    };
    let hosts = &case.topology.hosts;
    let unread: Vec<usize> = [sender, receiver]
        .into_iter()
        .filter(|id| !hosts[*id].has_errors_log)
        .collect();
    let errors = (!unread.is_empty()).then(|| {
        format!(
            "the errors {} of {}",
            if unread.len() == 1 { "log" } else { "logs" },
            case.names(&unread)
        )
    });
    let dse = hosts[sender]
        .dse
        .is_none()
        .then(|| format!("the dse.ldif of {}", case.name(sender)));
    let wanted: Vec<String> = errors.into_iter().chain(dse).collect();
    draft.cure.advice += &match (wanted.is_empty(), trouble.end) {
        (false, _) => format!(
            " To learn the cause, give dslag {} too.",
            wanted.join(", and ")
        ),
        (true, Some(_)) => {
            " No log tells why, as with dropped packets or a frozen server.".to_owned()
        }
        (true, None) => {
            " No log tells why so far: dropped packets leave no message for a quarter of an hour."
                .to_owned()
        }
    };
    if trouble.end.is_none() && draft.cure.steps.is_empty() {
        let link = Link::new(Some(sender), receiver, trouble.suffix);
        draft.cure.steps.extend(commands::look_up(case, &link));
    }
}
