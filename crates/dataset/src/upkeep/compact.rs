//! Merging the small files that frequent ingests leave.

use super::{ATTEMPTS, Replacement};
use crate::run::{Commit, Run};
use crate::table::{self, FILE_BYTES, FILE_ROWS, TableWriter};
use crate::{DataFile, Dataset, Error, Progress, Result, Snapshot, summary};

/// What becomes of the snapshots before a compaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OldSnapshots {
    /// They keep their small files, and so give the same reports as ever.
    Keep,
    Drop,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Compacted {
    /// The latest snapshot afterwards. It is new unless nothing was merged or dropped.
    pub snapshot: u64,
    pub merged_files: u64,
    pub new_files: u64,
    pub dropped_snapshots: u64,
}

impl Dataset {
    pub fn compact(&self, old: OldSnapshots, progress: &dyn Fn(Progress)) -> Result<Compacted> {
        let run = Run::patient(self, progress)?;
        for _ in 0..ATTEMPTS {
            let base = self.snapshot(None)?;
            let merged = merge_small_files(&run, &base, progress);
            let Some(replacement) = self.unless_overtaken(&base, merged)? else {
                continue;
            };
            let drop = old == OldSnapshots::Drop;
            if replacement.removed.is_empty() && !(drop && base.oldest < base.number) {
                return Ok(Compacted {
                    snapshot: base.number,
                    ..Compacted::default()
                });
            }
            let commit = run.commit(true, |next| {
                if drop {
                    next.oldest = next.number;
                }
                replacement.apply(next)
            })?;
            let Commit::Made(snapshot) = commit else {
                continue;
            };
            if drop {
                run.sweep()?;
            }
            return Ok(Compacted {
                snapshot: snapshot.number,
                merged_files: replacement.removed.len() as u64,
                new_files: replacement.added.len() as u64,
                dropped_snapshots: snapshot.oldest - base.oldest,
            });
        }
        Err(Error::Contended(self.location().to_string()))
    }
}

impl Snapshot {
    /// The most files that a compaction would make one of.
    pub fn most_to_merge(&self) -> usize {
        small_files(self)
            .iter()
            .map(|group| group.len())
            .max()
            .unwrap_or_default()
    }
}

/// Only neighbours in time are merged, so that a time range still reads only its part.
fn small_files(base: &Snapshot) -> Vec<&[DataFile]> {
    let is_small = |file: &DataFile| {
        !file.provisional
            && !summary::TABLES.contains(&file.table)
            && file.rows < FILE_ROWS / 2
            && file.size < FILE_BYTES / 2
    };
    let groups = base.files.chunk_by(|a, b| {
        (a.table, &a.server) == (b.table, &b.server) && is_small(a) && is_small(b)
    });
    groups.filter(|group| group.len() > 1).collect()
}

fn merge_small_files(
    run: &Run,
    base: &Snapshot,
    progress: &dyn Fn(Progress),
) -> Result<Replacement> {
    let groups = small_files(base);
    let (mut done, total) = (
        0,
        groups.iter().copied().flatten().map(|file| file.size).sum(),
    );
    let mut replacement = Replacement::default();
    for group in groups {
        let writer = TableWriter::new(run, group[0].table, &group[0].server)?;
        let mut rows = writer.rows();
        for file in group {
            table::copy_rows(run.dataset(), file, |_| true, &mut rows, &writer)?;
            replacement.removed.insert(file.path.clone());
            done += file.size;
            progress(Progress {
                done,
                total,
                waiting: false,
            });
        }
        replacement.added.extend(writer.finish(rows)?);
    }
    Ok(replacement)
}
