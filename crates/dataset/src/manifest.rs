//! Snapshots as files.
//!
//! A manifest lists what differs from an earlier one, its base. Counted from the last complete
//! manifest, the base of number `n` is `n` less its lowest set bit. So reading a snapshot takes
//! log n manifests, and all of them together grow as n log n where complete lists would grow as n².

use std::collections::HashSet;

use bytes::Bytes;
use chrono::{DateTime, Utc};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::checksum::digest;
use crate::storage::Storage;
use crate::upkeep::Decision;
use crate::{DataFile, Error, FORMAT, Result, Server, Skipped, Snapshot, Unreached, layout};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub number: u64,
    pub base: Option<u64>,
    pub oldest: u64,
    pub created: DateTime<Utc>,
    pub paths: Vec<String>,
    pub skipped: Vec<Skipped>,
    pub warnings: Vec<String>,
    pub pruned_before: Option<i64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub decisions: Vec<Decision>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unreached: Vec<Unreached>,
    /// Those that are new or changed.
    pub servers: Vec<Server>,
    pub removed: Vec<String>,
    pub added: Vec<DataFile>,
}

/// The manifests that make up one snapshot, the complete one first.
#[derive(Clone, Debug, Default)]
pub struct Chain(pub(crate) Vec<Manifest>);

impl Manifest {
    pub fn read(storage: &dyn Storage, number: u64) -> Result<Manifest> {
        Manifest::read_at(storage, &layout::manifest(number), number)
    }

    pub(crate) fn read_at(storage: &dyn Storage, path: &str, number: u64) -> Result<Manifest> {
        let manifest: Manifest = read_sealed(storage, path)?;
        let inside = |path: &str| path.split('/').all(|part| !matches!(part, "" | "." | ".."));
        let states = manifest
            .servers
            .iter()
            .filter_map(|server| server.state.as_ref());
        let sound = manifest.number == number
            && manifest.base.is_none_or(|base| base < number)
            && manifest
                .added
                .iter()
                .map(|file| &file.path)
                .chain(states)
                .all(|path| inside(path));
        match sound {
            true => Ok(manifest),
            false => Err(Error::Damaged {
                path: storage.describe(path),
                reason: "it is not this snapshot's manifest".into(),
            }),
        }
    }
}

impl Chain {
    pub fn read(storage: &dyn Storage, number: u64) -> Result<Chain> {
        let (mut manifests, mut next) = (Vec::new(), Some(number));
        while let Some(number) = next {
            let manifest = Manifest::read(storage, number)?;
            next = manifest.base;
            manifests.push(manifest);
        }
        manifests.reverse();
        Ok(Chain(manifests))
    }

    pub fn snapshot(&self) -> Snapshot {
        replay(&self.0)
    }

    /// The manifest of `next`, which follows this chain's snapshot.
    pub fn manifest_of(&self, next: &Snapshot, complete: bool) -> Manifest {
        let bases = match self.0.first() {
            Some(root) if !complete => {
                let distance = next.number - root.number;
                let base = root.number + (distance & (distance - 1));
                &self.0[..self.0.partition_point(|manifest| manifest.number <= base)]
            }
            _ => &[],
        };
        let base = replay(bases);
        let paths = |snapshot: &Snapshot| -> HashSet<String> {
            snapshot
                .files
                .iter()
                .map(|file| file.path.clone())
                .collect()
        };
        let (before, after) = (paths(&base), paths(next));
        Manifest {
            number: next.number,
            base: bases.last().map(|manifest| manifest.number),
            oldest: next.oldest,
            created: next.created,
            paths: next.paths.clone(),
            skipped: next.skipped.clone(),
            warnings: next.warnings.clone(),
            pruned_before: next.pruned_before,
            decisions: next.decisions.clone(),
            unreached: next.unreached.clone(),
            servers: next
                .servers
                .iter()
                .filter(|server| !base.servers.contains(server))
                .cloned()
                .collect(),
            removed: base
                .files
                .into_iter()
                .map(|file| file.path)
                .filter(|path| !after.contains(path))
                .collect(),
            added: next
                .files
                .iter()
                .filter(|file| !before.contains(&file.path))
                .cloned()
                .collect(),
        }
    }
}

