//! Where the slowest links' time went, and how much they could carry.

use std::cmp::Reverse;

use dslag_model::{Link, Part, Parts, Summary, per_second};

use super::Align::{Left, Right};
use super::{Align, Columns, Screen, printable};

const MOST_LINKS: usize = 3;
const BAR_WIDTH: i128 = 8;
/// By [`Part::ALL`].
const SHADES: [&str; 3] = ["░", "▒", "█"];

pub(super) fn name(link: &Link) -> String {
    let [sender, receiver] = [&link.sender, &link.receiver].map(|name| printable(name));
    format!("{sender} → {receiver}")
}

/// Drops the prefix that all instances have from the first cell of each row.
pub(super) fn shorten_names(summary: &Summary, rows: &mut [Vec<String>]) {
    if (summary.servers.iter()).all(|own| own.server.starts_with("slapd-")) {
        for row in rows {
            row[0] = (row[0].trim_start_matches("slapd-")).replace("→ slapd-", "→ ");
        }
    }
}

/// No lines where no link has delivered.
pub(super) fn parts(summary: &Summary, screen: Screen) -> Vec<String> {
    let mut links = Vec::from_iter(summary.links.iter().filter(|link| link.lag.count > 0));
    if links.is_empty() {
        return Vec::new();
    }
    let time_lost = |link: &Link| i128::from(link.lag.average.0) * i128::from(link.lag.count);
    links.sort_by_key(|link| Reverse((link.bottleneck.is_some(), time_lost(link))));
    links.truncate(MOST_LINKS);

    let mut rows = vec![vec!["Average lag".to_owned(), String::new()]];
    rows[0].extend(
        (Part::ALL.iter().zip(SHADES)).map(|(part, shade)| format!("{shade}{}", part.name())),
    );
    for link in &links {
        let parts = link.parts.unwrap_or_default();
        let lengths = Part::ALL.map(|part| parts.get(part).to_string());
        rows.push(
            [name(link), bar(parts)]
                .into_iter()
                .chain(lengths)
                .collect(),
        );
    }
    let mut lines = table(summary, screen, &[Left, Left, Right, Right, Right], rows);

    let header = [
        "Changes a second",
        "writes",
        "at their peak",
        "it can carry",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    rows.extend(links.iter().filter_map(|link| {
        let rates = [link.pace.writes, link.pace.peak_writes, link.pace.carries?].map(per_second);
        Some([name(link)].into_iter().chain(rates).collect())
    }));
    if rows.len() > 1 {
        lines.extend(table(summary, screen, &[Left, Right, Right, Right], rows));
    }

    let mut told = Vec::new();
    for own in links.iter().filter_map(|link| link.bottleneck.as_ref()) {
        if !told.contains(&(own.part, own.reason)) {
            told.push((own.part, own.reason));
            lines.extend(screen.wrap("", 2, &printable(&own.message)));
        }
    }
    lines
}

fn table(
    summary: &Summary,
    screen: Screen,
    aligns: &[Align],
    mut rows: Vec<Vec<String>>,
) -> Vec<String> {
    if Some(Columns::fit(aligns, &rows).width()) > screen.width {
        shorten_names(summary, &mut rows);
    }
    let mut lines = screen.table(aligns, &rows);
    lines[0] = screen.palette.bold(&lines[0]);
    lines
}

/// The parts' shares. Only wrong clocks make one less than nothing.
fn bar(parts: Parts) -> String {
    let lengths = Part::ALL.map(|part| i128::from(parts.get(part).0.max(0)));
    let (total, mut so_far, mut bar) = (lengths.iter().sum::<i128>().max(1), 0, Vec::new());
    for (length, shade) in lengths.into_iter().zip(SHADES) {
        so_far += length;
        bar.resize(((so_far * BAR_WIDTH + total / 2) / total) as usize, shade);
    }
    bar.concat()
}
