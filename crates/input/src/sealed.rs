//! A temporary file for an archive, which may hold a `dse.ldif`. It has no name, and its key is only ever in memory.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use salsa20::Salsa20;
use salsa20::cipher::{KeyIvInit, StreamCipher, StreamCipherSeek};

pub struct SealedFile {
    file: File,
    /// It stands where the file does.
    cipher: Salsa20,
}

impl SealedFile {
    /// Copies what can be read of `source`, and stands at the start. The source's failure is a result; the copy's is the error.
    pub fn of(source: impl Read) -> io::Result<(SealedFile, Option<io::Error>)> {
        let mut key = [0; 32];
        getrandom::fill(&mut key).map_err(|cause| io::Error::other(cause.to_string()))?;
        // A key is used once, so the nonce can be any.
        let mut cipher = Salsa20::new(&key.into(), &[0; 8].into());
        let mut file = BufWriter::new(tempfile::tempfile()?);
        let damage = crate::spool::pump(source, |bytes| {
            cipher.apply_keystream(bytes);
            file.write_all(bytes)
        })?;
        let mut sealed = SealedFile {
            file: file.into_inner()?,
            cipher,
        };
        sealed.rewind()?;
        Ok((sealed, damage))
    }
}

impl Read for SealedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.file.read(buffer)?;
        self.cipher.apply_keystream(&mut buffer[..read]);
        Ok(read)
    }
}

impl Seek for SealedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = self.file.seek(to)?;
        self.cipher.seek(position);
        Ok(position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reads_as_the_source_from_anywhere_and_the_disk_has_none_of_that() {
        let source = "nsslapd-rootpw: hunter2\n".repeat(20_000);
        let (mut sealed, damage) = SealedFile::of(source.as_bytes()).unwrap();
        assert!(damage.is_none());
        for start in [300_001, 0, 63, 64] {
            sealed.seek(SeekFrom::Start(start as u64)).unwrap();
            assert_eq!(io::read_to_string(&mut sealed).unwrap(), source[start..]);
        }
        let mut stored = Vec::new();
        sealed.file.rewind().unwrap();
        sealed.file.read_to_end(&mut stored).unwrap();
        assert_eq!(stored.len(), source.len());
        assert!(memchr::memmem::find(&stored, b"hunter2").is_none());
    }
}
