//! What one server's next ingest needs, to go on as if there had been no pause.

use std::collections::BTreeMap;
use std::sync::Arc;

use dslag_parse::pair::Pairer;
use serde::{Deserialize, Serialize};

use crate::events::KnownErrors;
use crate::piece::Piece;
use crate::plan::Bookmark;
use dslag_dataset::summary::Summary;

/// A file's first line can be this much older than the line before it.
pub(crate) const DISORDER: i64 = 100_000_000;
/// Far more files than a server keeps.
const RECENT_FILES: usize = 200;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct State {
    pub summary: Summary,
    /// In the order of their reading. Others refer to them by index.
    pub(crate) pieces: Vec<Piece>,
    /// The latest used last.
    pub(crate) bookmarks: Vec<Bookmark>,
    /// The latest used last.
    pub(crate) strands: Vec<Strand>,
    #[serde(default)]
    pub(crate) errors: KnownErrors,
    /// For each `ssh://` path that gave its logs, the files that were there.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) remote: BTreeMap<String, Vec<dslag_ssh::Known>>,
}

/// Pieces that were read one after the other. Older logs that are added later start another.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Strand {
    pub pairer: Pairer,
    /// The last of them.
    pub piece: usize,
    /// Where it ends, and the half-written record there.
    pub file: Arc<str>,
    pub file_id: u64,
    pub line: u64,
    pub unfinished: Vec<u8>,
}

impl State {
    pub(crate) fn records(&self) -> u64 {
        self.pieces.iter().map(|piece| piece.records).sum()
    }

    /// Keeps the state small, however long the history. `files` is how many were just at hand.
    pub(crate) fn trim(&mut self, files: usize) {
        let kept = RECENT_FILES + files;
        self.bookmarks
            .drain(..self.bookmarks.len().saturating_sub(kept));
        self.pieces
            .iter_mut()
            .rev()
            .skip(kept)
            .for_each(Piece::thin);
    }

    /// Removes the strand that ends with `piece`.
    pub(crate) fn take_strand_of(&mut self, piece: usize) -> Option<Strand> {
        let at = self
            .strands
            .iter()
            .rposition(|strand| strand.piece == piece)?;
        Some(self.strands.remove(at))
    }

    /// Removes the strand whose end is the last thing known before a file that starts at `time`.
    pub(crate) fn take_strand_before(&mut self, time: i64) -> Option<Strand> {
        let starts = || self.pieces.iter().map(Piece::start_time);
        let at = self.strands.iter().rposition(|strand| {
            let start = self.pieces[strand.piece].start_time();
            start <= time + DISORDER
                && !starts().any(|other| start + DISORDER < other && other <= time)
        })?;
        Some(self.strands.remove(at))
    }
}

impl Strand {
    /// It is stored in the dataset until its rest comes, so it must hold no secret.
    pub fn keep_unfinished(&mut self, mut line: Vec<u8>) {
        dslag_parse::blot_out(&mut line);
        self.unfinished = line;
    }
}
