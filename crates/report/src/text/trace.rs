use chrono::FixedOffset;
use dslag_model::{Arrival, Change, Gap, GapStatus, Part, Severity};

use super::Align::{Left, Right};
use super::{Columns, Palette, Screen, printable};
use crate::clock::zone_name;

/// [`Screen::trace`] at any width.
pub fn trace(change: &Change, zone: FixedOffset, palette: Palette) -> String {
    Screen::unbounded(palette).trace(change, zone)
}

impl Screen {
    /// A change's way through the servers, as a tree in which each server hangs from its real sender.
    pub fn trace(self, change: &Change, zone: FixedOffset) -> String {
        let title = [
            Some(change.csn.to_string()),
            change.kind.clone(),
            change.dn.clone(),
        ];
        let title: Vec<String> = title.into_iter().flatten().collect();
        let title = self.wrap("", 2, &printable(&title.join("  ")));
        let mut lines: Vec<_> = title.iter().map(|line| self.palette.bold(line)).collect();
        let mut scope = format!(
            "suffix {}, {}, times in {}",
            printable(&change.suffix),
            (change.global_lag).map_or("seen on one server only".to_owned(), |lag| format!(
                "global lag {lag}"
            )),
            zone_name(zone)
        );
        let rows = Tree::rows(change, zone);
        let aligns = [Left, Left, Right, Left, Left];
        let mut tree = Columns::lines(&aligns, &rows);
        if self
            .width
            .is_some_and(|width| Columns::fit(&aligns, &rows).width() + 2 > width)
        {
            let first = change
                .arrivals
                .first()
                .map(|first| first.time.with_timezone(&zone));
            let date = first.unwrap_or_default().format("%F ").to_string();
            scope += &format!(" on {}", date.trim_end());
            tree = self.narrow_tree(rows, &date);
        }
        lines.extend(self.wrap("  ", 2, &scope));
        lines.extend(tree.iter().map(|line| format!("  {line}")));
        let gaps = change.gaps.iter().map(|gap| not_reached(gap, self.palette));
        lines.extend(gaps.flat_map(|text| self.wrap("  ", 4, &text)));
        lines.join("\n") + "\n"
    }

    /// The tree without the date, and below it the lines of the logs.
    fn narrow_tree(self, rows: Vec<[String; 5]>, date: &str) -> Vec<String> {
        let inner = Screen {
            width: self.width.map(|width| width.saturating_sub(2)),
            ..self
        };
        let places: Vec<_> = (rows.iter().filter(|row| !row[4].is_empty()))
            .map(|row| self.palette.faint(&row[4]))
            .collect();
        let short =
            |[name, time, lag, notes, _]: [String; 5]| [name, time.replace(date, ""), lag, notes];
        let rows: Vec<_> = rows.into_iter().map(short).collect();
        [inner.table(&[Left, Left, Right, Left], &rows), places].concat()
    }
}

fn not_reached(gap: &Gap, palette: Palette) -> String {
    let (severity, label, why) = match gap.status {
        GapStatus::Missing => (
            Severity::Critical,
            "not reached",
            format!("missing, though its log goes on for {}", gap.age),
        ),
        GapStatus::Skipped => (
            Severity::Info,
            "not reached",
            "skipped: replication went on without it".to_owned(),
        ),
        GapStatus::Unknown => (
            Severity::Info,
            "not seen on",
            "unknown: its log cannot tell".to_owned(),
        ),
    };
    format!(
        "{} {} ({why})",
        palette.severity(severity, label),
        printable(&gap.server)
    )
}

struct Tree<'a> {
    change: &'a Change,
    zone: FixedOffset,
    /// Taking each arrival out as it is drawn ends even a circle of senders.
    undrawn: Vec<&'a Arrival>,
    rows: Vec<[String; 5]>,
}

impl<'a> Tree<'a> {
    fn rows(change: &'a Change, zone: FixedOffset) -> Vec<[String; 5]> {
        let mut tree = Tree {
            change,
            zone,
            undrawn: change.arrivals.iter().collect(),
            rows: Vec::new(),
        };
        if let Some(origin) = &change.origin {
            tree.root(origin);
        }
        while let Some(first) = tree.undrawn.first() {
            let root = tree.ancestor(&first.server);
            tree.root(root);
        }
        tree.rows
    }

