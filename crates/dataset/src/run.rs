//! One writer's turn: the files that it makes, its commit, and cleaning up.
//!
//! A run leaves a marker from its first file until it has deleted all that it no longer needs.
//! A marker without a living run is the sign to [sweep](Run::sweep).
//!
//! Where writers cannot lock each other out, two rules keep a snapshot whole:
//!
//! - A run that does not know what became of its manifest deletes nothing, and its marker stays.
//! - No manifest is deleted while another run has a marker. Its number would be free again, and that
//!   run could take it, and believe that it had made the latest snapshot.

use std::collections::HashSet;
use std::fs::File;
use std::io::Write;
use std::sync::Mutex;
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use chrono::Utc;

use crate::manifest::{self, Chain, Manifest};
use crate::storage::{self, Claim, Creation, Storage, Upload};
use crate::{Dataset, Error, Kept, Progress, Result, Snapshot, layout, lock};

/// Where writers cannot lock each other out, a run is taken for dead after this long.
const LONGEST_RUN: Duration = Duration::from_secs(24 * 3600);
/// An older run does not commit, since it could be taken for dead before its manifest arrives.
const LATEST_COMMIT: Duration = Duration::from_secs(23 * 3600);
const COMMIT_ATTEMPTS: u32 = 100;

pub struct Run {
    dataset: Dataset,
    id: String,
    files: Mutex<Files>,
    exclusive: Option<File>,
}

#[derive(Default)]
struct Files {
    marked: bool,
    serial: u64,
    /// Deleted when the run ends: its own files that no snapshot lists, and superseded state.
    unwanted: Vec<String>,
    /// What is unwanted is not known, so the marker must stay for a later sweep.
    in_doubt: bool,
}

#[must_use]
pub enum Commit {
    Made(Box<Snapshot>),
    /// Another writer changed what this one had built on.
    Overtaken,
}

impl Run {
    pub fn begin(dataset: &Dataset, waiting: &dyn Fn() -> Result<()>) -> Result<Run> {
        let exclusive = dataset.storage.exclude_writers(waiting)?;
        let run = Run {
            dataset: dataset.clone(),
            id: storage::unique_name(),
            files: Mutex::default(),
            exclusive,
        };
        if !run.markers()?.1.is_empty() {
            run.sweep()?;
        }
        Ok(run)
    }

    /// Begins, waiting for other writers as long as it takes.
    pub fn patient(dataset: &Dataset, progress: &dyn Fn(Progress)) -> Result<Run> {
        Run::begin(dataset, &|| {
            progress(Progress {
                waiting: true,
                ..Progress::default()
            });
            Ok(())
        })
    }

    pub fn dataset(&self) -> &Dataset {
        &self.dataset
    }

    pub fn storage(&self) -> &dyn Storage {
        &*self.dataset.storage
    }

    /// False for a temporary dataset, which needs no compression, checksums or state.
    pub fn is_lasting(&self) -> bool {
        self.dataset.temporary.is_none()
    }

    /// Starts a file under a new name.
    pub fn upload(&self, directory: &str, extension: &str) -> Result<(String, Box<dyn Upload>)> {
        let path = {
            let mut files = lock(&self.files);
            self.mark(&mut files)?;
            files.serial += 1;
            let path = format!("{directory}/{}-{:04}.{extension}", self.id, files.serial);
            files.unwanted.push(path.clone());
            path
        };
        self.storage().upload(&path).map(|upload| (path, upload))
    }

    pub fn write(&self, directory: &str, extension: &str, content: Bytes) -> Result<String> {
        let (path, mut upload) = self.upload(directory, extension)?;
        upload
            .write_all(&content)
            .map_err(Error::io("write", self.storage().describe(&path)))?;
        upload.finish().map(|()| path)
    }

    /// Makes the next snapshot. `change` turns the latest one into it, or returns false if it
    /// cannot; it is called again whenever another writer commits first.
    pub fn commit(&self, complete: bool, change: impl Fn(&mut Snapshot) -> bool) -> Result<Commit> {
        self.mark(&mut lock(&self.files))?;
        for attempt in 0..COMMIT_ATTEMPTS {
            let chain = self.dataset.chain(None)?;
            let latest = chain.snapshot();
            let mut next = Snapshot {
                number: latest.number + 1,
                created: Utc::now(),
                ..latest.clone()
            };
            if !change(&mut next) || !self.may_commit()? {
                return Ok(Commit::Overtaken);
            }
            next.sort();
            if self.publish(&chain, &next, complete)? == Claim::Ours {
                let listed: HashSet<&String> = next
                    .files
                    .iter()
                    .map(|file| &file.path)
                    .chain(states(&next))
                    .collect();
                let mut files = lock(&self.files);
                files.unwanted.extend(states(&latest).cloned());
                files.unwanted.retain(|path| !listed.contains(path));
                self.storage().write_hint(layout::HINT, next.number);
                return Ok(Commit::Made(Box::new(next)));
            }
            let jitter = u64::from(self.id.as_bytes()[attempt as usize % 16]) % 16;
            self.storage()
                .pause(Duration::from_millis(jitter * u64::from(attempt.min(20))));
        }
        Err(Error::Contended(self.dataset.location().to_string()))
    }

