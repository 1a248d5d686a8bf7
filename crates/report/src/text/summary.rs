use std::cmp::Reverse;

use chrono::FixedOffset;
use dslag_model::{Link, LinkState, Replica, State, Statistics, Summary};

use super::Align::{Left, Right};
use super::{Columns, Palette, Screen, counted, grouped, links, period, printable};
use crate::Report;
use crate::text::headlines::headlines;

/// The summary is to fit on a screen. The files have the rest.
const MOST_FINDINGS: usize = 8;
const MOST_REPLICAS: usize = 8;
const MOST_OUTLOOKS: usize = 3;
const MOST_LINKS: usize = 12;

/// Its tables are often pasted into mail and tickets, so they are narrow even in a pipe.
const TABLE_WIDTH: usize = 70;
/// Of the severities.
const LABEL: usize = 10;

/// [`Screen::summary`] at any width.
pub fn summary(report: &Report, palette: Palette) -> String {
    Screen::unbounded(palette).summary(report)
}

impl Screen {
    /// What `dslag report` prints: the answer first, then the figures.
    pub fn summary(self, report: &Report) -> String {
        let (summary, zone) = (&report.summary, report.provenance.utc_offset);
        let parts = [
            diagnosis(summary, self),
            replicas(summary, zone, self.for_tables()),
            ([scope(summary, zone)].into_iter().chain(left_out(summary)))
                .flat_map(|text| self.wrap("", 0, &text))
                .collect(),
            lags(summary, self.for_tables()),
            links::parts(summary, self.for_tables()),
        ];
        let shown = parts
            .into_iter()
            .take(if summary.has_access_logs() { 5 } else { 2 });
        let shown = shown.filter(|lines| !lines.is_empty());
        Vec::from_iter(shown.map(|lines| lines.join("\n") + "\n")).join("\n")
    }

    /// The lines of its answer, and those of its figures.
    pub(crate) fn for_monitor(
        self,
        summary: &Summary,
        zone: FixedOffset,
    ) -> (Vec<String>, Vec<String>) {
        let states = replicas(summary, zone, self.for_tables());
        let answer = [diagnosis(summary, self), states].concat();
        let tables = self.for_tables();
        (
            answer,
            [lags(summary, tables), links::parts(summary, tables)].concat(),
        )
    }

    fn for_tables(self) -> Screen {
        Screen {
            width: self.width.or(Some(TABLE_WIDTH)),
            ..self
        }
    }
}

pub(crate) fn scope(summary: &Summary, zone: FixedOffset) -> String {
    format!(
        "{} on {}, {}",
        counted(summary.global_lag.count, "change"),
        counted(summary.servers.len() as u64, "server"),
        period(summary.start, summary.end, zone),
    )
}

pub(crate) fn left_out(summary: &Summary) -> Option<String> {
    let changes = Some(summary.unmeasured()).filter(|changes| *changes > 0)?;
    Some(format!(
        "The lag leaves out {} that only one server logged",
        counted(changes, "change")
    ))
}

fn diagnosis(summary: &Summary, screen: Screen) -> Vec<String> {
    let (mut lines, palette) = (Vec::new(), screen.palette);
    let paragraph =
        |label: &str, text: &str| screen.wrap(&format!("{label:LABEL$}"), LABEL, &printable(text));
    let faint = |lines: Vec<String>| lines.into_iter().map(move |line| palette.faint(&line));
    for line in headlines(summary, MOST_FINDINGS) {
        let label = palette.severity(line.severity, &format!("{:LABEL$}", line.label));
        lines.extend(paragraph(&label, &line.text));
        lines.extend(line.explanation.iter().flat_map(|text| paragraph("", text)));
        lines.extend(
            line.next_step
                .iter()
                .flat_map(|text| faint(paragraph("", text))),
        );
        if let Some(sql) = line.query {
            lines.extend(faint(paragraph(
                "",
                "The query, for dslag query with the same logs:",
            )));
            lines.extend(paragraph("", sql));
        }
        for own in line.commands {
            lines.extend(screen.command(LABEL, &printable(&own.command), &printable(&own.server)));
        }
    }
    lines.extend((summary.advice.iter()).flat_map(|text| faint(paragraph("note", text))));
    lines
}

