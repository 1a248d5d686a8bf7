//! Everything about a few changes. DNs, files and lines are read for these alone.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use dslag_store::Table;
use serde::Deserialize;

use crate::analysis::Analysis;
use crate::model::{Arrival, Change, Csn, Gap, GapStatus, Nanos, Parts, time};
use crate::source::Ticks;
use crate::topology::Topology;
use crate::variables::Slice;
use dslag_engine::Result;
use dslag_engine::{Code, Lookup, Scope};

/// Changes by their number.
pub(crate) type Details = BTreeMap<i64, Change>;

#[derive(Deserialize)]
struct ArrivalFact {
    change: i64,
    server_id: usize,
    sender_id: Option<usize>,
    at_origin: bool,
    replicated: bool,
    estimated: bool,
    time: i64,
    logged: i64,
    lag: i64,
    link_lag: Option<i64>,
    duration: Option<i64>,
    etime: Option<i64>,
    err: i32,
    kind: Option<String>,
    dn: Option<String>,
    file: String,
    line: u64,
}

#[derive(Deserialize)]
struct GapFact {
    change: i64,
    server_id: usize,
    status: GapStatus,
    age: i64,
}

pub(crate) fn tick_range(topology: &Topology, details: &Details) -> Option<Ticks> {
    Some(topology.tick(*details.keys().next()?)..=topology.tick(*details.keys().next_back()?))
}

/// Copies of those of `changes` that `details` has.
pub(crate) fn pick(details: &Details, changes: impl IntoIterator<Item = i64>) -> Details {
    changes
        .into_iter()
        .filter_map(|number| Some((number, details.get(&number)?.clone())))
        .collect()
}

pub(crate) fn bind_wanted(scope: &Scope, ticks: &BTreeSet<i64>) -> Result<()> {
    scope.bind(
        "wanted",
        Lookup::default().integers("csn_tick", ticks.iter().copied()),
    )
}

/// A scope in which the views of `sql/changes` see just these changes, and those whose CSN has the same seconds and sequence.
fn scope_of(topology: &Topology, changes: &[i64]) -> Result<Option<Arc<Scope>>> {
    let ticks: BTreeSet<i64> = changes
        .iter()
        .map(|change| topology.tick(*change))
        .collect();
    let (Some(&first), Some(&last)) = (ticks.first(), ticks.last()) else {
        return Ok(None);
    };
    let engine = &topology.scope.engine;
    let scope = topology.source.slice(
        &topology.scope,
        &(first..=last),
        if first == last { 1 } else { engine.cores },
    );
    if first < last {
        bind_wanted(&scope, &ticks)?;
        scope.set(Slice {
            first_tick: first,
            last_tick: last,
            writes: wanted_writes(&ticks),
        });
    }
    topology.source.bind(&scope, Table::Writes, |file| {
        file.ticks
            .is_some_and(|(first, last)| ticks.range(first..=last).next().is_some())
    });
    Ok(Some(scope))
}

/// The arrivals of `changes`, whatever the filters choose; gaps and parts are left empty. Each call reads
/// most of `writes` in their range. Changes whose CSN has the same seconds and sequence come
/// along, so that equal CSNs of two suffixes show.
pub(crate) async fn fetch(topology: &Topology, changes: &[i64]) -> Result<Details> {
    let Some(scope) = scope_of(topology, changes)? else {
        return Ok(Details::new());
    };
    let mut arrivals: Vec<ArrivalFact> = scope.records("arrival_details").await?;
    arrivals.sort_unstable_by_key(|arrival| {
        (
            arrival.change,
            arrival.time,
            !arrival.at_origin,
            arrival.server_id,
        )
    });

    let mut details = Details::new();
    for arrival in arrivals {
        let change = details
            .entry(arrival.change)
            .or_insert_with(|| without_arrivals(topology, &arrival));
        add_arrival(topology, change, arrival);
    }
    let mut suffixes: HashMap<Csn, usize> = HashMap::new();
    for change in details.values() {
        *suffixes.entry(change.csn).or_default() += 1;
    }
    for change in details
        .values_mut()
        .filter(|change| suffixes[&change.csn] > 1)
    {
        change.id = format!("{}@{}", change.csn, change.suffix);
    }
    Ok(details)
}

