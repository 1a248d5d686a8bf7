//! The few file operations that a dataset needs, on a disk or in a bucket. All of them block.

mod directory;
mod owner;
mod s3;

use std::fmt::Debug;
use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use object_store::ObjectStore;
use url::Url;

pub use directory::Directory;
pub(crate) use s3::explain;

use crate::{Error, Location, Result};

/// How often a file is sent while the store leaves open whether it took it.
const CLAIMS: u32 = 6;

/// Paths are relative to the dataset and use `/`.
pub trait Storage: Debug + Send + Sync {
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
    /// Neither a refusal nor an error proves that it did not, or will not: see [`claim`].
    fn create(&self, path: &str, content: Bytes) -> Result<Creation>;

    /// An absent file is no error.
    fn delete(&self, paths: &[String]) -> Result<()>;

    /// Waits until no other writer is at work, where that can be known. `waiting` is called while
    /// there is one, and gives up by returning an error.
    fn exclude_writers(&self, waiting: &dyn Fn() -> Result<()>) -> Result<Option<std::fs::File>>;

    /// When the file was last written.
    fn modified(&self, path: &str) -> Result<Option<SystemTime>>;

    /// Lets other writers' requests pass before the next try.
    fn pause(&self, length: Duration) {
        std::thread::sleep(length);
    }

    /// Keeps a note that spares a long listing. It may be stale or absent.
    fn write_hint(&self, _path: &str, _hint: u64) {}

    fn read_hint(&self, _path: &str) -> Option<u64> {
        None
    }
}

pub trait Upload: Write + Send {
    fn finish(self: Box<Self>) -> Result<()>;
}

#[must_use]
#[derive(Debug, PartialEq, Eq)]
pub enum Creation {
    Created,
    /// The name is taken, or is being taken, perhaps by an earlier try of this very request.
    Refused,
}

/// Whose content a name has, for good.
#[must_use]
#[derive(Debug, PartialEq, Eq)]
pub enum Claim {
    Ours,
    Anothers,
}

/// Creates a file unless it exists, and finds out which writer did.
///
/// A request whose answer was lost can take effect at any later time, and a repeat of it is refused
/// meanwhile. So only other content under the name shows that ours will never be there. After an
/// error, the file may yet appear.
pub fn claim(storage: &dyn Storage, path: &str, content: Bytes) -> Result<Claim> {
    let unconfirmed = |cause| Error::Unconfirmed {
        path: storage.describe(path),
        cause,
    };
    let mut doubt = String::new();
    for attempt in 0..CLAIMS {
        storage.pause(Duration::from_millis(50 * ((1 << attempt) - 1)));
        doubt = match storage.create(path, content.clone()) {
            Ok(Creation::Created) => return Ok(Claim::Ours),
            Ok(Creation::Refused) => "another request for it is still under way".to_owned(),
            Err(Error::Remote { cause, .. }) => cause,
            Err(error) => return Err(error),
        };
        match storage.read(path) {
            Ok(Some(found)) if found == content => return Ok(Claim::Ours),
            Ok(Some(_)) => return Ok(Claim::Anothers),
            Ok(None) => {}
            Err(Error::Remote { cause, .. }) => return Err(unconfirmed(cause)),
            Err(error) => return Err(error),
        }
    }
    Err(unconfirmed(doubt))
}

pub fn open(location: &Location) -> Result<Arc<dyn Storage>> {
    Ok(match location {
        Location::Directory(root) => Arc::new(Directory::durable(root)),
        Location::S3 { bucket, prefix } => Arc::new(s3::Bucket::new(bucket, prefix)?),
    })
}

/// Sixteen hexadecimal digits that no other process will choose.
pub fn unique_name() -> String {
    use std::hash::{BuildHasher, RandomState};
    format!(
        "{:016x}",
        RandomState::new().hash_one((SystemTime::now(), std::process::id()))
    )
}
