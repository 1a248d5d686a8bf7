//! Decides what one file of text is, and makes logs of it.

use std::io::{BufRead, BufReader, Read};

use dslag_dse::state::is_state;
use dslag_names::printable;
use memchr::{memchr, memmem, memrchr};

use crate::candidate::Candidate;
use crate::config::is_config;
use crate::decode::{self, Peeked, Stream};
use crate::folded::Folding;
use crate::found::Found;
use crate::log::{Layers, Log, StoredFile};
use crate::part::Part;
use crate::place::is_named_like_a_config;
use crate::search::{Search, UNKNOWN, spool_error};
use crate::sniff::{Foreign, HEAD_LEN, Head, Line};
use crate::without_margin;
use crate::wrapper::Unwrapper;
use crate::{Error, split};

impl Search<'_> {
    pub fn examine(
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
        let expected = place.explicit || self.expects_log(place);
        let longest_hole = if expected { u64::MAX } else { 16 << 20 };
        let mut text = BufReader::with_capacity(HEAD_LEN, text);
        match decode::skip_lead_in(&mut text, longest_hole) {
            Ok(skipped) => layers.lead_in = skipped,
            Err(error) => return self.unreadable(place, &error),
        }
        let mut text = Peeked::new(text, HEAD_LEN);
        let head = Head::of(text.head());
        // A message of an errors log can quote a RUV's entry.
        let has_lines = head.access_lines > 0 || head.foreign == Some(Foreign::Errors);
        if !has_lines && !is_named_like_a_config(place) && is_state(text.head()) {
            return self.state(&file, text);
        }
        if is_config(place, text.head()) {
            self.config(place, text);
            return Ok(());
        }

        // Read on, such a file would be one long line.
        if !text.head().contains(&b'\n') && memmem::find(text.head(), b"\r[").is_some() {
            let reason = r"its lines end in CR alone. Convert it with tr '\r' '\n'";
            self.reject(&place.shown, reason.to_owned(), expected);
            return Ok(());
        }
        let is_log = head.access_lines > 0 || (head.is_header_alone() && place.named_like_a_log());
        let is_stream = file.stored.is_none() && place.explicit;
        let has_errors = head.foreign == Some(Foreign::Errors);
        let is_errors_log = has_errors && !is_log && place.named_like_an_errors_log();
        // A container's output mixes the two logs, and `cat` joins several servers' files.
        let is_mixed = match is_log || is_errors_log {
            true => {
                is_stream
                    || head.indented_json
                    || (is_log && has_errors)
                    || joins_servers(&file, &layers, &head)
            }
            false => has_errors && !place.is_another_programs(&self.given),
        };
        let thorough = file.thorough || expected || place.named_like_an_errors_log();
        let folding = match is_log {
            true => Folding::of(text.head()),
            false => Folding::of_errors(text.head()).filter(|_| has_errors && place.explicit),
        };
        if let Some(folding) = folding {
            return self.split(&file, folding.undo(BufReader::new(text)));
        }
        if is_mixed || is_wrapped(text.head(), &head, thorough) {
            return self.split(&file, text);
        }
        if is_log || is_errors_log {
            let (stored, layers) = match file.stored.clone() {
                Some(stored) => (stored, layers),
                None => (self.copy(place, text)?, Layers::default()),
            };
            let found = self.log_of(&file, stored, layers, head);
            if is_log {
                self.found.push(found);
            } else {
                self.errors_logs.push(found);
                self.reject(&place.shown, Foreign::Errors.reason().to_owned(), false);
            }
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
        let is_missed = match head.foreign {
            Some(Foreign::Web) => place.in_instance_directory(),
            Some(_) => self.expects_log(place),
            None => head.near_miss || self.expects_log(place) && !is_empty,
        };
        if is_empty || head.is_header_alone() {
            self.reject_blank(place, reason.to_owned(), is_missed);
            return Ok(());
        }
        if !text
            .head()
            .split(|byte| *byte == b'\n')
            .any(|line| line.starts_with(b"dn:"))
        {
            self.note_void(
                place,
                "no LDIF entry is in it. Take the server's state again",
            );
        }
        if is_missed && place.named_like_a_log() && place.label().is_empty() {
            self.miss(place, reason);
        }
        self.reject(&place.shown, reason.to_owned(), is_missed);
        Ok(())
    }

    fn split(&mut self, file: &Candidate, text: impl Read) -> Result<(), Error> {
        let place = &file.place;
        let text = BufReader::with_capacity(128 << 10, text);
        let split = split::split(text, file.written, self.spool).map_err(spool_error(place))?;
        if let Some(damage) = &split.damage {
            self.damaged(place, damage)?;
        }
        if split.parts.iter().any(|part| part.zone_assumed) {
            self.warnings.push(format!(
                "{}: its only times are syslog stamps with no zone, which are read as UTC. \
                 rsyslog's RSYSLOG_FileFormat and journalctl -o short-iso-precise write better ones",
                place.shown
            ));
        }
        if split.parts.iter().all(|part| part.is_errors) {
            let reason = split
                .foreign
                .map_or("no line in it is from an access log", Foreign::reason);
            self.reject(&place.shown, reason.to_owned(), self.expects_log(place));
        }
        let writer = |part: &Part| {
            (
                part.source.clone(),
                part.head.host.clone(),
                part.head.instance.clone(),
            )
        };
        let shares_file = |is_errors: bool| {
            let mut writers = (split
                .parts
                .iter()
                .filter(|part| part.is_errors == is_errors))
            .map(writer);
            let first = writers.next();
            writers.any(|other| Some(other) != first)
        };
        let shares_file = [false, true].map(shares_file);
        for part in split.parts {
            let mut found = self.log_of(file, part.file, Layers::default(), part.head);
            found.log.first_line = part.first_line;
            found.source = part.source;
            if let Some(path) = part.found_in {
                found.place = place.quoting(&path);
            }
            found.process = part.process;
            found.shares_file = shares_file[usize::from(part.is_errors)];
            match part.is_errors {
                true => self.errors_logs.push(found),
                false => self.found.push(found),
            }
        }
        Ok(())
    }

    pub fn log_of(
        &self,
        candidate: &Candidate,
        file: StoredFile,
        layers: Layers,
        head: Head,
    ) -> Found {
        let place = &candidate.place;
        Found {
            log: Log {
                name: printable(&place.shown),
                first_line: 1,
                file,
                layers,
                may_be_partial: false,
                may_grow: candidate.stored.is_some()
                    && candidate.nesting == 0
                    && !place.is_rotated(),
            },
            place: place.clone(),
            head,
            source: None,
            shares_file: false,
            process: None,
            start: Default::default(),
            argument: self.argument,
        }
    }
}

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
    if head.access_lines > 1 || head.version.is_some() || head.unknown_lines == 0 {
        return false;
    }
    let mut unwrapper = Unwrapper::new();
    let lines = bytes
        .split(|&byte| byte == b'\n')
        .map(|line| without_margin(line).trim_ascii_end());
    lines.filter_map(|line| unwrapper.unwrap(line)).any(|line| {
        thorough
            || line.text.trim_ascii_start().starts_with(b"conn=")
            || matches!(Line::of(&line.text), Line::Access | Line::Version)
    })
}

