//! The files of a snapshot, as the stored tables that the views read.

use std::ops::RangeInclusive;
use std::sync::Arc;

use dslag_engine::{FileError, Files, Level, Provider, Scope, Timestamp};
use dslag_store::{DataFile, Dataset, Snapshot, Table};
use object_store::ObjectStore;
use url::Url;

use crate::failures::Failures;
use crate::model::{Nanos, Time, time};
use crate::variables::{Period, Slice};

/// A range of CSNs, by their seconds and sequence.
pub(crate) type Ticks = RangeInclusive<i64>;

/// The rows of `tick_counts`.
pub(crate) type TickCounts = Vec<(i64, u64)>;

/// The writes of the servers that may have made changes that collide.
pub(crate) const SUPPLIER_WRITES: &str = "supplier_writes";

const SESSION_STARTS: &str = "session_starts";

/// Their files are opened once, unless they have more than so many rows.
const READ_OFTEN: [Table; 2] = [Table::Routes, Table::Spans];
const FEW_ROWS: u64 = 100_000;

pub(crate) struct Source {
    /// With a server for each that is missed.
    pub snapshot: Snapshot,
    /// The same as it is stored.
    pub stored: Snapshot,
    pub dataset: Dataset,
    /// Of all that has been asked of it.
    pub failures: Failures,
    /// The engine knows a file by its place here.
    files: Vec<DataFile>,
}

pub(crate) fn has_ticks(file: &DataFile, ticks: &Ticks) -> bool {
    file.ticks
        .is_some_and(|(first, last)| first <= *ticks.end() && last >= *ticks.start())
}

impl Source {
    pub fn new(dataset: &Dataset, snapshot: &Snapshot) -> Arc<Source> {
        let files = Table::all().flat_map(|table| snapshot.files(table));
        Arc::new(Source {
            snapshot: snapshot.with_missed_servers(),
            stored: snapshot.clone(),
            dataset: dataset.clone(),
            failures: Failures::default(),
            files: files.cloned().collect(),
        })
    }

    /// Defines a stored table as those of its files that `needed` accepts.
    pub fn bind(&self, scope: &Scope, table: Table, needed: impl Fn(&DataFile) -> bool) {
        let files = self.numbers(table, needed);
        let rows: u64 = files.iter().map(|number| self.files[*number].rows).sum();
        let is_held = READ_OFTEN.contains(&table) && rows <= FEW_ROWS && !scope.engine.is_cluster();
        scope.provide(table.name(), move |scope| {
            let stored = scope.engine.stored(table.name(), &table.schema(), &files);
            async move {
                match is_held {
                    true => scope.hold(table.name(), stored?).await,
                    false => stored,
                }
            }
        });
    }

    /// Those files of a stored table that `needed` accepts.
    pub fn table(
        &self,
        scope: &Scope,
        table: Table,
        needed: impl Fn(&DataFile) -> bool,
    ) -> dslag_engine::Result<Provider> {
        (scope.engine).stored(table.name(), &table.schema(), &self.numbers(table, needed))
    }

    fn numbers(&self, table: Table, needed: impl Fn(&DataFile) -> bool) -> Vec<usize> {
        let is_read =
            |number: &usize| self.files[*number].table == table && needed(&self.files[*number]);
        (0..self.files.len()).filter(is_read).collect()
    }

    /// A scope in which the views of `sql/changes` see only the changes of `ticks`. A change's
    /// arrivals share its CSN, so they need nothing from another.
    pub fn slice(
        self: &Arc<Self>,
        parent: &Arc<Scope>,
        ticks: &Ticks,
        partitions: usize,
    ) -> Arc<Scope> {
        let scope = parent.child(Level::Slice, partitions);
        scope.set(Slice {
            first_tick: *ticks.start(),
            last_tick: *ticks.end(),
            writes: "writes".into(),
        });
        self.bind(&scope, Table::Writes, |file| has_ticks(file, ticks));
        let source = self.clone();
        scope.provide(SESSION_STARTS, move |scope| {
            source.clone().session_starts(scope, partitions)
        });
        scope
    }

    /// Only a session that began while some change of a slice was on its way can have been waited for.
    async fn session_starts(
        self: Arc<Self>,
        slice: Arc<Scope>,
        partitions: usize,
    ) -> dslag_engine::Result<Provider> {
        let (first, last): (Option<i64>, Option<i64>) = slice.record("arrival_times").await?;
        let (first, last) = first.zip(last).unwrap_or_default();
        let scope = slice.child(Level::Slice, partitions);
        scope.set(Period {
            sessions_start: Timestamp(first),
            sessions_end: Timestamp(last),
        });
        self.bind(&scope, Table::Sessions, |file| {
            file.first_time <= last && file.last_time >= first
        });
        let starts = scope.table(SESSION_STARTS).await?;
        match scope.engine.is_cluster() {
            true => Ok(starts),
            false => slice.hold(SESSION_STARTS, starts).await,
        }
    }

    pub async fn count_writes(
        self: &Arc<Self>,
        parent: &Arc<Scope>,
        ticks: &Ticks,
    ) -> dslag_engine::Result<TickCounts> {
        let scope = self.slice(parent, ticks, parent.engine.cores);
        scope.records("tick_counts").await
    }
}

impl Files for Source {
    fn store(&self) -> (&Url, Arc<dyn ObjectStore>) {
        (self.dataset.url(), self.dataset.object_store())
    }

    fn url(&self, file: usize) -> Url {
        self.dataset.file_url(&self.files[file])
    }

    fn check_present(&self, files: &[usize]) -> Result<(), FileError> {
        Ok(self
            .dataset
            .check_present(files.iter().map(|file| &self.files[*file]))?)
    }

    fn is_large(&self, table: &str) -> bool {
        [Table::Operations, Table::Writes, Table::Sessions]
            .map(Table::name)
            .contains(&table)
            || table == SUPPLIER_WRITES
    }
}

/// The time of the last line of any access log in a snapshot. Without any, that of its last message or state.
pub fn newest(snapshot: &Snapshot) -> Option<Time> {
    let last = |table| snapshot.files(table).map(|file| file.last_time).max();
    let states = snapshot.servers.iter().flat_map(|server| &server.reported);
    let taken = states.map(|own| own.taken * Nanos::SECOND).max();
    last(Table::Spans)
        .or(last(Table::Events).max(taken))
        .map(time)
}
