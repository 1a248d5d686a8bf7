//! The search under one argument: what each file is, and what to say of those that are no log.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufReader, ErrorKind, Read};

use chrono::{DateTime, Utc};

use super::archive::Archive;
use super::argument::Argument;
use super::decode::{self, Codec, MAGIC_LEN, Meter, OverLimit, Peeked, Stream};
use super::log::{self, FileId, Layers, Log, StoredFile};
use super::place::{Place, printable};
use super::sniff::{Foreign, HEAD_LEN, Head, Line};
use super::spool::Spool;
use super::wrapper::Unwrapper;
use super::{Discovery, Error, Skipped, limits, split};

/// A log, with all that is known of who wrote it.
#[derive(Clone, Debug)]
pub struct Found {
    pub log: Log,
    pub place: Place,
    pub head: Head,
    /// The host, pod or service of a prefix, or the host of a sosreport.
    pub source: Option<String>,
    /// Its file may hold other servers' lines too, so its directory does not say whose it is.
    pub shares_file: bool,
    pub argument: usize,
}

/// A file to examine.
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

/// A file or directory that gave no log.
struct Rejected {
    shown: String,
    reason: String,
    /// The user would miss it even if other files are read.
    notable: bool,
}

pub struct Search<'a> {
    pub argument: usize,
    pub spool: &'a mut Spool,
    pub found: Vec<Found>,
    pub warnings: Vec<String>,
    /// Directories named like an instance's that hold no log.
    pub skipped: Vec<Skipped>,
    /// What the file `hostname` says, by its directory.
    pub host_names: HashMap<String, String>,
    pub visited: HashSet<FileId>,
    rejected: Vec<Rejected>,
}

impl<'a> Search<'a> {
    pub fn new(argument: usize, spool: &'a mut Spool) -> Search<'a> {
        Search {
            argument,
            spool,
            found: Vec::new(),
            warnings: Vec::new(),
            skipped: Vec::new(),
            host_names: HashMap::new(),
            visited: HashSet::new(),
            rejected: Vec::new(),
        }
    }

    /// Peels off one layer after another until an archive or text appears.
    pub fn examine(&mut self, mut file: Candidate, bytes: Stream<'_>) -> Result<(), Error> {
        let mut layers = Layers::default();
        let mut bytes = Peeked::new(bytes, MAGIC_LEN);
        loop {
            let (codec, archive) = (Codec::detect(bytes.head()), Archive::detect(bytes.head()));
            if codec.is_none() && archive.is_none() {
                return self.text(file, layers, bytes);
            }
            file.nesting += 1;
            if file.nesting > limits::NESTING {
                let limit = limits::NESTING;
                let reason = format!(
                    "packed over {limit} layers deep, which is the limit. Unpack the outer layers"
                );
                self.reject(&file.place.shown, reason, true);
                return Ok(());
            }
            if let Some(archive) = archive {
                file.stored = file.stored.filter(|_| layers.codecs.is_empty());
                return self.archive(archive, &file, Box::new(bytes));
            }
            if let Some(codec) = codec {
                layers.codecs.push(codec);
                match codec.decoder(bytes, &file.meter) {
                    Ok(decoder) => bytes = Peeked::new(Box::new(decoder), MAGIC_LEN),
                    Err(error) => return self.unreadable(&file.place, &error),
                }
            }
        }
    }

    fn text(
        &mut self,
        file: Candidate,
        mut layers: Layers,
        bytes: Peeked<Stream<'_>>,
    ) -> Result<(), Error> {
        let place = &file.place;
        layers.utf16 = decode::detect_utf16(bytes.head());
        let text: Stream<'_> = match layers.utf16 {
            Some(encoding) => Box::new(decode::to_utf8(bytes, encoding)),
            None => Box::new(bytes),
        };
        // Files such as lastlog are terabytes of hole.
        let expected = place.explicit || place.named_like_a_log();
        let longest_hole = if expected { u64::MAX } else { 16 << 20 };
        let mut text = BufReader::with_capacity(HEAD_LEN, text);
        match decode::skip_lead_in(&mut text, longest_hole) {
            Ok(skipped) => layers.lead_in = skipped,
            Err(error) => return self.unreadable(place, &error),
        }
        let mut text = Peeked::new(text, HEAD_LEN);
        let head = Head::of(text.head());

        let is_log = head.access_lines > 0 || (head.is_header_alone() && place.named_like_a_log());
        let is_stream = file.stored.is_none() && place.explicit;
        // A container's output mixes the errors log in, and `cat` joins several servers' files.
        let is_mixed = is_log && (is_stream || head.foreign == Some(Foreign::Errors));
        if is_mixed || is_wrapped(text.head(), &head, file.thorough || expected) {
            return self.split(&file, text);
        }
        if is_log {
            let (stored, layers) = match file.stored {
                Some(stored) => (stored, layers),
                None => (self.copy(place, text)?, Layers::default()),
            };
            self.accept(place, stored, layers, head);
            return Ok(());
        }
        if let Some(error) = text.take_error() {
            return self.unreadable(place, &error);
        }
        if place.file == "hostname" {
            self.note_host_name(&place.directory, text.head());
        }
        let is_empty = text.head().trim_ascii().is_empty();
        let reason = match head.foreign {
            Some(foreign) => foreign.reason(),
            None if is_empty || head.is_header_alone() => "empty",
            None => describe_unknown(text.head()),
        };
        self.reject(
            &place.shown,
            reason.to_owned(),
            place.named_like_a_log() && !is_empty,
        );
        Ok(())
    }

