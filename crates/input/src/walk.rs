//! Searches the file system.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal};
use std::path::{self, Path};

use chrono::Utc;

use crate::argument::Argument;
use crate::candidate::Candidate;
use crate::decode::{Meter, Stream};
use crate::log::{StoredFile, file_id};
use crate::mirror::Mirror;
use crate::place::{Place, normalise};
use crate::search::{Search, cannot_read, spool_error};
use crate::{Error, Skipped, limits};

impl Search<'_> {
    pub fn mirror(&mut self, mirror: &Mirror) -> Result<(), Error> {
        for file in &mirror.files {
            let place = Place::new(file.shown.clone(), &file.shown, file.is_given);
            let opened = file.copy.metadata().and_then(|metadata| {
                let stored = StoredFile::new(&file.copy, &metadata, Some(mirror.directory.clone()));
                let stored = stored.mirrored(file.hole.clone());
                Ok((stored.open_at(0)?, stored))
            });
            let (bytes, stored) = match opened {
                Ok(opened) => opened,
                Err(error) => return Err(spool_error(&place)(error)),
            };
            let meter = Meter::default();
            let bytes = Box::new(meter.stored(bytes));
            let candidate = Candidate {
                place,
                stored: Some(stored),
                written: Utc::now(),
                meter,
                nesting: usize::from(file.is_unpacked),
                thorough: true,
            };
            self.unpack(candidate, bytes)?;
        }
        Ok(())
    }

    pub fn argument(&mut self, argument: &Argument) -> Result<(), Error> {
        let shown = argument.display();
        if argument.is_stdin() && io::stdin().is_terminal() {
            self.reject(&shown, "a terminal. Pipe a log into dslag".to_owned(), true);
            return Ok(());
        }
        if argument.is_stdin() {
            return self.stream(shown, Box::new(io::stdin().lock()));
        }
        let path = &argument.path;
        let result = match path.metadata() {
            Ok(metadata) if metadata.is_dir() => Ok(self.directory(path, &metadata, 0)),
            Ok(metadata) if metadata.is_file() => Ok(self.file(path, 0)),
            Ok(_) => File::open(path).map(|pipe| self.stream(shown.clone(), Box::new(pipe))),
            Err(error) => Err(error),
        };
        result.unwrap_or_else(|error| {
            self.reject(&shown, cannot_read(&error), true);
            Ok(())
        })?;
        self.read_host_names();
        Ok(())
    }

    fn stream(&mut self, shown: String, bytes: Stream<'_>) -> Result<(), Error> {
        let meter = Meter::default();
        let bytes = Box::new(meter.stored(bytes));
        let file = shown.rsplit('/').next().unwrap_or_default().to_owned();
        let candidate = Candidate {
            place: Place::new(shown, &file, true),
            stored: None,
            written: Utc::now(),
            meter,
            nesting: 0,
            thorough: true,
        };
        self.unpack(candidate, bytes)
    }

    fn directory(&mut self, path: &Path, metadata: &Metadata, depth: usize) -> Result<(), Error> {
        if !self.visited.insert(file_id(metadata)) {
            return Ok(());
        }
        let shown = path.to_string_lossy();
        let is_instance = is_instance_directory(path);
        if depth > limits::DIRECTORY_DEPTH {
            let limit = limits::DIRECTORY_DEPTH;
            let reason =
                format!("over {limit} directories deep, which is the limit. Give its own path");
            self.reject(&shown, reason, true);
            return Ok(());
        }
        let (found_before, configs_before) = (self.found.len(), self.configs.len());
        let evidence_before = self.evidence();
        let mut entries = fs::read_dir(path)
            .and_then(Iterator::collect::<io::Result<Vec<_>>>)
            .unwrap_or_else(|error| {
                self.reject(&shown, cannot_read(&error), !is_instance && depth <= 1);
                Vec::new()
            });
        entries.sort_by_key(|entry| entry.file_name());
        for entry in entries {
            let child = entry.path();
            let is_link = entry.file_type().is_ok_and(|kind| kind.is_symlink());
            match child.metadata() {
                // Deep in a copied file system, a link to a directory leads into this machine's own.
                Ok(metadata) if metadata.is_dir() => {
                    if !is_link || depth == 0 || is_instance_directory(&child) {
                        self.directory(&child, &metadata, depth + 1)?;
                    }
                }
                Ok(metadata) if metadata.is_file() => self.file(&child, depth + 1)?,
                Ok(_) => {}
                Err(error) => self.unreadable(&place(&child, false), &error)?,
            }
        }
        // An instance has directories of the same name under /etc, /run and /var/lib.
        let is_for_logs = (depth == 1 && self.configs.len() == configs_before)
            || path
                .parent()
                .is_some_and(|parent| parent.ends_with("log/dirsrv"));
        let is_skipped = is_instance && is_for_logs;
        // The user's own path is a server's if its name says so, or if nothing says otherwise.
        let is_servers =
            depth == 0 && self.configs.is_empty() && (is_instance || self.has_nothing_else());
        let has_any = self.found.len() > found_before || self.evidence() > evidence_before;
        if has_any || !(is_skipped || is_servers) {
            return Ok(());
        }
        let (reason, place) = (self.why_nothing(&shown), place(path, false));
        let inside = Place::new(place.shown.clone(), &(place.path() + "/"), false);
        self.miss(&inside, &reason);
        let path = shown.into_owned();
        self.skipped
            .extend(is_skipped.then_some(Skipped { path, reason }));
        Ok(())
    }

    fn file(&mut self, path: &Path, depth: usize) -> Result<(), Error> {
        let place = place(path, depth == 0);
        let (metadata, file) = match File::open(path).and_then(|file| Ok((file.metadata()?, file)))
        {
            Ok(opened) => opened,
            Err(error) => return self.unreadable(&place, &error),
        };
        // Files of /proc and /sys claim to be empty, and reading one may block.
        if metadata.len() == 0 {
            self.reject_blank(&place, "empty".to_owned(), false);
            return Ok(());
        }
        let meter = Meter::default();
        let bytes = Box::new(meter.stored(file));
        let candidate = Candidate {
            thorough: depth <= 1 || place.file.contains("dirsrv") || place.file.contains("slapd"),
            place,
            stored: Some(StoredFile::new(path, &metadata, None)),
            written: metadata.modified().map_or_else(|_| Utc::now(), Into::into),
            meter,
            nesting: 0,
        };
        self.unpack(candidate, bytes)
    }

    /// The user may have pointed below the top of an unpacked sosreport.
    fn read_host_names(&mut self) {
        let roots = self.found.iter().filter_map(|found| found.place.root());
        for root in roots.map(str::to_owned).collect::<Vec<_>>() {
            let path = Path::new(&root).join("hostname");
            let is_small = path
                .metadata()
                .is_ok_and(|file| file.is_file() && file.len() < 256);
            if is_small && let Ok(content) = fs::read(path) {
                self.note_host_name(&root, &content);
            }
        }
    }
}

fn is_instance_directory(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"slapd-"))
}

/// Links are not resolved: a server is called what the user's path calls it.
fn place(path: &Path, explicit: bool) -> Place {
    let absolute = path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let absolute = format!("/{}", normalise(&absolute.to_string_lossy()).0);
    Place::new(path.to_string_lossy().into_owned(), &absolute, explicit)
}
