//! The senders of connections that are older than the log, and so have no line with an address.
//!
//! A connection has one sender for its whole life. Each server is a candidate until its agreements, its other
//! connections or the changes that were carried rule it out. One that is left alone is the sender.

mod carried;

use std::collections::{BTreeMap, BTreeSet};

use dslag_diagnosis::facts::Host;
use dslag_engine::{Code, Lookup, Result};
use dslag_store::dse::Agreement;
use dslag_store::{Table, dn};
use serde::Deserialize;

use super::Topology;
use super::suffixes::replica_entry;
use crate::Options;
use crate::source::{Ticks, has_ticks};
use crate::variables::Carried;
use carried::Sample;

/// About so many lines are read for all connections together, and at least the second number of changes for each.
const MOST_LINES: i64 = 100_000;
const FEWEST_CHANGES: i64 = 100;

/// A row of `carriers`.
#[derive(Deserialize)]
struct Carrier {
    server_id: usize,
    suffix_id: usize,
    replica_id: u16,
    sender_id: Option<usize>,
    conn: Option<i64>,
    replicated: Option<bool>,
    from_stranger: bool,
    writes: i64,
    first_time: i64,
    last_time: i64,
    first_tick: i64,
    last_tick: i64,
}

struct Connection {
    receiver: usize,
    number: i64,
    suffix: usize,
    times: (i64, i64),
    ticks: Ticks,
    candidates: BTreeSet<usize>,
}

impl Connection {
    /// An agreement has one connection at a time, so such a one is another's.
    fn is_beside(&self, receiver: usize, suffix: usize, (first, last): (i64, i64)) -> bool {
        (receiver, suffix) == (self.receiver, self.suffix)
            && first < self.times.1
            && last > self.times.0
    }
}

/// What is known without reading a write.
struct Fleet {
    carriers: Vec<Carrier>,
    hosts: Vec<Host>,
    /// By server: the last edit of an agreement that its `dse.ldif` no longer has, and that may have led anywhere.
    last_removals: BTreeMap<usize, i64>,
    /// By suffix and replica id.
    owners: BTreeMap<(usize, u16), usize>,
}

/// Defines the lookup `inherited_senders`.
pub(super) async fn bind(topology: &Topology, options: &Options) -> crate::Result<()> {
    let found = match topology.extent.inherited {
        true => (topology.source.failures).spare(senders(topology, options).await)?,
        false => Vec::new(),
    };
    if found.is_empty() {
        (topology.scope).provide("route_facts", |scope| scope.table("placed_routes"));
    }
    let lookup = Lookup::default()
        .ids("server_id", found.iter().map(|(own, _)| own.receiver))
        .integers("conn", found.iter().map(|(own, _)| own.number))
        .ids("sender_id", found.iter().map(|(_, sender)| *sender));
    Ok(topology.scope.bind("inherited_senders", lookup)?)
}

async fn senders(topology: &Topology, options: &Options) -> Result<Vec<(Connection, usize)>> {
    let (carriers, edits) = (
        topology.scope.records("carriers"),
        topology.scope.records("last_edits"),
    );
    let hosts = topology.hosts(options).await?;
    let fleet = Fleet::new(carriers.await?, hosts, edits.await?);
    let mut connections = fleet.connections();
    connections.retain(|own| !own.candidates.is_empty());
    if connections.is_empty() {
        return Ok(Vec::new());
    }

    let changes =
        (MOST_LINES / (connections.len() * topology.servers()) as i64).max(FEWEST_CHANGES);
    (connections.iter_mut()).for_each(|own| own.ticks = fleet.beginning(own, changes));
    let ranges = (connections.iter()).map(|own| {
        format!(
            "w.csn_tick BETWEEN {} AND {}",
            own.ticks.start(),
            own.ticks.end()
        )
    });
    let scope = topology.scope.with(Carried {
        sampled: Code(Vec::from_iter(ranges).join(" OR ")),
    });
    (topology.source).bind(&scope, Table::Writes, |file| {
        connections.iter().any(|own| has_ticks(file, &own.ticks))
    });
    let sample = Sample::new(scope.records("carried").await?, topology.resolution());
    for own in &mut connections {
        let mut left = own.candidates.clone();
        left.retain(|server| sample.allows(&fleet, own, *server));
        own.candidates = left;
    }
    Ok(settle(connections))
}

/// A server that is surely behind one connection is behind none beside it. Two that are left with the same have none.
fn settle(mut connections: Vec<Connection>) -> Vec<(Connection, usize)> {
    let only = |own: &Connection| {
        own.candidates
            .first()
            .copied()
            .filter(|_| own.candidates.len() == 1)
    };
    loop {
        let taken = |own: &Connection| -> Vec<usize> {
            let beside = connections.iter().filter(|other| {
                other.number != own.number
                    && own.is_beside(other.receiver, other.suffix, other.times)
            });
            beside
                .filter_map(only)
                .filter(|server| own.candidates.contains(server))
                .collect()
        };
        let taken = Vec::from_iter(connections.iter().map(taken));
        if taken.iter().all(Vec::is_empty) {
            return (connections.into_iter())
                .filter_map(|own| only(&own).map(|sender| (own, sender)))
                .collect();
        }
        for (own, taken) in connections.iter_mut().zip(taken) {
            own.candidates.retain(|server| !taken.contains(server));
        }
    }
}

