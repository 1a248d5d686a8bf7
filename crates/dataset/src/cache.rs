//! Files that save a reader work, and that no snapshot lists. Whatever is wrong with one, it counts as absent.

use bytes::Bytes;

use crate::checksum::digest;
use crate::{Dataset, Result, layout};

impl Dataset {
    /// What [`Dataset::cache`] last stored under that name, if it is whole.
    pub fn cached(&self, name: &str) -> Option<Bytes> {
        let mut checksum = self.storage.read(&path(name)).ok()??;
        let content = checksum.split_off(checksum.iter().position(|byte| *byte == b'\n')? + 1);
        (checksum.trim_ascii_end() == digest(&content).as_bytes()).then_some(content)
    }

    /// Takes no lock. Of two that store at once, either wins.
    pub fn cache(&self, name: &str, content: &[u8]) -> Result<()> {
        if self.temporary.is_some() {
            return Ok(());
        }
        let sealed = [digest(content).as_bytes(), b"\n", content].concat();
        self.storage.delete(&[path(name)])?;
        self.storage.create(&path(name), sealed.into()).map(drop)
    }

    /// Only to free its room: a reader checks for itself whether what it finds still holds.
    pub(crate) fn clear_cache(&self) {
        let _ = (self.storage.list(layout::CACHE, None)).map(|paths| self.storage.delete(&paths));
    }
}

fn path(name: &str) -> String {
    format!("{}/{name}", layout::CACHE)
}
