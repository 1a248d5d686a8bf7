//! Turns what the pairer yields into rows.

use dslag_parse::dn::{self, Normalizer};
use dslag_parse::event::{Event, Kind};
use dslag_parse::pair::{Operation, Place, Sender, Session, Sign, Sink, Write};
use dslag_parse::{Csn, Text};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::branches::Branches;
use crate::reads::Reads;
use crate::signs::{Signs, Tallies, label};
use crate::{Added, Keep};
use dslag_dataset::run::Run;
use dslag_dataset::schema::pooled_under;
use dslag_dataset::summary::{Route, Span, Summary, Totals};
use dslag_dataset::table::{TableWriter, empty_rows};
use dslag_dataset::{DataFile, Result, Table};
use dslag_encode::Rows;

const TABLES: [Table; 6] = [
    Table::Operations,
    Table::Writes,
    Table::Sessions,
    Table::Signs,
    Table::Tallies,
    Table::Renames,
];
const OPERATIONS: usize = 0;
const WRITES: usize = 1;
const SESSIONS: usize = 2;
const SIGNS: usize = 3;
const TALLIES: usize = 4;
const RENAMES: usize = 5;
const MANY_ROUTES: usize = 2000;
/// A span ends before so long a pause, since a clock that jumped looks the same.
const LONG_PAUSE: i64 = 6 * 3_600 * 1_000_000_000;

#[inline]
pub(crate) fn is_keep_alive(normal_dn: &str) -> bool {
    normal_dn.starts_with("cn=repl keep alive ")
}

/// The writers of one server's large tables, shared by the threads that encode its rows.
pub(crate) struct Writers<'a>(Vec<TableWriter<'a>>);

/// A row group that waits to be encoded.
pub(crate) struct Full {
    table: usize,
    number: u64,
    rows: Rows,
}

impl<'a> Writers<'a> {
    pub fn new(run: &'a Run, server: &'a str) -> Result<Writers<'a>> {
        let writers = TABLES.map(|table| TableWriter::new(run, table, server));
        writers.into_iter().collect::<Result<_>>().map(Writers)
    }

    pub fn write(&self, groups: Vec<Full>) -> Result<()> {
        groups
            .into_iter()
            .try_for_each(|full| self.0[full.table].write(full.number, full.rows))
    }
}

pub(crate) struct Recorder<'a> {
    server_hash: u64,
    keep: Keep,
    writers: &'a Writers<'a>,
    rows: [Rows; TABLES.len()],
    groups: [u64; TABLES.len()],
    normalizer: Normalizer,
    branches: Branches,
    reads: Reads,
    signs: Signs,
    tallies: Tallies,
    pub full: Vec<Full>,
    pub summary: Summary,
    /// The span being read. It is not among the summary's.
    pub span: Span,
    /// Operations and sessions from before this time are left out.
    pub since: i64,
    pub added: Added,
    pub overflowed: bool,
}

