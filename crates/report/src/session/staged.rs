//! Files that appear whole or not at all.

use std::fs::{self, DirBuilder, File};
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Error;

/// A file for its owner alone, under a hidden name until it is committed. Dropping it deletes it.
#[derive(Debug)]
pub struct StagedFile {
    file: NamedTempFile,
    path: PathBuf,
}

impl StagedFile {
    pub fn create(path: &Path) -> Result<StagedFile, Error> {
        let directory = path
            .parent()
            .filter(|parent| *parent != Path::new(""))
            .unwrap_or(Path::new("."));
        let file = match fs::metadata(path) {
            // Renaming would replace a device such as /dev/null.
            Ok(found) if !found.is_file() => {
                Err(io::Error::other("it exists and is not a regular file"))
            }
            _ => tempfile::Builder::new()
                .prefix(".dslag-")
                .suffix(".tmp")
                .tempfile_in(directory),
        };
        Ok(StagedFile {
            file: file.map_err(Error::writing(path))?,
            path: path.to_owned(),
        })
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn commit(self) -> Result<(), Error> {
        let outcome = self.file.persist(&self.path);
        outcome
            .map(drop)
            .map_err(|failure| Error::writing(&self.path)(failure.error))
    }
}

/// The directories that a report made for itself. Dropping it removes those that stayed empty.
pub(crate) struct NewDirectories(Vec<PathBuf>);

impl NewDirectories {
    pub(crate) fn create(path: &Path) -> Result<NewDirectories, Error> {
        let absent = path.ancestors().take_while(|ancestor| !ancestor.exists());
        let new = NewDirectories(absent.map(Path::to_owned).collect());
        match path.exists() && !path.is_dir() {
            true => Err(io::ErrorKind::NotADirectory.into()),
            false => DirBuilder::new().recursive(true).mode(0o700).create(path),
        }
        .map_err(Error::writing(path))?;
        Ok(new)
    }
}

impl Drop for NewDirectories {
    fn drop(&mut self) {
        for directory in &self.0 {
            let _ = fs::remove_dir(directory);
        }
    }
}
