//! Keeps a dataset its owner's when root writes to it. Its files are private, so one of root's would
//! lock the owner out.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown, lchown};
use std::path::Path;

use crate::layout;

pub(super) struct Owner {
    user: u32,
    group: u32,
    /// The dataset exists. A new one may be made in another's directory by a user who cannot give
    /// files away, and is then that user's.
    binding: bool,
}

impl Owner {
    /// Who is to own the new entry at `path` in the dataset at `root`. Nobody in particular where a
    /// link leads into another's directory, in which the dataset's owner must gain nothing.
    pub fn of(root: &Path, path: &Path) -> Option<Owner> {
        let marker = fs::metadata(root.join(layout::MARKER));
        let binding = marker.is_ok();
        let model = marker.or_else(|_| fs::metadata(root)).ok()?;
        let parent = path.parent()?;
        let is_inside = parent == root || fs::metadata(parent).ok()?.uid() == model.uid();
        is_inside.then(|| Owner {
            user: model.uid(),
            group: model.gid(),
            binding,
        })
    }

    pub fn take_file(&self, file: &File) -> io::Result<()> {
        self.take(&file.metadata()?, |user, group| fchown(file, user, group))
    }

    pub fn take_directory(&self, path: &Path) -> io::Result<()> {
        self.take(&path.symlink_metadata()?, |user, group| {
            lchown(path, user, group)
        })
    }

    fn take(
        &self,
        now: &Metadata,
        change: impl FnOnce(Option<u32>, Option<u32>) -> io::Result<()>,
    ) -> io::Result<()> {
        if now.uid() == self.user {
            return Ok(());
        }
        match change(Some(self.user), Some(self.group)) {
            Err(cause) if self.binding => Err(cause),
            _ => Ok(()),
        }
    }
}