impl<'a> Recorder<'a> {
    pub fn new(
        server: &'a str,
        keep: Keep,
        writers: &'a Writers<'a>,
        summary: Summary,
    ) -> Recorder<'a> {
        Recorder {
            server_hash: xxh3_64(server.as_bytes()),
            keep,
            writers,
            rows: TABLES.map(empty_rows),
            groups: [0; TABLES.len()],
            normalizer: Normalizer::default(),
            branches: Branches::of(&summary),
            reads: Reads::default(),
            signs: Signs::new(),
            tallies: Tallies::new(),
            full: Vec::new(),
            summary,
            span: Span::empty(&"".into(), 0),
            since: i64::MIN,
            added: Added {
                server: server.to_owned(),
                ..Added::default()
            },
            overflowed: false,
        }
    }

    /// Ends the span being read, and goes on with `next`.
    pub fn switch_span(&mut self, next: Span) {
        let span = std::mem::replace(&mut self.span, next);
        if !span.is_empty() {
            self.summary.spans.push(span);
        }
    }

    pub fn finish(mut self) -> Result<(Vec<DataFile>, Summary)> {
        self.switch_span(Span::empty(&"".into(), 0));
        std::mem::take(&mut self.reads).each(|operation| self.operation_row(operation));
        self.signs.finish(&mut self.rows[SIGNS]);
        self.tallies.finish(&mut self.rows[TALLIES]);
        self.writers.write(self.full)?;
        let mut files = Vec::new();
        for (writer, rows) in self.writers.0.iter().zip(self.rows) {
            files.extend(writer.finish(rows)?);
        }
        Ok((files, self.summary))
    }

    #[inline(always)]
    fn set_aside_if_full(&mut self, table: usize) {
        if self.rows[table].is_full() {
            self.set_aside(table);
        }
    }

    #[cold]
    fn set_aside(&mut self, table: usize) {
        let rows = std::mem::replace(&mut self.rows[table], self.writers.0[table].rows());
        self.full.push(Full {
            table,
            number: self.groups[table],
            rows,
        });
        self.groups[table] += 1;
    }

    #[inline(always)]
    fn end_span_if_paused(&mut self, now: i64) {
        if now.saturating_sub(self.span.last_time) > LONG_PAUSE && !self.span.is_empty() {
            self.switch_span(Span::empty(&self.span.file, self.span.file_id));
        }
    }

    fn operation_row(&mut self, operation: &Operation) {
        let outcome = operation.outcome.as_ref();
        let detail_if = |kind| operation.detail.filter(|_| operation.kind == Some(kind));
        let csn = outcome.and_then(|outcome| outcome.csn).map(Csn::digits);
        self.rows[OPERATIONS]
            .row()
            .constant()
            .number(operation.time)
            .number(operation.conn.map(|conn| conn as i64))
            .number(operation.op)
            .known(operation.kind.map(label))
            .text(operation.dn)
            .text(detail_if(Kind::Search))
            .text(detail_if(Kind::Extended))
            .text(operation.bind_dn)
            .text(operation.peer)
            .number(outcome.map(|outcome| i64::from(outcome.err)))
            .number(outcome.and_then(|outcome| outcome.nentries).map(i64::from))
            .number(outcome.and_then(|outcome| outcome.wtime))
            .number(outcome.and_then(|outcome| outcome.optime))
            .number(outcome.and_then(|outcome| outcome.etime))
            .text(outcome.and_then(|outcome| outcome.notes))
            .ascii(csn.as_ref().map(|digits| &digits[..]))
            .flag(operation.internal)
            .shared(operation.place.file)
            .number(operation.place.line as i64);
        self.set_aside_if_full(OPERATIONS);
    }
}

