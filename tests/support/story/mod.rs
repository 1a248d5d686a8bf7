//! Tells a story of replication as the servers would log it.
//!
//! ```ignore
//! let logs = Story::of("ldap1 <> ldap2, ldap2 > ldap3", 24 * HOUR)
//!     .writes("ldap1", 5 * MINUTE)
//!     .cut_off("ldap3", 2 * HOUR..FOREVER)
//!     .logs();
//! ```
//!
//! Times are true milliseconds from midnight, 2 March 2026, UTC.

pub mod draw;
mod log;
mod play;

use std::ops::Range;

pub use log::EPOCH;

use super::{TempDir, temp_dir};

pub const SECOND: i64 = 1_000;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;
pub const FOREVER: i64 = i64::MAX;

#[derive(Clone, Debug)]
pub struct Story {
    servers: Vec<Server>,
    links: Vec<Link>,
    writers: Vec<Writer>,
    length: i64,
    /// Each server has a `dse.ldif`.
    is_declared: bool,
}

#[derive(Clone, Debug, Default)]
struct Server {
    name: String,
    down: Vec<Range<i64>>,
    /// How often a client searches its suffix.
    probed: Option<i64>,
    clock_ahead: i64,
    /// How long before the story's end its log stops.
    copied_early: i64,
    damage: Damage,
}

/// What is gone of a server's log.
#[derive(Clone, Debug, Default)]
struct Damage {
    is_left_out: bool,
    is_empty: bool,
    /// The share of its lines before its first.
    beginning: f64,
    /// The share of its lines before a stretch that is gone, and the lines in that.
    stretch: (f64, usize),
    /// One in so many RESULT lines.
    results: Option<usize>,
}

#[derive(Clone, Debug)]
struct Link {
    sender: usize,
    receiver: usize,
    suffix: usize,
    faults: Vec<(Range<i64>, Fault)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// The receiver sees nothing of the sender.
    Dead,
    /// Sessions carry nothing and come ever more rarely, as after a purged changelog.
    EmptySessions,
    /// Sessions pass over the changes, which never come.
    Skips,
}

#[derive(Clone, Debug)]
struct Writer {
    server: usize,
    suffix: usize,
    every: i64,
    during: Range<i64>,
    writes: Writes,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Writes {
    /// One in four adds an entry, and the others modify it.
    Mixed,
    Modifications,
    /// Modifications of an attribute that no link carries.
    Excluded,
    /// Modifications that their origin logs no CSN for.
    Passwords,
    /// Deletions of entries that every such writer has in the same order. A server logs a second one, and passes it on to nobody.
    Deletions,
}

/// The logs of a story, and what is true at its end.
pub struct Told {
    /// Holds a directory for each server, under its name.
    pub directory: TempDir,
    /// For each server, when the changes were made that it should have and has not.
    pub lacks: Vec<(String, Vec<i64>)>,
    /// The last line of any log.
    pub last_line: i64,
    /// The times that some log does not show.
    pub unseen: Vec<Range<i64>>,
}

impl Story {
    /// `links` names the servers too: `a > b` is one link, and `a <> b` two.
    pub fn of(links: &str, length: i64) -> Story {
        let mut story = Story {
            servers: Vec::new(),
            links: Vec::new(),
            writers: Vec::new(),
            length,
            is_declared: false,
        };
        for link in links.split(',') {
            let [a, arrow, b] = link.split_whitespace().collect::<Vec<_>>()[..] else {
                panic!("{link} is no link")
            };
            for name in [a, b] {
                if story.servers.iter().all(|server| server.name != name) {
                    story.servers.push(Server {
                        name: name.to_owned(),
                        ..Server::default()
                    });
                }
            }
            let (a, b) = (story.id(a), story.id(b));
            for (sender, receiver) in [(a, b), (b, a)].into_iter().take(arrow.len()) {
                story.links.push(Link {
                    sender,
                    receiver,
                    suffix: 0,
                    faults: Vec::new(),
                });
            }
        }
        story
    }

    pub fn writes(self, server: &str, every: i64) -> Story {
        self.writes_of(server, Writes::Mixed, every, 0..FOREVER)
    }

    pub fn writes_of(
        mut self,
        server: &str,
        writes: Writes,
        every: i64,
        during: Range<i64>,
    ) -> Story {
        let server = self.id(server);
        self.writers.push(Writer {
            server,
            suffix: 0,
            every,
            during,
            writes,
        });
        self
    }

