//! What a rule looks at.

use std::ops::RangeInclusive;

use chrono::FixedOffset;
use dslag_model::time;

use crate::clue::Clue;
use crate::delays::Delays;
use crate::facts::{Facts, Topology};
use crate::present;
use crate::wiring::{Link, Wiring};
use crate::words::listed;

/// A sentence with more servers is hard to read.
const MOST_NAMED: usize = 4;

/// What the user has asked for.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Findings wholly outside these times are left out, unless a replica's state rests on them.
    pub times: RangeInclusive<i64>,
    /// The time range has no end, so whatever still stands is wanted, however old.
    pub is_open_ended: bool,
    /// How long a log must go on without a change before that is missing.
    pub grace: i64,
    /// In which times are spelled.
    pub utc_offset: FixedOffset,
}

pub(crate) struct Case<'a> {
    pub topology: &'a Topology,
    pub facts: &'a Facts,
    pub delays: Delays<'a>,
    pub wiring: Wiring<'a>,
    pub clues: Vec<Clue<'a>>,
    pub grace: i64,
    /// Of the time range.
    pub start: i64,
    /// By the reference clock.
    pub end: i64,
    /// Of the time range, which can be after the logs.
    pub until: i64,
    pub is_open_ended: bool,
    utc_offset: FixedOffset,
    /// Whether the logs cover several days, so that a time needs its date.
    dated: bool,
}

impl<'a> Case<'a> {
    /// The facts must be prepared.
    pub fn without_clues(facts: &'a Facts, settings: &Settings) -> Case<'a> {
        let day = |nanos: Option<i64>| {
            nanos.map(|nanos| time(nanos).with_timezone(&settings.utc_offset).date_naive())
        };
        Case {
            clues: Vec::new(),
            topology: &facts.topology,
            facts,
            delays: Delays::of(facts),
            wiring: Wiring::of(facts),
            grace: settings.grace,
            start: *settings.times.start(),
            end: present::now(facts).min(*settings.times.end()),
            until: *settings.times.end(),
            is_open_ended: settings.is_open_ended,
            utc_offset: settings.utc_offset,
            dated: facts.coverage.is_empty()
                || day(facts.coverage.iter().map(|log| log.first_time).min())
                    != day(facts.coverage.iter().map(|log| log.last_time).max()),
        }
    }

    /// The end of the latest log, or of the time range, by a server's clock.
    pub fn now(&self, server: usize) -> i64 {
        self.end + self.facts.clocks.servers[server].latest
    }

    /// A server's time by the reference clock. What a clock that leapt puts past the end is at the end.
    pub fn true_time(&self, server: usize, time: i64) -> i64 {
        (time - self.facts.clocks.servers[server].ahead).min(self.end)
    }

    pub fn true_span(&self, server: usize, (start, end): (i64, i64)) -> (i64, i64) {
        (self.true_time(server, start), self.true_time(server, end))
    }

    /// A time of the reference clock by a server's.
    pub fn own_time(&self, server: usize, time: i64) -> i64 {
        time + self.facts.clocks.servers[server].ahead
    }

    /// The end of a server's access log, by the reference clock.
    pub fn last_line(&self, server: usize) -> i64 {
        let log = self.facts.coverage(server);
        log.map_or(self.end, |log| self.true_time(server, log.last_time))
    }

    /// Whether its receiver's access log is given, and shows what came over it.
    pub fn is_watched(&self, link: &Link) -> bool {
        (link.receiver).is_some_and(|id| self.facts.coverage(id).is_some())
    }

    /// How long a server may seem silent while all is well: its log is buffered, and may have been
    /// copied before the others. If they got changes from it later, it was copied early for sure.
    pub fn allowed_silence(&self, server: usize) -> i64 {
        let clocks = &self.facts.clocks;
        let sent = (self.facts.receipts.iter()).filter(|row| row.sender_id == Some(server));
        let last_sent = sent
            .filter_map(|row| Some(row.last_received? - clocks.servers[row.server_id].latest))
            .max();
        match last_sent.is_some_and(|time| self.end - time < 2 * self.grace) {
            true => 10 * self.grace,
            false => 2 * self.grace,
        }
    }

    /// ` for SUFFIX`, where there are several.
    pub fn for_suffix(&self, suffix: usize) -> String {
        match self.topology.suffixes.len() {
            1 => String::new(),
            _ => format!(" for {}", self.topology.suffixes[suffix]),
        }
    }

    /// The address from which a server last received a suffix, if that is no known server's.
    pub fn stranger(&self, server: usize, suffix: usize) -> Option<&str> {
        let own = (self.facts.receipts.iter())
            .filter(|row| (row.server_id, row.suffix_id) == (server, suffix))
            .filter(|row| row.stranger.is_some());
        own.max_by_key(|row| row.last_received)?.stranger.as_deref()
    }

    pub fn name(&self, server: usize) -> &str {
        &self.topology.names[server]
    }

    /// A host, an agreement's name or a message, unless such are hidden.
    pub fn place<'t>(&self, text: &'t str) -> Option<&'t str> {
        (!self.topology.hides_places).then_some(text)
    }

    /// A bind DN, which is hidden with places and with entries.
    pub fn client<'t>(&self, dn: &'t str) -> Option<&'t str> {
        self.place(dn).filter(|_| !self.topology.hides_entries)
    }

    /// What to call a link's sender and its receiver.
    pub fn ends(&self, link: &Link) -> (String, String) {
        let host = link.host.and_then(|host| self.place(host));
        let receiver = link.receiver.map(|id| self.name(id)).or(host);
        (
            self.names(link.sender.as_slice()),
            receiver
                .unwrap_or("a server whose logs are not given")
                .to_owned(),
        )
    }

    pub fn names(&self, servers: &[usize]) -> String {
        match servers {
            [] => "an unidentified sender".to_owned(),
            _ => listed(
                &Vec::from_iter(servers.iter().map(|id| self.name(*id))),
                MOST_NAMED,
            ),
        }
    }

    pub fn at(&self, nanos: i64) -> String {
        let format = if self.dated { "%F %T" } else { "%T" };
        time(nanos)
            .with_timezone(&self.utc_offset)
            .format(format)
            .to_string()
    }
}
