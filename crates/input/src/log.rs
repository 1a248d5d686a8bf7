//! One log, and the way to its bytes.

use std::fs::{self, File, Metadata};
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;
use tempfile::TempDir;

use crate::decode::{self, Codec, Meter, OverLimit};
use crate::mirror::{Guarded, Hole};

/// The lines that one server wrote to one file.
#[derive(Clone, Debug)]
pub struct Log {
    pub(crate) name: String,
    pub(crate) first_line: u64,
    pub(crate) file: StoredFile,
    pub(crate) layers: Layers,
    /// The server is still compressing this file, and the original lies beside it.
    pub(crate) may_be_partial: bool,
    pub(crate) may_grow: bool,
}

/// What stands between a stored file and its lines.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layers {
    /// Outermost first.
    pub codecs: Vec<Codec>,
    pub utf16: Option<&'static Encoding>,
    /// Bytes of byte-order mark and NULs, once decoded.
    pub lead_in: u64,
}

impl Layers {
    pub fn is_plain(&self) -> bool {
        self.codecs.is_empty() && self.utf16.is_none()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct StoredFile {
    path: PathBuf,
    size: u64,
    id: FileId,
    is_mirrored: bool,
    hole: Option<Hole>,
    _spool: Option<Arc<TempDir>>,
}

/// Device and inode.
pub(crate) type FileId = (u64, u64);

pub(crate) fn file_id(metadata: &Metadata) -> FileId {
    (metadata.dev(), metadata.ino())
}

impl StoredFile {
    pub fn new(path: &Path, metadata: &Metadata, spool: Option<Arc<TempDir>>) -> StoredFile {
        StoredFile {
            path: path.to_owned(),
            size: metadata.len(),
            id: file_id(metadata),
            is_mirrored: false,
            hole: None,
            _spool: spool,
        }
    }

    pub fn mirrored(self, hole: Option<Hole>) -> StoredFile {
        StoredFile {
            is_mirrored: true,
            hole,
            ..self
        }
    }

    pub fn open_at(&self, at: u64) -> io::Result<Guarded> {
        let (mut file, hole) = (self.open()?, self.hole.clone());
        file.seek(SeekFrom::Start(at))?;
        Ok(Guarded { file, at, hole })
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn id(&self) -> FileId {
        self.id
    }

    /// A running server may have rotated the file to another name since it was found.
    pub fn open(&self) -> io::Result<File> {
        let is_ours = |metadata: Metadata| file_id(&metadata) == self.id;
        let opened = File::open(&self.path);
        if let Ok(file) = &opened
            && file.metadata().is_ok_and(is_ours)
        {
            return opened;
        }
        let siblings = fs::read_dir(self.path.with_file_name("."));
        let mut siblings = siblings.into_iter().flatten().flatten();
        match siblings.find(|entry| entry.metadata().is_ok_and(is_ours)) {
            Some(entry) => File::open(entry.path()),
            None => opened,
        }
    }
}

impl Log {
    /// The path as the user would write it. A member follows its archive: `logs.zip/ldap1/access`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Stored bytes, when it was found.
    pub fn size(&self) -> u64 {
        self.file.size
    }

    /// The number, in the named file, of the first line read.
    pub fn first_line(&self) -> u64 {
        self.first_line
    }

    /// False for a file that was rotated, compressed, packed or piped in.
    pub fn may_grow(&self) -> bool {
        self.may_grow
    }

    /// The file and the offset at which its lines start, if they need no decoding.
    pub fn plain(&self) -> io::Result<Option<(File, u64)>> {
        if !self.layers.is_plain() {
            return Ok(None);
        }
        Ok(Some((self.file.open()?, self.layers.lead_in)))
    }

    /// The lines from an offset, if they need no decoding.
    pub fn plain_from(&self, offset: u64) -> io::Result<Option<Guarded>> {
        let is_plain = self.layers.is_plain();
        is_plain
            .then(|| self.file.open_at(self.layers.lead_in + offset))
            .transpose()
    }

    /// Whether it is a [mirrored](crate::Mirror) file as it lies, so that a later copy may have a hole.
    pub fn can_have_hole(&self) -> bool {
        const BYTE_ORDER_MARK: u64 = 3;
        self.file.is_mirrored && self.layers.is_plain() && self.layers.lead_in <= BYTE_ORDER_MARK
    }

    /// Reads the lines from the start.
    pub fn open(&self) -> io::Result<LogReader> {
        self.open_at(0)
    }

    /// Reads the lines from an offset, if they need no decoding.
    pub fn resume(&self, offset: u64) -> io::Result<Option<LogReader>> {
        self.layers
            .is_plain()
            .then(|| self.open_at(offset))
            .transpose()
    }

    fn open_at(&self, offset: u64) -> io::Result<LogReader> {
        let meter = Meter::default();
        let start = if self.layers.is_plain() {
            self.layers.lead_in + offset
        } else {
            0
        };
        let file = self.file.open_at(start)?;
        meter.add_stored(start);
        let mut lines: Box<dyn Read + Send> = Box::new(meter.stored(file));
        for codec in &self.layers.codecs {
            lines = Box::new(codec.decoder(lines, &meter)?);
        }
        if let Some(encoding) = self.layers.utf16 {
            lines = Box::new(decode::to_utf8(lines, encoding));
        }
        if !self.layers.is_plain() && self.layers.lead_in > 0 {
            let mut buffered = BufReader::new(lines);
            decode::skip_lead_in(&mut buffered, self.layers.lead_in)?;
            lines = Box::new(buffered);
        }
        Ok(LogReader {
            log: self.clone(),
            lines,
            meter,
            damage: None,
        })
    }
}

/// The bytes of a [`Log`]. Damage to compressed data ends them early, with a warning.
pub struct LogReader {
    log: Log,
    lines: Box<dyn Read + Send>,
    meter: Meter,
    damage: Option<io::Error>,
}

impl LogReader {
    /// How much of [`Log::size`] has been read.
    pub fn stored_bytes_read(&self) -> u64 {
        self.meter.stored_bytes()
    }

    /// Why the bytes ended early, if they did.
    pub fn warning(&self) -> Option<String> {
        let damage = self.damage.as_ref().filter(|_| !self.log.may_be_partial)?;
        Some(damaged(&self.log.name, damage))
    }
}

impl Read for LogReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.damage.is_some() {
            return Ok(0);
        }
        match self.lines.read(buffer) {
            Err(error) if is_damage(&error) => {
                self.damage = Some(error);
                Ok(0)
            }
            other => other,
        }
    }
}

fn is_damage(error: &io::Error) -> bool {
    error.raw_os_error().is_none()
        && error.kind() != ErrorKind::Interrupted
        && OverLimit::within(error).is_none()
}

pub(crate) fn damaged(name: &str, cause: &io::Error) -> String {
    format!(
        "{name} is damaged or cut short ({cause}); what comes before the damage is read. \
         Copy it again to get the rest"
    )
}
