//! `missing` and `not_sent`: changes that did not arrive, reported where they first failed to.

use std::collections::BTreeMap;

use super::draft::{Case, Draft, count, distinct, overlap, seconds};
use super::facts::{Reason, Receipt, Shortfall, Unsent};
use crate::model::{FindingKind, Nanos, Severity};

/// What one or more receivers lack because of the links into them.
struct Loss<'a> {
    receivers: Vec<usize>,
    senders: Vec<usize>,
    /// Those of the first receiver.
    shortfalls: Vec<&'a Shortfall>,
    /// Servers that lack the same changes only because these receivers do.
    downstream: Vec<usize>,
}

impl Loss<'_> {
    fn changes(&self) -> u64 {
        self.shortfalls.iter().map(|row| row.changes).sum()
    }

    fn first(&self) -> &Shortfall {
        self.shortfalls
            .iter()
            .fold(self.shortfalls[0], |first, row| {
                if row.first_made < first.first_made {
                    row
                } else {
                    first
                }
            })
    }

    fn servers(&self) -> Vec<usize> {
        [self.senders.as_slice(), &self.receivers].concat()
    }
}

pub(super) fn findings(case: &Case) -> (Vec<Draft>, BTreeMap<(usize, usize), u64>) {
    let mut on_links = BTreeMap::new();
    for row in shortfalls(case, Reason::Missing).filter(|row| std::ptr::eq(source(case, row), *row))
    {
        if let Some(sender) = feeder(case, row).filter(|_| row.chosen > 0) {
            *on_links.entry((sender, row.server_id)).or_default() += row.chosen;
        }
    }
    let missing = losses(case, Reason::Missing)
        .into_iter()
        .map(|loss| missing(case, &loss));
    let skipped = losses(case, Reason::Overtaken)
        .into_iter()
        .map(|loss| skipped(case, &loss));
    let unsent = case
        .facts
        .unsent
        .iter()
        .map(|unsent| never_left(case, unsent));
    (missing.chain(skipped).chain(unsent).collect(), on_links)
}

fn shortfalls<'a>(
    case: &Case<'a>,
    reason: Reason,
) -> impl Iterator<Item = &'a Shortfall> + use<'a> {
    case.facts
        .shortfalls
        .iter()
        .filter(move |row| row.reason == reason && row.changes > 0)
}

/// What a server has received in the suffix of a shortfall.
fn receipts<'a>(case: &Case<'a>, row: &Shortfall) -> impl Iterator<Item = &'a Receipt> + use<'a> {
    let key = (
        row.server_id,
        case.topology.replicas[row.replica_no].suffix_id,
    );
    let receipts = &case.facts.receipts;
    let first = receipts.partition_point(|receipt| (receipt.server_id, receipt.suffix_id) < key);
    receipts[first..]
        .iter()
        .take_while(move |receipt| (receipt.server_id, receipt.suffix_id) == key)
}

/// Who last sent the server this replica id's changes, or else any of the suffix, or else its initialisation.
fn feeder(case: &Case, row: &Shortfall) -> Option<usize> {
    let replica_id = case.topology.replicas[row.replica_no].replica_id;
    let latest = receipts(case, row)
        .filter(|receipt| receipt.sender_id.is_some())
        .max_by_key(|receipt| (receipt.replica_id == replica_id, receipt.last_received));
    let initialiser = || {
        case.facts
            .total_inits
            .iter()
            .rfind(|init| init.receiver_id == row.server_id)?
            .sender_id
    };
    latest
        .and_then(|receipt| receipt.sender_id)
        .or_else(initialiser)
}

/// The shortfall furthest upstream that explains this one: a sender cannot pass on what it lacks.
fn source<'a>(case: &Case<'a>, row: &'a Shortfall) -> &'a Shortfall {
    let all = &case.facts.shortfalls;
    let mut path = vec![row];
    while let Some(&last) = path.last()
        && let Some(sender) = feeder(case, last)
        && let Ok(at) = all.binary_search_by_key(&(sender, row.replica_no, row.reason), |other| (other.server_id, other.replica_no, other.reason))
        // Where logs end at different times, the counts differ but the first change does not.
        && (all[at].changes >= last.changes || (row.reason == Reason::Missing && all[at].first_change <= last.first_change))
    {
        if let Some(circle) = path.iter().position(|seen| seen.server_id == sender) {
            return path[circle..]
                .iter()
                .copied()
                .min_by_key(|seen| seen.server_id)
                .unwrap_or(last);
        }
        path.push(&all[at]);
    }
    path[path.len() - 1]
}

/// One loss for each receiver, or for several that lack the same changes from the same senders.
fn losses<'a>(case: &Case<'a>, reason: Reason) -> Vec<Loss<'a>> {
    let mut by_receiver: BTreeMap<usize, Loss> = BTreeMap::new();
    for row in shortfalls(case, reason) {
        let source = source(case, row);
        let loss = by_receiver.entry(source.server_id).or_insert_with(|| Loss {
            receivers: vec![source.server_id],
            senders: Vec::new(),
            shortfalls: Vec::new(),
            downstream: Vec::new(),
        });
        match std::ptr::eq(source, row) {
            true => {
                loss.senders.extend(feeder(case, row));
                loss.shortfalls.push(row);
            }
            false => loss.downstream.push(row.server_id),
        }
    }
    let mut losses: Vec<Loss> = Vec::new();
    for mut loss in by_receiver
        .into_values()
        .filter(|loss| !loss.shortfalls.is_empty())
    {
        loss.senders = distinct(loss.senders);
        let same = |other: &&mut Loss| {
            (&other.senders, other.first().first_change, other.changes())
                == (&loss.senders, loss.first().first_change, loss.changes())
        };
        match losses.iter_mut().find(same) {
            Some(other) => {
                other.receivers.extend(loss.receivers);
                other.downstream.extend(loss.downstream);
            }
            None => losses.push(loss),
        }
    }
    losses
}

