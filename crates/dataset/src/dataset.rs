//! Opening a dataset and reading its snapshots.

use std::fs::Permissions;
use std::os::unix::fs::PermissionsExt;
use std::sync::Arc;

use bytes::Bytes;
use object_store::ObjectStore;
use object_store::path::Path;
use tempfile::TempDir;
use url::Url;

use crate::checked::CheckedStore;
use crate::checksum::Checksums;
use crate::manifest::{self, Chain, Manifest};
use crate::storage::{self, Directory, Storage};
use crate::{DataFile, Error, FIRST_FORMAT, Kept, Location, Result, Snapshot, layout};

/// An open dataset. Its methods block, and may be called from inside or outside a runtime.
#[derive(Clone, Debug)]
pub struct Dataset {
    location: Location,
    #[doc(hidden)]
    pub storage: Arc<dyn Storage>,
    url: Url,
    root: Path,
    checked: Arc<CheckedStore>,
    /// Removes a temporary dataset when the last clone is dropped.
    pub(crate) temporary: Option<Arc<TempDir>>,
}

impl Dataset {
    pub fn open(location: &Location) -> Result<Dataset> {
        Dataset::open_on(location, storage::open(location)?)
    }

    /// Whether a directory is a dataset, of whatever format.
    pub fn is_at(directory: &std::path::Path) -> bool {
        directory.join(layout::MARKER).is_file()
    }

    /// `None` if the place is free for a new dataset.
    #[doc(hidden)]
    pub fn find(location: &Location, storage: &Arc<dyn Storage>) -> Result<Option<Dataset>> {
        // Listed first, because another run may be creating the dataset, starting with its marker.
        if !storage
            .has_other_than(&|name| name == layout::LOCK || name.starts_with(layout::DRAFT))?
        {
            return Ok(None);
        }
        match Dataset::open_on(location, storage.clone()) {
            Err(Error::NoDataset(place)) => Err(Error::NotEmpty(place)),
            opened => opened.map(Some),
        }
    }

    #[doc(hidden)]
    pub fn create(location: &Location, storage: Arc<dyn Storage>) -> Result<Dataset> {
        let marker = format!("{{\"format\": {FIRST_FORMAT}}}\n");
        if let Err(cause) = storage::claim(&*storage, layout::MARKER, marker.into()) {
            // A run that was quicker may have taken this one's draft for a leftover.
            storage.read(layout::MARKER).ok().flatten().ok_or(cause)?;
        }
        if let Location::Directory(root) = location {
            // An empty directory that was made beforehand need not be this user's to change.
            let _ = std::fs::set_permissions(root, Permissions::from_mode(0o700));
        }
        Dataset::open_on(location, storage)
    }

    #[doc(hidden)]
    pub fn temporary() -> Result<Dataset> {
        let directory = tempfile::Builder::new()
            .prefix("dslag-")
            .permissions(Permissions::from_mode(0o700))
            .tempdir();
        let directory = directory.map_err(Error::io(
            "create a directory in",
            tempfile::env::temp_dir(),
        ))?;
        let storage = Arc::new(Directory::temporary(directory.path()));
        let dataset = Dataset::create(&Location::Directory(directory.path().to_owned()), storage)?;
        Ok(Dataset {
            temporary: Some(Arc::new(directory)),
            ..dataset
        })
    }

    #[doc(hidden)]
    pub fn open_on(location: &Location, storage: Arc<dyn Storage>) -> Result<Dataset> {
        let Some(marker) = storage.read(layout::MARKER)? else {
            // A bucket that does not exist also answers "not found", but cannot be listed.
            storage.has_other_than(&|_| true)?;
            return Err(Error::NoDataset(location.to_string()));
        };
        manifest::check_format(&*storage, layout::MARKER, &marker)?;
        let url = storage.url()?;
        let root = Path::from_url_path(url.path()).map_err(|_| Error::Location {
            given: location.to_string(),
            reason: "its path holds a control character or is not UTF-8",
        })?;
        let checked = Arc::new(CheckedStore::new(storage.object_store()?));
        Ok(Dataset {
            location: location.clone(),
            storage,
            url,
            root,
            checked,
            temporary: None,
        })
    }

    pub fn location(&self) -> &Location {
        &self.location
    }

    /// `file:///directory/` or `s3://bucket/prefix/`.
    pub fn url(&self) -> &Url {
        &self.url
    }

    /// A read-only store for the whole disk or bucket. What it reads of a snapshot's files is
    /// checked against their checksums, and a failure has an [`Error`] as its source.
    pub fn object_store(&self) -> Arc<dyn ObjectStore> {
        self.checked.clone()
    }