/// Those that are not in sync, the links that do not work, and then the verdict.
fn replicas(summary: &Summary, offset: FixedOffset, screen: Screen) -> Vec<String> {
    let all = &summary.replicas;
    let troubled = all.iter().filter(|replica| replica.state != State::InSync);
    let has_suffixes = all.iter().any(|replica| replica.suffix != all[0].suffix);
    let today = summary.end.with_timezone(&offset).date_naive();
    let row = |replica: &Replica| {
        let since = replica.since.with_timezone(&offset);
        let name = match replica.suffix.as_ref().filter(|_| has_suffixes) {
            Some(suffix) => format!("{} {suffix}", replica.server),
            None => replica.server.clone(),
        };
        [
            printable(&name).into_owned(),
            replica.state.name().to_owned(),
            since
                .format(if since.date_naive() == today {
                    "%T"
                } else {
                    "%F %T"
                })
                .to_string(),
            replica.reason.to_owned(),
            grouped(replica.waiting),
        ]
    };
    let header = ["Replica", "state", "since", "reason", "waiting"];
    let mut rows = vec![header.map(String::from)];
    rows.extend(troubled.clone().take(MOST_REPLICAS).map(row));
    let mut lines = Vec::new();
    if rows.len() > 1 {
        lines = screen.table(&[Left, Left, Left, Left, Right], &rows);
        lines[0] = screen.palette.bold(&lines[0]);
    }
    let mut last = format!("{}: {}", summary.verdict.status.name(), summary.in_sync());
    if let more @ 1.. = troubled.count().saturating_sub(MOST_REPLICAS) {
        last += &format!("; the report has {more} more that are not");
    }
    let retired = summary.servers.iter().filter(|server| server.retired);
    let retired: Vec<_> = retired.map(|server| printable(&server.server)).collect();
    if !retired.is_empty() {
        last += &format!("; retired: {}", retired.join(", "));
    }
    lines.extend(link_states(summary, screen));
    lines.extend(screen.wrap("", 0, &last));
    let outlooks = all.iter().filter_map(|replica| replica.catch_up.as_ref());
    for outlook in outlooks.take(MOST_OUTLOOKS) {
        lines.extend(screen.wrap("", 2, &printable(&outlook.message)));
    }
    lines
}

fn lags(summary: &Summary, screen: Screen) -> Vec<String> {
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
    const AVERAGE: usize = 3;
    let mut rows = vec![
        header.map(String::from).to_vec(),
        row(
            "first to last server".into(),
            &summary.measured_lag,
            summary.missing,
        ),
    ];

    let estimated = &summary.estimated_lag;
    if let Some((average, maximum)) = estimated.average.zip(estimated.maximum)
        && maximum > summary.measured_lag.maximum
    {
        let (average, maximum) = (average.to_string(), maximum.to_string());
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

    let is_news =
        |link: &&Link| link.lag.count + link.missing > 0 || link.state == LinkState::Broken;
    let mut links = Vec::from_iter(summary.links.iter().filter(is_news));
    links.sort_by_key(|link| Reverse((link.missing, link.lag.maximum)));
    for link in links.iter().take(MOST_LINKS) {
        rows.push(row(links::name(link), &link.lag, link.missing));
    }
    let aligns = [Left, Right, Right, Right, Right, Right, Right];
    let fits = |rows: &[Vec<String>]| {
        Some(Columns::fit(&aligns[..rows[0].len()], rows).width()) <= screen.width
    };
    if !fits(&rows) {
        rows.iter_mut().for_each(|row| drop(row.remove(AVERAGE)));
    }
    if !fits(&rows) {
        links::shorten_names(summary, &mut rows);
    }
    let mut lines = screen.table(&aligns[..rows[0].len()], &rows);
    lines[0] = screen.palette.bold(&lines[0]);
    if links.len() > MOST_LINKS {
        lines.push(format!(
            "and {} in the report",
            counted((links.len() - MOST_LINKS) as u64, "more link")
        ));
    }
    lines
}

/// A line for each state but `working` that some link has.
fn link_states(summary: &Summary, screen: Screen) -> Vec<String> {
    let labels = [
        (LinkState::Broken, "Broken links: "),
        (LinkState::Unknown, "Links not shown to work: "),
        (LinkState::HeldUp, "Links held up: "),
    ];
    let mut lines = Vec::new();
    for (state, label) in labels {
        let links = Vec::from_iter(summary.links.iter().filter(|link| link.state == state));
        let mut names = Vec::from_iter(links.iter().take(MOST_LINKS).map(|link| links::name(link)));
        if links.len() > MOST_LINKS {
            names.push(format!("and {} more", links.len() - MOST_LINKS));
        }
        if !names.is_empty() {
            lines.extend(screen.wrap(label, 2, &names.join(", ")));
        }
    }
    lines
}
