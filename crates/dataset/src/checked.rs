//! A read-only object store that checks what it reads against the manifest.
//!
//! Parquet readers do not notice a flipped bit inside a page, and would return a wrong row.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use async_trait::async_trait;
use bytes::Bytes;
use futures::stream::{self, BoxStream, StreamExt};
use object_store::path::Path;
use object_store::{
    CopyOptions, GetOptions, GetResult, GetResultPayload, ListResult, MultipartUpload, ObjectMeta,
    ObjectStore, PutMultipartOptions, PutOptions, PutPayload, PutResult, Result,
};

use crate::checksum::{BLOCK_BYTES, Checksums};
use crate::{DataFile, Error, lock, storage};

pub(crate) struct CheckedStore {
    inner: Arc<dyn ObjectStore>,
    files: Mutex<HashMap<Path, Arc<Expected>>>,
}

struct Expected {
    /// As the user would write it.
    name: String,
    size: u64,
    checksums: Checksums,
    /// The blocks found sound, which a query that scans a file again need not check again.
    sound: Vec<AtomicBool>,
}

impl CheckedStore {
    pub fn new(inner: Arc<dyn ObjectStore>) -> CheckedStore {
        CheckedStore {
            inner,
            files: Mutex::default(),
        }
    }

    pub fn expect(&self, path: Path, name: String, file: &DataFile) {
        let Some(checksums) = &file.checksums else {
            return;
        };
        lock(&self.files).entry(path).or_insert_with(|| {
            let sound = (0..checksums.blocks())
                .map(|_| AtomicBool::new(false))
                .collect();
            Arc::new(Expected {
                name,
                size: file.size,
                checksums: checksums.clone(),
                sound,
            })
        });
    }

    fn expected(&self, path: &Path) -> Option<Arc<Expected>> {
        lock(&self.files).get(path).cloned()
    }
}

impl Expected {
    fn blocks(&self, range: &Range<u64>) -> Range<usize> {
        (range.start / BLOCK_BYTES) as usize..range.end.div_ceil(BLOCK_BYTES) as usize
    }

    fn is_sound(&self, block: usize) -> bool {
        self.sound
            .get(block)
            .is_some_and(|sound| sound.load(Relaxed))
    }

