//! One directory, for the directory browser.

use std::fs;
use std::path::{Path, PathBuf};

use dslag_query::store::Dataset;
use serde::Serialize;

use crate::Error;
use crate::roots::Roots;

#[derive(Serialize)]
pub(crate) struct Listing {
    path: PathBuf,
    /// Absent at a root.
    parent: Option<PathBuf>,
    entries: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    path: PathBuf,
    kind: &'static str,
    size: u64,
}

/// Directories first. Hidden names, and links that lead outside the roots, are left out.
pub(crate) fn list(roots: &Roots, path: &Path) -> Result<Listing, Error> {
    let directory = roots.for_reading(path)?;
    let entry = |entry: fs::DirEntry| {
        let name = entry
            .file_name()
            .into_string()
            .ok()
            .filter(|name| !name.starts_with('.'))?;
        let path = entry.path();
        let metadata = roots.for_reading(&path).ok()?.metadata().ok()?;
        let kind = match metadata.is_dir() {
            true if Dataset::is_at(&path) => "dataset",
            true => "directory",
            false => "file",
        };
        Some(Entry {
            name,
            path,
            kind,
            size: metadata.len(),
        })
    };
    let mut entries: Vec<Entry> = match fs::read_dir(&directory) {
        Ok(entries) => entries.flatten().filter_map(entry).collect(),
        // The first report makes it.
        Err(_) if directory == roots.writable && !directory.exists() => Vec::new(),
        Err(cause) => return Err(Error::cannot("list", path)(cause)),
    };
    entries.sort_by_cached_key(|entry| (entry.kind == "file", entry.name.to_lowercase()));
    Ok(Listing {
        parent: directory
            .parent()
            .and_then(|parent| roots.for_reading(parent).ok()),
        path: directory,
        entries,
    })
}
