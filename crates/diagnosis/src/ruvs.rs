//! What the servers' states show: whether a receiver has what its senders should have sent.
//!
//! Healthy servers' RUVs differ, since states are taken moments apart and agreements leave changes out.
//! So a difference counts only with an agreement that has had no session for it.

use std::collections::{BTreeMap, BTreeSet};

use dslag_csn::Csn;
use dslag_dse::state::{Element, Ruv, Status};
use dslag_thresholds::PROMPT_SESSION;

use crate::case::Case;
use crate::facts::ServerState;
use crate::proof::Proof;
use crate::wiring::Link;
use crate::words::seconds;

/// A state that is older than the end of the logs by more says nothing of now. A timer's runs are less far apart.
const SHELF_LIFE: i64 = seconds(660);

/// An agreement, as its sender's state has it.
#[derive(Clone, Copy)]
pub(crate) struct Feed<'a> {
    pub sender: usize,
    pub suffix: usize,
    pub link: Link<'a>,
    pub state: &'a ServerState,
    pub status: &'a Status,
}

/// A change that a receiver is not shown to have.
#[derive(Clone, Copy)]
pub(crate) struct Lack {
    pub replica_id: u16,
    /// From when on the sender had something for it, by the sender's clock.
    pub since: i64,
    /// Otherwise it may be on its way.
    pub is_overdue: bool,
}

/// A server's state, if it is of the time that is asked about.
pub(crate) fn current<'a>(case: &Case<'a>, server: usize) -> Option<&'a ServerState> {
    let state = case.topology.hosts[server].state.as_ref()?;
    let is_recent = case.true_time(server, state.taken()) >= case.end - SHELF_LIFE;
    (is_recent && state.taken() <= case.until && !case.facts.is_retired(server)).then_some(state)
}

pub(crate) fn ruv<'a>(case: &Case<'a>, server: usize, suffix: usize) -> Option<&'a Ruv> {
    current(case, server)?.ruv(suffix)
}

/// Each server and suffix that has a current RUV.
pub(crate) fn all<'a>(case: &Case<'a>) -> Vec<(usize, usize, &'a Ruv)> {
    let states = (0..case.topology.servers()).filter_map(|id| Some((id, current(case, id)?)));
    let of_state = |(id, state): (usize, &'a ServerState)| {
        state.ruvs().map(move |(suffix, ruv)| (id, suffix, ruv))
    };
    states.flat_map(of_state).collect()
}

pub(crate) fn feeds<'a>(case: &Case<'a>) -> Vec<Feed<'a>> {
    let mut feeds = Vec::new();
    for sender in 0..case.topology.servers() {
        let Some(state) = current(case, sender) else {
            continue;
        };
        feeds.extend(state.reported.state.agreements.iter().filter_map(|status| {
            let link = case.wiring.of_status(sender, status)?;
            Some(Feed {
                sender,
                suffix: link.suffix?,
                link,
                state,
                status,
            })
        }));
    }
    feeds
}

/// The servers and suffixes of which the states show that they have all that they should.
/// They cannot show a change that was passed over.
pub(crate) fn level(case: &Case) -> BTreeSet<(usize, usize)> {
    let (ruvs, feeds) = (all(case), feeds(case));
    let feeds = feeds
        .iter()
        .filter(|feed| feed.state.ruv(feed.suffix).is_some());
    let feeds = Vec::from_iter(feeds.map(|feed| (feed, feed.lack(case).is_some())));
    let is_level = |&(server, suffix, own): &(usize, usize, &Ruv)| {
        // The server, and all that send to it by any way.
        let (mut upstream, mut next) = (vec![server], 0);
        while let Some(&receiver) = upstream.get(next) {
            for (feed, lacks) in &feeds {
                if (feed.link.receiver, feed.suffix) != (Some(receiver), suffix)
                    || feed.sender == server
                {
                    continue;
                }
                if *lacks {
                    return false;
                }
                upstream.extend((!upstream.contains(&feed.sender)).then_some(feed.sender));
            }
            next += 1;
        }
        let holders = || ruvs.iter().filter(|other| other.1 == suffix);
        let mut coming = BTreeMap::new();
        for element in (holders().filter(|other| upstream.contains(&other.0)))
            .flat_map(|other| &other.2.elements)
        {
            let newest = coming.entry(element.id).or_insert(None);
            *newest = element.max_csn.max(*newest);
        }
        let will_come = |element: &Element| {
            let newest = coming.get(&element.id).copied().flatten();
            newest >= element.max_csn
                || upstream.len() > 1 && is_near(case, newest, element.max_csn)
        };
        holders().count() > 1
            && holders().all(|other| {
                other.2.generation == own.generation && other.2.elements.iter().all(will_come)
            })
    };
    let level = ruvs.iter().filter(|own| is_level(own));
    level.map(|own| (own.0, own.1)).collect()
}

fn is_near(case: &Case, own: Option<Csn>, other: Option<Csn>) -> bool {
    let time = |csn: Option<Csn>| seconds(csn.map_or(0, |own| own.seconds.into()));
    time(other) - time(own) < 2 * case.grace
}

