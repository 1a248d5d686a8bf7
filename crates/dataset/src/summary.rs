//! The three small tables, which are kept merged and are written anew whenever they change.

use std::collections::BTreeMap;
use std::sync::Arc;

use dslag_encode::Rows;
use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::run::Run;
use crate::table::TableWriter;
use crate::{DataFile, Result, Table};

pub const TABLES: [Table; 3] = [Table::Routes, Table::Spans, Table::Addresses];

/// Spans grow with every rotation. Whole hundreds go into a file of their own, which then seldom
/// changes, so that an ingest's cost does not grow with the dataset's age.
const SETTLED_SPANS: usize = 100;

/// One server's rows.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Summary {
    pub routes: HashMap<i64, Route>,
    pub spans: Vec<Span>,
    /// When each was first and last used.
    pub addresses: BTreeMap<String, (i64, i64)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Route {
    pub branch: Option<String>,
    pub replica_id: Option<u16>,
    pub subsequence: Option<u16>,
    pub replicated: Option<bool>,
    pub peer: Option<String>,
    pub sid: Option<String>,
    pub bind_dn: Option<String>,
    pub internal: bool,
    pub failed: bool,
    pub json: bool,
    pub keep_alive: bool,
    /// The connection, where it opened before the log began.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inherited: Option<u64>,
    pub totals: Totals,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Totals {
    writes: i64,
    times: (i64, i64),
    ticks: Option<(i64, i64)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Span {
    pub first_time: i64,
    pub last_time: i64,
    /// The first and last connection opened.
    pub conns: Option<(u64, u64)>,
    pub whole_seconds: bool,
    pub file: Arc<str>,
    /// Identifies the file by its first record, whatever it is called later.
    pub file_id: u64,
    pub first_line: u64,
    pub last_line: u64,
}

impl Totals {
    pub const NONE: Totals = Totals {
        writes: 0,
        times: (i64::MAX, i64::MIN),
        ticks: None,
    };

    pub fn first_time(&self) -> i64 {
        self.times.0
    }

    pub fn last_time(&self) -> i64 {
        self.times.1
    }

    #[inline]
    pub fn count(&mut self, time: i64, tick: Option<i64>) {
        self.add(Totals {
            writes: 1,
            times: (time, time),
            ticks: tick.map(|tick| (tick, tick)),
        });
    }

    #[inline]
    pub fn add(&mut self, other: Totals) {
        let both = |a: (i64, i64), b: (i64, i64)| (a.0.min(b.0), a.1.max(b.1));
        self.writes += other.writes;
        self.times = both(self.times, other.times);
        self.ticks = other
            .ticks
            .map(|ticks| both(self.ticks.unwrap_or(ticks), ticks))
            .or(self.ticks);
    }
}

impl Span {
    pub fn empty(file: &Arc<str>, file_id: u64) -> Span {
        Span {
            first_time: i64::MAX,
            last_time: i64::MIN,
            conns: None,
            whole_seconds: false,
            file: file.clone(),
            file_id,
            first_line: u64::MAX,
            last_line: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.first_time > self.last_time
    }
}

impl Summary {
    /// Counts one write less, and returns its route.
    pub fn remove_write(&mut self, id: i64) -> Option<Route> {
        let route = self.routes.get_mut(&id)?;
        route.totals.writes -= 1;
        match route.totals.writes {
            0 => self.routes.remove(&id),
            _ => Some(route.clone()),
        }
    }

    /// The files of the three tables. Where one of `existing` has the same content, it is kept.
    pub fn write(&self, run: &Run, server: &str, existing: &[&DataFile]) -> Result<Vec<DataFile>> {
        let mut routes: Vec<_> = self.routes.iter().collect();
        routes.sort_unstable_by_key(|(id, _)| **id);
        let mut spans: Vec<&Span> = self.spans.iter().collect();
        spans.sort_by_key(|span| (span.first_time, span.first_line));
        let (settled, recent) =
            spans.split_at(spans.len().saturating_sub(1) / SETTLED_SPANS * SETTLED_SPANS);

        let mut files = write(run, Table::Routes, server, routes, |rows, (id, route)| {
            route_row(rows, *id, route)
        })?;
        for part in [settled, recent] {
            files.extend(write(run, Table::Spans, server, part, |rows, span| {
                span_row(rows, span)
            })?);
        }
        files.extend(write(
            run,
            Table::Addresses,
            server,
            &self.addresses,
            |rows, (address, (first, last))| {
                rows.row()
                    .constant()
                    .text(address.as_str())
                    .number(*first)
                    .number(*last);
            },
        )?);
        let same = |new: &DataFile| {
            existing
                .iter()
                .find(|old| old.checksums.is_some() && old.checksums == new.checksums)
        };
        Ok(files
            .into_iter()
            .map(|new| same(&new).map_or(new, |&old| old.clone()))
            .collect())
    }
}

fn write<T>(
    run: &Run,
    table: Table,
    server: &str,
    items: impl IntoIterator<Item = T>,
    push: impl Fn(&mut Rows, T),
) -> Result<Vec<DataFile>> {
    let writer = TableWriter::new(run, table, server)?;
    let mut rows = writer.rows();
    for item in items {
        push(&mut rows, item);
        writer.write_if_full(&mut rows)?;
    }
    writer.finish(rows)
}

fn route_row(rows: &mut Rows, id: i64, route: &Route) {
    let Totals {
        writes,
        times,
        ticks,
    } = route.totals;
    rows.row()
        .number(id)
        .constant()
        .text(route.branch.as_deref())
        .number(route.replica_id.map(i64::from))
        .number(route.subsequence.map(i64::from))
        .flag(route.replicated)
        .text(route.peer.as_deref())
        .text(route.sid.as_deref())
        .text(route.bind_dn.as_deref())
        .flag(route.internal)
        .flag(route.failed)
        .flag(route.json)
        .flag(route.keep_alive)
        .number(writes)
        .number(times.0)
        .number(times.1)
        .number(ticks.map(|ticks| ticks.0))
        .number(ticks.map(|ticks| ticks.1))
        .number(route.inherited.map(|conn| conn as i64));
}

fn span_row(rows: &mut Rows, span: &Span) {
    rows.row()
        .constant()
        .number(span.first_time)
        .number(span.last_time)
        .number(span.conns.map(|conns| conns.0 as i64))
        .number(span.conns.map(|conns| conns.1 as i64))
        .flag(span.whole_seconds)
        .text(&*span.file)
        .number(span.first_line as i64)
        .number(span.last_line as i64);
}