    /// Without its marker, this run was taken for dead and its files may have been swept.
    fn may_commit(&self) -> Result<bool> {
        let marked = self.storage().modified(&self.marker())?;
        Ok(marked.is_some_and(|time| self.exclusive.is_some() || age(time) < LATEST_COMMIT))
    }

    fn publish(&self, chain: &Chain, next: &Snapshot, complete: bool) -> Result<Claim> {
        let path = layout::manifest(next.number);
        let manifest = manifest::seal(next.format(), &chain.manifest_of(next, complete))?;
        storage::claim(self.storage(), &path, manifest).inspect_err(|_| {
            let surely_absent =
                self.exclusive.is_some() && matches!(self.storage().modified(&path), Ok(None));
            lock(&self.files).in_doubt = !surely_absent;
        })
    }

    /// Deletes whatever neither a kept snapshot nor a living run needs.
    pub fn sweep(&self) -> Result<()> {
        let storage = self.storage();
        // The marker keeps the manifests that are read here. Under the lock there is no need, and
        // a full disk may have no room for it until this is done.
        if self.exclusive.is_none() {
            self.mark(&mut lock(&self.files))?;
        }
        let was_in_doubt = std::mem::replace(&mut lock(&self.files).in_doubt, true);
        // In this order: a run whose file was listed either still has its marker or has committed.
        let mut unwanted = storage.list(layout::DATA, None)?;
        unwanted.extend(storage.list(layout::STATE, None)?);
        let (living, dead) = self.markers()?;
        let latest = self.dataset.chain(None)?.snapshot();
        let mut needed: HashSet<String> = states(&latest).cloned().collect();
        for number in latest.oldest..=latest.number {
            needed.extend(
                Manifest::read(storage, number)?
                    .added
                    .into_iter()
                    .map(|file| file.path),
            );
        }
        for (_, manifest) in Kept::manifests(storage)? {
            needed.extend(manifest?.added.into_iter().map(|file| file.path));
        }
        let is_over = |run: &str| living.iter().all(|marker| !marker.ends_with(run));
        unwanted.retain(|path| !needed.contains(path) && layout::run_of(path).is_some_and(is_over));
        // Listed again: a run that leaves its marker after this will build on `latest` or a later one.
        let (others, _) = self.markers()?;
        if others.iter().all(|marker| *marker == self.marker()) {
            let manifests = storage.list(layout::SNAPSHOTS, None)?.into_iter();
            unwanted.extend(manifests.filter(|path| {
                layout::manifest_number(path).is_some_and(|number| number < latest.oldest)
            }));
        }
        storage.delete(&unwanted)?;
        storage.delete(&dead)?;
        lock(&self.files).in_doubt = was_in_doubt;
        Ok(())
    }

    /// The markers of living runs, and of dead ones.
    fn markers(&self) -> Result<(Vec<String>, Vec<String>)> {
        let (mut living, mut dead) = (Vec::new(), Vec::new());
        for marker in self.storage().list(layout::RUNS, None)? {
            let is_recent = || -> Result<bool> {
                let marked = self.storage().modified(&marker)?;
                Ok(marked.is_none_or(|time| age(time) < LONGEST_RUN))
            };
            match marker == self.marker() || self.exclusive.is_none() && is_recent()? {
                true => living.push(marker),
                false => dead.push(marker),
            }
        }
        Ok((living, dead))
    }

    fn marker(&self) -> String {
        format!("{}/{}", layout::RUNS, self.id)
    }

    fn mark(&self, files: &mut Files) -> Result<()> {
        if std::mem::replace(&mut files.marked, true) {
            return Ok(());
        }
        self.storage().upload(&self.marker())?.finish()?;
        // Some S3 servers ignore the condition, and two commits would then overwrite each other.
        match self.exclusive.is_none()
            && self.storage().create(&self.marker(), "again".into())? == Creation::Created
        {
            true => Err(Error::Unconditional(self.dataset.location().to_string())),
            false => Ok(()),
        }
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let files = lock(&self.files);
        // Whatever fails here is left to the next run's sweep.
        if files.marked && !files.in_doubt && self.storage().delete(&files.unwanted).is_ok() {
            let _ = self.storage().delete(&[self.marker()]);
        }
    }
}

fn age(time: SystemTime) -> Duration {
    time.elapsed().unwrap_or_default()
}

fn states(snapshot: &Snapshot) -> impl Iterator<Item = &String> {
    snapshot
        .servers
        .iter()
        .filter_map(|server| server.state.as_ref())
}
