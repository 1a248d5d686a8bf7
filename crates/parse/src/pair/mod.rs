//! Pairs requests with their results, and follows connections and replication sessions.
//!
//! What a [`Pairer`] gives its [`Sink`] depends only on the order of the events, and all that it
//! remembers can be saved, so a log can be read in any number of sittings.

mod client;
mod connection;
mod freeze;
mod numbering;
mod output;
mod pending;
mod pulse;
mod session;
mod sign;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::event::{Body, Event, OpId};
use crate::{Batch, Text};
pub use client::address;
use connection::Connection;
use freeze::Freeze;
pub use output::{Operation, Outcome, Place, Sender, Sink, Write};
use pending::Requests;
use pulse::Pulse;
pub use session::Session;
pub use sign::{Sign, SignKind};

/// Beyond these, the older half is given up: requests are kept without a result.
pub const MOST_PENDING: usize = 100_000;
pub const MOST_PENDING_BYTES: usize = 64 << 20;
pub const MOST_CONNECTIONS: usize = 100_000;

const SECOND: i64 = 1_000_000_000;
/// Lines can follow a connection's close: briefly in any case, and long if a result is owed.
const LINGER: [i64; 2] = [5 * SECOND, 3600 * SECOND];
/// Stands for the connection of the server's own work.
const NO_CONNECTION: u64 = u64::MAX;

#[derive(Default, Serialize, Deserialize)]
pub struct Pairer {
    connections: HashMap<u64, Box<Connection>>,
    /// Closed connections and when each closed, in the two stages of [`LINGER`].
    closed: [VecDeque<(i64, u64)>; 2],
    /// The highest connection opened since the server started, and when.
    last_opened: Option<(u64, i64)>,
    requests: Requests,
    #[serde(default)]
    pulse: Pulse,
    #[serde(default)]
    freeze: Freeze,
    /// The latest line was unreadable.
    #[serde(default)]
    torn: bool,
    #[serde(skip)]
    #[expect(clippy::vec_box, reason = "they move in and out of the map")]
    spare: Vec<Box<Connection>>,
}

impl Pairer {
    /// Takes the next events of a server's log. The batch starts at `first_line` of `file`.
    pub fn pair(&mut self, batch: &Batch, file: &Arc<str>, first_line: u64, sink: &mut impl Sink) {
        let mut unreadable = batch.unreadable();
        for record in batch.records() {
            let place = Place {
                file,
                line: first_line + u64::from(record.line),
            };
            if self.torn || (unreadable.first()).is_some_and(|odd| odd.line < record.line) {
                unreadable =
                    &unreadable[unreadable.partition_point(|odd| odd.line < record.line)..];
                self.show_torn_line(record.event.time, place, sink);
            }
            self.take(&record.event, batch, place, sink);
            sink.passed(
                &record.event,
                place,
                first_line + u64::from(record.next_line) - 1,
            );
        }
        self.torn |= !unreadable.is_empty();
    }

    /// Before the first line there is nothing to tear.
    #[cold]
    fn show_torn_line(&mut self, time: i64, place: Place, sink: &mut impl Sink) {
        self.torn = false;
        if self.pulse.last_line != 0 {
            sink.sign(&Sign::tear(self.pulse.last_line, time, place));
        }
    }

    /// Gives the requests that have no result yet, and the sessions that can still change.
    pub fn show_unfinished(&self, sink: &mut impl Sink) {
        let mut connections: Vec<_> = self.connections.iter().collect();
        connections.sort_unstable_by_key(|(number, _)| **number);
        connections
            .iter()
            .for_each(|(_, connection)| connection.show_unfinished(sink));
        self.freeze.show(sink);
    }

    /// Who is behind a connection, and whether it carries replication.
    pub fn client(&self, conn: u64) -> Option<(Sender<'_>, Option<bool>)> {
        self.connections
            .get(&conn)
            .map(|connection| (connection.client.sender(), connection.replicates))
    }

    /// Learns about the connections that opened before this log from the end of the log before it.
    pub fn inherit(&mut self, older: &Pairer) {
        for (number, connection) in self
            .connections
            .iter_mut()
            .filter(|(_, connection)| !connection.opened)
        {
            if let Some(known) = older.connections.get(number) {
                connection.inherit(known);
            }
        }
    }

    /// Drops a pending request whose result was found in a later log.
    pub fn forget_request(&mut self, conn: u64, op: i64) {
        let connection = self.connections.get_mut(&conn);
        if let Some(request) =
            connection.and_then(|connection| connection.take_request(OpId::external(op), None))
        {
            self.requests.release(request);
        }
    }

