use std::cmp::Reverse;

use dslag_query::model::{Link, Statistics, Summary};

use super::Align::{Left, Right};
use super::{Columns, Palette, counted, grouped, period, printable};
use crate::Report;
use crate::headlines::headlines;

/// The summary is to fit on a screen. The files have the rest.
const MOST_FINDINGS: usize = 8;
const MOST_LINKS: usize = 12;

/// What `dslag report` prints: the answer first, then the figures.
pub fn summary(report: &Report, palette: Palette) -> String {
    let summary = &report.summary;
    let mut lines = diagnosis(summary, palette);
    lines.push(String::new());
    lines.push(format!(
        "{} on {}, {}",
        counted(summary.global_lag.count, "change"),
        counted(summary.servers.len() as u64, "server"),
        period(summary.start, summary.end, report.provenance.utc_offset),
    ));
    lines.push(String::new());
    lines.extend(lags(summary, palette));
    lines.join("\n") + "\n"
}

fn diagnosis(summary: &Summary, palette: Palette) -> Vec<String> {
    let mut lines = Vec::new();
    for line in headlines(summary, MOST_FINDINGS) {
        let label = palette.severity(line.severity, &format!("{:10}", line.label));
        lines.push(label + &printable(&line.text));
        lines.extend(
            line.next_step
                .map(|step| format!("{:10}{}", "", palette.faint(&printable(step)))),
        );
    }
    lines
}

fn lags(summary: &Summary, palette: Palette) -> Vec<String> {
    let row = |name: String, lag: &Statistics, missing: u64| {
        let lags = [lag.median, lag.average, lag.p95, lag.maximum];
        let mut row = vec![name, grouped(lag.count)];
        row.extend(lags.map(|value| {
            if lag.count == 0 {
                "-".to_owned()
            } else {
                value.to_string()
            }
        }));
        row.push(grouped(missing));
        row
    };
    let header = [
        "Lag", "changes", "median", "average", "p95", "maximum", "missing",
    ];
    let missing = summary.servers.iter().map(|server| server.missing).sum();
    let mut rows = vec![
        header.map(String::from).to_vec(),
        row("first to last server".into(), &summary.global_lag, missing),
    ];

    let mut links: Vec<&Link> = summary.links.iter().collect();
    links.sort_by_key(|link| Reverse((link.missing, link.lag.maximum)));
    for link in links.iter().take(MOST_LINKS) {
        let name = format!(
            "{} → {}",
            printable(&link.sender),
            printable(&link.receiver)
        );
        rows.push(row(name, &link.lag, link.missing));
    }
    let mut lines = Columns::lines(&[Left, Right, Right, Right, Right, Right, Right], &rows);
    lines[0] = palette.bold(&lines[0]);
    if links.len() > MOST_LINKS {
        lines.push(format!(
            "and {} in the report",
            counted((links.len() - MOST_LINKS) as u64, "more link")
        ));
    }
    lines
}
