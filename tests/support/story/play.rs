//! Plays a story: clients write, and each sender starts a session whenever it has something new.

use std::collections::BTreeSet;

use super::log::{EPOCH, Log, SUFFIXES};
use super::{FOREVER, Fault, MINUTE, SECOND, Story, Writes};

const START: &str = r#"EXT oid="2.16.840.1.113730.3.5.12" name="replication-multisupplier-extop""#;
const END: &str = r#"EXT oid="2.16.840.1.113730.3.5.5" name="replication-multisupplier-extop""#;
const PASSWORD: &str = r#"EXT oid="1.3.6.1.4.1.4203.1.11.1" name="passwd_modify_plugin""#;
/// A sender closes a connection that has been idle this long.
const LINGER: i64 = MINUTE;
const FIRST_BACKOFF: i64 = 3 * SECOND;
const LONGEST_BACKOFF: i64 = 5 * MINUTE;

pub struct Played {
    pub logs: Vec<Log>,
    pub lacks: Vec<Vec<i64>>,
}

struct Change {
    made: i64,
    suffix: usize,
    csn: String,
    request: String,
    tag: u8,
    excluded: bool,
}

#[derive(Clone, Default)]
struct Agreement {
    /// The connection on the receiver, and when its last session ended.
    connection: Option<(usize, i64)>,
    /// How many of the sender's changes it has dealt with.
    sent: usize,
    /// While it fails: how long it waits, and until when.
    backoff: Option<(i64, i64)>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Write { writer: usize, count: usize },
    Session { link: usize },
}

struct World<'a> {
    story: &'a Story,
    events: BTreeSet<(i64, Event)>,
    changes: Vec<Change>,
    /// For each server and suffix, its changes in the order in which they came, and when.
    changelogs: Vec<[Vec<(usize, i64)>; 2]>,
    held: BTreeSet<(usize, usize)>,
    deleted: BTreeSet<(usize, String)>,
    /// For each server, the seconds and sequence of its newest CSN.
    ticks: Vec<i64>,
    agreements: Vec<Agreement>,
    logs: Vec<Log>,
}

pub fn play(story: &Story) -> Played {
    let servers = story.servers.len();
    let first_writes = (story.writers.iter().enumerate()).map(|(writer, own)| {
        (
            own.during.start + SECOND + 137 * writer as i64,
            Event::Write { writer, count: 0 },
        )
    });
    let mut world = World {
        story,
        events: first_writes.collect(),
        changes: Vec::new(),
        changelogs: vec![Default::default(); servers],
        held: BTreeSet::new(),
        deleted: BTreeSet::new(),
        ticks: vec![0; servers],
        agreements: vec![Agreement::default(); story.links.len()],
        logs: story.servers.iter().map(|_| Log::default()).collect(),
    };
    while let Some((time, event)) = world
        .events
        .pop_first()
        .filter(|(time, _)| *time < story.length)
    {
        match event {
            Event::Write { writer, count } => world.write(time, writer, count),
            Event::Session { link } => world.session(time, link),
        }
    }
    (0..story.links.len()).for_each(|link| world.hang_up(link, FOREVER));
    (0..servers).for_each(|server| world.probe(server));
    let lacks = |server| {
        let changes = world.changes.iter().enumerate();
        let lacking =
            changes.filter(|(id, change)| !change.excluded && !world.held.contains(&(server, *id)));
        lacking.map(|(_, change)| change.made).collect()
    };
    Played {
        lacks: (0..servers).map(lacks).collect(),
        logs: world.logs,
    }
}