impl Fleet {
    fn new(carriers: Vec<Carrier>, hosts: Vec<Host>, edits: Vec<(usize, String, i64)>) -> Fleet {
        let mut last_removals = BTreeMap::new();
        for (server, agreement, time) in edits {
            let agreement = dn::normalize(&agreement);
            let is_it = |own: &Agreement| {
                let (name, suffix) = (&own.name, dn::normalize(&own.suffix));
                agreement == dn::normalize(&format!("cn=\"{name}\",{}", replica_entry(&suffix)))
            };
            let mut configured = hosts[server].dse.iter().flat_map(|dse| &dse.agreements);
            if !configured.any(|(_, own)| is_it(own)) {
                let last = last_removals.entry(server).or_insert(time);
                *last = time.max(*last);
            }
        }
        let configured = hosts.iter().enumerate().flat_map(|(server, host)| {
            let replicas = host.dse.iter().flat_map(|dse| &dse.replicas);
            replicas.filter_map(move |(suffix, replica)| Some((((*suffix)?, replica.id?), server)))
        });
        let mut written =
            Vec::from_iter(carriers.iter().filter(|own| own.replicated == Some(false)));
        written.sort_by_key(|own| (std::cmp::Reverse(own.first_tick), own.server_id));
        let written = written
            .iter()
            .map(|own| ((own.suffix_id, own.replica_id), own.server_id));
        Fleet {
            owners: configured.chain(written).collect(),
            carriers,
            hosts,
            last_removals,
        }
    }

    fn on(&self, server: usize, suffix: usize) -> impl Iterator<Item = &Carrier> + Clone {
        (self.carriers.iter()).filter(move |own| (own.server_id, own.suffix_id) == (server, suffix))
    }

    fn owner(&self, suffix: usize, replica_id: u16) -> Option<usize> {
        self.owners.get(&(suffix, replica_id)).copied()
    }

    /// Those that carried another server's changes, and so are no client's.
    fn connections(&self) -> Vec<Connection> {
        let mut parts: BTreeMap<_, Vec<&Carrier>> = BTreeMap::new();
        for own in &self.carriers {
            if let Some(number) = own.conn {
                parts.entry((own.server_id, number)).or_default().push(own);
            }
        }
        let connection = |((receiver, number), parts): ((usize, i64), Vec<&Carrier>)| {
            let suffix = parts[0].suffix_id;
            let is_foreign = |own: &&Carrier| {
                own.replicated == Some(true)
                    || self
                        .owner(suffix, own.replica_id)
                        .is_some_and(|owner| owner != receiver)
            };
            let all = || parts.iter();
            let mut found = Connection {
                receiver,
                number,
                suffix,
                times: (
                    all().map(|own| own.first_time).min()?,
                    all().map(|own| own.last_time).max()?,
                ),
                ticks: all().map(|own| own.first_tick).min()?
                    ..=all().map(|own| own.last_tick).max()?,
                candidates: BTreeSet::new(),
            };
            found.candidates = self.candidates(&found);
            (all().any(is_foreign) && all().all(|own| own.suffix_id == suffix)).then_some(found)
        };
        parts.into_iter().filter_map(connection).collect()
    }

    /// None if it can be a server whose logs are not given.
    fn candidates(&self, connection: &Connection) -> BTreeSet<usize> {
        let (receiver, suffix) = (connection.receiver, connection.suffix);
        let is_beside =
            |own: &Carrier| connection.is_beside(receiver, suffix, (own.first_time, own.last_time));
        let strangers = || self.on(receiver, suffix).filter(|own| own.from_stranger);
        if strangers().next().is_some() && !strangers().any(is_beside) {
            return BTreeSet::new();
        }
        let is_candidate = |server: &usize| {
            let mut known = self
                .on(receiver, suffix)
                .filter(|own| own.sender_id == Some(*server));
            let had_others = self.last_removals.get(server) > Some(&connection.times.0);
            let may_send = match &self.hosts[*server].dse {
                Some(dse) if !had_others => dse.agreements.iter().any(|(id, own)| {
                    *id == Some(suffix)
                        && Host::named(&self.hosts, *server, &own.host, own.port) == Some(receiver)
                }),
                _ => true,
            };
            *server != receiver
                && (may_send || known.clone().next().is_some())
                && !known.any(is_beside)
        };
        (0..self.hosts.len()).filter(is_candidate).collect()
    }

    /// The CSNs of the connection's first time in which its receiver logged about so many changes.
    fn beginning(&self, connection: &Connection, changes: i64) -> Ticks {
        let all = self.on(connection.receiver, connection.suffix);
        let (first, last) = (
            all.clone().map(|own| own.first_tick).min(),
            all.clone().map(|own| own.last_tick).max(),
        );
        let pace = (last.unwrap_or_default() - first.unwrap_or_default())
            / all.map(|own| own.writes).sum::<i64>().max(1);
        let start = *connection.ticks.start();
        start
            ..=start
                .saturating_add((pace + 1).saturating_mul(changes))
                .min(*connection.ticks.end())
    }
}
