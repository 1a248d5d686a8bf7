//! The lines of the logs around the findings, from both ends of each link.

use std::collections::BTreeSet;
use std::sync::Arc;

use dslag_diagnosis::Diagnosis;
use dslag_engine::{Code, Lookup, Result, Scope, Timestamp, Value};
use dslag_store::Table;
use dslag_thresholds::{SESSIONS_REACH, WRITES_REACH};
use serde::Deserialize;

use crate::analysis::Analysis;
use crate::model::{Finding, LogLine, nanos, time};
use crate::topology::Topology;
use crate::variables::Near;

/// Each costs a look into the writes, and some kilobytes of a page.
const MOST_FINDINGS: usize = 40;
/// When a finding began or ended, by the clock of one of its servers.
pub(crate) struct Moment {
    finding: usize,
    server: usize,
    other: Option<usize>,
    is_sender: bool,
    time: i64,
}

#[derive(Deserialize)]
struct Row {
    finding: usize,
    source: String,
    server_id: usize,
    other_id: Option<usize>,
    time: i64,
    until: Option<i64>,
    kind: Option<String>,
    text: Option<String>,
    from_client: bool,
    change: Option<i64>,
    err: Option<i32>,
    count: Option<u64>,
    file: String,
    line: u64,
}

/// For each finding its lines, in no particular order; none for those past the first few of their like.
pub(crate) async fn around(
    analysis: &Analysis,
    diagnosis: &Diagnosis,
    findings: &[Finding],
) -> Result<Vec<Vec<LogLine>>> {
    let (topology, clocks) = (&analysis.topology, analysis.clocks().await?);
    let mut moments = Vec::new();
    for index in foremost(findings) {
        let finding = &findings[index];
        let (receiver, senders) = ends(topology, diagnosis, finding);
        let Some(receiver) = receiver else { continue };
        let only_sender = senders.first().copied().filter(|_| senders.len() == 1);
        let of_senders = senders.iter().map(|sender| (*sender, Some(receiver), true));
        for (server, other, is_sender) in of_senders.chain([(receiver, only_sender, false)]) {
            moments.extend(
                BTreeSet::from([finding.start, finding.end])
                    .into_iter()
                    .map(|at| Moment {
                        finding: index,
                        server,
                        other,
                        is_sender,
                        time: clocks.convert(nanos(at), receiver, server),
                    }),
            );
        }
    }
    let mut lines = vec![Vec::new(); findings.len()];
    if moments.is_empty() {
        return Ok(lines);
    }
    let scope = analysis.scope.for_use();
    bind(&scope, topology, diagnosis, &moments)?;
    let mut rows: Vec<Row> = analysis.spare(scope.records("nearby_lines").await)?;
    let place = |row: &Row| {
        (
            row.finding,
            row.server_id,
            row.time,
            row.line,
            row.source.clone(),
        )
    };
    rows.sort_by_cached_key(|row| (place(row), row.other_id));
    rows.dedup_by_key(|row| place(row));
    for row in rows {
        lines[row.finding].push(line(topology, row));
    }
    Ok(lines)
}

/// The first finding of each kind and cause on its servers, and then the others.
fn foremost(findings: &[Finding]) -> Vec<usize> {
    let mut seen = BTreeSet::new();
    let mut indexes: Vec<(bool, usize)> = (findings.iter().enumerate())
        .map(|(index, own)| (!seen.insert((own.kind, own.cause, &own.servers)), index))
        .collect();
    indexes.sort_unstable();
    (indexes.into_iter().take(MOST_FINDINGS))
        .map(|(_, index)| index)
        .collect()
}

