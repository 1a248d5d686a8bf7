//! One server's part of an ingest: from its logs to the change that it makes to a snapshot.

use dslag_parse::input::ServerLogs;
use dslag_parse::input::dse::state::Reported;

use crate::Added;
use crate::events::Events;
use crate::job::Job;
use crate::kinship::Known;
use crate::reader::{self, Notes, Reader};
use crate::recorder::{Recorder, Writers};
use crate::source::Source;
use crate::state::State;
use crate::{dse, seam};
use dslag_dataset::{DataFile, Error, Result, Server, Snapshot, Table, Unreadable, summary};

const MOST_SOURCES: usize = 16;

pub(crate) struct Update {
    pub added: Added,
    pub notes: Notes,
    /// `None` if nothing is new.
    pub change: Option<Change>,
}

pub(crate) struct Change {
    before: Option<Server>,
    after: Server,
    removed: Vec<String>,
    added: Vec<DataFile>,
    /// `removed` is all that the server had of its access logs.
    rebuilt: bool,
}

/// The outcome of reading a server's logs on top of some state.
struct Pass {
    state: State,
    files: Vec<DataFile>,
    added: Added,
    notes: Notes,
}

impl Job<'_> {
    pub fn update(&self, logs: &ServerLogs) -> Result<Update> {
        let name = logs.identity.name.as_str();
        let before = self.base.server(name);
        let mut sources = logs
            .logs
            .iter()
            .map(|log| Source::probe(log, !self.run.is_lasting()))
            .collect::<Result<Vec<_>>>()?;
        reader::sort(&mut sources);
        let state = dslag_dataset::state::load::<State>(self.run.dataset(), before)?;
        let known = state.records();
        let mut pass = self.pass(name, &sources, state)?;
        let (mut events, mut errors) = (
            Events::new(self, name)?,
            std::mem::take(&mut pass.state.errors),
        );
        for log in &logs.errors_logs {
            events.read(log, &mut errors)?;
        }
        pass.added.events = events.added;
        pass.notes.warnings.append(&mut events.warnings);
        let old_dse = before.and_then(|server| server.dse.as_ref());
        let is_reconfigured =
            logs.config.is_some() && logs.config.as_ref() != old_dse.map(|dse| &dse.config);
        let old_state = before.and_then(|server| server.reported.as_ref());
        let is_later = |new: &&Reported| {
            old_state.is_none_or(|old| old.state != new.state && old.taken <= new.taken)
        };
        let new_state = logs.state.as_ref().filter(is_later);
        if before.is_some()
            && new_state.is_none()
            && pass.state.records() == known
            && events.added == 0
            && !is_reconfigured
        {
            return Ok(Update {
                added: Added {
                    server: name.to_owned(),
                    ..Added::default()
                },
                notes: pass.notes,
                change: None,
            });
        }

        let mut unreadable = [
            before.and_then(|server| server.unreadable.clone()),
            pass.notes.unreadable.clone(),
        ];
        let mut rebuilt = false;
        // Older logs tell who was behind the connections that newer ones take for granted. If
        // those are all still at hand, reading everything again gives the rows of a single ingest.
        if known > 0 && pass.notes.backfilled && self.may_cover(&sources, &pass.state) {
            let again = self.pass(name, &sources, State::default())?;
            if again.state.records() >= pass.state.records() {
                (pass.state, pass.files, unreadable, rebuilt) = (
                    again.state,
                    again.files,
                    [None, again.notes.unreadable],
                    true,
                );
            }
        }

        let existing: Vec<&DataFile> = self
            .base
            .files
            .iter()
            .filter(|file| is_of_access_logs(file, name))
            .collect();
        let lasting = |file: &DataFile| !file.provisional && !summary::TABLES.contains(&file.table);
        let mended = known > 0 && pass.notes.backfilled && !rebuilt;
        if mended {
            pass.files.splice(
                ..0,
                existing
                    .iter()
                    .copied()
                    .filter(|file| lasting(file))
                    .cloned(),
            );
            seam::mend(self.run, &mut pass.state, &mut pass.files)?;
        }
        let rebuilt = rebuilt || mended;
        pass.files.extend(self.unfinished(name, &pass.state)?);
        pass.files
            .extend(pass.state.summary.write(self.run, name, &existing)?);
        let replaced = existing.iter().filter(|file| rebuilt || !lasting(file));
        pass.files.extend(events.finish()?);
        pass.state.errors = errors;
        if let Some(files) = self.remote.get(&logs.given) {
            pass.state.remote.insert(logs.given.clone(), files.clone());
        }
        let newest = sources.last().map(|source| source.log);
        let after = Server {
            dse: dse::of(logs, newest, &pass.state).or(old_dse.cloned()),
            reported: new_state.or(old_state).cloned(),
            unreadable: unreadable.into_iter().flatten().reduce(Unreadable::and),
            state: self
                .run
                .is_lasting()
                .then(|| dslag_dataset::state::save(&pass.state, self.run, name))
                .transpose()?,
            ..describe(before, logs)?
        };
        let removed = replaced.map(|file| file.path.clone()).collect();
        let change = Change {
            before: before.cloned(),
            after,
            removed,
            added: pass.files,
            rebuilt,
        };
        Ok(Update {
            added: pass.added,
            notes: pass.notes,
            change: Some(change),
        })
    }

    fn pass(&self, name: &str, sources: &[Source], mut state: State) -> Result<Pass> {
        let writers = Writers::new(self.run, name)?;
        let recorder = Recorder::new(
            name,
            self.keep,
            &writers,
            std::mem::take(&mut state.summary),
        );
        let mut reader = Reader {
            state,
            recorder,
            notes: Notes::default(),
            writers: &writers,
            watch: self.watch,
            chunk_bytes: self.chunk_bytes,
        };
        reader.read_all(sources)?;
        let Reader {
            mut state,
            mut recorder,
            notes,
            ..
        } = reader;
        let added = recorder.added.clone();
        if !self.run.is_lasting() {
            // No later ingest will replace these rows, so they need no files of their own.
            state
                .strands
                .drain(..)
                .for_each(|strand| strand.pairer.show_unfinished(&mut recorder));
        }
        let files;
        (files, state.summary) = recorder.finish()?;
        Ok(Pass {
            state,
            files,
            added,
            notes,
        })
    }

    /// Whether the logs at hand reach back to the start, and reading them revives nothing pruned.
    fn may_cover(&self, sources: &[Source], state: &State) -> bool {
        let start = state.pieces.iter().map(|piece| piece.start_time()).min();
        let at_hand = sources
            .iter()
            .filter_map(|source| source.first)
            .map(|mark| mark.0)
            .min();
        at_hand <= start
            && self.base.pruned_before <= state.pieces.iter().map(|piece| piece.times.0).min()
    }

    /// The files of pending requests and of sessions that can still change.
    fn unfinished(&self, name: &str, state: &State) -> Result<Vec<DataFile>> {
        let writers = Writers::new(self.run, name)?;
        let mut recorder = Recorder::new(name, self.keep, &writers, Default::default());
        recorder.since = self.base.pruned_before.unwrap_or(i64::MIN);
        state
            .strands
            .iter()
            .for_each(|strand| strand.pairer.show_unfinished(&mut recorder));
        let mut files = recorder.finish()?.0;
        files.iter_mut().for_each(|file| file.provisional = true);
        Ok(files)
    }
}