fn missing(case: &Case, loss: &Loss) -> Draft {
    let (first, receiver) = (loss.first(), loss.receivers[0]);
    let (receivers, senders) = (case.names(&loss.receivers), case.names(&loss.senders));
    let has = if loss.receivers.len() == 1 {
        "has"
    } else {
        "have"
    };
    let lack = count(loss.changes(), "change is missing", "changes are missing");
    let log = case.facts.coverage(receiver);
    let end = log.map_or(first.last_made, |log| log.last_time);
    let from_senders = |receipt: &&Receipt| {
        receipt
            .sender_id
            .is_none_or(|sender| loss.senders.contains(&sender))
    };
    let last_received = receipts(case, first)
        .filter(from_senders)
        .filter_map(|receipt| receipt.last_received)
        .max();
    // Other suffixes have their own agreements, and may be flowing.
    let suffix_id = case.topology.replicas[first.replica_no].suffix_id;
    let in_suffix = match case
        .facts
        .receipts
        .iter()
        .any(|receipt| receipt.server_id == receiver && receipt.suffix_id != suffix_id)
    {
        true => format!(" for {}", case.topology.suffix(first.first_change)),
        false => String::new(),
    };
    let mut message = match last_received {
        Some(last) if end - last < seconds(10) => format!(
            "{receivers} {has} fallen {} behind {senders}{in_suffix}: {lack} where the log ends, the oldest from {}",
            Nanos(end - first.first_made),
            case.at(first.first_made)
        ),
        Some(last) => format!(
            "{receivers} {has} received nothing from {senders}{in_suffix} since {}: {lack}",
            case.at(last)
        ),
        None => format!(
            "{receivers} {has} received nothing{in_suffix}: {lack}, the oldest from {}",
            case.at(first.first_made)
        ),
    };
    if !loss.downstream.is_empty() {
        message += &format!(
            ", also downstream on {}",
            case.names(&distinct(loss.downstream.iter().copied()))
        );
    }
    let refused = case.facts.refusals.iter().rfind(|refusal| {
        refusal.receiver_id == receiver
            && refusal
                .sender_id
                .is_none_or(|sender| loss.senders.contains(&sender))
            && overlap((refusal.start, refusal.end), (first.first_made, end)) > 0
    });
    let next_step = match refused {
        Some(_) => format!(
            "{receivers} refused sessions meanwhile. The reason is in its errors log, and in the status of the agreement on {senders} (dsconf INSTANCE repl-agmt status)."
        ),
        None => format!(
            "Check that the agreement from {senders} to {receivers} is enabled, and read its last update status (dsconf INSTANCE repl-agmt status) and the sender's errors log."
        ),
    };
    let mut draft = Draft::new(
        FindingKind::Missing,
        Severity::Critical,
        loss.servers(),
        (first.first_made, end),
        message,
        next_step,
    )
    .of_changes(loss.changes())
    .with_arrival(
        feeder(case, first),
        first.first_change,
        "the oldest missing change",
    );
    if let Some(refusal) = refused {
        draft = draft.with_line(
            receiver,
            (&refusal.file, refusal.line),
            refusal.start,
            "a refused session",
        );
    }
    match log {
        Some(log) => draft.with_line(
            receiver,
            (&log.last_file, log.last_line),
            end,
            "the log goes on to here without it",
        ),
        None => draft,
    }
}

fn skipped(case: &Case, loss: &Loss) -> Draft {
    let first = loss.first();
    let last = loss
        .shortfalls
        .iter()
        .map(|row| row.last_made)
        .max()
        .unwrap_or_default();
    let message = format!(
        "{} never reached {} from {}, although later ones did",
        count(loss.changes(), "change", "changes"),
        case.names(&loss.receivers),
        case.names(&loss.senders)
    );
    let next_step = "This is right if the agreement excludes their attributes (nsDS5ReplicatedAttributeList). Otherwise compare the entries with ds-replcheck.";
    Draft::new(
        FindingKind::NotSent,
        Severity::Info,
        loss.servers(),
        (first.first_made, last),
        message,
        next_step,
    )
    .of_changes(loss.changes())
    .with_arrival(
        feeder(case, first),
        first.first_change,
        "the first change that was passed over",
    )
}

fn never_left(case: &Case, unsent: &Unsent) -> Draft {
    let what = format!(
        "{} never left {}",
        count(unsent.changes, "change", "changes"),
        case.name(unsent.origin_id)
    );
    let (severity, message, next_step) = match unsent.unexplained {
        0 => (
            Severity::Info,
            format!("{what}, as is right for attributes that are excluded from replication"),
            "Nothing, if its agreements exclude those attributes (nsDS5ReplicatedAttributeList), as FreeIPA's do.",
        ),
        others => (
            Severity::Warning,
            format!(
                "{what}, and {} an entry, which fractional replication does not hold back",
                count(
                    others,
                    "of them adds, renames or deletes",
                    "of them add, rename or delete"
                )
            ),
            "Its sessions end without sending them. Look in its errors log for a changelog or generation ID problem, and compare the entries with ds-replcheck.",
        ),
    };
    Draft::new(
        FindingKind::NotSent,
        severity,
        [unsent.origin_id],
        (unsent.first_time, unsent.last_time),
        message,
        next_step,
    )
    .of_changes(unsent.changes)
    .with_arrival(
        Some(unsent.origin_id),
        unsent.first_change,
        "the first change that was not sent",
    )
}
