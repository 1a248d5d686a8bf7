//! What the `dataset` commands print.

use chrono::{DateTime, Offset, Utc};
use dslag_report::text::Align::{Left, Right};
use dslag_report::text::{Screen, counted, grouped, period, printable};
use dslag_store::upkeep::{
    Compacted, Decision, Info, KeptInfo, Pruned, ServerInfo, TableInfo, Verified,
};
use indicatif::DecimalBytes;

pub fn info(info: &Info, screen: Screen) -> String {
    let created = info
        .snapshots
        .last()
        .map(|snapshot| format!(", made {}", snapshot.created.format("%F %T UTC")));
    let mut facts = vec![
        [
            "Dataset".to_owned(),
            format!("{} (format {})", printable(&info.dataset), info.format),
        ],
        [
            "Snapshot".to_owned(),
            format!("{}{}", info.snapshot, created.unwrap_or_default()),
        ],
        [
            "Kept".to_owned(),
            snapshots(info.oldest_snapshot, info.snapshot),
        ],
        [
            "Covers".to_owned(),
            covered(info.first_time, info.last_time),
        ],
        ["Size".to_owned(), DecimalBytes(info.bytes).to_string()],
    ];
    facts.extend(info.pruned_before.map(|time| {
        [
            "Pruned".to_owned(),
            format!("before {}", time.format("%F %T UTC")),
        ]
    }));

    let server = |server: &ServerInfo| {
        let [name, host] = [Some(&server.server), server.host.as_ref()]
            .map(|text| printable(text.map_or("", |text| text)).into_owned());
        let [operations, writes] = [server.operations, server.writes].map(grouped);
        [
            name,
            host,
            covered(server.first_time, server.last_time),
            operations,
            writes,
            DecimalBytes(server.bytes).to_string(),
        ]
    };
    let mut servers =
        vec![["Server", "Host", "Covers", "Operations", "Writes", "Size"].map(str::to_owned)];
    servers.extend(info.servers.iter().map(server));

    let table = |table: &TableInfo| {
        let [rows, files] = [table.rows, table.files.len() as u64].map(grouped);
        [
            table.table.name().to_owned(),
            rows,
            files,
            DecimalBytes(table.bytes).to_string(),
        ]
    };
    let mut tables = vec![["Stored table", "Rows", "Files", "Size"].map(str::to_owned)];
    tables.extend(info.tables.iter().map(table));

    let kept = |KeptInfo { kept, bytes }: &KeptInfo| {
        [
            format!("snapshot {}", kept.snapshot),
            kept.since.format("%F %T UTC").to_string(),
            DecimalBytes(*bytes).to_string(),
        ]
    };
    let mut for_reports = vec![["Kept for a report", "Since", "Further size"].map(str::to_owned)];
    for_reports.extend(info.kept.iter().map(kept));
    for_reports.push([
        "all of them".to_owned(),
        String::new(),
        DecimalBytes(info.kept_bytes).to_string(),
    ]);

    let unreadable = |server: &ServerInfo| {
        Some(
            printable(&format!(
                "{}: {}",
                server.server,
                server.unreadable.as_ref()?
            ))
            .into_owned(),
        )
    };
    let aligns = [Left, Left, Left, Right, Right, Right];
    let mut of_servers = screen.table(&aligns, &servers);
    if of_servers.len() > servers.len() {
        let pick = |columns: &[usize]| {
            let cells = |row: &[String; 6]| columns.iter().map(|at| row[*at].clone()).collect();
            let rows: Vec<Vec<String>> = servers.iter().map(cells).collect();
            screen.table(&Vec::from_iter(columns.iter().map(|at| aligns[*at])), &rows)
        };
        of_servers = [pick(&[0, 1, 3, 4, 5]), vec![String::new()], pick(&[0, 2])].concat();
    }
    let parts = [
        screen.table(&[Left, Left], &facts),
        of_servers,
        screen.table(&[Left, Right, Right, Right], &tables),
        match info.kept.is_empty() {
            true => Vec::new(),
            false => screen.table(&[Left, Left, Right], &for_reports),
        },
        (info.decisions.iter().map(decision))
            .chain(info.unreached.iter().map(|host| {
                let since = host.since.format("%F %T UTC");
                printable(&format!(
                    "{} is not read since {since}: {}",
                    host.path, host.reason
                ))
                .into_owned()
            }))
            .chain(info.servers.iter().filter_map(unreadable))
            .flat_map(|text| screen.wrap("", 2, &text))
            .collect(),
    ];
    let parts = parts.iter().filter(|lines| !lines.is_empty());
    Vec::from_iter(parts.map(|lines| lines.join("\n"))).join("\n\n")
}

pub fn decision(decision: &Decision) -> String {
    let logs = match decision.until == DateTime::UNIX_EPOCH {
        true => "with no logs of it".to_owned(),
        false => format!("with its logs up to {}", decision.until.format("%F %T UTC")),
    };
    let text = format!(
        "{} {} for {}, {logs}{}",
        decision.server,
        decision.kind.name(),
        decision.suffix.as_deref().unwrap_or("all suffixes"),
        (decision.note.as_ref()).map_or(String::new(), |note| format!(": {note}"))
    );
    printable(&text).into_owned()
}

pub fn verified(verified: &Verified) -> String {
    let (files, snapshots) = (
        counted(verified.files, "file"),
        counted(verified.snapshots, "snapshot"),
    );
    format!(
        "The dataset is sound: {files} ({}) of {snapshots}.",
        DecimalBytes(verified.bytes)
    )
}

pub fn compacted(compacted: &Compacted) -> String {
    let mut text = match compacted.merged_files {
        0 => format!(
            "No files need merging. The latest snapshot is {}.",
            compacted.snapshot
        ),
        merged => format!(
            "Snapshot {} has {} in place of {}.",
            compacted.snapshot,
            counted(compacted.new_files, "file"),
            grouped(merged)
        ),
    };
    if compacted.dropped_snapshots > 0 {
        text += &format!(
            " Deleted {}.",
            counted(compacted.dropped_snapshots, "earlier snapshot")
        );
    }
    text
}

/// `released` are the snapshots that were kept for reports, and go too.
pub fn pruned(pruned: &Pruned, released: &[u64], verb: &str, when: &str) -> String {
    if pruned.snapshots.is_none() && released.is_empty() {
        return format!("Nothing is from before {when}.");
    }
    let share = if pruned.everything {
        ", which is EVERYTHING in the dataset"
    } else {
        ""
    };
    let mut text = format!("{verb} what is from before {when}{share}:");
    for (table, &rows) in &pruned.rows {
        text += &format!("\n  {} of {}", counted(rows, "row"), table.name());
    }
    text.extend(
        pruned
            .snapshots
            .iter()
            .map(|numbers| format!("\n  {}", snapshots(*numbers.start(), *numbers.end()))),
    );
    text.extend(
        released
            .iter()
            .map(|number| format!("\n  snapshot {number}, which was kept for a report")),
    );
    text
}

pub fn released(numbers: &[u64]) -> String {
    let numbers = Vec::from_iter(numbers.iter().map(u64::to_string));
    format!(
        "No longer kept for a report: snapshot {}.",
        numbers.join(", ")
    )
}

fn snapshots(first: u64, last: u64) -> String {
    match first == last {
        true => format!("snapshot {first}"),
        false => format!("snapshots {first} to {last}"),
    }
}

fn covered(first: Option<DateTime<Utc>>, last: Option<DateTime<Utc>>) -> String {
    first
        .zip(last)
        .map_or("nothing".to_owned(), |(first, last)| {
            period(first, last, Utc.fix())
        })
}
