//! Adding what is new in logs to a dataset.
//!
//! Each `server` is read by one thread, which idle ones join through the `pump`. For each of its
//! files, the `plan` compares the records with the `piece`s already read; the `reader` takes the
//! new ones through the pairer to the `recorder`; and the `state` keeps the place for next time.
//! Where older logs come after newer ones, the `seam` between them is mended. Its errors logs then
//! become `events`, and its `dse` is kept with its name. Logs of a `remote` host are copied first.

mod dse;
mod events;
mod folds;
mod kinship;
mod last_line;
mod overlap;
mod piece;
mod plan;
mod pump;
mod reader;
mod reads;
mod recorder;
mod remote;
mod seam;
mod server;
mod signs;
mod source;
mod state;
#[cfg(test)]
mod tests;
mod watch;

use std::cell::Cell;
use std::cmp::Reverse;
use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::thread;

use dslag_parse::input::{self, Discovery, Likeness, ServerLogs};

use crate::run::{Commit, Run};
use crate::{Dataset, Error, Location, Result, Skipped, Snapshot, Unreadable, lock, storage};
use remote::Hosts;
pub use remote::Remote;
use server::{Job, Update};
pub(crate) use state::State;
use watch::Watch;

/// A batch and its events fit in a core's own cache.
const CHUNK_BYTES: usize = 256 << 10;
/// Each is a whole new reading, after another run stored logs of the same server.
const ATTEMPTS: usize = 8;

/// How to ingest.
#[derive(Clone, Copy, Default)]
pub struct IngestOptions<'a> {
    /// Store nothing if there is a warning.
    pub strict: bool,
    /// One for each core unless given.
    pub threads: Option<NonZeroUsize>,
    /// Called often, from any thread.
    pub progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    /// Once set, the ingest soon ends with [`Error::Cancelled`].
    pub cancel: Option<&'a AtomicBool>,
}

/// How far an ingest is, in bytes of log as stored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub done: u64,
    pub total: u64,
    /// Another process is writing to the dataset, and this one waits for its turn.
    pub waiting: bool,
}

/// What a temporary dataset holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Everything,
    /// Every table, but of `operations` only the few searches and binds that a report reads.
    Replication,
}

/// What an ingest did.
#[derive(Clone, Debug, Default)]
pub struct Ingested {
    /// The latest snapshot afterwards.
    pub snapshot: u64,
    /// Whether this ingest made it. There is no new snapshot when nothing is new.
    pub committed: bool,
    /// Each server that was found, in order of name.
    pub servers: Vec<Added>,
    /// Everything to tell the user, skipped paths and unreadable lines included.
    pub warnings: Vec<String>,
}

/// What was new for one server.
#[derive(Clone, Debug, Default)]
pub struct Added {
    pub server: String,
    pub lines: u64,
    /// Those that were completed and stored.
    pub operations: u64,
    pub writes: u64,
    /// Messages of its errors logs.
    pub events: u64,
}

/// Adds what is new under `paths` to the dataset at `location`, which is created if need be.
pub fn ingest(
    location: &Location,
    paths: &[impl AsRef<OsStr>],
    options: IngestOptions,
) -> Result<Ingested> {
    let storage = storage::open(location)?;
    // Unpacking archives can take long, and bad paths should leave no empty dataset behind.
    let existing = Dataset::find(location, &storage)?;
    let mut request = Request::new(paths, &|_| true, Keep::Everything, options)?;
    request.ingest(&existing.map_or_else(|| Dataset::create(location, storage), Ok)?)
}

/// As [`ingest`], and `paths` may be `ssh://` URLs. A host that fails is noted in the snapshot, and the others are stored.
pub fn ingest_remote(
    location: &Location,
    paths: &[impl AsRef<OsStr>],
    remote: &Remote,
    options: IngestOptions,
) -> Result<Ingested> {
    let storage = storage::open(location)?;
    let existing = Dataset::find(location, &storage)?;
    let request = |stored| {
        let hosts = Hosts::fetch(paths, stored, remote, options)?;
        Request::of_hosts(paths, hosts, &|_| true, Keep::Everything, options)
    };
    let mut first = request(existing.as_ref())?;
    let dataset = match existing.clone() {
        Some(dataset) => dataset,
        None => first
            .unless_all_failed(())
            .and_then(|()| Dataset::create(location, storage))?,
    };
    match first.ingest(&dataset) {
        Err(_) if first.hosts.lack_something() => {
            drop(first);
            let mut whole = request(None)?;
            whole
                .ingest(&dataset)
                .and_then(|ingested| whole.unless_all_failed(ingested))
        }
        ingested => first.unless_all_failed(ingested?),
    }
}

