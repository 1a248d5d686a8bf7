//! A dataset on a file system, readable by its owner alone.

use std::collections::BTreeSet;
use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use object_store::ObjectStore;
use object_store::local::LocalFileSystem;
use url::Url;

use super::owner::Owner;
use super::{Creation, Storage, Upload, unique_name};
use crate::{Error, Result, layout, lock};

#[derive(Debug)]
pub struct Directory {
    root: PathBuf,
    durable: bool,
    /// Directories with entries that a power cut could still lose.
    unsynced: Mutex<BTreeSet<PathBuf>>,
}

impl Directory {
    pub fn durable(root: &Path) -> Directory {
        Directory {
            root: root.to_owned(),
            durable: true,
            unsynced: Mutex::default(),
        }
    }

    /// For a dataset that does not outlive the process.
    pub fn temporary(root: &Path) -> Directory {
        Directory {
            durable: false,
            ..Directory::durable(root)
        }
    }

    fn make_parents(&self, path: &Path) -> Result<()> {
        let parent = path.parent().unwrap_or(&self.root);
        self.make_directory(parent)
            .map_err(Error::io("create", parent))?;
        let ours = parent
            .ancestors()
            .take_while(|directory| directory.starts_with(&self.root));
        lock(&self.unsynced).extend(ours.map(Path::to_owned));
        Ok(())
    }

    fn make_directory(&self, path: &Path) -> io::Result<()> {
        let mut builder = DirBuilder::new();
        builder.mode(0o700);
        let Some(parent) = path.parent().filter(|_| path != self.root) else {
            return builder.recursive(true).create(path);
        };
        self.make_directory(parent)?;
        match builder.create(path) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Ok(()),
            Err(cause) => Err(cause),
            Ok(()) => {
                Owner::of(&self.root, path).map_or(Ok(()), |owner| owner.take_directory(path))
            }
        }
    }

    /// Fails if it exists.
    fn make_file(&self, path: &Path) -> io::Result<File> {
        let file = private().create_new(true).open(path)?;
        if let Some(owner) = Owner::of(&self.root, path) {
            owner
                .take_file(&file)
                .inspect_err(|_| drop(fs::remove_file(path)))?;
        }
        Ok(file)
    }

    fn sync_directories(&self) -> Result<()> {
        let unsynced = std::mem::take(&mut *lock(&self.unsynced));
        for directory in unsynced.iter().filter(|_| self.durable) {
            match File::open(directory).and_then(|opened| opened.sync_all()) {
                // Some network file systems cannot sync a directory, and need not.
                Err(cause)
                    if matches!(
                        cause.kind(),
                        ErrorKind::InvalidInput | ErrorKind::Unsupported
                    ) => {}
                other => other.map_err(Error::io("sync", directory))?,
            }
        }
        Ok(())
    }

    fn walk(&self, directory: &str, found: &mut Vec<String>) -> Result<()> {
        let full = self.root.join(directory);
        let entries = present(fs::read_dir(&full)).map_err(Error::io("list", &full))?;
        for entry in entries.into_iter().flatten() {
            let entry = entry.map_err(Error::io("list", &full))?;
            let path = format!("{directory}/{}", entry.file_name().to_string_lossy());
            match entry.file_type() {
                Ok(kind) if kind.is_dir() => self.walk(&path, found)?,
                _ => found.push(path),
            }
        }
        Ok(())
    }

    fn metadata(&self, path: &str) -> Result<Option<fs::Metadata>> {
        let full = self.root.join(path);
        present(fs::metadata(&full)).map_err(Error::io("read", &full))
    }
}

impl Storage for Directory {
    fn describe(&self, path: &str) -> String {
        self.root.join(path).display().to_string()
    }

    fn url(&self) -> Result<Url> {
        let root = self
            .root
            .canonicalize()
            .map_err(Error::io("read", &self.root))?;
        Url::from_directory_path(root)
            .map_err(|()| Error::NoDataset(self.root.display().to_string()))
    }

    fn object_store(&self) -> Result<Arc<dyn ObjectStore>> {
        Ok(Arc::new(LocalFileSystem::new()))
    }