    /// The furthest known sender above a server.
    fn ancestor(&self, server: &'a str) -> &'a str {
        let sender = |server: &&'a str| {
            let arrival = self
                .undrawn
                .iter()
                .find(|arrival| arrival.server == *server)?;
            arrival.sender.as_deref()
        };
        let chain = std::iter::successors(Some(server), sender);
        chain.take(self.undrawn.len() + 1).last().unwrap_or(server)
    }

    fn root(&mut self, server: &str) {
        let position = self
            .undrawn
            .iter()
            .position(|arrival| arrival.server == server);
        let arrival = position.map(|position| self.undrawn.remove(position));
        self.draw(server, arrival, "", "");
    }

    fn draw(&mut self, server: &str, arrival: Option<&Arrival>, branch: &str, indent: &str) {
        self.rows.push(self.row(server, arrival, branch));
        let sent = |arrival: &mut &Arrival| arrival.sender.as_deref() == Some(server);
        let receivers: Vec<&Arrival> = self.undrawn.extract_if(.., sent).collect();
        for (index, receiver) in receivers.iter().enumerate() {
            let (branch, below) = if index + 1 == receivers.len() {
                ("└─ ", "   ")
            } else {
                ("├─ ", "│  ")
            };
            self.draw(
                &receiver.server,
                Some(receiver),
                &format!("{indent}{branch}"),
                &format!("{indent}{below}"),
            );
        }
    }

    fn row(&self, server: &str, arrival: Option<&Arrival>, branch: &str) -> [String; 5] {
        let name = format!("{branch}{}", printable(server));
        let is_origin = self.change.origin.as_deref() == Some(server);
        let mut notes = Vec::from_iter(is_origin.then(|| "origin".to_owned()));
        let Some(arrival) = arrival else {
            return [
                name,
                "not logged".into(),
                String::new(),
                notes.concat(),
                String::new(),
            ];
        };
        notes.extend((!is_origin && arrival.sender.is_none()).then(|| "sender unknown".to_owned()));
        notes.extend(arrival.estimated.then(|| "estimated".to_owned()));
        notes.extend((arrival.err != 0).then(|| format!("failed with err={}", arrival.err)));
        match arrival.parts {
            Some(parts) => {
                notes.extend(Part::ALL.map(|part| format!("{} {}", part.name(), parts.get(part))))
            }
            None => notes.extend(arrival.duration.map(|duration| format!("took {duration}"))),
        }

        let from_estimate =
            |sender: &Arrival| sender.estimated && arrival.sender.as_ref() == Some(&sender.server);
        let about = if self.change.arrivals.iter().any(from_estimate) {
            "about "
        } else {
            ""
        };
        let link_lag = arrival
            .link_lag
            .map(|lag| format!("{about}{}{lag}", if lag.0 < 0 { "" } else { "+" }));
        let place = arrival
            .file
            .as_ref()
            .map(|file| format!("{}:{}", printable(file), arrival.line));
        let time = arrival
            .time
            .with_timezone(&self.zone)
            .format("%Y-%m-%d %H:%M:%S%.3f");
        [
            name,
            time.to_string(),
            link_lag.unwrap_or_default(),
            notes.join(", "),
            place.unwrap_or_default(),
        ]
    }
}

#[cfg(test)]
mod tests {
    use dslag_model::{Csn, Nanos, Time};

    use super::*;

    #[test]
    fn every_arrival_is_drawn_once_whoever_sent_it() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..2_000 {
            let mut any_server = || random.bool().then(|| format!("s{}", random.u8(..7)));
            let arrival = |number| Arrival {
                server: format!("s{number}"),
                time: Time::UNIX_EPOCH,
                dn: None,
                duration: None,
                etime: None,
                err: 0,
                replicated: true,
                estimated: false,
                sender: any_server().or_else(&mut any_server),
                link_lag: None,
                parts: None,
                file: Some("access".into()),
                line: number,
            };
            let change = Change {
                arrivals: (0..5).map(arrival).collect(),
                origin: any_server(),
                id: String::new(),
                suffix: "o=x".into(),
                csn: Csn::parse("67c6d040000000010000").unwrap(),
                dn: None,
                kind: None,
                global_lag: Some(Nanos(0)),
                gaps: Vec::new(),
            };
            let text = trace(&change, FixedOffset::east_opt(0).unwrap(), Palette::Plain);
            for number in 0..5 {
                assert_eq!(
                    text.matches(&format!("access:{number}")).count(),
                    1,
                    "{text}"
                );
            }
        }
    }
}
