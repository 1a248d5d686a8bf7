//! The directories that the page may reach. Every path from the page passes through here.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use crate::Error;

/// With their links resolved. They need not exist yet.
#[derive(Clone, Debug)]
pub(crate) struct Roots {
    pub(crate) readable: Vec<PathBuf>,
    /// Readable too.
    pub(crate) writable: PathBuf,
}

impl Roots {
    pub(crate) fn new(readable: &[PathBuf], writable: &Path) -> Result<Roots, Error> {
        let root = |path: &Path| {
            let real = std::path::absolute(path).and_then(|path| resolve(&path));
            real.map_err(Error::cannot("use", path))
        };
        let mut readable = readable
            .iter()
            .map(|path| root(path))
            .collect::<Result<Vec<_>, _>>()?;
        let mut seen = HashSet::new();
        readable.retain(|path| seen.insert(path.clone()));
        Ok(Roots {
            readable,
            writable: root(writable)?,
        })
    }

    /// Where `path` really is, if the page may read there.
    pub(crate) fn for_reading(&self, path: &Path) -> Result<PathBuf, Error> {
        let roots = || self.readable.iter().chain([&self.writable]);
        match resolve(path) {
            Ok(real) if roots().any(|root| real.starts_with(root)) => Ok(real),
            _ => Err(Error::forbidden(format!(
                "{} is outside the directories that this page may read\n  Give an absolute path below one of them, or start dslag with --root DIR.",
                path.display()
            ))),
        }
    }

    /// Where `path` really is, if the page may write there.
    pub(crate) fn for_writing(&self, path: &Path) -> Result<PathBuf, Error> {
        match resolve(path) {
            Ok(real) if real.starts_with(&self.writable) => Ok(real),
            _ => Err(Error::forbidden(format!(
                "{} is outside {}, where this page may write\n  Choose a directory below it, or start dslag with --output-dir DIR.",
                path.display(),
                self.writable.display()
            ))),
        }
    }

    /// Fails unless the page may read all that a walk from `top` could reach, through links too.
    pub(crate) fn check_tree(&self, top: &Path) -> Result<(), Error> {
        let mut pending = vec![self.for_reading(top)?];
        let mut seen = HashSet::new();
        while let Some(directory) = pending.pop() {
            if !seen.insert(directory.clone()) {
                continue;
            }
            // What cannot be listed here cannot be listed by the reader of logs, which will say so.
            for entry in fs::read_dir(&directory).into_iter().flatten().flatten() {
                let (path, kind) = (entry.path(), entry.file_type()?);
                if kind.is_dir() {
                    pending.push(path);
                } else if kind.is_symlink() && path.exists() {
                    pending.push(self.for_reading(&path).map_err(|_| leads_outside(&path))?);
                }
            }
        }
        Ok(())
    }
}

fn leads_outside(link: &Path) -> Error {
    Error::forbidden(format!(
        "{} is a link that leads outside the directories that this page may read\n  Choose a directory without it, or start dslag with a --root that holds its target.",
        link.display()
    ))
}

/// Resolves the links of as much of an absolute path as exists.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    if !path.is_absolute() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    let present = path
        .ancestors()
        .find(|part| part.symlink_metadata().is_ok())
        .unwrap_or(path);
    let mut real = present.canonicalize()?;
    for component in path.components().skip(present.components().count()) {
        match component {
            Component::Normal(name) => real.push(name),
            _ => return Err(io::ErrorKind::NotFound.into()),
        }
    }
    Ok(real)
}