impl Feed<'_> {
    pub fn proof(&self) -> Proof {
        Proof::state(
            self.sender,
            self.state,
            self.status.line,
            &self.status.message,
            "the agreement's status",
        )
    }

    /// By the sender's clock alone, so no later than the truth.
    pub fn asked(&self) -> i64 {
        seconds(self.state.reported.state.newest().unwrap_or_default())
    }

    pub fn last_session(&self) -> Option<i64> {
        Some(seconds(self.status.started.max(self.status.ended)?))
    }

    /// When its last session worked, if that is how it ended.
    pub fn last_success(&self) -> Option<i64> {
        let ended = self.status.ended.filter(|_| self.status.code() == Some(0));
        ended.map(seconds)
    }

    /// The one that tells most.
    pub fn lack(&self, case: &Case) -> Option<Lack> {
        let elements = self.state.ruv(self.suffix)?.elements.iter();
        let is_fractional = self.is_fractional(case);
        let lacks = elements
            .filter_map(|element| self.lack_of(case, element, self.due(element, is_fractional)?));
        lacks.min_by_key(|lack| (!lack.is_overdue, lack.since))
    }

    fn lack_of(&self, case: &Case, element: &Element, due: Csn) -> Option<Lack> {
        let (receiver, long) = (self.link.receiver?, 2 * case.grace);
        let theirs = current(case, receiver)?;
        let newest = element.max_csn?;
        // CSNs can run ahead of the clock, but not by more than the newest did.
        let lead = element
            .modified
            .map_or(0, |time| i64::from(newest.seconds) - time);
        let arrived = seconds(i64::from(due.seconds) - lead);
        let lack = |since, is_overdue| {
            Some(Lack {
                replica_id: element.id,
                since,
                is_overdue,
            })
        };
        if theirs.reported.state.unanswered.is_some() {
            let is_sent = self.last_success().is_some_and(|time| time >= arrived);
            return lack(arrived, self.asked() - arrived >= case.grace).filter(|_| !is_sent);
        }
        let has = theirs
            .ruv(self.suffix)?
            .element(element.id)
            .and_then(|own| own.max_csn);
        if has >= Some(due) || self.has_come(case, element.id, arrived) {
            return None;
        }
        let ahead = |server: usize| case.facts.clocks.servers[server].ahead;
        let looked = theirs.taken() - ahead(receiver) + ahead(self.sender);
        let looked = looked.min(self.asked());
        let is_tried = |since| self.last_session().is_some_and(|time| time >= since);
        if looked - arrived >= long && !is_tried(arrived + PROMPT_SESSION) {
            return lack(arrived, true);
        }
        // While writes go on the newest is never old. An access log then tells better than this.
        let idle_since = self.last_session().unwrap_or(arrived);
        let own = theirs.ruv(self.suffix)?.element(element.id);
        let is_getting = (own.and_then(|own| own.modified))
            .is_some_and(|time| theirs.taken() - seconds(time) < long);
        let is_idle = looked - idle_since >= long && !is_near(case, has, Some(due)) && !is_getting;
        match (is_idle, self.is_stopped()) {
            (true, true) => lack(idle_since, !case.is_watched(&self.link)),
            (true, false) | (false, true) => lack(arrived, false),
            (false, false) => None,
        }
    }

    fn is_stopped(&self) -> bool {
        self.status.has_failed() || !self.status.enabled
    }

    /// Absent if that is not known. A search that asks for the host asks for the exclusions too.
    fn is_fractional(&self, case: &Case) -> Option<bool> {
        let configured = case.wiring.wire(&self.link).and_then(|wire| wire.config);
        let was_asked = self.status.is_fractional || self.state.reported.state.host.is_some();
        (configured.map(|own| !own.excluded.is_empty()))
            .or(was_asked.then_some(self.status.is_fractional))
    }

    /// The newest change of a replica id that this agreement has to send. A sender keeps track of that only for its own.
    fn due(&self, element: &Element, is_fractional: Option<bool>) -> Option<Csn> {
        let tracked = self.status.due.filter(|csn| csn.replica_id == element.id);
        match is_fractional {
            Some(false) => element.max_csn,
            Some(true) => tracked,
            None => tracked.or(element.max_csn.filter(|_| self.is_stopped())),
        }
    }

    /// The receiver's access log shows that it got a change of that id, or new data, since a time of the sender's.
    fn has_come(&self, case: &Case, id: u16, since: i64) -> bool {
        let Some(receiver) = self.link.receiver else {
            return false;
        };
        let received = (case.facts.receipts.iter())
            .filter(|row| {
                (row.server_id, row.suffix_id, row.replica_id) == (receiver, self.suffix, id)
            })
            .filter_map(|row| row.last_received);
        let inits = case
            .facts
            .total_inits
            .iter()
            .filter(|own| own.receiver_id == receiver);
        let mut times = received.chain(inits.map(|own| own.ended.unwrap_or(case.now(receiver))));
        let ahead = |server: usize| case.facts.clocks.servers[server].ahead;
        times.any(|time| time - ahead(receiver) >= since - ahead(self.sender))
    }
}