    fn read(&self, path: &str) -> Result<Option<Bytes>> {
        let full = self.root.join(path);
        Ok(present(fs::read(&full))
            .map_err(Error::io("read", &full))?
            .map(Bytes::from))
    }

    fn sizes(&self, paths: &[&str]) -> Result<Vec<Option<u64>>> {
        paths
            .iter()
            .map(|path| Ok(self.metadata(path)?.map(|found| found.len())))
            .collect()
    }

    fn list(&self, directory: &str, _after: Option<&str>) -> Result<Vec<String>> {
        let mut found = Vec::new();
        self.walk(directory, &mut found)?;
        Ok(found)
    }

    fn has_other_than(&self, ours: &dyn Fn(&str) -> bool) -> Result<bool> {
        if self.root.is_file() {
            return Ok(true);
        }
        let entries = present(fs::read_dir(&self.root)).map_err(Error::io("list", &self.root))?;
        let mut names = entries
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name());
        // A file system of its own is a natural home for a dataset.
        Ok(names.any(|name| name != "lost+found" && !ours(&name.to_string_lossy())))
    }

    fn upload(&self, path: &str) -> Result<Box<dyn Upload>> {
        let path = self.root.join(path);
        self.make_parents(&path)?;
        let file = self.make_file(&path).map_err(Error::io("create", &path))?;
        Ok(Box::new(NewFile {
            file,
            path,
            durable: self.durable,
        }))
    }

    fn create(&self, path: &str, content: Bytes) -> Result<Creation> {
        let target = self.root.join(path);
        let draft_name = format!("{}{}", layout::DRAFT, unique_name());
        let draft = self.root.join(&draft_name);
        let link = || {
            let mut upload = self.upload(&draft_name)?;
            upload
                .write_all(&content)
                .map_err(Error::io("write", &target))?;
            upload.finish()?;
            self.sync_directories()?;
            self.make_parents(&target)?;
            match fs::hard_link(&draft, &target) {
                Ok(()) => Ok(Creation::Created),
                Err(_) if target.exists() => Ok(Creation::Refused),
                // Where there are no hard links, the writers' lock keeps the name free.
                Err(_) => fs::rename(&draft, &target)
                    .map(|()| Creation::Created)
                    .map_err(Error::io("create", &target)),
            }
        };
        let creation = link();
        let _ = fs::remove_file(&draft);
        creation.and_then(|creation| self.sync_directories().map(|()| creation))
    }

    fn delete(&self, paths: &[String]) -> Result<()> {
        for path in paths.iter().map(|path| self.root.join(path)) {
            present(fs::remove_file(&path)).map_err(Error::io("delete", &path))?;
        }
        Ok(())
    }

    fn exclude_writers(&self, waiting: &dyn Fn() -> Result<()>) -> Result<Option<File>> {
        let path = self.root.join(layout::LOCK);
        self.make_parents(&path)?;
        let file = match self.make_file(&path) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => private().open(&path),
            made => made,
        };
        let file = file.map_err(Error::io("create", &path))?;
        while let Err(refusal) = file.try_lock() {
            match refusal {
                TryLockError::WouldBlock => waiting()?,
                // Commits are safe without the lock; it only makes cleaning up prompt.
                TryLockError::Error(_) => return Ok(None),
            }
            std::thread::sleep(Duration::from_millis(25));
        }
        for entry in fs::read_dir(&self.root).into_iter().flatten().flatten() {
            if entry
                .file_name()
                .to_string_lossy()
                .starts_with(layout::DRAFT)
            {
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(Some(file))
    }

    fn modified(&self, path: &str) -> Result<Option<SystemTime>> {
        Ok(self.metadata(path)?.and_then(|found| found.modified().ok()))
    }
}

struct NewFile {
    file: File,
    path: PathBuf,
    durable: bool,
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Upload for NewFile {
    fn finish(self: Box<Self>) -> Result<()> {
        match self.durable {
            true => self
                .file
                .sync_data()
                .map_err(Error::io("write", &self.path)),
            false => Ok(()),
        }
    }
}

fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true).mode(0o600);
    options
}

fn present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(None)
        }
        other => other.map(Some),
    }
}