/// As [`ingest_temporary`], and `paths` may be `ssh://` URLs.
pub fn ingest_temporary_remote(
    paths: &[impl AsRef<OsStr>],
    remote: &Remote,
    keep: Keep,
    options: IngestOptions,
) -> Result<(Dataset, Ingested)> {
    let hosts = Hosts::fetch(paths, None, remote, options)?;
    let mut request = Request::of_hosts(paths, hosts, &|_| true, keep, options)?;
    let dataset = request
        .unless_all_failed(())
        .and_then(|()| Dataset::temporary())?;
    request.ingest(&dataset).map(|ingested| (dataset, ingested))
}

/// Reads `paths` into a private dataset that is removed when its last clone is dropped.
pub fn ingest_temporary(
    paths: &[impl AsRef<OsStr>],
    keep: Keep,
    options: IngestOptions,
) -> Result<(Dataset, Ingested)> {
    ingest_temporary_within(paths, &|_| true, keep, options)
}

/// The same, but a `dse.ldif` outside `paths` is read only if `may_read` allows.
pub fn ingest_temporary_within(
    paths: &[impl AsRef<OsStr>],
    may_read: &dyn Fn(&Path) -> bool,
    keep: Keep,
    options: IngestOptions,
) -> Result<(Dataset, Ingested)> {
    let mut request = Request::new(paths, may_read, keep, options)?;
    let dataset = Dataset::temporary()?;
    request.ingest(&dataset).map(|ingested| (dataset, ingested))
}

struct Request<'a> {
    paths: Vec<String>,
    discovery: Discovery,
    hosts: Hosts,
    keep: Keep,
    options: IngestOptions<'a>,
    chunk_bytes: usize,
}