impl Sink for Recorder<'_> {
    #[inline(always)]
    fn wants_operations(&self) -> bool {
        self.keep == Keep::Everything
    }

    #[inline(always)]
    fn wants_reads(&self) -> bool {
        true
    }

    #[inline(always)]
    fn operation(&mut self, operation: &Operation) {
        if !self.wants_operations() {
            self.reads.add(operation);
        } else if operation.time >= self.since {
            self.added.operations += 1;
            self.operation_row(operation);
        }
    }

    #[inline]
    fn write(&mut self, write: &Write) -> i64 {
        let respelled = write.dn.and_then(|dn| self.normalizer.respell(dn));
        let normal = respelled.or(write.dn).filter(|_| !write.dn_cut);
        let mut branch = normal.map(dn::branch);
        let keep_alive = normal.is_some_and(is_keep_alive);
        let (failed, tick) = (write.err != 0, write.csn.map(Csn::tick));

        // Stored rows carry this hash, so it must never change.
        let flags = [
            branch.is_some(),
            write.csn.is_some(),
            write.replicated.is_some(),
            write.replicated == Some(true),
            write.internal,
            failed,
            write.json,
            keep_alive,
        ];
        let ids = write.csn.map_or(0, |csn| {
            u64::from(csn.replica_id) << 16 | u64::from(csn.subsequence)
        });
        // A route of its own lets an older log name the sender later. A filtered log, in which no
        // connection opens, must not swell the table.
        let inherited = write
            .inherited
            .filter(|_| self.summary.routes.len() < MANY_ROUTES);
        let ids = ids | inherited.map_or(0, |conn| conn.wrapping_add(1) << 32);
        let packed = flags
            .into_iter()
            .fold(ids, |packed, flag| packed << 1 | u64::from(flag));
        let seed = (self.server_hash ^ write.sender.hash)
            .wrapping_add(packed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let id_of = |branch: &str| xxh3_64_with_seed(branch.as_bytes(), seed) as i64;
        let mut id = id_of(branch.unwrap_or_default());
        if let Some(own) = branch.filter(|_| !self.summary.routes.contains_key(&id)) {
            // A keep-alive's parent is a suffix.
            if keep_alive {
                self.branches.admit(own);
            } else if let Some(pool) = self.branches.pool(own) {
                (branch, id) = (Some(pool), id_of(pool));
            }
        }

        let route = self.summary.routes.entry(id).or_insert_with(|| Route {
            branch: branch.map(str::to_owned),
            replica_id: write.csn.map(|csn| csn.replica_id),
            subsequence: write.csn.map(|csn| csn.subsequence),
            replicated: write.replicated,
            peer: write.sender.peer.map(str::to_owned),
            sid: write.sender.sid.map(str::to_owned),
            bind_dn: write.sender.bind_dn.map(str::to_owned),
            internal: write.internal,
            failed,
            json: write.json,
            keep_alive,
            inherited,
            totals: Totals::NONE,
        });
        route.totals.count(write.time, tick);
        self.rows[WRITES]
            .row()
            .constant()
            .number(id)
            .number(tick)
            .number(write.time)
            .number(write.duration)
            .number(write.etime)
            .number(i64::from(write.err))
            .known(write.kind.map(label))
            .text(write.dn)
            .text(respelled)
            .shared(write.place.file)
            .number(write.place.line as i64);
        self.added.writes += 1;
        let renamed = normal.zip(write.new_name).zip(tick).filter(|_| !failed);
        if let Some(((old, new_name), tick)) = renamed {
            self.rows[RENAMES]
                .row()
                .constant()
                .number(write.time)
                .number(tick)
                .text(old)
                .text(&*dn::renamed(old, new_name));
        }
        if let Some(branch) =
            branch.filter(|_| write.replicated != Some(true) && !write.internal && !failed)
        {
            let branch = pooled_under(branch).unwrap_or(branch);
            self.tallies.add(write, branch, &mut self.rows[TALLIES]);
            self.set_aside_if_full(TALLIES);
        }
        self.set_aside_if_full(WRITES);
        if write.new_name.is_some() {
            self.set_aside_if_full(RENAMES);
        }
        id
    }

    #[cold]
    fn sign(&mut self, sign: &Sign) {
        if sign.time >= self.since {
            self.signs.add(sign, &mut self.rows[SIGNS]);
            self.set_aside_if_full(SIGNS);
        }
    }

    fn session(&mut self, conn: u64, sender: Sender, session: &Session) {
        if session.started < self.since {
            return;
        }
        self.rows[SESSIONS]
            .row()
            .constant()
            .number(conn as i64)
            .text(sender.peer)
            .text(sender.sid)
            .text(sender.bind_dn)
            .number(session.started)
            .number(session.ended)
            .number(session.abandoned)
            .number(session.changes as i64)
            .number(session.entries as i64)
            .number(session.route)
            .shared(&session.file)
            .number(session.line as i64);
        self.set_aside_if_full(SESSIONS);
    }

    fn opened(&mut self, conn: Option<u64>, local_address: Option<&str>, time: i64) {
        self.end_span_if_paused(time);
        if let Some(conn) = conn {
            self.span.conns.get_or_insert((conn, conn)).1 = conn;
        }
        let Some(address) = local_address else { return };
        match self.summary.addresses.get_mut(address) {
            Some((first, last)) => (*first, *last) = (time.min(*first), time.max(*last)),
            None => drop(
                self.summary
                    .addresses
                    .insert(address.to_owned(), (time, time)),
            ),
        }
    }

    fn restarted(&mut self) {
        self.switch_span(Span::empty(&self.span.file, self.span.file_id));
    }

    #[inline(always)]
    fn passed(&mut self, event: &Event<Text>, place: Place, last_line: u64) {
        self.end_span_if_paused(event.time);
        let span = &mut self.span;
        (span.first_time, span.last_time) = (
            span.first_time.min(event.time),
            span.last_time.max(event.time),
        );
        (span.first_line, span.last_line) =
            (span.first_line.min(place.line), last_line.max(place.line));
        span.whole_seconds |= event.whole_seconds;
    }

    fn overflowed(&mut self) {
        self.overflowed = true;
    }
}
