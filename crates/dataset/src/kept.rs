//! Snapshots that are kept for the reports that were made from them, as a tag keeps one in Iceberg.
//!
//! Keeping one writes its complete manifest below `kept`, and a sweep spares every file that such a manifest lists.
//! It takes no lock and makes no snapshot, so a report never waits for a writer. Upkeep commits that a snapshot is dropped
//! before it looks there. So one that is not yet dropped, once its manifest has been written, is safe.

use chrono::{DateTime, TimeDelta, Utc};
use serde::Serialize;

use crate::manifest::{self, Chain, Manifest};
use crate::run::Run;
use crate::storage::{self, Storage};
use crate::{Dataset, Error, Progress, Result, Snapshot, layout};

/// A further report within this time writes nothing. Nothing is kept for less than a day.
const RENEWED_AFTER: TimeDelta = TimeDelta::hours(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Kept {
    pub snapshot: u64,
    /// The latest report from it.
    pub since: DateTime<Utc>,
}

impl Kept {
    /// In order of snapshot and time. While one is being renewed, it is there twice.
    pub(crate) fn all(storage: &dyn Storage) -> Result<Vec<Kept>> {
        let of_path = |path: &String| {
            let (snapshot, since) = layout::kept_number_and_time(path)?;
            Some(Kept {
                snapshot,
                since: DateTime::from_timestamp(since, 0)?,
            })
        };
        let mut all = Vec::from_iter(storage.list(layout::KEPT, None)?.iter().filter_map(of_path));
        all.sort_unstable();
        Ok(all)
    }

    /// The manifest of each, or why that cannot be read. One that is renewed meanwhile is not missed.
    pub(crate) fn manifests(storage: &dyn Storage) -> Result<Vec<(Kept, Result<Manifest>)>> {
        let mut all = Kept::all(storage)?;
        loop {
            let read = |kept: &Kept| {
                (
                    *kept,
                    Manifest::read_at(storage, &kept.path(), kept.snapshot),
                )
            };
            let manifests = Vec::from_iter(all.iter().map(read));
            match Kept::all(storage)? {
                now if now == all => return Ok(manifests),
                now => all = now,
            }
        }
    }

    /// The manifest of one snapshot, if that is kept.
    pub(crate) fn chain(storage: &dyn Storage, number: u64) -> Result<Option<Chain>> {
        let kept = Kept::all(storage)?
            .into_iter()
            .rfind(|kept| kept.snapshot == number);
        let manifest = kept.map(|kept| Manifest::read_at(storage, &kept.path(), number));
        Ok(manifest.transpose()?.map(|manifest| Chain(vec![manifest])))
    }

    fn path(&self) -> String {
        layout::kept(self.snapshot, self.since.timestamp())
    }
}

impl Dataset {
    /// Keeps a snapshot from now on, until it is [released](Dataset::release).
    pub fn keep(&self, snapshot: &Snapshot) -> Result<()> {
        if self.temporary.is_some() {
            return Ok(());
        }
        let (storage, number, now) = (&*self.storage, snapshot.number, Utc::now());
        let mut earlier = Kept::all(storage)?;
        earlier.retain(|kept| kept.snapshot == number);
        if earlier
            .last()
            .is_some_and(|kept| now - kept.since < RENEWED_AFTER)
        {
            return Ok(());
        }
        let path = Kept {
            snapshot: number,
            since: now,
        }
        .path();
        let content = manifest::seal(
            snapshot.format(),
            &Chain::default().manifest_of(snapshot, true),
        )?;
        // Another report of the same second writes the same.
        let _ = storage::claim(storage, &path, content)?;
        let oldest = self.base()?.oldest;
        if number < oldest && earlier.is_empty() {
            storage.delete(&[path])?;
            return Err(Error::Pruned { number, oldest });
        }
        storage.delete(&Vec::from_iter(earlier.iter().map(Kept::path)))
    }

    /// Lets go of the kept snapshots that `is_unwanted` accepts, and deletes the files that only they needed. Gives their numbers.
    pub fn release(
        &self,
        is_unwanted: impl Fn(&Kept) -> bool,
        progress: &dyn Fn(Progress),
    ) -> Result<Vec<u64>> {
        let mut unwanted = Kept::all(&*self.storage)?;
        unwanted.retain(is_unwanted);
        if !unwanted.is_empty() {
            // This comes first, since a run cannot sweep while one of these manifests is damaged.
            self.storage
                .delete(&Vec::from_iter(unwanted.iter().map(Kept::path)))?;
            Run::patient(self, progress)?.sweep()?;
        }
        let mut numbers = Vec::from_iter(unwanted.iter().map(|kept| kept.snapshot));
        numbers.dedup();
        Ok(numbers)
    }
}