/// The server that a finding is most about, and up to two that it names too or that feed that one.
fn ends(
    topology: &Topology,
    diagnosis: &Diagnosis,
    finding: &Finding,
) -> (Option<usize>, Vec<usize>) {
    let id = |name: &String| topology.names.servers.iter().position(|own| own == name);
    let receiver = finding.held_up.iter().chain(&finding.servers).find_map(id);
    let mut others: Vec<usize> = finding.servers.iter().filter_map(id).collect();
    others.retain(|other| Some(*other) != receiver);
    if others.is_empty() {
        let wired = diagnosis
            .wires
            .iter()
            .map(|(sender, _, receiver)| (*sender, *receiver));
        let feeding = (diagnosis.links.keys().copied())
            .chain(wired)
            .filter(|link| Some(link.1) == receiver);
        others.extend(feeding.map(|link| link.0).collect::<BTreeSet<_>>());
    }
    others.truncate(2);
    (receiver, others)
}

pub(crate) fn bind(
    scope: &Arc<Scope>,
    topology: &Topology,
    diagnosis: &Diagnosis,
    moments: &[Moment],
) -> Result<()> {
    let lookup = Lookup::default()
        .ids("finding", moments.iter().map(|own| own.finding))
        .ids("server_id", moments.iter().map(|own| own.server))
        .integers(
            "other_id",
            moments.iter().map(|own| own.other.map(|id| id as i64)),
        )
        .flags("is_sender", moments.iter().map(|own| own.is_sender))
        .integers("time", moments.iter().map(|own| own.time));
    scope.bind("moments", lookup)?;
    let wires = || diagnosis.wires.iter();
    let lookup = Lookup::default()
        .ids("sender_id", wires().map(|wire| wire.0))
        .texts("name", wires().map(|wire| &wire.1))
        .ids("receiver_id", wires().map(|wire| wire.2));
    scope.bind("wires", lookup)?;

    let writes = spans(moments.iter().map(|moment| moment.time), WRITES_REACH);
    let sessions = spans(moments.iter().map(|own| own.time), SESSIONS_REACH);
    scope.set(Near {
        near_sessions: within("started", &sessions, |time| time.sql()),
        near_writes: within("w.time", &writes, |time| Timestamp(time).sql()),
    });
    let servers = &topology.source.snapshot.servers;
    topology.source.bind(scope, Table::Writes, |file| {
        (moments.iter()).any(|own| {
            servers[own.server].name == file.server
                && (file.first_time - WRITES_REACH..=file.last_time + WRITES_REACH)
                    .contains(&own.time)
        })
    });
    Ok(())
}

/// The times within `reach` of any of `times`, in order and apart.
fn spans(times: impl Iterator<Item = i64>, reach: i64) -> Vec<(i64, i64)> {
    let mut spans: Vec<(i64, i64)> = Vec::new();
    for time in times.collect::<BTreeSet<_>>() {
        match spans.last_mut() {
            Some((_, end)) if time - reach <= *end => *end = time + reach,
            _ => spans.push((time - reach, time + reach)),
        }
    }
    spans
}

/// As a condition and no join, so that row groups are skipped.
fn within(column: &str, spans: &[(i64, i64)], spell: impl Fn(i64) -> String) -> Code {
    let between = |(start, end): &(i64, i64)| {
        format!("{column} BETWEEN {} AND {}", spell(*start), spell(*end))
    };
    let conditions: Vec<_> = spans
        .iter()
        .map(between)
        .chain(["false".to_owned()])
        .collect();
    Code(conditions.join(" OR "))
}

fn line(topology: &Topology, row: Row) -> LogLine {
    let (names, is_message) = (&topology.names, row.source == "message");
    LogLine {
        server: topology.server(row.server_id),
        time: time(row.time),
        kind: row.kind,
        text: match row.change {
            Some(change) => {
                (row.text).map(|dn| names.entry(&dn, topology.suffix(change)).into_owned())
            }
            None => row.text.filter(|_| !names.hides_text()),
        },
        sender: (row.other_id.filter(|_| !is_message)).map(|id| topology.server(id)),
        from_client: row.from_client,
        csn: row.change.map(|change| topology.csn(change)),
        err: row.err,
        count: row.count,
        until: row.until.map(time),
        file: match is_message {
            true => names.place(Some(row.file)),
            false => topology.file(row.server_id, row.time, row.line, &row.file),
        },
        line: row.line,
        source: row.source,
    }
}
