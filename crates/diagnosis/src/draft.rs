//! A finding before its evidence is looked up.

use dslag_model::{Cause, Change, Csn, Evidence, Finding, FindingKind, Severity, State, time};

use crate::cure::Cure;
use crate::facts::Topology;
use crate::proof::Proof;
use crate::trouble::{Effect, Strain, Trouble};
use crate::words::distinct;

/// Where the evidence is looked up.
pub trait Logs {
    /// One of the changes that the diagnosis [wanted](crate::Diagnosis::wanted).
    fn change(&self, number: i64) -> Option<&Change>;

    fn csn(&self, change: i64) -> Csn;

    /// How to show the file of a line that was read from `read_as`.
    fn file(&self, server: usize, time: i64, line: u64, read_as: &str) -> Option<String>;
}

#[derive(Clone)]
pub(crate) struct Draft {
    pub kind: FindingKind,
    pub severity: Severity,
    pub servers: Vec<usize>,
    pub start: i64,
    pub end: i64,
    /// A change whose kind and entry begin the message.
    pub subject: Option<i64>,
    pub message: String,
    pub cause: Option<Cause>,
    pub explanation: Option<String>,
    pub cure: Cure,
    /// With one, its cause is looked for among the clues.
    pub trouble: Option<Trouble>,
    /// What its cause, and the findings that were merged into it, show of links.
    pub strains: Vec<Strain>,
    pub changes: Option<u64>,
    /// Orders the findings of one kind and severity, highest first.
    pub weight: i64,
    pub proofs: Vec<Proof>,
    /// With any, it stands whatever the time range.
    pub marks: Vec<Mark>,
    /// It tells how things are at the end of the logs, although it marks no replica.
    pub is_of_now: bool,
    /// How many more like it are left out.
    pub unlisted: u64,
}

/// That a replica is not in sync.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub server: usize,
    /// Without one, whichever the server should have.
    pub suffix: Option<usize>,
    pub state: State,
    pub reason: &'static str,
    pub since: i64,
}

impl Draft {
    /// It weighs as much as it is long. Servers that are named twice count once.
    pub fn new(
        kind: FindingKind,
        severity: Severity,
        servers: impl IntoIterator<Item = usize>,
        (start, end): (i64, i64),
        message: String,
        next_step: impl ToString,
    ) -> Draft {
        Draft {
            kind,
            severity,
            servers: distinct(servers),
            start,
            end: end.max(start),
            subject: None,
            message,
            cause: None,
            explanation: None,
            cure: Cure::advice(next_step),
            trouble: None,
            strains: Vec::new(),
            changes: None,
            weight: end - start,
            proofs: Vec::new(),
            marks: Vec::new(),
            is_of_now: false,
            unlisted: 0,
        }
    }

    /// It then weighs as much as it has changes.
    pub fn of_changes(self, changes: u64) -> Draft {
        Draft {
            changes: Some(changes),
            weight: changes as i64,
            ..self
        }
    }

    pub fn about(self, trouble: Trouble) -> Draft {
        let trouble = Some(trouble);
        Draft { trouble, ..self }
    }

    pub fn caused_by(self, cause: Cause, explanation: impl ToString) -> Draft {
        Draft {
            cause: Some(cause),
            explanation: Some(explanation.to_string()),
            ..self
        }
    }

