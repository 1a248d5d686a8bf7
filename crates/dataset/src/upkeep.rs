//! Looking after a dataset: describing, verifying, compacting and pruning it, and storing decisions.

mod compact;
mod decide;
mod info;
mod prune;
mod remember;
mod verify;

pub use compact::{Compacted, OldSnapshots};
pub use decide::{Decision, DecisionKind, Subject};
pub use info::{Info, KeptInfo, ServerInfo, SnapshotInfo, TableInfo};
pub use prune::Pruned;
pub use remember::{Branch, Remembered};
pub use verify::Verified;

use std::collections::HashSet;

use crate::{DataFile, Snapshot};

/// Upkeep starts again this often when other writers change the files that it has rewritten.
const ATTEMPTS: usize = 20;

/// Files that take the place of others.
#[derive(Default)]
struct Replacement {
    removed: HashSet<String>,
    added: Vec<DataFile>,
}

impl Replacement {
    /// False if one of the old files is no longer there.
    fn apply(&self, snapshot: &mut Snapshot) -> bool {
        let count = snapshot.files.len();
        snapshot
            .files
            .retain(|file| !self.removed.contains(&file.path));
        let all_there = count - snapshot.files.len() == self.removed.len();
        snapshot.files.extend_from_slice(&self.added);
        all_there
    }
}
