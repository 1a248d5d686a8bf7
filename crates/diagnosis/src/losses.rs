//! Where a loss began: a sender cannot pass on what it lacks.

use std::collections::BTreeMap;

use dslag_thresholds::STALL;

use crate::case::Case;
use crate::facts::{Reason, Receipt, Shortfall, UpstreamArrival};
use crate::present::by_clock_of;
use crate::wiring::Link;
use crate::words::distinct;

/// What one or more receivers lack because of the links into them.
pub(crate) struct Loss<'a> {
    pub receivers: Vec<usize>,
    pub senders: Vec<usize>,
    /// Those of the first receiver.
    pub shortfalls: Vec<&'a Shortfall>,
    /// Servers that lack the same changes only because these receivers do.
    pub downstream: Vec<usize>,
    /// Each of all those servers, the suffix, and when the oldest change that it lacks was made.
    pub replicas: Vec<(usize, Option<usize>, i64)>,
}

impl Loss<'_> {
    pub fn changes(&self) -> u64 {
        self.shortfalls.iter().map(|row| row.changes).sum()
    }

    pub fn first(&self) -> &Shortfall {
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

    pub fn last_made(&self) -> i64 {
        let times = self.shortfalls.iter().map(|row| row.last_made);
        times.max().unwrap_or_default()
    }

    /// The sender's arrival of the oldest change, if they all came to it too late for the receivers' logs to show a stall.
    pub fn delay_upstream<'b>(&self, case: &Case<'b>) -> Option<&'b UpstreamArrival> {
        let logs = (self.receivers.iter()).filter_map(|id| case.facts.coverage(*id));
        let ends = logs.map(|log| {
            by_clock_of(
                case.facts,
                self.receivers[0],
                (log.server_id, log.last_time),
            )
        });
        let end = ends.max()?;
        let came_late = |row: &&Shortfall| {
            let since = on_sender_since(case, row);
            end - since < STALL.min(since - row.first_made)
        };
        on_sender(case, self.first()).filter(|_| self.shortfalls.iter().all(came_late))
    }

    /// The sender, if its log ends too soon to show that it has the oldest change.
    pub fn sender_in_doubt(&self, case: &Case) -> Option<usize> {
        let first = self.first();
        let sender = holder(case, first)?;
        let ends_before = shortfalls(case, Reason::AfterLog).any(|own| {
            (own.server_id, own.replica_no) == (sender, first.replica_no)
                && own.first_change <= first.first_change
        });
        (ends_before && on_sender(case, first).is_none()).then_some(sender)
    }

    /// The end of a sentence about it.
    pub fn and_downstream(&self, case: &Case) -> String {
        match distinct(self.downstream.iter().copied()).as_slice() {
            [] => String::new(),
            servers => format!(", also downstream on {}", case.names(servers)),
        }
    }

    /// Each sender with each receiver.
    pub fn links(&self) -> Vec<(Option<usize>, usize)> {
        let mut senders: Vec<_> = self.senders.iter().copied().map(Some).collect();
        senders.extend(senders.is_empty().then_some(None));
        let into = |receiver: &usize| {
            senders
                .iter()
                .map(|sender| (*sender, *receiver))
                .collect::<Vec<_>>()
        };
        self.receivers.iter().flat_map(into).collect()
    }

    /// Unless it is of several.
    pub fn suffix(&self, case: &Case) -> Option<usize> {
        let first = case.facts.suffix_of(self.first());
        (self
            .shortfalls
            .iter()
            .all(|row| case.facts.suffix_of(row) == first))
        .then_some(first)
    }

    pub fn servers(&self) -> Vec<usize> {
        [self.senders.as_slice(), &self.receivers].concat()
    }
}