impl Change {
    /// False if another writer has changed what this builds on.
    pub fn apply(&self, snapshot: &mut Snapshot) -> bool {
        let name = &self.after.name;
        let count = snapshot.files.len();
        let removed: std::collections::HashSet<&String> = self.removed.iter().collect();
        snapshot.files.retain(|file| !removed.contains(&file.path));
        let as_expected = snapshot.server(name) == self.before.as_ref()
            && count - snapshot.files.len() == removed.len()
            && !(self.rebuilt
                && snapshot
                    .files
                    .iter()
                    .any(|file| is_of_access_logs(file, name)));
        snapshot.files.extend_from_slice(&self.added);
        snapshot.servers.retain(|server| server.name != *name);
        snapshot.servers.push(self.after.clone());
        as_expected
    }
}

fn is_of_access_logs(file: &DataFile, server: &str) -> bool {
    file.server == server && file.table != Table::Events
}

fn describe(before: Option<&Server>, logs: &ServerLogs) -> Result<Server> {
    let mut identity = before.map_or_else(|| logs.identity.clone(), |old| Known::of(old).identity);
    identity.absorb(&logs.identity);
    let known = Known {
        identity,
        processes: logs.processes().to_vec(),
    };
    let mut sources = before
        .map(|server| server.sources.clone())
        .unwrap_or_default();
    sources.retain(|source| *source != logs.given);
    sources.push(logs.given.clone());
    sources.drain(..sources.len().saturating_sub(MOST_SOURCES));
    Ok(Server {
        identity: serde_json::to_value(&known).map_err(Error::encoding)?,
        name: known.identity.name,
        host: known.identity.host,
        port: known.identity.port,
        version: known.identity.version,
        sources,
        unreadable: None,
        dse: None,
        reported: None,
        remembered: before
            .map(|server| server.remembered.clone())
            .unwrap_or_default(),
        state: None,
    })
}
