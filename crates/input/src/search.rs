//! The search under one argument: the logs found, and what to say of the files that are none.

use std::collections::{HashMap, HashSet};
use std::io::{self, ErrorKind, Read};

use dslag_names::printable;

use crate::argument::Argument;
use crate::decode::OverLimit;
use crate::found::{Extras, Found, FoundConfig, FoundState, Trace};
use crate::log::{self, FileId, StoredFile};
use crate::place::{Place, is_named_like_a_config, without_packing};
use crate::sniff::Foreign;
use crate::spool::Spool;
use crate::{Discovery, Error, Skipped};

/// A file or directory that gave no log.
struct Rejected {
    shown: String,
    reason: String,
    /// The user would miss it even if other files are read.
    notable: bool,
}

pub struct Search<'a> {
    pub argument: usize,
    /// The argument's path.
    pub given: String,
    pub spool: &'a mut Spool,
    /// The access logs.
    pub found: Vec<Found>,
    pub errors_logs: Vec<Found>,
    pub configs: Vec<FoundConfig>,
    pub states: Vec<FoundState>,
    pub warnings: Vec<String>,
    /// Directories named like an instance's that hold no log.
    pub skipped: Vec<Skipped>,
    /// What the file `hostname` says, by its directory.
    pub host_names: HashMap<String, String>,
    pub visited: HashSet<FileId>,
    rejected: Vec<Rejected>,
    traces: Vec<Trace>,
    /// LDIF files that have no entry or cannot be read, with the reason. Among states, each stands for one.
    void_ldifs: Vec<(Place, String)>,
}

