//! Cuts a file that holds more than one server's bare lines into logs that do not.
//!
//! A line that is left out becomes a blank line, so that line numbers still lead to the evidence.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Read};

use chrono::{DateTime, Utc};

use super::decode::OverLimit;
use super::limits;
use super::log::StoredFile;
use super::sniff::{self, Foreign, HEAD_LEN, Head, Line};
use super::spool::{Spool, SpoolFile};
use super::wrapper::{Stamp, Unwrapped, Unwrapper};

/// What one source wrote from one header to the next.
pub struct Part {
    pub source: Option<String>,
    pub head: Head,
    pub first_line: u64,
    pub file: StoredFile,
}

#[derive(Default)]
pub struct Split {
    pub parts: Vec<Part>,
    /// The first kind of other log seen.
    pub foreign: Option<Foreign>,
    /// Some times come from syslog stamps that have no zone.
    pub zone_assumed: bool,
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
        result: Split::default(),
        written,
        spool,
    };
    let mut unwrapper = Unwrapper::new();
    let (mut line, mut key) = (Vec::new(), Vec::new());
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
                let unwrapped = unwrapper.unwrap(bare).unwrap_or_else(|| Unwrapped {
                    text: bare.into(),
                    ..Unwrapped::default()
                });
                key.clear();
                key.extend([unwrapped.source, b" ", unwrapped.instance].into_iter().flatten());
                splitter.line(&key, unwrapped, number, ended)?;
            }
            Err(error) => splitter.result.damage = Some(error),
        }
        if splitter.result.damage.is_some() {
            break;
        }
    }
    let Splitter {
        sources,
        mut result,
        ..
    } = splitter;
    for mut source in sources.into_values() {
        source.close(&mut result)?;
    }
    Ok(result)
}

struct Splitter<'a> {
    sources: BTreeMap<Vec<u8>, Source>,
    result: Split,
    written: DateTime<Utc>,
    spool: &'a mut Spool,
}

impl Splitter<'_> {
    fn over_limit(&mut self, cause: String) {
        self.result.damage = Some(io::Error::other(OverLimit(cause)));
    }

    fn line(
        &mut self,
        key: &[u8],
        mut line: Unwrapped<'_>,
        number: u64,
        ended: bool,
    ) -> io::Result<()> {
        let known = self.sources.get_mut(key);
        let in_object = known
            .as_ref()
            .is_some_and(|source| !source.object.is_empty());
        let has_log = known.as_ref().is_some_and(|source| source.part.is_some());
        if let Some(source) = known.filter(|source| !source.fragment.is_empty()) {
            source.fragment.extend_from_slice(&line.text);
            line.text = std::mem::take(&mut source.fragment).into();
        }
        // A syslog message keeps the space that follows its tag.
        let text = match line.text.trim_ascii_start() {
            text if text.starts_with(b"[") || text.starts_with(b"conn=") => text,
            _ => &line.text,
        };
        let unstamped = text.starts_with(b"conn=");
        let kind = Line::of(text);
        let wanted = match kind {
            Line::Access | Line::Version | Line::Instance => true,
            // Its other lines pass for those of 389, so the source's part must be told.
            Line::Foreign(Foreign::OpenLdap) => true,
            Line::Foreign(foreign) => {
                self.result.foreign.get_or_insert(foreign);
                in_object
            }
            // Where nothing else is mixed in, a strange line is the parser's to report.
            Line::Unknown if has_log && key == b" " && line.stamp.is_empty() => !text.is_empty(),
            Line::Unknown => in_object || unstamped || text == b"{" || line.continues,
        };
        if !wanted {
            return Ok(());
        }
        if !self.sources.contains_key(key) {
            if self.sources.len() == limits::SERVERS_IN_FILE {
                let limit = limits::SERVERS_IN_FILE;
                self.over_limit(format!(
                    "it holds the lines of over {limit} servers, which is the limit. Split it by host"
                ));
                return Ok(());
            }
            self.sources.insert(key.to_vec(), Source::new(&line));
        }
        let source = self.sources.get_mut(key).expect("inserted above");
        if line.continues && text.len() < limits::WRAPPED_LINE {
            source.fragment = text.to_vec();
            return Ok(());
        }
        if text == b"{" || in_object {
            return source.object_line(text, kind, number, self.spool, &mut self.result);
        }
        if kind == Line::Version {
            source.close(&mut self.result)?;
        }
        let stamp = unstamped
            .then(|| Stamp::convert(line.stamp, self.written))
            .flatten();
        let part = source.part(number, self.spool)?;
        part.pad_to(number)?;
        part.is_openldap |= kind == Line::Foreign(Foreign::OpenLdap);
        if let Some(stamp) = stamp {
            part.zone_assumed |= stamp.zone_assumed;
            part.write(stamp.text.as_bytes())?;
        }
        if matches!(kind, Line::Version | Line::Instance) && !text.starts_with(b"{") {
            part.write(b"\t")?;
            part.write(text.trim_ascii_start())?;
        } else {
            part.write(text)?;
        }
        // A last line that was cut must stay recognisable as such.
        if ended { part.end_line() } else { Ok(()) }
    }
}