impl<'a> Request<'a> {
    fn new(
        paths: &[impl AsRef<OsStr>],
        may_read: &dyn Fn(&Path) -> bool,
        keep: Keep,
        options: IngestOptions<'a>,
    ) -> Result<Request<'a>> {
        Request::of_hosts(paths, Hosts::none(paths), may_read, keep, options)
    }

    fn of_hosts(
        paths: &[impl AsRef<OsStr>],
        mut hosts: Hosts,
        may_read: &dyn Fn(&Path) -> bool,
        keep: Keep,
        options: IngestOptions<'a>,
    ) -> Result<Request<'a>> {
        let mut discovery = match input::discover_within(&hosts.paths, &hosts.mirrors, may_read) {
            Err(input::Error::NoLogs(skipped)) if hosts.are_any() => {
                let mut nothing = Discovery::default();
                nothing.skipped = skipped;
                nothing
            }
            found => found.map_err(|cause| Error::Input(cause.to_string()))?,
        };
        hosts.note_empty(&mut discovery);
        Ok(Request {
            paths: (paths
                .iter()
                .map(|path| path.as_ref().to_string_lossy().into_owned()))
            .collect(),
            discovery,
            hosts,
            keep,
            options,
            chunk_bytes: CHUNK_BYTES,
        })
    }

    fn unless_all_failed<T>(&self, outcome: T) -> Result<T> {
        if !self.discovery.servers.is_empty() || self.hosts.any_is_well() {
            return Ok(outcome);
        }
        let skipped = self
            .discovery
            .skipped
            .iter()
            .map(|skipped| format!("\n  {skipped}"));
        let unreached = self
            .hosts
            .unreached
            .iter()
            .map(|host| format!("\n  {}: {}", host.path, host.reason));
        Err(Error::Input(format!(
            "no logs could be read{}",
            skipped.chain(unreached).collect::<String>()
        )))
    }

    fn ingest(&mut self, dataset: &Dataset) -> Result<Ingested> {
        let remote = self.hosts.stored(&self.discovery);
        let total = self.discovery.servers.iter().map(size).sum();
        let run = Run::begin(dataset, &|| Watch::new(self.options, total).wait())?;
        for _ in 0..ATTEMPTS {
            let base = dataset.chain(None)?.snapshot();
            let watch = Watch::new(self.options, total);
            let named = self.keep_names(dataset, &base, &watch);
            if dataset.unless_overtaken(&base, named)?.is_none() {
                continue;
            }
            let job = Job {
                run: &run,
                base: &base,
                keep: self.keep,
                watch: &watch,
                chunk_bytes: self.chunk_bytes,
                remote: &remote,
            };
            let Some(updates) = dataset.unless_overtaken(&base, self.update_all(job))? else {
                continue;
            };
            watch.check()?;
            if self.hosts.lack_something() {
                return Err(Error::Input(
                    "a part of a log that is needed was not copied".to_owned(),
                ));
            }
            if let Some(ingested) = self.commit(job, updates)? {
                return Ok(ingested);
            }
        }
        Err(Error::Contended(dataset.location().to_string()))
    }

    fn keep_names(&mut self, dataset: &Dataset, base: &Snapshot, watch: &Watch) -> Result<()> {
        let known: Vec<_> = (base.servers.iter())
            .map(|server| kinship::Known::of(server).identity)
            .collect();
        let failure = Cell::new(Ok(()));
        self.discovery.keep_names_by(&known, |logs, old| {
            let server = base.server(&old.name);
            let likeness = server.map(|server| kinship::by_lines(dataset, server, logs, watch));
            let likeness = likeness
                .transpose()
                .map_err(|error| failure.set(Err(error)));
            likeness.ok().flatten().unwrap_or(Likeness::Unknown)
        });
        failure.into_inner()
    }

    /// In order of name.
    fn update_all(&self, job: Job) -> Result<Vec<Update>> {
        let threads = self
            .options
            .threads
            .or(thread::available_parallelism().ok())
            .map_or(1, usize::from);
        let mut servers: Vec<&ServerLogs> = self.discovery.servers.iter().collect();
        servers.sort_by_key(|server| Reverse(size(server)));
        let drivers = threads.min(servers.len()).max(1);
        job.watch.release(threads - drivers);
        let queue = Mutex::new(servers.into_iter());
        let drive = || {
            let next = || lock(&queue).next();
            let updates: Result<Vec<Update>> = std::iter::from_fn(next)
                .map(|logs| job.update(logs))
                .collect();
            job.watch.release(1);
            updates.inspect_err(|_| job.watch.fail())
        };
        let updates = thread::scope(|scope| {
            let others: Vec<_> = (1..drivers)
                .flat_map(|_| thread::Builder::new().spawn_scoped(scope, drive))
                .collect();
            pump::first_cause(
                [drive()]
                    .into_iter()
                    .chain(others.into_iter().map(pump::joined)),
            )
        })?;
        let mut updates: Vec<Update> = updates.into_iter().flatten().collect();
        updates.sort_by(|a, b| a.added.server.cmp(&b.added.server));
        Ok(updates)
    }

    /// `None` if another run was quicker with one of the same servers.
    fn commit(&self, job: Job, updates: Vec<Update>) -> Result<Option<Ingested>> {
        let mut warnings = self.discovery.warnings.clone();
        warnings.extend(
            updates
                .iter()
                .flat_map(|update| update.notes.warnings.iter().cloned()),
        );
        let mut seen = std::collections::HashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        let skipped = self
            .discovery
            .skipped
            .iter()
            .map(|skipped| format!("skipped {skipped}"));
        let unreadable = updates
            .iter()
            .filter_map(|update| update.notes.unreadable.clone())
            .reduce(Unreadable::and);
        let all_warnings: Vec<String> = skipped
            .chain(
                self.hosts
                    .unreached
                    .iter()
                    .map(|host| format!("{} was not read: {}", host.path, host.reason)),
            )
            .chain(warnings.clone())
            .chain(unreadable.map(|count| count.to_string()))
            .collect();
        if self.options.strict && !all_warnings.is_empty() {
            return Err(Error::Strict(all_warnings));
        }

        let changes = || updates.iter().filter_map(|update| update.change.as_ref());
        let apply = |next: &mut Snapshot| {
            let skipped = self.discovery.skipped.iter().cloned();
            next.skipped = skipped
                .map(|input::Skipped { path, reason }| Skipped { path, reason })
                .collect();
            (next.paths, next.warnings) = (self.paths.clone(), warnings.clone());
            self.hosts.update(&mut next.unreached);
            changes().all(|change| change.apply(next))
        };
        let mut unreached = job.base.unreached.clone();
        self.hosts.update(&mut unreached);
        let has_news = changes().next().is_some() || unreached != job.base.unreached;
        let snapshot = match has_news.then(|| job.run.commit(false, apply)).transpose()? {
            Some(Commit::Made(snapshot)) => snapshot.number,
            Some(Commit::Overtaken) => return Ok(None),
            None => job.base.number,
        };
        let servers = updates.into_iter().map(|update| update.added).collect();
        Ok(Some(Ingested {
            snapshot,
            committed: snapshot > job.base.number,
            servers,
            warnings: all_warnings,
        }))
    }
}

fn size(server: &ServerLogs) -> u64 {
    server.logs.iter().map(input::Log::size).sum()
}