    /// Each replica is a server, a suffix, and since when it is in that state.
    pub fn marking(
        mut self,
        (state, reason): (State, &'static str),
        replicas: impl IntoIterator<Item = (usize, Option<usize>, i64)>,
    ) -> Draft {
        let mark = |(server, suffix, since)| Mark {
            server,
            suffix,
            state,
            reason,
            since,
        };
        self.marks.extend(replicas.into_iter().map(mark));
        self
    }

    pub fn with_arrival(mut self, server: Option<usize>, change: i64, note: &'static str) -> Draft {
        self.proofs.push(Proof::Arrival {
            server,
            change,
            note,
        });
        self
    }

    pub fn with_line(
        mut self,
        server: usize,
        (file, line): (&str, u64),
        time: i64,
        note: &'static str,
    ) -> Draft {
        self.proofs.push(Proof::Line {
            server,
            file: file.to_owned(),
            line,
            time,
            change: None,
            note,
        });
        self
    }

    /// Whether it still holds at the end of the logs.
    pub fn stands(&self) -> bool {
        !self.marks.is_empty()
            || matches!(
                self.kind,
                FindingKind::BrokenLink | FindingKind::StaleReplicaId
            ) && self.severity != Severity::Info
            || self.is_of_now
    }

    /// Whatever else is found says more.
    pub fn only_asks_for_logs(&self) -> bool {
        self.trouble.is_none() && self.marks.iter().any(|mark| mark.reason == "no_log")
    }

    /// What it shows of links, with the `strains` that it was given.
    pub fn all_strains(&self) -> impl Iterator<Item = Strain> {
        let is_behind = self.marks.iter().any(|mark| mark.state == State::Behind);
        let of_trouble = self.trouble.iter().flat_map(move |trouble| {
            let effect = match self.kind {
                _ if self.severity == Severity::Info => None,
                FindingKind::Missing if trouble.began_upstream => Some(Effect::Delayed),
                FindingKind::Missing if is_behind => Some(Effect::Owes),
                FindingKind::Stall | FindingKind::Backlog | FindingKind::Contention => {
                    Some(Effect::Delayed)
                }
                _ => None,
            };
            trouble.links.iter().filter_map(move |&(sender, receiver)| {
                Some(Strain {
                    sender,
                    receiver: Some(receiver),
                    suffix: trouble.suffix,
                    effect: effect?,
                })
            })
        });
        of_trouble.chain(self.strains.iter().copied())
    }

    fn held_up(&self) -> Vec<usize> {
        use FindingKind::*;
        let links = self.trouble.iter().flat_map(|trouble| &trouble.links);
        let marked = self.marks.iter().map(|mark| mark.server);
        let known = distinct(marked.chain(links.map(|(_, receiver)| *receiver)));
        match (self.kind, &self.servers[..]) {
            _ if !known.is_empty() => known,
            (ClockSkew | CsnSkew | Conflict | NotSent | StaleReplicaId, _) | (BrokenLink, [_]) => {
                known
            }
            (Outage | SlowOperation, [server, ..]) | (_, [server] | [_, server, ..]) => {
                vec![*server]
            }
            (_, []) => known,
        }
    }

    fn suffix(&self) -> Option<usize> {
        let marked = self.marks.iter().map(|mark| mark.suffix);
        let mut all = marked.chain(self.trouble.iter().filter_map(|own| own.suffix.map(Some)));
        let first = all.next()?;
        first.filter(|_| all.all(|other| other == first))
    }

    pub fn wanted_changes(&self) -> impl Iterator<Item = i64> {
        let proven = self.proofs.iter().filter_map(|proof| match proof {
            Proof::Arrival { change, .. } => Some(*change),
            Proof::Line { .. } | Proof::Message { .. } => None,
        });
        proven.chain(self.subject)
    }

    pub fn finish(self, topology: &Topology, logs: &impl Logs) -> Finding {
        let names = &topology.names;
        let (held_up, suffix, stands) = (self.held_up(), self.suffix(), self.stands());
        let subject = self.subject.map(|change| {
            match logs
                .change(change)
                .and_then(|change| change.kind.as_ref().zip(change.dn.as_ref()))
            {
                Some((kind, dn)) => format!("{kind} of {dn} "),
                None => "A write ".to_owned(),
            }
        });
        let evidence = self.proofs.into_iter().filter_map(|proof| match proof {
            Proof::Arrival {
                server,
                change,
                note,
            } => {
                let change = logs.change(change)?;
                let wanted = server.map(|id| &names[id]);
                let arrival = change
                    .arrivals
                    .iter()
                    .find(|arrival| Some(&arrival.server) == wanted)
                    .or(change.arrivals.first())?;
                Some(Evidence {
                    server: arrival.server.clone(),
                    file: arrival.file.clone(),
                    line: arrival.line,
                    time: arrival.time,
                    csn: Some(change.csn),
                    note: note.to_owned(),
                    text: None,
                })
            }
            Proof::Line {
                server,
                file,
                line,
                time: at,
                change,
                note,
            } => Some(Evidence {
                server: names[server].clone(),
                file: logs.file(server, at, line, &file),
                line,
                time: time(at),
                csn: change.map(|change| logs.csn(change)),
                note: note.to_owned(),
                text: None,
            }),
            Proof::Message {
                server,
                file,
                line,
                time: at,
                text,
                note,
            } => Some(Evidence {
                server: names[server].clone(),
                file: (!topology.hides_places).then_some(file),
                line,
                time: time(at),
                csn: None,
                note: note.to_owned(),
                text: (!topology.hides_places && !topology.hides_entries).then_some(text),
            }),
        });
        Finding {
            kind: self.kind,
            severity: self.severity,
            servers: self.servers.iter().map(|id| names[*id].clone()).collect(),
            held_up: held_up.iter().map(|id| names[*id].clone()).collect(),
            suffix: suffix.map(|id| topology.suffixes[id].clone()),
            stands,
            start: time(self.start),
            end: time(self.end),
            message: subject.unwrap_or_default() + &self.message,
            cause: self.cause,
            explanation: self.explanation,
            commands: self.cure.commands(topology),
            query: self.cure.query(topology),
            initialisation: self.cure.initialisation(names),
            next_step: self.cure.next_step(topology),
            changes: self.changes,
            evidence: evidence.collect(),
            unlisted: self.unlisted,
        }
    }
}
