//! The few file operations that a dataset needs, on a disk or in a bucket. All of them block.

mod directory;
mod s3;

use std::fmt::Debug;
use std::io::Write;
use std::sync::Arc;
use std::time::SystemTime;

use bytes::Bytes;
use object_store::ObjectStore;
use url::Url;

pub(crate) use directory::Directory;
pub(crate) use s3::explain;

use crate::{Location, Result};

/// Paths are relative to the dataset and use `/`.
pub(crate) trait Storage: Debug + Send + Sync {
    /// The path as the user would write it.
    fn describe(&self, path: &str) -> String;

    /// The dataset's URL, ending in a slash.
    fn url(&self) -> Result<Url>;

    /// A store for the whole disk or bucket, for use on the caller's runtime.
    fn object_store(&self) -> Result<Arc<dyn ObjectStore>>;

    fn read(&self, path: &str) -> Result<Option<Bytes>>;

    /// The size of each file, or `None` where it is absent.
    fn sizes(&self, paths: &[&str]) -> Result<Vec<Option<u64>>>;

    /// Every file under `directory`. Those whose paths sort up to `after` may be left out.
    fn list(&self, directory: &str, after: Option<&str>) -> Result<Vec<String>>;

    /// Whether the top level holds anything but names that `ours` accepts.
    fn has_other_than(&self, ours: &dyn Fn(&str) -> bool) -> Result<bool>;

    /// Starts a file that nothing refers to yet.
    fn upload(&self, path: &str) -> Result<Box<dyn Upload>>;

    /// Makes a whole file appear at once, after all finished uploads are durable, unless it exists.
    fn create(&self, path: &str, content: Bytes) -> Result<Creation>;

    /// An absent file is no error.
    fn delete(&self, paths: &[String]) -> Result<()>;

    /// Waits until no other writer is at work, where that can be known. `waiting` is called while
    /// there is one, and gives up by returning an error.
    fn exclude_writers(&self, waiting: &dyn Fn() -> Result<()>) -> Result<Option<std::fs::File>>;

    /// When the file was last written.
    fn modified(&self, path: &str) -> Result<Option<SystemTime>>;

    /// Keeps a note that spares a long listing. It may be stale or absent.
    fn write_hint(&self, _path: &str, _hint: u64) {}

    fn read_hint(&self, _path: &str) -> Option<u64> {
        None
    }
}

pub(crate) trait Upload: Write + Send {
    fn finish(self: Box<Self>) -> Result<()>;
}

#[must_use]
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Creation {
    Created,
    Exists,
}

pub(crate) fn open(location: &Location) -> Result<Arc<dyn Storage>> {
    Ok(match location {
        Location::Directory(root) => Arc::new(Directory::durable(root)),
        Location::S3 { bucket, prefix } => Arc::new(s3::Bucket::new(bucket, prefix)?),
    })
}

/// Sixteen hexadecimal digits that no other process will choose.
pub(crate) fn unique_name() -> String {
    use std::hash::{BuildHasher, RandomState};
    format!(
        "{:016x}",
        RandomState::new().hash_one((SystemTime::now(), std::process::id()))
    )
}