/// Whether `cat` has put another server's log after the one that `head` begins.
///
/// This reads the whole file, so it is asked only of plain files that someone has named.
fn joins_servers(file: &Candidate, layers: &Layers, head: &Head) -> bool {
    let is_renamed = !file.place.in_instance_directory() && !file.place.label().is_empty();
    let stored = file
        .stored
        .as_ref()
        .filter(|_| is_renamed && layers.is_plain() && head.instance.is_some());
    let Some(Ok(stored)) = stored.map(StoredFile::open) else {
        return false;
    };
    let (mut text, mut lines) = (BufReader::new(stored), Vec::new());
    loop {
        lines.clear();
        let read = (&mut text).take(256 << 10).read_to_end(&mut lines);
        if read
            .and((&mut text).take(4096).read_until(b'\n', &mut lines))
            .is_err()
            || lines.is_empty()
        {
            return false;
        }
        let is_anothers = |at: usize| {
            let start = memrchr(b'\n', &lines[..at]).unwrap_or(0);
            let end = memchr(b'\n', &lines[at..]).map_or(lines.len(), |end| at + end);
            let other = Head::of(&lines[start..end.min(start + 1024)]);
            other.instance.is_some()
                && (&other.host, &other.instance) != (&head.host, &head.instance)
        };
        if memmem::find_iter(&lines, b"/slapd-").any(is_anothers) {
            return true;
        }
    }
}
