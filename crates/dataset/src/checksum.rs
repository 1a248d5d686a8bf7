//! Checksums by block, so that reading part of a file can check just that part.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

pub(crate) const BLOCK_BYTES: u64 = 256 << 10;

/// The XXH3-64 of each block of a file, as 16 hexadecimal digits each.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Checksums(String);

impl Checksums {
    pub fn of(content: &[u8]) -> Checksums {
        Checksums(content.chunks(BLOCK_BYTES as usize).map(digest).collect())
    }

    pub fn blocks(&self) -> usize {
        self.0.len() / 16
    }

    /// Whether `content` is what the file held from the start of block `first` on.
    pub fn matches(&self, first: usize, content: &[u8]) -> bool {
        let expected = self.0.get(first * 16..).unwrap_or_default();
        expected.starts_with(&Checksums::of(content).0)
    }
}

pub(crate) fn digest(content: &[u8]) -> String {
    format!("{:016x}", xxh3_64(content))
}

/// Computes [`Checksums`] of a file as it is written.
#[derive(Default)]
pub(crate) struct Summer {
    sums: String,
    block: Xxh3Default,
    filled: usize,
}

impl Summer {
    pub fn update(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let (part, rest) = bytes.split_at(bytes.len().min(BLOCK_BYTES as usize - self.filled));
            self.block.update(part);
            self.filled += part.len();
            if self.filled == BLOCK_BYTES as usize {
                self.end_block();
            }
            bytes = rest;
        }
    }

    pub fn finish(mut self) -> Checksums {
        if self.filled > 0 {
            self.end_block();
        }
        Checksums(self.sums)
    }

    fn end_block(&mut self) {
        self.sums += &format!("{:016x}", self.block.digest());
        self.block.reset();
        self.filled = 0;
    }
}