    #[inline(always)]
    fn take(&mut self, event: &Event<Text>, batch: &Batch, place: Place, sink: &mut impl Sink) {
        let number = event.conn.unwrap_or(NO_CONNECTION);
        self.pulse.line(event.time, place, sink);
        match event.body {
            Body::Other => return,
            Body::Open { local, .. } => {
                let local = local.map(|local| address(batch.text(local)));
                if let Some(last) = self.last_opened
                    && numbering::skips_connection(last, number, event.time)
                {
                    sink.sign(&Sign::tear(last.1, event.time, place));
                }
                self.opened(number, event.time, local.as_deref(), sink);
                self.freeze.opened(number, event.time, place);
            }
            Body::Close => {
                self.freeze.closed(number, event.time, sink);
                self.forget_closed(event.time, sink)
            }
            Body::Request(_) | Body::Result(_) if event.op.internal.is_none() => {
                self.freeze.worked(event.time, sink)
            }
            _ => {}
        }
        let connection = match self.connections.get_mut(&number) {
            Some(connection) => connection,
            None => {
                if let Some(last) =
                    (self.last_opened).filter(|last| numbering::lacks_opening(*last, event))
                {
                    sink.sign(&Sign::tear(last.1, event.time, place));
                }
                let mut connection = self.spare.pop().unwrap_or_default();
                connection.reset(event.conn);
                self.connections.entry(number).or_insert(connection)
            }
        };
        connection.note(event, place, sink);
        match &event.body {
            Body::Request(request) => {
                let replicated = connection.replicates == Some(true);
                connection.request(event, request, batch, place, &mut self.requests, sink);
                match connection.replicates {
                    Some(true) if replicated => {}
                    Some(true) => self.pulse.note_sender(connection.client.peer()),
                    _ => self.pulse.asked(event.time, connection.client.peer(), sink),
                }
            }
            Body::Result(result) => {
                connection.result(event, result, batch, place, &mut self.requests, sink)
            }
            Body::Open { peer, .. } => {
                connection.open(peer.map(|peer| batch.text(peer)), event.flagged)
            }
            Body::Proxied { peer } => connection.client.set_peer(batch.text(*peer)),
            Body::Bound { dn } => connection.client.set_bind_dn(batch.text(*dn)),
            Body::Close if connection.close(event.time) => {
                connection.closed_by(event, place, sink);
                self.closed[0].push_back((event.time, number))
            }
            Body::Close | Body::Other => {}
        }
        if self.requests.are_too_many() || self.connections.len() > MOST_CONNECTIONS {
            self.shed(sink);
        }
    }

    fn opened(&mut self, number: u64, time: i64, local: Option<&str>, sink: &mut impl Sink) {
        let restarted = match self.last_opened {
            // Two threads can log their connections in either order.
            Some((last, at))
                if number < last && last - number < 64 && (time - at).abs() <= SECOND =>
            {
                self.connections
                    .get(&number)
                    .is_some_and(|connection| connection.opened)
            }
            Some((last, _)) => number <= last,
            None => {
                number == 1
                    && self
                        .connections
                        .values()
                        .any(|other| time - other.active > SECOND && other.is_external())
            }
        };
        if restarted {
            self.forget_where(|connection| connection.is_external(), Some(time), sink);
            self.last_opened = None;
            self.freeze.worked(time, sink);
            sink.restarted();
        }
        let newest = self.last_opened.is_none_or(|(last, _)| number > last);
        if newest {
            self.last_opened = Some((number, time));
        }
        sink.opened(
            newest.then_some(number),
            local.filter(|local| !local.starts_with('/')),
            time,
        );
    }

    fn forget_closed(&mut self, now: i64, sink: &mut impl Sink) {
        for (stage, linger) in LINGER.into_iter().enumerate() {
            while let Some((time, number)) =
                self.closed[stage].pop_front_if(|(time, _)| (now - *time).abs() > linger)
            {
                match self.connections.get(&number) {
                    Some(connection) if stage == 0 && connection.is_owed_results() => {
                        self.closed[1].push_back((time, number))
                    }
                    _ => self.forget(number, None, sink),
                }
            }
        }
    }

    fn forget(&mut self, number: u64, restart: Option<i64>, sink: &mut impl Sink) {
        let Some(mut connection) = self.connections.remove(&number) else {
            return;
        };
        if let Some(time) = restart {
            connection.close(time);
        }
        connection.finish(&mut self.requests, sink);
        if self.spare.len() < 1024 {
            self.spare.push(connection);
        }
    }

    fn forget_where(
        &mut self,
        gone: impl Fn(&Connection) -> bool,
        restart: Option<i64>,
        sink: &mut impl Sink,
    ) {
        for number in self.numbers(gone) {
            self.forget(number, restart, sink);
        }
        for queue in &mut self.closed {
            queue.retain(|(_, number)| self.connections.contains_key(number));
        }
    }

    fn numbers(&self, chosen: impl Fn(&Connection) -> bool) -> Vec<u64> {
        let chosen = self
            .connections
            .iter()
            .filter(|(_, connection)| chosen(connection));
        let mut numbers: Vec<u64> = chosen.map(|(number, _)| *number).collect();
        numbers.sort_unstable();
        numbers
    }

    #[cold]
    fn shed(&mut self, sink: &mut impl Sink) {
        let median = |mut times: Vec<i64>| {
            times.sort_unstable();
            times.get(times.len() / 2).copied().unwrap_or(i64::MAX)
        };
        sink.overflowed();
        if self.connections.len() > MOST_CONNECTIONS {
            let idle_since = median(
                self.connections
                    .values()
                    .map(|connection| connection.active)
                    .collect(),
            );
            return self.forget_where(|connection| connection.active <= idle_since, None, sink);
        }
        let until = median(
            self.connections
                .values()
                .flat_map(|connection| connection.pending_times())
                .collect(),
        );
        for number in self.numbers(Connection::is_owed_results) {
            if let Some(connection) = self.connections.get_mut(&number) {
                connection.give_up(until, &mut self.requests, sink);
            }
        }
    }
}