/// How many changes are missing because of each link, by sender and receiver. Those that were held up before its sender are not.
pub(crate) fn missing_on_links(case: &Case) -> BTreeMap<(usize, usize), u64> {
    let mut on_links = BTreeMap::new();
    let missing = [Reason::Missing, Reason::Lost, Reason::Rejected].into_iter();
    let mut late_upstream = losses(case, Reason::Missing);
    late_upstream.retain(|loss| loss.delay_upstream(case).is_some());
    let is_on_link = |row: &&Shortfall| {
        row.reason != Reason::Missing
            || late_upstream
                .iter()
                .all(|loss| !loss.receivers.contains(&row.server_id))
    };
    let rows = missing
        .flat_map(|reason| shortfalls(case, reason))
        .filter(is_on_link);
    for row in rows.filter(|row| std::ptr::eq(source(case, row), *row)) {
        if let Some(sender) = holder(case, row).filter(|_| row.gaps > 0) {
            *on_links.entry((sender, row.server_id)).or_default() += row.gaps;
        }
    }
    on_links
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
pub(crate) fn receipts<'a>(
    case: &Case<'a>,
    row: &Shortfall,
) -> impl Iterator<Item = &'a Receipt> + use<'a> {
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

/// Who last sent the server this replica id's changes; or else their origin, if it has an agreement with
/// the server; or else who last sent it any of the suffix, or its initialisation.
pub(crate) fn feeder(case: &Case, row: &Shortfall) -> Option<usize> {
    let replica = &case.topology.replicas[row.replica_no];
    let replica_id = replica.replica_id;
    let direct = Link::new(replica.origin_id, row.server_id, Some(replica.suffix_id));
    let is_new = receipts(case, row).all(|receipt| receipt.replica_id != replica_id);
    if is_new && direct.sender.is_some() && case.wiring.wire(&direct).is_some() {
        return direct.sender;
    }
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

/// Its feeder, unless that lacks the changes too and is fed in a circle. Then they never left their origin.
fn holder(case: &Case, row: &Shortfall) -> Option<usize> {
    let (feeder, replica) = (feeder(case, row), &case.topology.replicas[row.replica_no]);
    let lacks_them = shortfalls(case, row.reason).any(|other| {
        (Some(other.server_id), other.replica_no, other.first_change)
            == (feeder, row.replica_no, row.first_change)
    });
    replica.origin_id.filter(|_| lacks_them).or(feeder)
}

fn on_sender<'a>(case: &Case<'a>, row: &Shortfall) -> Option<&'a UpstreamArrival> {
    let (all, sender) = (&case.facts.flow.upstream_arrivals, holder(case, row)?);
    let key = |own: &UpstreamArrival| (own.change, own.server_id);
    all.get((all.binary_search_by_key(&(row.first_change, sender), key)).ok()?)
}

/// When the sender got its oldest change, by the receiver's clock. If no log shows that, it is when the change was made.
pub(crate) fn on_sender_since(case: &Case, row: &Shortfall) -> i64 {
    on_sender(case, row).map_or(row.first_made, |arrival| {
        by_clock_of(case.facts, row.server_id, (arrival.server_id, arrival.time))
    })
}

/// The shortfall furthest upstream that explains this one.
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

/// One loss for each receiver, or for several that lack the same changes from the same senders
/// and have no fault of their own.
pub(crate) fn losses<'a>(case: &Case<'a>, reason: Reason) -> Vec<Loss<'a>> {
    let mut by_receiver: BTreeMap<usize, Loss> = BTreeMap::new();
    for row in shortfalls(case, reason) {
        let source = source(case, row);
        let loss = by_receiver.entry(source.server_id).or_insert_with(|| Loss {
            receivers: vec![source.server_id],
            senders: Vec::new(),
            shortfalls: Vec::new(),
            downstream: Vec::new(),
            replicas: Vec::new(),
        });
        let suffix = case.facts.suffix_of(row);
        (loss.replicas).push((row.server_id, Some(suffix), row.first_made));
        match std::ptr::eq(source, row) {
            true => {
                loss.senders.extend(holder(case, row));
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
        let may_share = |loss: &Loss| !has_own_fault(case, loss.receivers[0]);
        match losses
            .iter_mut()
            .filter(|other| may_share(other) && may_share(&loss))
            .find(same)
        {
            Some(other) => {
                other.receivers.extend(loss.receivers);
                other.downstream.extend(loss.downstream);
                other.replicas.extend(loss.replicas);
            }
            None => losses.push(loss),
        }
    }
    losses
}

fn has_own_fault(case: &Case, receiver: usize) -> bool {
    (case.clues.iter())
        .any(|clue| clue.stands && clue.server.or(clue.link.receiver) == Some(receiver))
}