impl World<'_> {
    fn was_down(&self, server: usize, from: i64, to: i64) -> bool {
        let mut times = self.story.servers[server].down.iter();
        times.any(|down| down.start <= to && from < down.end)
    }

    fn write(&mut self, time: i64, id: usize, count: usize) {
        let writer = &self.story.writers[id];
        let (server, next) = (writer.server, time + writer.every);
        if next < writer.during.end {
            self.events.insert((
                next,
                Event::Write {
                    writer: id,
                    count: count + 1,
                },
            ));
        }
        if self.was_down(server, time, time + 5) {
            return;
        }
        let seconds = EPOCH + (time + self.story.servers[server].clock_ahead).div_euclid(SECOND);
        self.ticks[server] = (self.ticks[server] + 1).max(seconds << 16);
        let (kind, tag) = match writer.writes {
            Writes::Mixed if count.is_multiple_of(4) => ("ADD", 105),
            Writes::Deletions => ("DEL", 107),
            _ => ("MOD", 103),
        };
        let entry = match writer.writes {
            Writes::Deletions => format!("gone{count}"),
            _ => format!("user{id}-{}", count / 4),
        };
        let (suffix, replica_id) = (writer.suffix, 50 * writer.suffix + server + 1);
        let change = Change {
            made: time,
            suffix,
            csn: format!("{:012x}{replica_id:04x}0000", self.ticks[server]),
            request: format!(r#"{kind} dn="uid={entry},ou=people,{}""#, SUFFIXES[suffix]),
            tag,
            excluded: writer.writes == Writes::Excluded,
        };
        let log = &mut self.logs[server];
        let connection = log.open(time, None, server);
        match writer.writes {
            Writes::Passwords => log.operation(time + 1, connection, PASSWORD, 120, None),
            _ => log.operation(
                time + 1,
                connection,
                &change.request,
                tag,
                Some(&change.csn),
            ),
        }
        log.close(time + 3, connection);
        self.changes.push(change);
        self.take(server, self.changes.len() - 1, time + 2);
    }

    fn take(&mut self, server: usize, change: usize, time: i64) {
        self.held.insert((server, change));
        let request = &self.changes[change].request;
        if request.starts_with("DEL") && !self.deleted.insert((server, request.clone())) {
            return;
        }
        let suffix = self.changes[change].suffix;
        self.changelogs[server][suffix].push((change, time));
        let links = self.story.links.iter().enumerate();
        for (link, _) in links.filter(|(_, link)| (link.sender, link.suffix) == (server, suffix)) {
            self.events.insert((time + 10, Event::Session { link }));
        }
    }

    fn session(&mut self, mut time: i64, id: usize) {
        let (link, agreement) = (&self.story.links[id], self.agreements[id].clone());
        let (sender, receiver) = (link.sender, link.receiver);
        let pending = self.changelogs[sender][link.suffix][agreement.sent..].iter();
        let pending: Vec<usize> = pending
            .take_while(|(_, at)| *at < time)
            .map(|(change, _)| *change)
            .collect();
        if pending.is_empty() || agreement.backoff.is_some_and(|(_, until)| time < until) {
            return;
        }
        if let Some((_, busy)) = agreement.connection.filter(|(_, until)| time < *until) {
            self.events.insert((busy, Event::Session { link: id }));
            return;
        }
        let end = time + 10 + 2 * pending.len() as i64;
        let mut fault = match self.was_down(sender, time, end) || self.was_down(receiver, time, end)
        {
            true => Some(Fault::Dead),
            false => link
                .faults
                .iter()
                .find(|(during, _)| during.contains(&time))
                .map(|(_, fault)| *fault),
        };
        let skips = fault.take_if(|fault| *fault == Fault::Skips).is_some();
        self.agreements[id].backoff = fault.map(|_| {
            let wait = agreement
                .backoff
                .map_or(FIRST_BACKOFF, |(wait, _)| LONGEST_BACKOFF.min(2 * wait));
            self.events
                .insert((time + wait, Event::Session { link: id }));
            (wait, time + wait)
        });
        if fault == Some(Fault::Dead) {
            return;
        }
        self.hang_up(id, time);
        let log = &mut self.logs[receiver];
        let connection = self.agreements[id]
            .connection
            .map(|(connection, _)| connection);
        let connection = connection.unwrap_or_else(|| log.open(time, Some(sender), receiver));
        log.operation(time + 1, connection, START, 120, None);
        time += 3;
        for &number in pending.iter().filter(|_| fault.is_none()) {
            let change = &self.changes[number];
            if !skips && !change.excluded && !self.held.contains(&(receiver, number)) {
                self.logs[receiver].operation(
                    time,
                    connection,
                    &change.request,
                    change.tag,
                    Some(&change.csn),
                );
                self.take(receiver, number, time + 1);
                time += 2;
            }
            self.agreements[id].sent += 1;
        }
        self.logs[receiver].operation(time, connection, END, 120, None);
        self.agreements[id].connection = Some((connection, time + 2));
    }

    /// Ends a link's connection, unless it lasts until `now`.
    fn hang_up(&mut self, id: usize, now: i64) {
        let link = &self.story.links[id];
        if let Some((connection, last)) = self.agreements[id].connection
            && (now - last > LINGER || self.was_down(link.receiver, last, now))
        {
            self.logs[link.receiver].close(last + LINGER, connection);
            self.agreements[id].connection = None;
        }
    }

    fn probe(&mut self, server: usize) {
        let search = format!(
            r#"SRCH base="{}" scope=0 filter="(objectClass=*)" attrs=ALL"#,
            SUFFIXES[0]
        );
        let (every, log) = (self.story.servers[server].probed, &mut self.logs[server]);
        for time in every
            .into_iter()
            .flat_map(|every| (0..self.story.length).step_by(every as usize))
        {
            let connection = log.open(time, None, server);
            log.operation(time + 1, connection, &search, 101, None);
            log.close(time + 3, connection);
        }
    }
}
