//! Cuts a file that holds more than one server's bare lines into logs that do not.
//!
//! A line that is left out becomes a blank line, so that line numbers still lead to the evidence.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, Read};

use chrono::{DateTime, Utc};

use crate::decode::OverLimit;
use crate::limits;
use crate::part::{Part, Source, Writer};
use crate::sniff::{Foreign, Line, has_severity};
use crate::spool::Spool;
use crate::without_margin;
use crate::wrapper::{Stamp, Unwrapped, Unwrapper};

/// Each holds a file open. Beyond these, the process that has been silent longest is taken for ended.
const OPEN_SOURCES: usize = limits::SERVERS_IN_FILE + 100;

#[derive(Default)]
pub struct Split {
    pub parts: Vec<Part>,
    /// The first kind of other log seen.
    pub foreign: Option<Foreign>,
    /// What ended the reading early.
    pub damage: Option<io::Error>,
}

/// An error is the spool's; one of `input` is [`Split::damage`].
pub fn split(
    mut input: impl BufRead,
    written: DateTime<Utc>,
    spool: &mut Spool,
) -> io::Result<Split> {
    let mut splitter = Splitter {
        sources: BTreeMap::new(),
        processes: BTreeMap::new(),
        result: Split::default(),
        written,
        spool,
    };
    let mut unwrapper = Unwrapper::new();
    let (mut line, mut writer) = (Vec::new(), Writer::default());
    for number in 1.. {
        line.clear();
        let mut bounded = (&mut input).take(limits::WRAPPED_LINE as u64);
        match bounded.read_until(b'\n', &mut line) {
            Ok(0) => break,
            Ok(limits::WRAPPED_LINE) => splitter.over_limit(format!(
                "line {number} is longer than {} MiB, which is the limit. No access log has such lines",
                limits::WRAPPED_LINE >> 20
            )),
            Ok(_) => {
                let ended = line.ends_with(b"\n");
                let bare = line.strip_suffix(b"\n").unwrap_or(&line);
                let bare = bare.strip_suffix(b"\r").unwrap_or(bare);
                let unwrapped = unwrapper.unwrap(without_margin(bare));
                let unwrapped = unwrapped.unwrap_or_else(|| Unwrapped {
                    text: bare.into(),
                    ..Unwrapped::default()
                });
                splitter.identify(&unwrapped, &mut writer);
                splitter.line(&writer, unwrapped, number, ended)?;
            }
            Err(error) => splitter.result.damage = Some(error),
        }
        if splitter.result.damage.is_some() {
            break;
        }
    }
    let mut result = splitter.result;
    for source in splitter.sources.into_values() {
        result.parts.extend(source.finish(splitter.spool)?);
    }
    result
        .parts
        .sort_by(|a, b| (&a.source, a.first_line).cmp(&(&b.source, b.first_line)));
    if result.parts.iter().any(|part| part.is_openldap) {
        result.foreign = Some(Foreign::OpenLdap);
    }
    result
        .parts
        .retain(|part| part.is_errors || !part.is_openldap && part.head.access_lines > 0);
    Ok(result)
}

struct Splitter<'a> {
    sources: BTreeMap<Writer, Source>,
    /// Of each host and instance that has a source.
    processes: BTreeMap<Vec<u8>, BTreeSet<u32>>,
    result: Split,
    written: DateTime<Utc>,
    spool: &'a mut Spool,
}

impl Splitter<'_> {
    fn over_limit(&mut self, cause: String) {
        self.result.damage = Some(io::Error::other(OverLimit(cause)));
    }

    /// Overwrites `writer`, to keep its memory.
    fn identify(&self, line: &Unwrapped<'_>, writer: &mut Writer) {
        writer.server.clear();
        (writer.server).extend([line.source, b" ", line.instance].into_iter().flatten());
        let known = self.processes.get(&writer.server);
        writer.process = line.process.filter(|id| {
            known.is_none_or(|ids| ids.len() < limits::PROCESSES_OF_HOST || ids.contains(id))
        });
        writer.stderr = line.stderr;
        line.file.clone_into(&mut writer.file);
    }

    fn line(
        &mut self,
        writer: &Writer,
        mut line: Unwrapped<'_>,
        number: u64,
        ended: bool,
    ) -> io::Result<()> {
        let mut known = self.sources.get_mut(writer);
        let in_object = known.as_ref().is_some_and(|source| source.is_in_object());
        let has_log = known.as_ref().is_some_and(|source| source.has_log());
        if let Some(start) = known.as_mut().and_then(|source| source.take_fragment()) {
            line.text = [&start, &*line.text].concat().into();
        }
        let text = without_margin(&line.text);
        let is_bare_error = !line.stamp.is_empty() && has_severity(text);
        let unstamped = is_bare_error || text.starts_with(b"conn=");
        let kind = match is_bare_error {
            true => Line::Foreign(Foreign::Errors),
            false => Line::of(text),
        };
        let in_object = in_object
            && !(is_bare_error || text.starts_with(b"[") && kind == Line::Foreign(Foreign::Errors));
        let wanted = match kind {
            Line::Access | Line::Version | Line::Instance => true,
            // Its other lines pass for those of 389, so the source's part must be told.
            Line::Foreign(Foreign::OpenLdap) => true,
            Line::Foreign(foreign) => {
                self.result.foreign.get_or_insert(foreign);
                foreign == Foreign::Errors || in_object && !text.starts_with(b"[")
            }
            Line::Unknown if in_object || unstamped || text == b"{" => true,
            // Where nothing else is mixed in, a strange line is the parser's to report. So is a
            // last line that was cut.
            Line::Unknown if writer.server == b" " && line.stamp.is_empty() || !ended => {
                has_log && !text.is_empty()
            }
            Line::Unknown => false,
        };
        if !wanted && !line.continues || !self.admit(writer, &line)? {
            return Ok(());
        }
        let source = self.sources.get_mut(writer).expect("admitted above");
        source.last_line = number;
        if line.continues && text.len() < limits::WRAPPED_LINE {
            source.hold_fragment(&line.text);
            return Ok(());
        }
        if text == b"{" || in_object {
            return source.object_line(&line.text, kind, self.spool);
        }
        let stamp = unstamped
            .then(|| Stamp::convert(line.stamp, self.written))
            .flatten();
        source.line(stamp, text, kind, ended, self.spool)
    }

    /// Gives a writer its source. False beyond the limit.
    fn admit(&mut self, writer: &Writer, line: &Unwrapped<'_>) -> io::Result<bool> {
        if self.sources.contains_key(writer) {
            return Ok(true);
        }
        let processes = self.processes.entry(writer.server.clone()).or_default();
        processes.extend(writer.process);
        if self.processes.len() > limits::SERVERS_IN_FILE {
            let limit = limits::SERVERS_IN_FILE;
            self.over_limit(format!(
                "it holds the lines of over {limit} servers, which is the limit. Split it by host"
            ));
            return Ok(false);
        }
        if self.sources.len() == OPEN_SOURCES {
            let oldest = self.sources.values().map(|source| source.last_line).min();
            let ended = (self.sources).extract_if(.., |_, source| Some(source.last_line) == oldest);
            for (_, source) in ended {
                self.result.parts.extend(source.finish(self.spool)?);
            }
        }
        self.sources
            .insert(writer.clone(), Source::new(line, writer.process));
        Ok(true)
    }
}
