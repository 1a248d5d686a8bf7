//! A finding before its evidence is looked up, and the words that all findings share.

use chrono::FixedOffset;

use super::facts::Facts;
use crate::details::Details;
use crate::model::{Evidence, Finding, FindingKind, Nanos, Severity, time};
use crate::topology::Topology;

#[derive(Clone)]
pub(super) struct Draft {
    pub kind: FindingKind,
    pub severity: Severity,
    pub servers: Vec<usize>,
    pub start: i64,
    pub end: i64,
    /// A change whose kind and entry begin the message.
    pub subject: Option<i64>,
    pub message: String,
    pub next_step: String,
    pub changes: Option<u64>,
    /// Orders the findings of one kind and severity, highest first.
    pub weight: i64,
    pub proofs: Vec<Proof>,
}

#[derive(Clone)]
pub(super) enum Proof {
    /// The RESULT of a change on a server; on any, if that one did not log it.
    Arrival {
        server: Option<usize>,
        change: i64,
        note: &'static str,
    },
    Line {
        server: usize,
        file: String,
        line: u64,
        time: i64,
        change: Option<i64>,
        note: &'static str,
    },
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
            next_step: next_step.to_string(),
            changes: None,
            weight: end - start,
            proofs: Vec::new(),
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

    pub fn wanted_changes(&self) -> impl Iterator<Item = i64> {
        let proven = self.proofs.iter().filter_map(|proof| match proof {
            Proof::Arrival { change, .. } => Some(*change),
            Proof::Line { .. } => None,
        });
        proven.chain(self.subject)
    }

    pub fn finish(self, topology: &Topology, details: &Details) -> Finding {
        let subject = self.subject.map(|change| {
            match details
                .get(&change)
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
                let change = details.get(&change)?;
                let wanted = server.map(|id| &topology.names.servers[id]);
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
                server: topology.server(server),
                file: topology.file(server, at, line, &file),
                line,
                time: time(at),
                csn: change.map(|change| topology.csn(change)),
                note: note.to_owned(),
            }),
        });
        Finding {
            kind: self.kind,
            severity: self.severity,
            servers: self.servers.iter().map(|id| topology.server(*id)).collect(),
            start: time(self.start),
            end: time(self.end),
            message: subject.unwrap_or_default() + &self.message,
            next_step: self.next_step,
            changes: self.changes,
            evidence: evidence.collect(),
        }
    }
}

/// In order of first appearance.
pub(super) fn distinct(servers: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut seen = Vec::new();
    for server in servers {
        if !seen.contains(&server) {
            seen.push(server);
        }
    }
    seen
}

pub(super) const fn seconds(count: i64) -> i64 {
    count * Nanos::SECOND
}

/// How long two spans of time have in common; negative by how far they are apart.
pub(super) fn overlap(a: (i64, i64), b: (i64, i64)) -> i64 {
    a.1.min(b.1) - a.0.max(b.0)
}

/// `1 change`, `1,204 changes`.
pub(super) fn count(number: u64, one: &str, many: &str) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {}", if number == 1 { one } else { many })
}

/// What the findings are made from.
pub(super) struct Case<'a> {
    pub topology: &'a Topology,
    pub facts: &'a Facts,
    pub grace: i64,
    pub utc_offset: FixedOffset,
    /// Whether the logs cover several days, so that a time needs its date.
    pub dated: bool,
}

impl Case<'_> {
    pub fn name(&self, server: usize) -> &str {
        &self.topology.names.servers[server]
    }

    /// `a`, `a and b`, `a, b and c`; many are cut short.
    pub fn names(&self, servers: &[usize]) -> String {
        let names: Vec<&str> = servers.iter().map(|id| self.name(*id)).collect();
        match names.as_slice() {
            [] => "an unidentified sender".to_owned(),
            [only] => (*only).to_owned(),
            [first @ .., last] if first.len() < 4 => format!("{} and {last}", first.join(", ")),
            _ => format!("{} and {} others", names[..3].join(", "), names.len() - 3),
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

#[cfg(test)]
mod tests {
    #[test]
    fn counts_are_grouped_and_agree() {
        let spelled = [1, 404, 1_000, 72_720, 1_234_567]
            .map(|number| super::count(number, "entry", "entries"));
        assert_eq!(
            spelled,
            [
                "1 entry",
                "404 entries",
                "1,000 entries",
                "72,720 entries",
                "1,234,567 entries"
            ]
        );
    }
}