    pub fn file_url(&self, file: &DataFile) -> Url {
        self.url
            .join(&file.path)
            .unwrap_or_else(|_| self.url.clone())
    }

    /// The file's path in [`Dataset::object_store`].
    pub fn object_path(&self, file: &DataFile) -> Path {
        self.root
            .parts()
            .chain(Path::from(file.path.as_str()).parts())
            .collect()
    }

    /// The snapshot of that number, or the latest.
    pub fn snapshot(&self, number: Option<u64>) -> Result<Snapshot> {
        let snapshot = self.chain(number)?.snapshot();
        if snapshot.number == 0 {
            return Err(Error::Empty(self.location.to_string()));
        }
        for file in snapshot
            .files
            .iter()
            .filter(|file| file.checksums.is_some())
        {
            self.checked.expect(
                self.object_path(file),
                self.storage.describe(&file.path),
                file,
            );
        }
        Ok(snapshot)
    }

    /// Fails, naming the file, unless each exists at its size. No content is read.
    pub fn check_present<'a>(&self, files: impl IntoIterator<Item = &'a DataFile>) -> Result<()> {
        let files: Vec<&DataFile> = files.into_iter().collect();
        let paths: Vec<&str> = files.iter().map(|file| file.path.as_str()).collect();
        files
            .iter()
            .zip(self.storage.sizes(&paths)?)
            .try_for_each(|(file, size)| self.check_size(file, size))
    }

    pub(crate) fn read(&self, file: &DataFile) -> Result<Bytes> {
        let content = self.storage.read(&file.path)?;
        self.check_size(file, content.as_ref().map(|content| content.len() as u64))?;
        let content = content.unwrap_or_default();
        match file
            .checksums
            .as_ref()
            .is_none_or(|sums| *sums == Checksums::of(&content))
        {
            true => Ok(content),
            false => Err(self.damaged(file, "its checksum is wrong")),
        }
    }

    pub(crate) fn damaged(&self, file: &DataFile, reason: impl ToString) -> Error {
        Error::Damaged {
            path: self.storage.describe(&file.path),
            reason: reason.to_string(),
        }
    }

    fn check_size(&self, file: &DataFile, size: Option<u64>) -> Result<()> {
        match size {
            Some(size) if size == file.size => Ok(()),
            Some(size) => Err(self.damaged(
                file,
                format!("it has {size} bytes in place of {}", file.size),
            )),
            None => Err(Error::Missing(self.storage.describe(&file.path))),
        }
    }

    /// The latest snapshot, if upkeep has deleted files of this one since it was opened.
    pub fn successor(&self, snapshot: &Snapshot) -> Result<Option<Snapshot>> {
        match self.unless_overtaken(snapshot, self.check_present(&snapshot.files))? {
            Some(()) => Ok(None),
            None => self.snapshot(None).map(Some),
        }
    }

    /// `None` where `result` failed only because a writer has since deleted files of `base`.
    #[doc(hidden)]
    pub fn unless_overtaken<T>(&self, base: &Snapshot, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(Error::Missing(_)) if manifest::latest_number(&*self.storage)? > base.number => {
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// What a writer builds on. It is empty if there is no snapshot yet.
    #[doc(hidden)]
    pub fn base(&self) -> Result<Snapshot> {
        Ok(self.chain(None)?.snapshot())
    }

    /// Empty if there is no snapshot yet.
    pub(crate) fn chain(&self, number: Option<u64>) -> Result<Chain> {
        let storage = &*self.storage;
        let mut latest = manifest::latest_number(storage)?;
        loop {
            let chain = match number {
                _ if latest == 0 => Ok(Chain::default()),
                None => Chain::read(storage, latest),
                Some(number) => {
                    Manifest::read(storage, latest).and_then(|Manifest { oldest, .. }| match number
                    {
                        _ if number == 0 || number > latest => Err(Error::NoSnapshot {
                            number,
                            oldest,
                            latest,
                        }),
                        _ if number < oldest => {
                            Kept::chain(storage, number)?.ok_or(Error::Pruned { number, oldest })
                        }
                        _ => Chain::read(storage, number),
                    })
                }
            };
            if !matches!(chain, Err(Error::Missing(_))) {
                return chain;
            }
            // A prune may have deleted it between the listing and the reading.
            match manifest::latest_number(storage)? {
                newer if newer > latest => latest = newer,
                _ => return chain,
            }
        }
    }
}