    fn split(&mut self, file: &Candidate, text: impl Read) -> Result<(), Error> {
        let place = &file.place;
        let text = BufReader::with_capacity(128 << 10, text);
        let split = split::split(text, file.written, self.spool).map_err(spool_error(place))?;
        if let Some(damage) = &split.damage {
            self.damaged(place, damage)?;
        }
        if split.zone_assumed {
            self.warnings.push(format!(
                "{}: its only times are syslog stamps with no zone, which are read as UTC. \
                 rsyslog's RSYSLOG_FileFormat and journalctl -o short-iso-precise write better ones",
                place.shown
            ));
        }
        let Some(first) = split.parts.first() else {
            let reason = split
                .foreign
                .map_or("no line in it is from an access log", Foreign::reason);
            self.reject(&place.shown, reason.to_owned(), place.named_like_a_log());
            return Ok(());
        };
        let writer = |part: &split::Part| {
            (
                part.source.clone(),
                part.head.host.clone(),
                part.head.instance.clone(),
            )
        };
        let shares_file = split.parts.iter().any(|part| writer(part) != writer(first));
        for part in split.parts {
            let found = self.accept(place, part.file, Layers::default(), part.head);
            found.log.first_line = part.first_line;
            found.source = part.source;
            found.shares_file = shares_file;
        }
        Ok(())
    }

    fn accept(
        &mut self,
        place: &Place,
        file: StoredFile,
        layers: Layers,
        head: Head,
    ) -> &mut Found {
        let index = self.found.len();
        self.found.push(Found {
            log: Log {
                name: printable(&place.shown),
                first_line: 1,
                file,
                layers,
                may_be_partial: false,
            },
            place: place.clone(),
            head,
            source: None,
            shares_file: false,
            argument: self.argument,
        });
        &mut self.found[index]
    }

