//! Deleting the rows from before a time, and with them the snapshots that hold them.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

use super::{ATTEMPTS, Remembered, Replacement};
use crate::run::{Commit, Run};
use crate::state::{self, State};
use crate::summary::{self, Summary, Totals};
use crate::table::{self, Cells};
use crate::{DataFile, Dataset, Error, Kept, Progress, Result, Server, Snapshot, Table};

/// What a prune deletes.
#[derive(Clone, Debug, Default)]
pub struct Pruned {
    /// Of each table but the three small ones, where there are any.
    pub rows: BTreeMap<Table, u64>,
    /// Those that can no longer be read. `None` if nothing is that old.
    pub snapshots: Option<RangeInclusive<u64>>,
    /// No row is left.
    pub everything: bool,
    /// The snapshots that are kept for reports, and have rows from before the time. They stay until they are released.
    pub kept: Vec<u64>,
}

impl Dataset {
    /// What [`Dataset::prune`] would delete.
    pub fn preview_prune(&self, before: i64) -> Result<Pruned> {
        Ok(Pruned {
            kept: self.kept_with_rows(before)?,
            ..preview(self, &self.snapshot(None)?, before)?
        })
    }

    fn kept_with_rows(&self, before: i64) -> Result<Vec<u64>> {
        let mut numbers = Vec::new();
        for (kept, manifest) in Kept::manifests(&*self.storage)? {
            numbers.extend(
                manifest?
                    .added
                    .iter()
                    .any(|file| is_touched(file, before))
                    .then_some(kept.snapshot),
            );
        }
        numbers.dedup();
        Ok(numbers)
    }

    /// Deletes what happened before a time, given in UTC nanoseconds. The lines stay known, so a
    /// later ingest of the same logs does not bring them back.
    pub fn prune(&self, before: i64, progress: &dyn Fn(Progress)) -> Result<Pruned> {
        let run = Run::patient(self, progress)?;
        let mut pruner = Pruner {
            run: &run,
            before,
            remainders: HashMap::new(),
            totals: HashMap::new(),
        };
        for _ in 0..ATTEMPTS {
            let base = self.snapshot(None)?;
            let attempt = pruner.attempt(&base, progress);
            if let Some(pruned) = self.unless_overtaken(&base, attempt)?.flatten() {
                if pruned.snapshots.is_some() {
                    run.sweep()?;
                    self.clear_cache();
                }
                return Ok(Pruned {
                    kept: self.kept_with_rows(before)?,
                    ..pruned
                });
            }
        }
        Err(Error::Contended(self.location().to_string()))
    }
}

/// An address outlives the time of its last use, since a connection from it can stay open.
fn is_touched(file: &DataFile, before: i64) -> bool {
    file.first_time < before && file.table != Table::Addresses
}

fn preview(dataset: &Dataset, snapshot: &Snapshot, before: i64) -> Result<Pruned> {
    let everything = snapshot.files.iter().all(|file| file.last_time < before);
    let mut pruned = Pruned {
        everything,
        ..Pruned::default()
    };
    for file in snapshot
        .files
        .iter()
        .filter(|file| is_touched(file, before))
    {
        pruned.snapshots = Some(snapshot.oldest..=snapshot.number);
        if summary::TABLES.contains(&file.table) {
            continue;
        }
        let rows = pruned.rows.entry(file.table).or_default();
        if file.last_time < before {
            *rows += file.rows;
            continue;
        }
        let column = file.table.time_column();
        for batch in table::batches(dataset, file, &[column])? {
            *rows += table::integers(&batch?, column)?
                .values()
                .iter()
                .filter(|&&time| time < before)
                .count() as u64;
        }
    }
    Ok(pruned)
}

/// Remembers its work on each file, so that another attempt is quick enough to get its turn.
struct Pruner<'a> {
    run: &'a Run,
    before: i64,
    remainders: HashMap<String, Vec<DataFile>>,
    totals: HashMap<String, HashMap<i64, Totals>>,
}