/// Names the stretches in which they lie, so that what is between an old fault and the present is not read.
fn wanted_writes(ticks: &BTreeSet<i64>) -> Code {
    let ticks = Vec::from_iter(ticks);
    let far = (ticks[ticks.len() - 1] - ticks[0]) / 10;
    let stretches: Vec<String> = (ticks.chunk_by(|a, b| *b - *a <= far))
        .map(|near| format!("csn_tick BETWEEN {} AND {}", near[0], near[near.len() - 1]))
        .collect();
    Code(format!(
        "(SELECT * FROM wanted_writes WHERE {})",
        stretches.join(" OR ")
    ))
}

fn without_arrivals(topology: &Topology, first: &ArrivalFact) -> Change {
    let csn = topology.csn(first.change);
    Change {
        id: csn.to_string(),
        suffix: topology.suffix(first.change).to_owned(),
        csn,
        dn: None,
        kind: None,
        origin: topology.origin(first.change).map(|id| topology.server(id)),
        global_lag: None,
        arrivals: Vec::new(),
        gaps: Vec::new(),
    }
}

fn add_arrival(topology: &Topology, change: &mut Change, fact: ArrivalFact) {
    let dn = fact
        .dn
        .map(|dn| topology.names.entry(&dn, &change.suffix).into_owned());
    if dn.is_some() && (fact.at_origin || change.dn.is_none()) {
        (change.dn, change.kind) = (dn.clone(), fact.kind);
    }
    if fact.at_origin {
        change.origin = Some(topology.server(fact.server_id));
    }
    change.global_lag = (!change.arrivals.is_empty()).then_some(Nanos(fact.lag));
    change.arrivals.push(Arrival {
        server: topology.server(fact.server_id),
        time: time(fact.time),
        dn,
        duration: fact.duration.map(Nanos),
        etime: fact.etime.map(Nanos),
        err: fact.err,
        replicated: fact.replicated,
        estimated: fact.estimated,
        sender: fact.sender_id.map(|id| topology.server(id)),
        link_lag: fact.link_lag.map(Nanos),
        parts: None,
        file: topology.file(fact.server_id, fact.logged, fact.line, &fact.file),
        line: fact.line,
    });
}

/// Fills in where each delivery's lag went. That reads the sessions of all the time that the changes span.
pub(crate) async fn add_parts(topology: &Topology, details: &mut Details) -> Result<()> {
    #[derive(Deserialize)]
    struct Delivery {
        change: i64,
        series: usize,
        lag: i64,
        queued: i64,
        applied: i64,
    }
    let Some(scope) = scope_of(topology, &Vec::from_iter(details.keys().copied()))? else {
        return Ok(());
    };
    let rows = scope.records::<Delivery>("link_facts").await;
    for row in topology.source.failures.spare(rows)? {
        let receiver = topology.server(topology.split(row.series).1);
        let arrivals = (details.get_mut(&row.change).into_iter()).flat_map(|own| &mut own.arrivals);
        for arrival in arrivals.filter(|arrival| arrival.server == receiver) {
            arrival.parts = Some(Parts::of(row.lag, row.queued, row.applied));
        }
    }
    Ok(())
}

/// Fills in the gaps of changes that `analysis` covers.
pub(crate) async fn add_gaps(analysis: &Analysis, details: &mut Details) -> Result<()> {
    let topology = &analysis.topology;
    let incomplete = details
        .iter()
        .filter(|(number, change)| !is_complete(topology, **number, change));
    let ticks: BTreeSet<i64> = incomplete
        .map(|(number, _)| topology.tick(*number))
        .collect();
    if ticks.is_empty() {
        return Ok(());
    }
    let scope = analysis.scope.for_use();
    bind_wanted(&scope, &ticks)?;
    let mut gaps: Vec<GapFact> = analysis.spare(scope.records("wanted_gaps").await)?;
    gaps.sort_unstable_by_key(|gap| gap.server_id);
    for gap in gaps {
        if let Some(change) = details.get_mut(&gap.change) {
            change.gaps.push(Gap {
                server: topology.server(gap.server_id),
                status: gap.status,
                age: Nanos(gap.age),
            });
        }
    }
    Ok(())
}

/// Spares the analysis of gaps where there can be none.
fn is_complete(topology: &Topology, number: i64, change: &Change) -> bool {
    let away = change
        .arrivals
        .iter()
        .filter(|arrival| Some(&arrival.server) != change.origin.as_ref());
    away.count() + usize::from(change.origin.is_some()) >= topology.replica(number).holders
}
