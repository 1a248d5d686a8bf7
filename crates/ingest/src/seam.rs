//! Tells stored rows what older logs, added later, know about them.
//!
//! A log that begins while the server runs has connections without an opening line, and results
//! without a request. The end of the log before it has both.

use std::collections::{HashMap, HashSet};

use dslag_parse::dn;
use dslag_parse::event::Kind;
use dslag_parse::pair::{Operation, Pairer, Sender, Session, Sink, Write};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::recorder::is_keep_alive;
use crate::state::{DISORDER, State};
use dslag_dataset::run::Run;
use dslag_dataset::summary::{Route, Summary, Totals};
use dslag_dataset::table::{self, Cells};
use dslag_dataset::{DataFile, Result, Table};

/// A longer hole between two logs could hide a restart, which gives the numbers to other connections.
const LONGEST_HOLE: i64 = 3_600_000_000_000;

/// Mends the seam after each strand, putting new files in the place of those that change.
pub(crate) fn mend(run: &Run, state: &mut State, files: &mut Vec<DataFile>) -> Result<()> {
    for at in 0..state.strands.len() {
        let Some(times) = times_after(state, at) else {
            continue;
        };
        let mut older = std::mem::take(&mut state.strands[at].pairer);
        let mut seam = Seam {
            run,
            older: &older,
            times,
            pending: Pending::default(),
            answered: HashMap::new(),
        };
        older.show_unfinished(&mut seam.pending);
        seam.mend_routes(&mut state.summary);
        seam.mend_connections(Table::Operations, files)?;
        seam.mend_connections(Table::Sessions, files)?;
        seam.mend_writes(&mut state.summary, files)?;
        for (conn, op) in seam
            .answered
            .into_values()
            .map(|request| request.id)
            .collect::<Vec<_>>()
        {
            older.forget_request(conn, op);
        }
        for strand in &mut state.strands {
            if times.contains(&state.pieces[strand.piece].times.1) {
                strand.pairer.inherit(&older);
            }
        }
        state.strands[at].pairer = older;
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Times(i64, i64);

impl Times {
    fn contains(self, time: &i64) -> bool {
        (self.0..self.1).contains(time)
    }

    fn reach(self, file: &DataFile) -> bool {
        file.last_time >= self.0 && file.first_time < self.1
    }
}

/// From the start of the piece after a strand to the server's next restart.
fn times_after(state: &State, strand: usize) -> Option<Times> {
    let last = &state.pieces[state.strands[strand].piece];
    let later = state
        .pieces
        .iter()
        .filter(|piece| piece.start_time() > last.start_time());
    let from = later
        .map(|piece| piece.times.0)
        .min()
        .filter(|from| (-DISORDER..LONGEST_HOLE).contains(&(from - last.times.1)))?;
    let mut spans: Vec<_> = state
        .summary
        .spans
        .iter()
        .filter_map(|span| Some((span.first_time, span.conns?)))
        .collect();
    spans.sort_unstable();
    let restart = spans
        .array_windows()
        .find(|[(_, before), (time, conns)]| *time >= from && conns.0 <= before.1);
    Some(Times(
        from,
        restart.map_or(i64::MAX, |[_, (time, _)]| *time),
    ))
}

struct Seam<'a> {
    run: &'a Run,
    older: &'a Pairer,
    times: Times,
    pending: Pending,
    /// By the time and line of the result.
    answered: HashMap<(i64, i64), Request>,
}

impl Seam<'_> {
    fn mend_routes(&self, summary: &mut Summary) {
        for route in summary
            .routes
            .values_mut()
            .filter(|route| self.times.contains(&route.totals.first_time()))
        {
            let Some((sender, replicates)) =
                route.inherited.and_then(|conn| self.older.client(conn))
            else {
                continue;
            };
            route.replicated = route.replicated.or(replicates);
            for (ours, known) in [
                (&mut route.peer, sender.peer),
                (&mut route.sid, sender.sid),
                (&mut route.bind_dn, sender.bind_dn),
            ] {
                *ours = ours
                    .take()
                    .or(known.map(str::to_owned))
                    .filter(|_| route.replicated != Some(false));
            }
        }
    }

    /// Gives rows their connection's client, and results their request.
    fn mend_connections(&mut self, table: Table, files: &mut Vec<DataFile>) -> Result<()> {
        let (run, older, times) = (self.run, self.older, self.times);
        let client = |conn: Option<i64>| older.client(conn? as u64).map(|(sender, _)| sender);
        let mut rebound = HashSet::new();
        let mut edit = |row: &mut Cells| {
            let (conn, time) = (
                row.number("conn"),
                row.number(table.time_column()).unwrap_or_default(),
            );
            let Some(sender) = client(conn).filter(|_| times.contains(&time)) else {
                return true;
            };
            if table == Table::Sessions {
                row.fill("peer", sender.peer)
                    .fill("sid", sender.sid)
                    .fill("bind_dn", sender.bind_dn);
                return true;
            }
            let id = (
                conn.unwrap_or_default() as u64,
                row.number("op").unwrap_or_default(),
            );
            let is_lone = row.number("internal") == Some(0)
                && ["dn", "oid"].iter().all(|name| row.text(name).is_none());
            if let Some(request) = (is_lone && row.number("err").is_some())
                .then(|| self.pending.0.remove(&id))
                .flatten()
            {
                let detail = if request.kind == Some(Kind::Search) {
                    "filter"
                } else {
                    "oid"
                };
                row.fill("kind", request.kind.map(Kind::name))
                    .fill("dn", request.dn.as_deref())
                    .fill(detail, request.detail.as_deref());
                let result = (time, row.number("line").unwrap_or_default());
                row.set_number("time", request.time)
                    .set_number("line", request.line)
                    .set_text("file", &request.file);
                self.answered.insert(result, request);
            } else if row.text("kind") == Some(Kind::Bind.name()) {
                rebound.insert(conn);
            }
            row.fill("client_ip", sender.peer).fill(
                "bind_dn",
                sender.bind_dn.filter(|_| !rebound.contains(&conn)),
            );
            true
        };
        for file in files
            .extract_if(.., |file| file.table == table && times.reach(file))
            .collect::<Vec<_>>()
        {
            let mut concerned = false;
            for batch in table::batches(run.dataset(), &file, &["conn"])? {
                concerned |= table::integers(&batch?, "conn")?
                    .iter()
                    .any(|conn| client(conn).is_some());
            }
            files.extend(if concerned {
                table::rewrite(run, &file, &mut edit)?
            } else {
                vec![file]
            });
        }
        Ok(())
    }

    /// Gives the writes among the lone results their DN, and with it another route.
    fn mend_writes(&self, summary: &mut Summary, files: &mut Vec<DataFile>) -> Result<()> {
        let mut edit = |row: &mut Cells| {
            let [time, line, old_id] =
                ["time", "line", "route"].map(|name| row.number(name).unwrap_or_default());
            let Some((request, dn)) = self
                .answered
                .get(&(time, line))
                .and_then(|request| Some((request, request.dn.as_deref()?)))
            else {
                return true;
            };
            let Some(old) = summary.remove_write(old_id) else {
                return true;
            };
            let normal = dn::normalize(dn);
            let (branch, keep_alive) = (dn::branch(&normal), is_keep_alive(&normal));
            let id =
                xxh3_64_with_seed(branch.as_bytes(), old_id as u64 ^ u64::from(keep_alive)) as i64;
            let route = Route {
                branch: Some(branch.to_owned()),
                keep_alive,
                totals: Totals::NONE,
                ..old
            };
            summary
                .routes
                .entry(id)
                .or_insert(route)
                .totals
                .count(time, row.number("csn_tick"));
            row.set_number("route", id)
                .set_number("duration_ns", time - request.time);
            row.fill("dn", Some(dn)).fill(
                "normal_dn",
                Some(normal.as_str()).filter(|normal| *normal != dn),
            );
            true
        };
        let holds_one = |file: &DataFile| {
            self.answered
                .keys()
                .any(|(time, _)| (file.first_time..=file.last_time).contains(time))
        };
        for file in files
            .extract_if(.., |file| file.table == Table::Writes && holds_one(file))
            .collect::<Vec<_>>()
        {
            files.extend(table::rewrite(self.run, &file, &mut edit)?);
        }
        Ok(())
    }
}

struct Request {
    /// Connection and operation.
    id: (u64, i64),
    time: i64,
    kind: Option<Kind>,
    dn: Option<String>,
    detail: Option<String>,
    file: String,
    line: i64,
}

/// Collects the clients' requests that have no result.
#[derive(Default)]
struct Pending(HashMap<(u64, i64), Request>);

impl Sink for Pending {
    fn operation(&mut self, operation: &Operation) {
        let Some(conn) = operation.conn.filter(|_| !operation.internal) else {
            return;
        };
        let request = Request {
            id: (conn, operation.op),
            time: operation.time,
            kind: operation.kind,
            dn: operation.dn.map(str::to_owned),
            detail: (operation.detail.map(str::to_owned))
                .filter(|_| operation.kind != Some(Kind::ModRdn)),
            file: operation.place.file.to_string(),
            line: operation.place.line as i64,
        };
        self.0.insert(request.id, request);
    }

    fn write(&mut self, _: &Write) -> i64 {
        0
    }

    fn session(&mut self, _: u64, _: Sender, _: &Session) {}
}
