//! One ingest, from the logs that were found to the snapshot that holds them.

use std::cell::Cell;
use std::cmp::Reverse;
use std::ffi::OsStr;
use std::path::Path;
use std::sync::Mutex;
use std::thread;

use dslag_parse::input::{self, Discovery, Likeness, ServerLogs};

use crate::job::Job;
use crate::remote::Hosts;
use crate::server::Update;
use crate::watch::Watch;
use crate::{IngestOptions, Ingested, Keep, kinship, pump, unread};
use dslag_dataset::run::{Commit, Run};
use dslag_dataset::{Dataset, Error, Result, Skipped, Snapshot, Unreadable, lock};

/// A batch and its events fit in a core's own cache.
const CHUNK_BYTES: usize = 256 << 10;
/// Each is a whole new reading, after another run stored logs of the same server.
const ATTEMPTS: usize = 8;

pub(crate) struct Request<'a> {
    paths: Vec<String>,
    discovery: Discovery,
    pub hosts: Hosts,
    keep: Keep,
    pub options: IngestOptions<'a>,
    pub chunk_bytes: usize,
}

impl<'a> Request<'a> {
    pub fn new(
        paths: &[impl AsRef<OsStr>],
        may_read: &dyn Fn(&Path) -> bool,
        keep: Keep,
        options: IngestOptions<'a>,
    ) -> Result<Request<'a>> {
        Request::of_hosts(paths, Hosts::none(paths), may_read, keep, options)
    }

    pub fn of_hosts(
        paths: &[impl AsRef<OsStr>],
        mut hosts: Hosts,
        may_read: &dyn Fn(&Path) -> bool,
        keep: Keep,
        options: IngestOptions<'a>,
    ) -> Result<Request<'a>> {
        let mut discovery = match input::discover_within(&hosts.paths, &hosts.mirrors, may_read) {
            Err(input::Error::NoLogs(skipped)) if hosts.are_any() => Discovery {
                skipped,
                ..Discovery::default()
            },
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

    pub fn unless_all_failed<T>(&self, outcome: T) -> Result<T> {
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

    pub fn ingest(&mut self, dataset: &Dataset) -> Result<Ingested> {
        let remote = self.hosts.stored(&self.discovery);
        let total = self.discovery.servers.iter().map(size).sum();
        let run = Run::begin(dataset, &|| Watch::new(self.options, total).wait())?;
        for _ in 0..ATTEMPTS {
            let base = dataset.base()?;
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

    fn note_missed(&self, next: &mut Snapshot) {
        self.hosts.update(&mut next.unreached);
        unread::update(next, &self.discovery, &self.paths, self.hosts.are_all);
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
            self.note_missed(next);
            changes().all(|change| change.apply(next))
        };
        let has_news = changes().next().is_some() || {
            let mut next = job.base.clone();
            self.note_missed(&mut next);
            next.unreached != job.base.unreached
        };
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
            notes: self.hosts.notes(),
        }))
    }
}

fn size(server: &ServerLogs) -> u64 {
    server.logs.iter().map(input::Log::size).sum()
}
