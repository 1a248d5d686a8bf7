//! Writes the lines of one of a file's sources as logs of their own.

use std::io;

use crate::log::StoredFile;
use crate::sniff::{Foreign, HEAD_LEN, Head, Line};
use crate::spool::{Spool, SpoolFile};
use crate::without_margin;
use crate::wrapper::{Stamp, Unwrapped};

/// What one source wrote from one header to the next.
pub struct Part {
    pub source: Option<String>,
    /// The file that `grep -H` says it is from.
    pub found_in: Option<String>,
    pub process: Option<u32>,
    pub head: Head,
    pub first_line: u64,
    pub file: StoredFile,
    pub is_openldap: bool,
    pub is_errors: bool,
    /// Some times come from syslog stamps that have no zone.
    pub zone_assumed: bool,
}

/// What tells one source's lines from another's.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Writer {
    /// The host, pod or service, a space, and the instance.
    pub server: Vec<u8>,
    pub process: Option<u32>,
    pub stderr: bool,
    pub file: Vec<u8>,
}

pub struct Source {
    /// The number of the line that is being taken, or was taken last.
    pub last_line: u64,
    name: Option<String>,
    instance: Option<String>,
    found_in: Option<String>,
    process: Option<u32>,
    part: Option<OpenPart>,
    /// The lines of the errors log, which a container's output mixes with the others.
    errors: Option<OpenPart>,
    done: Vec<Part>,
    /// The start of a line that the collector cut.
    fragment: Option<Vec<u8>>,
    object: Option<Object>,
}

/// The lines so far of a json-pretty object. It is written whole, once its kind is known.
struct Object {
    lines: Vec<u8>,
    /// What stands before its opening brace, and so before each of its lines.
    margin: Vec<u8>,
    first_line: u64,
    kind: Line,
}

impl Source {
    pub fn new(line: &Unwrapped<'_>, process: Option<u32>) -> Source {
        let text =
            |bytes: &[u8]| (!bytes.is_empty()).then(|| String::from_utf8_lossy(bytes).into());
        Source {
            last_line: 0,
            name: text(line.source),
            instance: text(line.instance),
            found_in: text(line.file),
            process,
            part: None,
            errors: None,
            done: Vec::new(),
            fragment: None,
            object: None,
        }
    }

    pub fn has_log(&self) -> bool {
        self.part.is_some()
    }

    pub fn is_in_object(&self) -> bool {
        self.object.is_some()
    }

    pub fn hold_fragment(&mut self, text: &[u8]) {
        self.fragment = Some(text.to_vec());
    }

    pub fn take_fragment(&mut self) -> Option<Vec<u8>> {
        self.fragment.take()
    }

    /// Takes a line that stands alone. One that has not `ended` must stay recognisable as such.
    pub fn line(
        &mut self,
        stamp: Option<Stamp>,
        text: &[u8],
        kind: Line,
        ended: bool,
        spool: &mut Spool,
    ) -> io::Result<()> {
        if kind == Line::Version {
            self.close()?;
        }
        let part = self.part_at(self.last_line, kind, spool)?;
        part.is_openldap |= kind == Line::Foreign(Foreign::OpenLdap);
        if let Some(stamp) = stamp {
            part.zone_assumed |= stamp.zone_assumed;
            part.write(stamp.text.as_bytes())?;
        }
        if matches!(kind, Line::Version | Line::Instance) && !text.starts_with(b"{") {
            part.write(b"\t")?;
        }
        part.write(text)?;
        part.write(if ended { b"\n" } else { b"" })
    }

    /// Takes a line of a json-pretty object, with its margin.
    pub fn object_line(&mut self, line: &[u8], kind: Line, spool: &mut Spool) -> io::Result<()> {
        let opens_next = |object: &Object| line.strip_prefix(&*object.margin) == Some(b"{");
        if self.object.as_ref().is_some_and(opens_next) {
            self.end_object(spool)?;
        }
        let object = self.object.get_or_insert_with(|| Object {
            lines: Vec::new(),
            margin: line[..line.len() - without_margin(line).len()].to_vec(),
            first_line: self.last_line,
            kind: Line::Unknown,
        });
        if object.kind == Line::Unknown {
            object.kind = kind;
        }
        let text = line.strip_prefix(&*object.margin).unwrap_or(line);
        object.lines.extend_from_slice(text);
        object.lines.push(b'\n');
        if text == b"}" || object.lines.len() >= HEAD_LEN {
            self.end_object(spool)?;
        }
        Ok(())
    }

    /// Its parts. What the file's end has cut is written as it is, for the reader to judge.
    pub fn finish(mut self, spool: &mut Spool) -> io::Result<Vec<Part>> {
        let has_log = self.has_log();
        if let Some(object) = &mut self.object {
            object.lines.pop();
            if object.kind == Line::Unknown && has_log {
                object.kind = Line::Access;
            }
            self.end_object(spool)?;
        } else if let Some(fragment) = self.fragment.take().filter(|_| has_log) {
            self.line(None, &fragment, Line::Unknown, false, spool)?;
        }
        self.close()?;
        Ok(self.done)
    }

    fn end_object(&mut self, spool: &mut Spool) -> io::Result<()> {
        let Some(object) = self.object.take() else {
            return Ok(());
        };
        match object.kind {
            Line::Version => self.close()?,
            Line::Access | Line::Foreign(Foreign::Errors) => {}
            _ => return Ok(()),
        }
        (self.part_at(object.first_line, object.kind, spool)?).write(&object.lines)
    }

    /// The open part for a kind of line, with blank lines up to the line of this number.
    fn part_at(&mut self, number: u64, kind: Line, spool: &mut Spool) -> io::Result<&mut OpenPart> {
        let slot = match kind {
            Line::Foreign(Foreign::Errors) => &mut self.errors,
            _ => &mut self.part,
        };
        let mut part = match slot.take() {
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
        while part.next_line < number {
            let count = (number - part.next_line).min(256);
            part.file.write(&[b'\n'; 256][..count as usize])?;
            part.next_line += count;
        }
        Ok(slot.insert(part))
    }

    fn close(&mut self) -> io::Result<()> {
        let mut head = (self.part.as_ref()).map_or_else(Head::default, |part| Head::of(&part.head));
        head.instance = head.instance.or_else(|| self.instance.clone());
        for (part, is_errors) in [(self.part.take(), false), (self.errors.take(), true)] {
            let Some(part) = part else { continue };
            self.done.push(Part {
                source: self.name.clone(),
                found_in: self.found_in.clone(),
                process: self.process,
                head: head.clone(),
                first_line: part.first_line,
                file: part.file.finish()?,
                is_openldap: part.is_openldap,
                is_errors,
                zone_assumed: part.zone_assumed,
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
        if self.head.len() < HEAD_LEN {
            self.head.extend_from_slice(bytes);
        }
        self.next_line += memchr::memchr_iter(b'\n', bytes).count() as u64;
        self.file.write(bytes)
    }
}