    pub fn copy(&mut self, place: &Place, bytes: impl Read) -> Result<StoredFile, Error> {
        let (stored, damage) = self.spool.copy(bytes).map_err(spool_error(place))?;
        if let Some(damage) = damage {
            self.damaged(place, &damage)?;
        }
        Ok(stored)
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

    pub fn damaged(&mut self, place: &Place, error: &io::Error) -> Result<(), Error> {
        check_limit(place, error)?;
        if !self.is_being_compressed(place) {
            self.warnings.push(log::damaged(&place.shown, error));
        }
        Ok(())
    }

    pub fn unreadable(&mut self, place: &Place, error: &io::Error) -> Result<(), Error> {
        check_limit(place, error)?;
        let is_packed = super::place::without_packing(&place.file) != place.file;
        let notable = (place.named_like_a_log() || is_packed) && !self.is_being_compressed(place);
        self.reject(&place.shown, cannot_read(error), notable);
        Ok(())
    }

    /// While the server compresses a rotated log, the log and part of its `.gz` lie side by side.
    fn is_being_compressed(&self, place: &Place) -> bool {
        let original = place
            .shown
            .strip_suffix(".gz")
            .filter(|_| place.file.contains('-'));
        original.is_some_and(|name| self.found.iter().any(|found| found.place.shown == name))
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

    pub fn finish(mut self, argument: &Argument, discovery: &mut Discovery) -> Vec<Found> {
        for index in 0..self.found.len() {
            let partial = self.is_being_compressed(&self.found[index].place);
            let found = &mut self.found[index];
            found.log.may_be_partial = partial;
            if found.source.is_none() {
                found.source = found
                    .place
                    .root()
                    .and_then(|root| self.host_names.get(root))
                    .cloned();
            }
        }
        if self.found.is_empty() {
            let path = argument.display();
            let reason = self.why_nothing(&path);
            self.skipped = vec![Skipped { path, reason }];
        } else {
            let notable = self.rejected.iter().filter(|rejected| rejected.notable);
            let lines = notable
                .map(|Rejected { shown, reason, .. }| format!("{shown} is left out: {reason}"));
            self.warnings.extend(lines);
        }
        discovery
            .warnings
            .extend(self.warnings.iter().map(|warning| printable(warning)));
        discovery
            .skipped
            .extend(self.skipped.iter().map(|skipped| Skipped {
                path: printable(&skipped.path),
                reason: printable(&skipped.reason),
            }));
        self.found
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

const UNKNOWN: &str =
    "not an access log of 389 Directory Server, whose lines begin with [TIME] conn=";

fn describe_unknown(head: &[u8]) -> &'static str {
    match head {
        [b'7', b'z', 0xbc, 0xaf, ..]
        | [b'R', b'a', b'r', b'!', ..]
        | [0x04, 0x22, 0x4d, 0x18, ..] => {
            "packed with 7-Zip, RAR or LZ4, which dslag does not read. Unpack it first"
        }
        _ if head.starts_with(b"LPKSHHRH") => {
            "a binary journal. Export it with journalctl -o short-iso-precise"
        }
        _ => UNKNOWN,
    }
}

/// Whether a collector's wrapping is around lines that are, or may later be, an access log's.
fn is_wrapped(bytes: &[u8], head: &Head, thorough: bool) -> bool {
    // The common case is settled without compiling a pattern.
    let may_be_docker = memchr::memmem::find(bytes, b"\"log\":").is_some();
    if (head.access_lines > 0 || head.version.is_some()) && !may_be_docker {
        return false;
    }
    if head.unknown_lines == 0 {
        return false;
    }
    let mut unwrapper = Unwrapper::new();
    let lines = bytes
        .split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii_end);
    lines.filter_map(|line| unwrapper.unwrap(line)).any(|line| {
        thorough
            || line.text.trim_ascii_start().starts_with(b"conn=")
            || matches!(Line::of(&line.text), Line::Access | Line::Version)
    })
}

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

fn check_limit(place: &Place, error: &io::Error) -> Result<(), Error> {
    match OverLimit::within(error) {
        Some(OverLimit(cause)) => Err(Error::Limit {
            path: printable(&place.shown),
            cause: cause.clone(),
        }),
        None => Ok(()),
    }
}

fn spool_error(place: &Place) -> impl FnOnce(io::Error) -> Error {
    |cause| Error::Spool {
        path: printable(&place.shown),
        cause,
    }
}