    /// Gives every link a twin for `o=ipaca`, in which one server writes.
    pub fn with_ca(mut self, server: &str, every: i64) -> Story {
        let twin = |link: &Link| Link {
            suffix: 1,
            faults: Vec::new(),
            ..*link
        };
        self.links
            .extend(Vec::from_iter(self.links.iter().map(twin)));
        self = self.writes(server, every);
        self.writers.last_mut().unwrap().suffix = 1;
        self
    }

    /// No link of `o=ipaca` into it works.
    pub fn cut_off_ca(mut self, server: &str, during: Range<i64>) -> Story {
        let receiver = self.id(server);
        for link in
            (self.links.iter_mut()).filter(|own| (own.receiver, own.suffix) == (receiver, 1))
        {
            link.faults.push((during.clone(), Fault::Dead));
        }
        self
    }

    pub fn declared(mut self) -> Story {
        self.is_declared = true;
        self
    }

    pub fn emptied(self, server: &str) -> Story {
        self.edit(server, |server| server.damage.is_empty = true)
    }

    /// How far the slowest clock is ahead.
    pub fn least_ahead(&self) -> i64 {
        self.servers
            .iter()
            .map(|own| own.clock_ahead)
            .min()
            .unwrap()
    }

    /// It runs, and no link into it works.
    pub fn cut_off(mut self, server: &str, during: Range<i64>) -> Story {
        let receiver = self.id(server);
        for link in self
            .links
            .iter_mut()
            .filter(|link| link.receiver == receiver)
        {
            link.faults.push((during.clone(), Fault::Dead));
        }
        self
    }

    pub fn fault(
        mut self,
        sender: &str,
        receiver: &str,
        fault: Fault,
        during: Range<i64>,
    ) -> Story {
        let ends = (self.id(sender), self.id(receiver));
        let link = self
            .links
            .iter_mut()
            .find(|link| (link.sender, link.receiver) == ends);
        link.unwrap().faults.push((during, fault));
        self
    }

    pub fn down(self, server: &str, during: Range<i64>) -> Story {
        self.edit(server, |server| server.down.push(during))
    }

    pub fn probed(self, server: &str, every: i64) -> Story {
        self.edit(server, |server| server.probed = Some(every))
    }

    pub fn clock_ahead(self, server: &str, by: i64) -> Story {
        self.edit(server, |server| server.clock_ahead = by)
    }

    pub fn copied_early(self, server: &str, by: i64) -> Story {
        self.edit(server, |server| server.copied_early = by)
    }

    /// Every fault ends.
    pub fn is_mended(&self) -> bool {
        let downs = self.servers.iter().flat_map(|server| &server.down);
        let faults = self.links.iter().flat_map(|link| &link.faults);
        (downs.chain(faults.map(|(during, _)| during))).all(|during| during.end < self.length)
    }

    pub fn logs(&self) -> Told {
        let (directory, played) = (temp_dir(), play::play(self));
        let (mut last_line, mut unseen) = (0, Vec::new());
        for (id, (server, log)) in self.servers.iter().zip(played.logs).enumerate() {
            if server.damage.is_left_out {
                continue;
            }
            let path = directory.path().join(&server.name);
            std::fs::create_dir(&path).unwrap();
            let (text, last) = log.text(id, server, self.length - server.copied_early, &mut unseen);
            last_line = last_line.max(last);
            let text = if server.damage.is_empty { "" } else { &text };
            std::fs::write(path.join("access"), text).unwrap();
            if self.is_declared {
                let suffixes = 1 + self.links.iter().map(|link| link.suffix).max().unwrap();
                std::fs::write(path.join("dse.ldif"), log::dse(server, suffixes)).unwrap();
            }
        }
        let names = self.servers.iter().map(|server| server.name.clone());
        Told {
            directory,
            lacks: names.zip(played.lacks).collect(),
            last_line,
            unseen,
        }
    }

    fn id(&self, name: &str) -> usize {
        let id = self.servers.iter().position(|server| server.name == name);
        id.unwrap_or_else(|| panic!("no link names {name}"))
    }

    fn edit(mut self, name: &str, edit: impl FnOnce(&mut Server)) -> Story {
        let id = self.id(name);
        edit(&mut self.servers[id]);
        self
    }
}