    /// The stretches to fetch: the ranges, widened to whole blocks where those are unchecked.
    fn widen(&self, ranges: &[Range<u64>]) -> Vec<Range<u64>> {
        let mut wide: Vec<Range<u64>> = ranges.to_vec();
        for range in wide
            .iter_mut()
            .filter(|range| !self.blocks(range).all(|block| self.is_sound(block)))
        {
            *range = range.start / BLOCK_BYTES * BLOCK_BYTES
                ..range.end.next_multiple_of(BLOCK_BYTES).min(self.size);
        }
        wide.sort_by_key(|range| range.start);
        wide.dedup_by(|later, earlier| {
            let touches = later.start <= earlier.end;
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
        wide
    }

    fn check(&self, range: &Range<u64>, content: &[u8]) -> Result<()> {
        if content.len() as u64 != range.end - range.start {
            return Err(self.damaged("it is shorter than when it was written"));
        }
        for block in self.blocks(range).filter(|&block| !self.is_sound(block)) {
            let start = (block as u64 * BLOCK_BYTES).saturating_sub(range.start) as usize;
            if !self.checksums.matches(
                block,
                &content[start..content.len().min(start + BLOCK_BYTES as usize)],
            ) {
                return Err(self.damaged("its checksum is wrong"));
            }
            self.sound[block].store(true, Relaxed);
        }
        Ok(())
    }

    fn damaged(&self, reason: &str) -> object_store::Error {
        wrap(Error::Damaged {
            path: self.name.clone(),
            reason: reason.to_owned(),
        })
    }

    fn failed(&self, cause: object_store::Error) -> object_store::Error {
        wrap(match cause {
            object_store::Error::NotFound { .. } => Error::Missing(self.name.clone()),
            _ => Error::Io {
                action: "read",
                path: self.name.clone(),
                cause: std::io::Error::other(storage::explain(&cause)),
            },
        })
    }
}

fn wrap(error: Error) -> object_store::Error {
    object_store::Error::Generic {
        store: "dataset",
        source: Box::new(error),
    }
}

fn read_only<T>() -> Result<T> {
    Err(object_store::Error::NotSupported {
        source: "a query cannot alter the dataset".into(),
    })
}

#[async_trait]
impl ObjectStore for CheckedStore {
    async fn get_opts(&self, path: &Path, options: GetOptions) -> Result<GetResult> {
        let Some(expected) = self.expected(path) else {
            return self.inner.get_opts(path, options).await;
        };
        // Asking for each file's size again would double the requests. `Dataset::check_present` has done so.
        let meta = ObjectMeta {
            location: path.clone(),
            last_modified: Default::default(),
            size: expected.size,
            e_tag: None,
            version: None,
        };
        let range = match &options.range {
            _ if options.head => 0..0,
            Some(range) => range
                .as_range(meta.size)
                .map_err(|cause| expected.damaged(&cause.to_string()))?,
            None => 0..meta.size,
        };
        let parts = self.get_ranges(path, std::slice::from_ref(&range)).await?;
        let payload = GetResultPayload::Stream(stream::iter(parts).map(Ok).boxed());
        Ok(GetResult {
            payload,
            meta,
            range,
            attributes: Default::default(),
        })
    }

    async fn get_ranges(&self, path: &Path, ranges: &[Range<u64>]) -> Result<Vec<Bytes>> {
        let Some(expected) = self.expected(path) else {
            return self.inner.get_ranges(path, ranges).await;
        };
        if ranges.iter().any(|range| range.end > expected.size) {
            return Err(expected.damaged("it refers to bytes beyond its end"));
        }
        let filled: Vec<Range<u64>> = ranges
            .iter()
            .filter(|range| !range.is_empty())
            .cloned()
            .collect();
        if filled.is_empty() {
            return Ok(vec![Bytes::new(); ranges.len()]);
        }
        let wide = expected.widen(&filled);
        let fetched = self
            .inner
            .get_ranges(path, &wide)
            .await
            .map_err(|cause| expected.failed(cause))?;
        for (range, content) in wide.iter().zip(&fetched) {
            expected.check(range, content)?;
        }
        let slice = |range: &Range<u64>| {
            if range.is_empty() {
                return Bytes::new();
            }
            let holder = wide.partition_point(|wide| wide.start <= range.start) - 1;
            let offset = wide[holder].start;
            fetched[holder].slice((range.start - offset) as usize..(range.end - offset) as usize)
        };
        Ok(ranges.iter().map(slice).collect())
    }

    fn list(&self, prefix: Option<&Path>) -> BoxStream<'static, Result<ObjectMeta>> {
        self.inner.list(prefix)
    }

    async fn list_with_delimiter(&self, prefix: Option<&Path>) -> Result<ListResult> {
        self.inner.list_with_delimiter(prefix).await
    }

    async fn put_opts(&self, _: &Path, _: PutPayload, _: PutOptions) -> Result<PutResult> {
        read_only()
    }

    async fn put_multipart_opts(
        &self,
        _: &Path,
        _: PutMultipartOptions,
    ) -> Result<Box<dyn MultipartUpload>> {
        read_only()
    }

    fn delete_stream(
        &self,
        paths: BoxStream<'static, Result<Path>>,
    ) -> BoxStream<'static, Result<Path>> {
        paths.map(|_| read_only()).boxed()
    }

    async fn copy_opts(&self, _: &Path, _: &Path, _: CopyOptions) -> Result<()> {
        read_only()
    }
}

// The inner store's own `Debug` could show its credentials.
impl fmt::Debug for CheckedStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for CheckedStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Checked({})", self.inner)
    }
}
