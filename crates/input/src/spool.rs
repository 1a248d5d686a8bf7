//! Temporary copies of logs that cannot be read in place.

use std::fs::{File, Permissions};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use crate::log::StoredFile;

/// A private directory, made on first use. Its files are numbered: no name comes from an input.
#[derive(Default)]
pub struct Spool {
    directory: Option<Arc<TempDir>>,
    files: u64,
}

impl Spool {
    pub fn create(&mut self) -> io::Result<SpoolFile> {
        let directory = match &self.directory {
            Some(directory) => directory,
            None => self.directory.insert(Arc::new(
                tempfile::Builder::new()
                    .prefix("dslag-logs-")
                    .permissions(Permissions::from_mode(0o700))
                    .tempdir()?,
            )),
        };
        self.files += 1;
        let path = directory.path().join(self.files.to_string());
        Ok(SpoolFile {
            writer: BufWriter::with_capacity(64 << 10, File::create_new(&path)?),
            path,
            directory: directory.clone(),
        })
    }

    /// Copies what can be read of `source`. Its failure is a result; the spool's is the error.
    pub fn copy(&mut self, source: impl Read) -> io::Result<(StoredFile, Option<io::Error>)> {
        let mut file = self.create()?;
        let damage = pump(source, |bytes| file.write(bytes))?;
        Ok((file.finish()?, damage))
    }
}

/// Gives `take` what can be read of `source`. The source's failure is a result, and that of `take` is the error.
pub fn pump(
    mut source: impl Read,
    mut take: impl FnMut(&mut [u8]) -> io::Result<()>,
) -> io::Result<Option<io::Error>> {
    let mut buffer = vec![0; 128 << 10];
    loop {
        match source.read(&mut buffer) {
            Ok(0) => return Ok(None),
            Ok(read) => take(&mut buffer[..read])?,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Ok(Some(error)),
        }
    }
}

pub struct SpoolFile {
    writer: BufWriter<File>,
    path: PathBuf,
    directory: Arc<TempDir>,
}

impl SpoolFile {
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    pub fn finish(self) -> io::Result<StoredFile> {
        let metadata = self.writer.into_inner()?.metadata()?;
        Ok(StoredFile::new(&self.path, &metadata, Some(self.directory)))
    }
}
