//! Checking every file that a kept snapshot needs.

use std::collections::BTreeMap;

use crate::manifest::{self, Manifest};
use crate::state::{self, State};
use crate::{Dataset, Error, Kept, Progress, Result};

#[derive(Debug, Default)]
pub struct Verified {
    pub snapshots: u64,
    pub files: u64,
    pub bytes: u64,
    /// Each names a file that is absent or damaged.
    pub problems: Vec<Error>,
}

impl Dataset {
    /// Reads everything against its checksums, going on past what is absent or damaged.
    pub fn verify(&self, progress: &dyn Fn(Progress)) -> Result<Verified> {
        let storage = &*self.storage;
        let (mut verified, mut files) = (Verified::default(), BTreeMap::new());
        let (mut number, mut oldest) = (manifest::latest_number(storage)?, 1);
        while number >= oldest {
            if let Some(manifest) = verified.note(Manifest::read(storage, number))? {
                oldest = oldest.max(manifest.oldest);
                files.extend(
                    manifest
                        .added
                        .into_iter()
                        .map(|file| (file.path.clone(), file)),
                );
            }
            (number, verified.snapshots) = (number - 1, verified.snapshots + 1);
        }
        for (kept, manifest) in Kept::manifests(storage)? {
            let added = verified
                .note(manifest)?
                .into_iter()
                .flat_map(|manifest| manifest.added);
            files.extend(added.map(|file| (file.path.clone(), file)));
            verified.snapshots += u64::from(kept.snapshot < oldest);
        }
        let total = files.values().map(|file| file.size).sum();
        for file in files.values() {
            verified.note(self.read(file))?;
            (verified.files, verified.bytes) = (verified.files + 1, verified.bytes + file.size);
            progress(Progress {
                done: verified.bytes,
                total,
                waiting: false,
            });
        }
        // A manifest that cannot be read is among the problems already.
        for server in self
            .chain(None)
            .map(|chain| chain.snapshot().servers)
            .unwrap_or_default()
        {
            let loaded = state::load::<State>(self, Some(&server));
            // An ingest that has finished meanwhile deleted the state that it superseded.
            if loaded.is_err() && self.chain(None)?.snapshot().servers.contains(&server) {
                verified.note(loaded)?;
            }
        }
        Ok(verified)
    }
}

impl Verified {
    fn note<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(problem @ (Error::Missing(_) | Error::Damaged { .. } | Error::Io { .. })) => {
                self.problems.push(problem);
                Ok(None)
            }
            other => other.map(Some),
        }
    }
}
