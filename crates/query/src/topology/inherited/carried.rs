//! What a sample of a connection's changes says of a candidate: a sender has each change first, and brings its own.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{Connection, Fleet};

/// A sender logs a change after it has committed it, and so can seem to have it this much later than its receiver.
const LATE_LINE: i64 = 20_000_000;
/// It is ruled out if it seems so for one change in this many, and for more than one.
const LATE_ONE_IN: usize = 10;
/// Fewer changes of an origin give it no share.
const FEWEST: usize = 3;

/// A row of `carried`.
#[derive(Deserialize)]
pub(super) struct Line {
    suffix_id: usize,
    tick: i64,
    replica_id: u16,
    server_id: usize,
    conn: Option<i64>,
    sender_id: Option<usize>,
    time: i64,
}

/// One change's first line on each server that logged it.
type Change = BTreeMap<usize, Line>;

pub(super) struct Sample {
    /// By suffix, tick and replica id.
    changes: BTreeMap<(usize, i64, u16), Change>,
    resolution: i64,
}

impl Sample {
    pub fn new(mut lines: Vec<Line>, resolution: i64) -> Sample {
        lines.sort_by_key(|line| (line.time, line.conn, line.sender_id));
        let mut changes: BTreeMap<_, Change> = BTreeMap::new();
        for line in lines {
            let change = changes.entry((line.suffix_id, line.tick, line.replica_id));
            change.or_default().entry(line.server_id).or_insert(line);
        }
        Sample {
            changes,
            resolution,
        }
    }

    pub fn allows(&self, fleet: &Fleet, connection: &Connection, server: usize) -> bool {
        !(self.lacks_them(fleet, connection, server)
            || self.has_them_later(fleet, connection, server)
            || self.sends_its_own_elsewhere(fleet, connection, server))
    }

    /// The receiver's lines, however the changes came.
    fn received(&self, connection: &Connection) -> impl Iterator<Item = (&Line, &Change)> {
        let (suffix, receiver, ticks) = (connection.suffix, connection.receiver, &connection.ticks);
        let changes = self
            .changes
            .range((suffix, *ticks.start(), 0)..=(suffix, *ticks.end(), u16::MAX));
        changes.filter_map(move |(_, change)| Some((change.get(&receiver)?, change)))
    }

    fn carried(&self, connection: &Connection) -> impl Iterator<Item = (&Line, &Change)> {
        self.received(connection)
            .filter(|(line, _)| line.conn == Some(connection.number))
    }

    /// Most of those from the time of its log, since a log can have holes. An origin need not log its own.
    fn lacks_them(&self, fleet: &Fleet, connection: &Connection, server: usize) -> bool {
        let logged = Vec::from_iter(fleet.on(server, connection.suffix));
        let may_own = |id| match fleet.owner(connection.suffix, id) {
            Some(owner) => owner == server,
            None => !logged
                .iter()
                .any(|own| own.replica_id == id && own.replicated == Some(true)),
        };
        let is_covered = |tick| {
            logged.iter().any(|own| own.first_tick <= tick)
                && logged.iter().any(|own| own.last_tick >= tick)
        };
        let due = self
            .carried(connection)
            .filter(|(line, _)| !may_own(line.replica_id) && is_covered(line.tick));
        let (had, lacked): (Vec<_>, Vec<_>) =
            due.partition(|(_, change)| change.contains_key(&server));
        lacked.len() > had.len()
    }

    fn has_them_later(&self, fleet: &Fleet, connection: &Connection, server: usize) -> bool {
        let ahead = self.least_ahead(fleet, connection, server);
        let both = self
            .carried(connection)
            .filter_map(|(line, change)| Some((line, change.get(&server)?)));
        let (later, sooner): (Vec<_>, Vec<_>) = both.partition(|(ours, theirs)| {
            let is_later =
                |ahead| theirs.time + ahead - ours.time > LATE_LINE + 2 * self.resolution;
            theirs.sender_id == Some(connection.receiver) || ahead.is_some_and(is_later)
        });
        later.len() > 1 && later.len() * LATE_ONE_IN >= later.len() + sooner.len()
    }

    /// How far the receiver's clock is ahead of the server's at least, by the promptest changes of each origin on both.
    fn least_ahead(&self, fleet: &Fleet, connection: &Connection, server: usize) -> Option<i64> {
        let mut promptest: BTreeMap<usize, (i64, i64)> = BTreeMap::new();
        for (ours, change) in self.received(connection) {
            let origin = fleet
                .owner(connection.suffix, ours.replica_id)
                .and_then(|id| change.get(&id));
            if let Some((made, theirs)) = origin.zip(change.get(&server)) {
                let least = promptest
                    .entry(made.server_id)
                    .or_insert((i64::MAX, i64::MAX));
                *least = (
                    least.0.min(ours.time - made.time),
                    least.1.min(theirs.time - made.time),
                );
            }
        }
        promptest.values().map(|(ours, theirs)| ours - theirs).min()
    }

    /// What a sender passes on can also come by other ways than its own changes can. So no other origin has a much
    /// greater share of its changes on the connection.
    fn sends_its_own_elsewhere(
        &self,
        fleet: &Fleet,
        connection: &Connection,
        server: usize,
    ) -> bool {
        let mut counts: BTreeMap<u16, (usize, usize)> = BTreeMap::new();
        for (line, _) in self.received(connection) {
            let (here, all) = counts.entry(line.replica_id).or_default();
            *here += usize::from(line.conn == Some(connection.number));
            *all += 1;
        }
        let shares =
            (counts.iter().filter(|(_, count)| count.1 >= FEWEST)).map(|(id, (here, all))| {
                (
                    fleet.owner(connection.suffix, *id),
                    *here as f64 / *all as f64,
                )
            });
        let own = shares.clone().find(|(owner, _)| *owner == Some(server));
        own.is_some_and(|(_, own)| shares.clone().any(|(_, other)| other - own >= 0.5))
    }
}