impl<'a> Search<'a> {
    pub fn new(argument: usize, given: String, spool: &'a mut Spool) -> Search<'a> {
        Search {
            argument,
            given,
            spool,
            found: Vec::new(),
            errors_logs: Vec::new(),
            configs: Vec::new(),
            states: Vec::new(),
            warnings: Vec::new(),
            skipped: Vec::new(),
            host_names: HashMap::new(),
            visited: HashSet::new(),
            rejected: Vec::new(),
            traces: Vec::new(),
            void_ldifs: Vec::new(),
        }
    }

    /// Whether the user would miss this file if it gave no log.
    pub fn expects_log(&self, place: &Place) -> bool {
        place.named_like_a_log() && !place.is_another_programs(&self.given)
    }

    pub fn note_host_name(&mut self, directory: &str, content: &[u8]) {
        let is_name = |name: &&str| {
            !name.is_empty() && name.len() < 256 && !name.contains(char::is_whitespace)
        };
        if let Some(name) = str::from_utf8(content.trim_ascii()).ok().filter(is_name) {
            self.host_names
                .insert(directory.to_owned(), name.to_owned());
        }
    }

    pub fn copy(&mut self, place: &Place, bytes: impl Read) -> Result<StoredFile, Error> {
        let (stored, damage) = self.spool.copy(bytes).map_err(spool_error(place))?;
        if let Some(damage) = damage {
            self.damaged(place, &damage)?;
        }
        Ok(stored)
    }

    pub fn damaged(&mut self, place: &Place, error: &io::Error) -> Result<(), Error> {
        check_limit(place, error)?;
        if !self.is_being_compressed(place) {
            self.warnings.push(log::damaged(&place.shown, error));
        }
        Ok(())
    }

    pub fn unreadable(&mut self, place: &Place, error: &io::Error) -> Result<(), Error> {
        check_limit(place, error)?;
        let notable = (place.named_like_a_log() || place.is_packed())
            && !self.is_being_compressed(place)
            && !place.is_another_programs(&self.given);
        self.reject_blank(place, cannot_read(error), notable);
        Ok(())
    }

    /// Rejects a file that is empty or cannot be read, and so may be all there is of a server.
    pub fn reject_blank(&mut self, place: &Place, reason: String, notable: bool) {
        let is_meant = match place.explicit {
            true => !place.named_like_an_errors_log() && !place.file.contains("rotationinfo"),
            false => self.expects_log(place) && !place.may_be_a_web_servers(),
        };
        if is_meant {
            self.miss(place, &reason);
        } else {
            self.note_void(place, &reason);
        }
        self.reject(&place.shown, reason, notable);
    }

    /// Notes a file in which there is no LDIF entry, in case it was meant to be a state.
    pub fn note_void(&mut self, place: &Place, reason: &str) {
        if without_packing(&place.file)
            .to_ascii_lowercase()
            .ends_with(".ldif")
            && !is_named_like_a_config(place)
        {
            self.void_ldifs.push((place.clone(), reason.to_owned()));
        }
    }

    /// Notes a server that gave no log, unless it turns out to have others.
    pub fn miss(&mut self, place: &Place, reason: &str) {
        self.traces.push(Trace {
            place: place.clone(),
            argument: self.argument,
            reason: reason.to_owned(),
            implied: None,
        });
    }

    /// How many errors logs and states there are so far. Each can stand for a server.
    pub fn evidence(&self) -> usize {
        self.errors_logs.len() + self.states.len()
    }

    /// No file so far is shown to be something other than a log.
    pub fn has_nothing_else(&self) -> bool {
        self.rejected.iter().all(|rejected| rejected.notable)
    }

    /// While the server compresses a rotated log, the log and part of its `.gz` lie side by side.
    fn is_being_compressed(&self, place: &Place) -> bool {
        let original = place
            .shown
            .strip_suffix(".gz")
            .filter(|_| place.file.contains('-'));
        let mut logs = self.found.iter().chain(&self.errors_logs);
        original.is_some_and(|name| logs.any(|found| found.place.shown == name))
    }

    pub fn reject(&mut self, shown: &str, reason: String, notable: bool) {
        const KEPT: usize = 1000;
        if self.rejected.len() < KEPT || (notable && self.rejected.len() < 2 * KEPT) {
            self.rejected.push(Rejected {
                shown: shown.to_owned(),
                reason,
                notable,
            });
        }
    }

    pub fn finish(
        mut self,
        argument: &Argument,
        discovery: &mut Discovery,
        extras: &mut Extras,
    ) -> Vec<Found> {
        for (place, reason) in std::mem::take(&mut self.void_ldifs) {
            if place.explicit
                || self
                    .states
                    .iter()
                    .any(|state| state.found.place.directory == place.directory)
            {
                self.miss(&place, &reason);
                self.rejected
                    .retain(|rejected| rejected.shown != place.shown);
                self.reject(&place.shown, reason, true);
            }
        }
        let complete = |found: &Found| {
            let mut found = found.clone();
            found.log.may_be_partial = self.is_being_compressed(&found.place);
            let host = (found.place.root()).and_then(|root| self.host_names.get(root));
            found.source = found.source.or(host.cloned());
            found
        };
        let found: Vec<Found> = self.found.iter().map(complete).collect();
        (extras.errors_logs).extend(self.errors_logs.iter().map(complete));
        let has_extras = self.evidence() > 0 || !self.configs.is_empty();
        let has_evidence = self.evidence() > 0;
        extras.states.append(&mut self.states);
        extras.configs.append(&mut self.configs);
        if found.is_empty() {
            let path = argument.display();
            let reason = printable(&self.why_nothing(&path));
            if argument.name.is_some() && !has_evidence {
                self.miss(&Place::new(path.clone(), "", true), &reason);
            }
            let path = printable(&path);
            if !has_evidence {
                self.skipped.clear();
            }
            match has_extras {
                true => drop(extras.idle.insert(self.argument, Skipped { path, reason })),
                false => self.skipped.push(Skipped { path, reason }),
            }
        }
        if !found.is_empty() || has_evidence {
            let notable = self.rejected.iter().filter(|rejected| rejected.notable);
            let lines = notable
                .map(|Rejected { shown, reason, .. }| format!("{shown} is left out: {reason}"));
            self.warnings.extend(lines);
        }
        extras.traces.append(&mut self.traces);
        discovery
            .warnings
            .extend(self.warnings.iter().map(|warning| printable(warning)));
        discovery
            .skipped
            .extend(self.skipped.iter().map(|skipped| Skipped {
                path: printable(&skipped.path),
                reason: printable(&skipped.reason),
            }));
        found
    }

    /// Why there is no log at or under `path`, by the file that comes closest to being one.
    pub fn why_nothing(&self, path: &str) -> String {
        let under = self
            .rejected
            .iter()
            .filter(|rejected| rejected.shown.starts_with(path));
        let interest = |rejected: &&Rejected| {
            let dull = ["empty", UNKNOWN, Foreign::RotationInfo.reason()]
                .contains(&rejected.reason.as_str());
            (
                !rejected.notable,
                dull,
                !rejected.shown.ends_with("/access"),
            )
        };
        match under.min_by_key(interest) {
            Some(rejected) if rejected.shown == path => rejected.reason.clone(),
            Some(Rejected { shown, reason, .. }) => {
                let file = shown[path.len()..].trim_start_matches('/');
                format!("no access log in it ({file}: {reason})")
            }
            None => {
                "no access log in it. A server's are in /var/log/dirsrv/slapd-INSTANCE".to_owned()
            }
        }
    }
}

pub const UNKNOWN: &str =
    "not an access log of 389 Directory Server, whose lines begin with [TIME] conn=";

pub fn cannot_read(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::PermissionDenied => {
            "permission denied. Only their owner may read the logs: run dslag as root or as dirsrv"
                .to_owned()
        }
        _ if error.raw_os_error().is_some() => format!("cannot be read: {error}"),
        _ => format!("damaged or cut short ({error}). Copy it again"),
    }
}

pub fn spool_error(place: &Place) -> impl FnOnce(io::Error) -> Error {
    |cause| Error::Spool {
        path: printable(&place.shown),
        cause,
    }
}

fn check_limit(place: &Place, error: &io::Error) -> Result<(), Error> {
    match OverLimit::within(error) {
        Some(OverLimit(cause)) => Err(Error::Limit {
            path: printable(&place.shown),
            cause: cause.clone(),
        }),
        None => Ok(()),
    }
}
