//! A file that may be a log, or hold some.

use chrono::{DateTime, Utc};

use crate::decode::Meter;
use crate::log::StoredFile;
use crate::place::Place;

pub struct Candidate {
    pub place: Place,
    /// Where it can be read again; `None` for a member or a stream.
    pub stored: Option<StoredFile>,
    pub written: DateTime<Utc>,
    pub meter: Meter,
    /// Layers of archive and compression around it.
    pub nesting: usize,
    /// Read all of a syslog file, although its first lines are other programs'.
    pub thorough: bool,
}

impl Candidate {
    pub fn member(&self, name: &str) -> Candidate {
        let place = self.place.member(name);
        Candidate {
            thorough: !name.contains('/')
                || place.file.contains("dirsrv")
                || place.file.contains("slapd"),
            place,
            stored: None,
            written: self.written,
            meter: self.meter.clone(),
            nesting: self.nesting,
        }
    }
}