impl Pruner<'_> {
    /// `None` if another writer has changed what this builds on.
    fn attempt(&mut self, base: &Snapshot, progress: &dyn Fn(Progress)) -> Result<Option<Pruned>> {
        let before = self.before;
        let pruned = preview(self.run.dataset(), base, before)?;
        if pruned.snapshots.is_none() {
            return Ok(Some(pruned));
        }
        let (mut replacement, mut states) = (Replacement::default(), Vec::new());
        let (mut done, total) = (0, base.files.iter().map(|file| file.size).sum());
        for server in &base.servers {
            let files: Vec<&DataFile> = base
                .files
                .iter()
                .filter(|file| file.server == server.name)
                .collect();
            if files.iter().any(|file| is_touched(file, before)) {
                states.push((server, self.server(server, &files, &mut replacement)?));
            }
            done += files.iter().map(|file| file.size).sum::<u64>();
            progress(Progress {
                done,
                total,
                waiting: false,
            });
        }
        let commit = self.run.commit(true, |next| {
            (next.oldest, next.pruned_before) = (next.number, next.pruned_before.max(Some(before)));
            let updated = states.iter().all(|(old, (state, remembered))| {
                let same = next.servers.iter_mut().find(|server| *server == *old);
                same.map(|own| {
                    (own.state, own.remembered) = (Some(state.clone()), remembered.clone())
                })
                .is_some()
            });
            updated && replacement.apply(next)
        })?;
        Ok(match commit {
            Commit::Made(snapshot) => Some(Pruned {
                snapshots: Some(base.oldest..=snapshot.number - 1),
                ..pruned
            }),
            Commit::Overtaken => None,
        })
    }

    /// Returns the path of the server's new state, and what is to be remembered of it.
    fn server(
        &mut self,
        server: &Server,
        files: &[&DataFile],
        replacement: &mut Replacement,
    ) -> Result<(String, Remembered)> {
        let mut state: State = state::load(self.run.dataset(), Some(server))?;
        let mut remembered = server.remembered.clone();
        remembered.add_routes(&state.summary);
        for file in files.iter().filter(|file| file.table == Table::Signs) {
            if is_touched(file, self.before) {
                remembered.add_signs(self.run.dataset(), file)?;
            }
        }
        let mut kept = Vec::new();
        for &file in files
            .iter()
            .filter(|file| !summary::TABLES.contains(&file.table))
        {
            kept.extend(self.remainder(file)?);
        }
        self.recount(&mut state.summary, &kept)?;
        state
            .summary
            .spans
            .retain(|span| span.last_time >= self.before);
        for span in &mut state.summary.spans {
            span.first_time = span.first_time.max(self.before);
        }
        if state.summary.spans.is_empty() {
            state.summary.addresses.clear();
        }
        replacement
            .removed
            .extend(files.iter().map(|file| file.path.clone()));
        replacement.added.extend(kept);
        replacement
            .added
            .extend(state.summary.write(self.run, &server.name, files)?);
        Ok((state::save(&state, self.run, &server.name)?, remembered))
    }

    /// The files that hold what is left of one.
    fn remainder(&mut self, file: &DataFile) -> Result<Vec<DataFile>> {
        if file.first_time >= self.before {
            return Ok(vec![file.clone()]);
        } else if file.last_time < self.before {
            return Ok(Vec::new());
        } else if let Some(remainder) = self.remainders.get(&file.path) {
            return Ok(remainder.clone());
        }
        let is_kept = |row: &mut Cells| row.number(file.table.time_column()) >= Some(self.before);
        let remainder = table::rewrite(self.run, file, is_kept)?;
        self.remainders.insert(file.path.clone(), remainder.clone());
        Ok(remainder)
    }

    /// Makes the routes' totals those of the writes in `files`.
    fn recount(&mut self, summary: &mut Summary, files: &[DataFile]) -> Result<()> {
        let mut all = HashMap::new();
        for file in files.iter().filter(|file| file.table == Table::Writes) {
            if !self.totals.contains_key(&file.path) {
                self.totals
                    .insert(file.path.clone(), totals(self.run.dataset(), file)?);
            }
            for (&route, &totals) in &self.totals[&file.path] {
                all.entry(route).or_insert(Totals::NONE).add(totals);
            }
        }
        summary
            .routes
            .retain(|id, route| all.get(id).map(|&totals| route.totals = totals).is_some());
        Ok(())
    }
}

fn totals(dataset: &Dataset, file: &DataFile) -> Result<HashMap<i64, Totals>> {
    const COLUMNS: [&str; 3] = ["route", "time", "csn_tick"];
    let mut totals = HashMap::new();
    for batch in table::batches(dataset, file, &COLUMNS)? {
        let batch = batch?;
        let [routes, times, ticks] = COLUMNS.map(|name| table::integers(&batch, name));
        for ((&route, &time), tick) in routes?.values().iter().zip(times?.values()).zip(&ticks?) {
            totals
                .entry(route)
                .or_insert(Totals::NONE)
                .count(time, tick);
        }
    }
    Ok(totals)
}
