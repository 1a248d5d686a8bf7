//! Undoes compression and text encodings, each recognised by its first bytes.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::limits;

pub type Stream<'a> = Box<dyn Read + 'a>;

/// Enough for the magic number of a tar archive.
pub const MAGIC_LEN: usize = 512;
const BUFFER_LEN: usize = 64 << 10;

/// A limit was passed. It travels inside an `io::Error`, and unlike damage it fails the run.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct OverLimit(pub String);

impl OverLimit {
    pub fn within(error: &io::Error) -> Option<&OverLimit> {
        let inner = error.get_ref()?;
        let nested = || OverLimit::within(inner.downcast_ref()?);
        inner.downcast_ref().or_else(nested)
    }
}

/// What has been read of one stored file, and what that has unpacked to through all its layers.
#[derive(Clone, Debug, Default)]
pub struct Meter(Arc<Counts>);

#[derive(Debug, Default)]
struct Counts {
    stored: AtomicU64,
    unpacked: AtomicU64,
}

impl Meter {
    pub fn stored_bytes(&self) -> u64 {
        self.0.stored.load(Relaxed)
    }

    pub fn add_stored(&self, bytes: u64) {
        self.0.stored.fetch_add(bytes, Relaxed);
    }

    pub fn stored<R: Read>(&self, inner: R) -> Metered<R> {
        self.wrap(inner, true)
    }

    pub fn unpacked<R: Read>(&self, inner: R) -> Metered<R> {
        self.wrap(inner, false)
    }

    fn wrap<R: Read>(&self, inner: R, stored: bool) -> Metered<R> {
        Metered {
            inner,
            meter: self.clone(),
            stored,
        }
    }

    pub fn check(&self) -> io::Result<()> {
        let earned = self.stored_bytes().saturating_mul(limits::EXPANSION_RATIO);
        if self.0.unpacked.load(Relaxed) <= earned.saturating_add(limits::FREE_EXPANSION) {
            return Ok(());
        }
        Err(io::Error::other(OverLimit(format!(
            "it unpacks to over {} MiB and over {} times its size, which is the limit\n  \
             If you trust the file, unpack it yourself.",
            limits::FREE_EXPANSION >> 20,
            limits::EXPANSION_RATIO
        ))))
    }
}

pub struct Metered<R> {
    inner: R,
    meter: Meter,
    stored: bool,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        if self.stored {
            self.meter.add_stored(read as u64);
        } else {
            self.meter.0.unpacked.fetch_add(read as u64, Relaxed);
            self.meter.check()?;
        }
        Ok(read)
    }
}

/// A stream whose first bytes can be seen before it is read.
pub struct Peeked<R> {
    head: Cursor<Vec<u8>>,
    /// What ended the head early. It is raised in its place, after the bytes before it.
    error: Option<io::Error>,
    rest: R,
}

impl<R: Read> Peeked<R> {
    pub fn new(mut rest: R, len: usize) -> Peeked<R> {
        let mut head = Vec::with_capacity(len);
        let error = (&mut rest).take(len as u64).read_to_end(&mut head).err();
        Peeked {
            head: Cursor::new(head),
            error,
            rest,
        }
    }

    pub fn head(&self) -> &[u8] {
        self.head.get_ref()
    }

    pub fn take_error(&mut self) -> Option<io::Error> {
        self.error.take()
    }
}

impl<R: Read> Read for Peeked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.head.read(buffer)? {
            0 => self
                .error
                .take()
                .map_or_else(|| self.rest.read(buffer), Err),
            read => Ok(read),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    Gzip,
    Xz,
    Bzip2,
    Zstd,
}

impl Codec {
    pub fn detect(head: &[u8]) -> Option<Codec> {
        match head {
            [0x1f, 0x8b, ..] => Some(Codec::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Codec::Xz),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Codec::Bzip2),
            // The second is a skippable frame, with which pzstd begins.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Codec::Zstd),
            _ => None,
        }
    }

    pub fn decoder<R: Read>(self, packed: R, meter: &Meter) -> io::Result<Metered<Decoder<R>>> {
        use liblzma::stream::{CONCATENATED, Stream};
        let packed = BufReader::with_capacity(BUFFER_LEN, packed);
        Ok(meter.unpacked(match self {
            Codec::Gzip => Decoder::Gzip(Box::new(flate2::bufread::MultiGzDecoder::new(packed))),
            Codec::Xz => {
                let stream = Stream::new_stream_decoder(limits::DECODER_MEMORY, CONCATENATED)?;
                Decoder::Xz(liblzma::bufread::XzDecoder::new_stream(packed, stream))
            }
            Codec::Bzip2 => Decoder::Bzip2(bzip2::bufread::MultiBzDecoder::new(packed)),
            Codec::Zstd => Decoder::Zstd(zstd::Decoder::with_buffer(packed)?),
        }))
    }
}

/// An enum rather than a box, so that it is `Send` exactly when its source is.
pub enum Decoder<R: Read> {
    Gzip(Box<flate2::bufread::MultiGzDecoder<BufReader<R>>>),
    Xz(liblzma::bufread::XzDecoder<BufReader<R>>),
    Bzip2(bzip2::bufread::MultiBzDecoder<BufReader<R>>),
    Zstd(zstd::Decoder<'static, BufReader<R>>),
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Decoder::Gzip(decoder) => decoder.read(buffer),
            Decoder::Xz(decoder) => decoder.read(buffer),
            Decoder::Bzip2(decoder) => decoder.read(buffer),
            Decoder::Zstd(decoder) => decoder.read(buffer),
        }
    }
}

/// UTF-16 by its byte-order mark or, without one, by the NUL in every ASCII character.
pub fn detect_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let every_pair = |zero: usize| {
        let ascii = |pair: &[u8]| pair[zero] == 0 && pair[1 - zero] != 0;
        head.len() >= 32 && head[..32].chunks(2).all(ascii)
    };
    match head {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if every_pair(1) => Some(UTF_16LE),
        _ if every_pair(0) => Some(UTF_16BE),
        _ => None,
    }
}

pub fn to_utf8<R: Read>(text: R, encoding: &'static Encoding) -> impl Read + use<R> {
    DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .strip_bom(true)
        .build(text)
}

/// Passes over a byte-order mark, and up to `longest_hole` of the NULs that logrotate's
/// `copytruncate` leaves. Returns the number of bytes passed.
pub fn skip_lead_in(text: &mut impl BufRead, longest_hole: u64) -> io::Result<u64> {
    const BOM: &[u8] = b"\xef\xbb\xbf";
    let mut skipped = 0;
    while skipped < longest_hole {
        let bytes = match text.fill_buf() {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            other => other?,
        };
        let run = match bytes.starts_with(BOM) {
            true => BOM.len(),
            false => leading_zeros(bytes),
        };
        if run == 0 {
            break;
        }
        text.consume(run);
        skipped += run as u64;
    }
    Ok(skipped)
}

fn leading_zeros(bytes: &[u8]) -> usize {
    let blocks = bytes.chunks_exact(256);
    let whole = 256 * blocks.take_while(|block| **block == [0; 256]).count();
    whole + bytes[whole..].iter().take_while(|&&byte| byte == 0).count()
}
