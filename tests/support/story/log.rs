//! One server's access log.

use std::ops::Range;

use chrono::DateTime;

use super::{Damage, Server};

/// Seconds from 1970 to the story's beginning.
pub const EPOCH: i64 = 1_772_409_600;
pub const SUFFIXES: [&str; 2] = ["dc=example,dc=com", "o=ipaca"];

/// Lines may be added in any order.
#[derive(Default)]
pub struct Log {
    /// The time, the connection and the rest.
    lines: Vec<(i64, usize, String)>,
    /// When each opened, and how many operations it has had.
    connections: Vec<(i64, usize)>,
}

fn address(server: Option<usize>) -> String {
    server.map_or("198.51.100.9".to_owned(), |id| {
        format!("192.0.2.{}", 11 + id)
    })
}

impl Log {
    /// From another server, or else from a client.
    pub fn open(&mut self, time: i64, from: Option<usize>, to: usize) -> usize {
        let line = format!(
            "fd=64 slot=64 connection from {} to {}",
            address(from),
            address(Some(to))
        );
        self.lines.push((time, self.connections.len(), line));
        self.connections.push((time, 0));
        self.connections.len() - 1
    }

    /// It takes a millisecond. `csn` ends the RESULT.
    pub fn operation(
        &mut self,
        time: i64,
        connection: usize,
        request: &str,
        tag: u8,
        csn: Option<&str>,
    ) {
        let op = self.connections[connection].1;
        self.connections[connection].1 += 1;
        let (entries, csn) = (
            u8::from(tag == 101),
            csn.map(|csn| format!(" csn={csn}")).unwrap_or_default(),
        );
        let times = "wtime=0.000100000 optime=0.000900000 etime=0.001000000";
        let result = format!("op={op} RESULT err=0 tag={tag} nentries={entries} {times}{csn}");
        self.lines
            .push((time, connection, format!("op={op} {request}")));
        self.lines.push((time + 1, connection, result));
    }

    pub fn close(&mut self, time: i64, connection: usize) {
        let op = self.connections[connection].1;
        for rest in ["UNBIND", "fd=64 closed - U1"] {
            self.lines
                .push((time, connection, format!("op={op} {rest}")));
        }
    }

    /// With the true time of its last line.
    pub fn text(
        mut self,
        id: usize,
        server: &Server,
        until: i64,
        unseen: &mut Vec<Range<i64>>,
    ) -> (String, i64) {
        let name = &server.name;
        let mut text = format!(
            "\t389-Directory/2.4.5 B2024.018.0000\n\t{name}.example.com:389 (/etc/dirsrv/slapd-{name})\n\n"
        );
        self.lines.sort_by_key(|(time, ..)| *time);
        let is_down = |time: &i64| server.down.iter().any(|down| down.contains(time));
        let (mut numbers, mut next, mut boots) = (vec![0; self.connections.len()], 1, 0);
        let mut lines = Vec::new();
        for (time, connection, rest) in self
            .lines
            .iter()
            .filter(|(time, ..)| *time <= until && !is_down(time))
        {
            let boot = server.down.iter().filter(|down| down.end <= *time).count();
            if std::mem::replace(&mut boots, boot) != boot {
                (numbers, next) = (vec![0; numbers.len()], 1);
            }
            if *time == self.connections[*connection].0 && numbers[*connection] == 0 {
                (numbers[*connection], next) = (next, next + 1);
            }
            // No two servers' stamps are alike.
            let nanos = (EPOCH * 1_000 + time + server.clock_ahead) * 1_000_000 + id as i64 * 1_009;
            let stamp =
                DateTime::from_timestamp_nanos(nanos).format("[%d/%b/%Y:%H:%M:%S%.9f +0000]");
            if numbers[*connection] > 0 {
                lines.push((
                    *time,
                    format!("{stamp} conn={} {rest}\n", numbers[*connection]),
                ));
            }
        }
        server.damage.apply(&mut lines, unseen);
        let last = lines.last().map_or(0, |(time, _)| *time);
        text.extend(lines.into_iter().map(|(_, line)| line));
        (text, last)
    }
}

/// It declares the first `suffixes`, and no agreement.
pub fn dse(server: &Server, suffixes: usize) -> String {
    let replica = |suffix: &&str| {
        format!(
            "\ndn: cn=replica,cn={suffix},cn=config\nobjectClass: nsds5replica\nnsDS5ReplicaRoot: {suffix}\n"
        )
    };
    let replicas: String = SUFFIXES[..suffixes].iter().map(replica).collect();
    format!(
        "dn: cn=config\nnsslapd-localhost: {}.example.com\n{replicas}",
        server.name
    )
}

impl Damage {
    fn apply(&self, lines: &mut Vec<(i64, String)>, unseen: &mut Vec<Range<i64>>) {
        let at = |share: f64| (share * lines.len() as f64) as usize;
        let (first, torn) = (at(self.beginning), at(self.stretch.0));
        let end = (torn + self.stretch.1).min(lines.len());
        for gone in [torn..end, 0..first] {
            if !gone.is_empty() && gone.end < lines.len() {
                let from = gone
                    .start
                    .checked_sub(1)
                    .map_or(0, |before| lines[before].0);
                unseen.push(from..lines[gone.end].0);
                lines.drain(gone);
            }
        }
        let mut results = 0_usize;
        lines.retain(|(_, line)| {
            !line.contains(" RESULT ") || {
                results += 1;
                self.results
                    .is_none_or(|every| !results.is_multiple_of(every))
            }
        });
    }
}
