use std::cmp::Reverse;

use chrono::FixedOffset;
use dslag_query::model::{Link, Replica, State, Statistics, Summary};

use super::Align::{Left, Right};
use super::{Columns, Palette, counted, grouped, period, printable};
use crate::Report;
use crate::headlines::headlines;

/// The summary is to fit on a screen. The files have the rest.
const MOST_FINDINGS: usize = 8;
const MOST_REPLICAS: usize = 8;
const MOST_LINKS: usize = 12;

/// What `dslag report` prints: the answer first, then the figures.
pub fn summary(report: &Report, palette: Palette) -> String {
    let summary = &report.summary;
    let mut lines = diagnosis(summary, palette);
    lines.push(String::new());
    lines.extend(replicas(summary, report.provenance.utc_offset, palette));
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
        let why = line.explanation.map(|text| printable(text).into_owned());
        let next_step = line.next_step.map(|text| palette.faint(&printable(text)));
        let commands = (line.commands.iter())
            .map(|own| printable(&format!("{}  # on {}", own.command, own.server)).into_owned());
        let details = why.into_iter().chain(next_step).chain(commands);
        lines.extend(details.map(|text| format!("{:10}{text}", "")));
    }
    let advice = summary.advice.iter();
    lines.extend(advice.map(|text| palette.faint(&format!("{:10}{text}", "note"))));
    lines
}

/// Those that are not in sync, and how many are.
fn replicas(summary: &Summary, offset: FixedOffset, palette: Palette) -> Vec<String> {
    let all = &summary.replicas;
    let troubled = all.iter().filter(|replica| replica.state != State::InSync);
    let row = |replica: &Replica| {
        let since = replica.since.with_timezone(&offset);
        [
            printable(&replica.server).into_owned(),
            printable(replica.suffix.as_deref().unwrap_or("-")).into_owned(),
            replica.state.name().to_owned(),
            since.format("%F %T").to_string(),
            grouped(replica.waiting),
            replica.reason.to_owned(),
        ]
    };
    let header = ["Replica", "suffix", "state", "since", "waiting", "reason"];
    let mut rows = vec![header.map(String::from)];
    rows.extend(troubled.clone().take(MOST_REPLICAS).map(row));
    let mut lines = Vec::new();
    if rows.len() > 1 {
        lines = Columns::lines(&[Left, Left, Left, Left, Right, Left], &rows);
        lines[0] = palette.bold(&lines[0]);
    }
    let mut last = crate::check::in_sync(all);
    if let more @ 1.. = troubled.count().saturating_sub(MOST_REPLICAS) {
        last += &format!("; the report has {more} more that are not");
    }
    let retired = summary.servers.iter().filter(|server| server.retired);
    let retired: Vec<_> = retired.map(|server| printable(&server.server)).collect();
    if !retired.is_empty() {
        last += &format!("; retired: {}", retired.join(", "));
    }
    lines.push(last);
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

    let estimated = &summary.estimated_lag;
    if estimated.maximum > summary.global_lag.maximum {
        let (average, maximum) = (estimated.average.to_string(), estimated.maximum.to_string());
        let count = grouped(estimated.deliveries);
        let cells = [
            "estimated from CSNs",
            &count,
            "-",
            &average,
            "-",
            &maximum,
            "-",
        ];
        rows.push(cells.map(String::from).to_vec());
    }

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