struct Source {
    name: Option<String>,
    instance: Option<String>,
    part: Option<OpenPart>,
    /// The start of a line that the collector cut.
    fragment: Vec<u8>,
    /// The lines so far of a json-pretty object. It is written whole, once its kind is known.
    object: Vec<u8>,
    object_start: u64,
    object_kind: Line,
}

impl Source {
    fn new(line: &Unwrapped<'_>) -> Source {
        let text =
            |bytes: &[u8]| (!bytes.is_empty()).then(|| String::from_utf8_lossy(bytes).into());
        Source {
            name: text(line.source),
            instance: text(line.instance),
            part: None,
            fragment: Vec::new(),
            object: Vec::new(),
            object_start: 0,
            object_kind: Line::Unknown,
        }
    }

    fn object_line(
        &mut self,
        text: &[u8],
        kind: Line,
        number: u64,
        spool: &mut Spool,
        result: &mut Split,
    ) -> io::Result<()> {
        if self.object.is_empty() {
            (self.object_start, self.object_kind) = (number, Line::Unknown);
        }
        if self.object_kind == Line::Unknown {
            self.object_kind = kind;
        }
        self.object.extend_from_slice(text);
        self.object.push(b'\n');
        let opens_next = text == b"{" && self.object_start != number;
        if text != b"}" && !opens_next && self.object.len() < HEAD_LEN {
            return Ok(());
        }
        let mut object = std::mem::take(&mut self.object);
        if opens_next {
            self.object = object.split_off(object.len() - 2);
        }
        let start = std::mem::replace(&mut self.object_start, number);
        match std::mem::replace(&mut self.object_kind, Line::Unknown) {
            Line::Version => self.close(result)?,
            Line::Access => {}
            _ => return Ok(()),
        }
        let part = self.part(start, spool)?;
        part.pad_to(start)?;
        part.next_line += memchr::memchr_iter(b'\n', &object).count() as u64;
        part.write(&object)
    }

    fn part(&mut self, number: u64, spool: &mut Spool) -> io::Result<&mut OpenPart> {
        let part = match self.part.take() {
            Some(part) => part,
            None => OpenPart {
                file: spool.create()?,
                head: Vec::new(),
                first_line: number,
                next_line: number,
                is_openldap: false,
                zone_assumed: false,
            },
        };
        Ok(self.part.insert(part))
    }

    fn close(&mut self, result: &mut Split) -> io::Result<()> {
        let Some(part) = self.part.take() else {
            return Ok(());
        };
        let mut head = Head::of(&part.head);
        if part.is_openldap {
            result.foreign = Some(Foreign::OpenLdap);
        } else if head.access_lines > 0 {
            head.instance = head.instance.or_else(|| self.instance.clone());
            result.zone_assumed |= part.zone_assumed;
            result.parts.push(Part {
                source: self.name.clone(),
                head,
                first_line: part.first_line,
                file: part.file.finish()?,
            });
        }
        Ok(())
    }
}

struct OpenPart {
    file: SpoolFile,
    head: Vec<u8>,
    first_line: u64,
    next_line: u64,
    is_openldap: bool,
    zone_assumed: bool,
}

impl OpenPart {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.head.len() < sniff::HEAD_LEN {
            self.head.extend_from_slice(bytes);
        }
        self.file.write(bytes)
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.next_line += 1;
        self.write(b"\n")
    }

    fn pad_to(&mut self, number: u64) -> io::Result<()> {
        while self.next_line < number {
            let count = (number - self.next_line).min(256);
            self.file.write(&[b'\n'; 256][..count as usize])?;
            self.next_line += count;
        }
        Ok(())
    }
}
