//! Copies of the files under a path of another host, which stand in for it.

use std::io::{self, Read};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::TempDir;

#[derive(Debug)]
pub struct Mirror {
    /// The path as it stands among the others, after any `NAME=`.
    pub given: String,
    pub files: Vec<MirroredFile>,
    /// Holds the copies.
    pub directory: Arc<TempDir>,
}

#[derive(Debug)]
pub struct MirroredFile {
    /// Its host and its path there.
    pub shown: String,
    pub copy: PathBuf,
    pub hole: Option<Hole>,
    /// The original is packed, and so will not grow.
    pub is_unpacked: bool,
    /// The user gave this very file.
    pub is_given: bool,
}

/// A part of a copy that was left out. Reading it fails, and is remembered.
#[derive(Clone, Debug)]
pub struct Hole {
    bytes: Range<u64>,
    was_needed: Arc<AtomicBool>,
}

impl Hole {
    pub fn new(bytes: Range<u64>) -> Hole {
        Hole {
            bytes,
            was_needed: Arc::default(),
        }
    }

    /// Then whatever was made of the copy is not to be trusted.
    pub fn was_needed(&self) -> bool {
        self.was_needed.load(Ordering::Relaxed)
    }
}

/// Reads a file from an offset, and never into its hole.
pub struct Guarded {
    pub(crate) file: std::fs::File,
    pub(crate) at: u64,
    pub(crate) hole: Option<Hole>,
}

impl Read for Guarded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        /// An error of the system's, so that no decoder takes it for damage.
        const ILLEGAL_SEEK: i32 = 29;
        let room = match self.hole.as_ref().filter(|hole| self.at < hole.bytes.end) {
            Some(hole) if self.at >= hole.bytes.start => {
                hole.was_needed.store(true, Ordering::Relaxed);
                return Err(io::Error::from_raw_os_error(ILLEGAL_SEEK));
            }
            Some(hole) => (hole.bytes.start - self.at).min(buffer.len() as u64) as usize,
            None => buffer.len(),
        };
        let count = self.file.read(&mut buffer[..room])?;
        self.at += count as u64;
        Ok(count)
    }
}