fn replay(manifests: &[Manifest]) -> Snapshot {
    let Some(last) = manifests.last() else {
        return Snapshot {
            oldest: 1,
            ..Snapshot::default()
        };
    };
    let (mut servers, mut files) = (Vec::<Server>::new(), Vec::<DataFile>::new());
    for manifest in manifests {
        let removed: HashSet<&String> = manifest.removed.iter().collect();
        files.retain(|file| !removed.contains(&file.path));
        files.extend_from_slice(&manifest.added);
        servers.retain(|old| manifest.servers.iter().all(|new| new.name != old.name));
        servers.extend_from_slice(&manifest.servers);
    }
    let mut snapshot = Snapshot {
        number: last.number,
        created: last.created,
        servers,
        paths: last.paths.clone(),
        skipped: last.skipped.clone(),
        warnings: last.warnings.clone(),
        pruned_before: last.pruned_before,
        decisions: last.decisions.clone(),
        unreached: last.unreached.clone(),
        oldest: last.oldest,
        files,
    };
    snapshot.sort();
    snapshot
}

/// The number of the latest snapshot, or 0.
pub fn latest_number(storage: &dyn Storage) -> Result<u64> {
    let highest = |after: Option<&str>| -> Result<Option<u64>> {
        let paths = storage.list(layout::SNAPSHOTS, after)?;
        Ok(paths
            .iter()
            .filter_map(|path| layout::manifest_number(path))
            .max())
    };
    if let Some(hint) = storage.read_hint(layout::HINT)
        && let Some(number) = highest(Some(&layout::manifest(hint.saturating_sub(1))))?
    {
        return Ok(number);
    }
    Ok(highest(None)?.unwrap_or(0))
}

/// JSON with its format and a checksum of the text of `content`.
#[derive(Serialize, Deserialize)]
struct Sealed<'a> {
    format: u64,
    checksum: &'a str,
    #[serde(borrow)]
    content: &'a RawValue,
}

pub fn seal(format: u64, content: &impl Serialize) -> Result<Bytes> {
    let content = &serde_json::value::to_raw_value(content).map_err(Error::encoding)?;
    let sealed = Sealed {
        format,
        checksum: &digest(content.get().as_bytes()),
        content,
    };
    Ok(serde_json::to_vec(&sealed).map_err(Error::encoding)?.into())
}

pub fn read_sealed<T: DeserializeOwned>(storage: &dyn Storage, path: &str) -> Result<T> {
    let bytes = storage
        .read(path)?
        .ok_or_else(|| Error::Missing(storage.describe(path)))?;
    let damaged = |reason: String| Error::Damaged {
        path: storage.describe(path),
        reason,
    };
    check_format(storage, path, &bytes)?;
    let sealed: Sealed =
        serde_json::from_slice(&bytes).map_err(|cause| damaged(cause.to_string()))?;
    if sealed.checksum != digest(sealed.content.get().as_bytes()) {
        return Err(damaged("its checksum is wrong".into()));
    }
    serde_json::from_str(sealed.content.get()).map_err(|cause| damaged(cause.to_string()))
}

/// Reads only the `format` key, which is all that later formats promise to keep.
pub fn check_format(storage: &dyn Storage, path: &str, json: &[u8]) -> Result<()> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    let path = storage.describe(path);
    match serde_json::from_slice(json) {
        Ok(Versioned { format }) if format <= FORMAT => Ok(()),
        Ok(Versioned { format }) => Err(Error::NewerFormat {
            path,
            found: format,
        }),
        Err(cause) => Err(Error::Damaged {
            path,
            reason: cause.to_string(),
        }),
    }
}
