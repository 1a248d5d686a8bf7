//! Holds the rows of a kept view: in memory while there is room, and beyond that in a temporary file.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrow::array::{Array, ArrayRef, AsArray, RecordBatch, UInt32Array};
use arrow::compute::take;
use arrow::datatypes::SchemaRef;
use arrow::error::ArrowError;
use arrow::ipc::reader::StreamReader;
use arrow::ipc::writer::StreamWriter;
use datafusion::catalog::MemTable;
use datafusion::catalog::streaming::StreamingTable;
use datafusion::error::Result as DataFusionResult;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use datafusion::physical_plan::streaming::PartitionStream;

use crate::Provider;
use crate::{Error, Result};

/// The bytes that spools may still keep in memory.
#[derive(Debug)]
pub(crate) struct Budget(AtomicUsize);

impl Budget {
    pub fn new(bytes: usize) -> Budget {
        Budget(AtomicUsize::new(bytes))
    }
}

/// It must outlive its table, whose memory it accounts for.
#[derive(Debug)]
pub struct Spool {
    budget: Arc<Budget>,
    held: usize,
    pieces: Vec<Piece>,
    /// Has no name, so that nothing is left behind and nobody else can open it.
    file: Option<Arc<File>>,
    written: u64,
}

#[derive(Clone, Debug)]
enum Piece {
    Held(RecordBatch),
    Spilled {
        file: Arc<File>,
        offset: u64,
        length: usize,
    },
}

impl Spool {
    pub(crate) fn new(budget: Arc<Budget>) -> Spool {
        Spool {
            budget,
            held: 0,
            pieces: Vec::new(),
            file: None,
            written: 0,
        }
    }

    pub fn push(&mut self, batch: RecordBatch) -> Result<()> {
        let batch = trimmed(batch).map_err(Error::bug("keeping a view"))?;
        let size = batch.get_array_memory_size();
        let take = |left: usize| left.checked_sub(size);
        let piece = match self
            .budget
            .0
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, take)
        {
            Ok(_) => {
                self.held += size;
                Piece::Held(batch)
            }
            Err(_) => self.spill(&batch).map_err(Error::Spill)?,
        };
        self.pieces.push(piece);
        Ok(())
    }

    fn spill(&mut self, batch: &RecordBatch) -> io::Result<Piece> {
        let bytes = encode(batch).map_err(io::Error::other)?;
        let file = match &self.file {
            Some(file) => file.clone(),
            None => self.file.insert(Arc::new(tempfile::tempfile()?)).clone(),
        };
        file.as_ref().write_all(&bytes)?;
        let offset = self.written;
        self.written += bytes.len() as u64;
        Ok(Piece::Spilled {
            file,
            offset,
            length: bytes.len(),
        })
    }

    /// Gives the rows back in the order in which they came.
    pub fn drain(&mut self) -> impl Iterator<Item = Result<RecordBatch>> {
        self.pieces
            .drain(..)
            .map(|piece| piece.read().map_err(Error::during("reading a kept view")))
    }

    /// Hands the rows over to a table of at most so many partitions.
    pub fn table(&mut self, schema: SchemaRef, partitions: usize) -> Result<Provider> {
        let pieces = std::mem::take(&mut self.pieces);
        // Neighbours stay together: they are close in time, which makes grouping them cheaper.
        let mut parts: Vec<&[Piece]> = pieces
            .chunks(pieces.len().div_ceil(partitions).max(1))
            .collect();
        parts.resize(parts.len().max(1), &[]);
        let table = || -> DataFusionResult<Provider> {
            if self.file.is_none() {
                let batches = parts
                    .iter()
                    .map(|part| part.iter().map(Piece::read).collect());
                return Ok(Arc::new(MemTable::try_new(
                    schema,
                    batches.collect::<DataFusionResult<_>>()?,
                )?));
            }
            let streams = parts.iter().map(|part| {
                Arc::new(Part {
                    schema: schema.clone(),
                    pieces: part.to_vec(),
                }) as Arc<dyn PartitionStream>
            });
            Ok(Arc::new(StreamingTable::try_new(
                schema.clone(),
                streams.collect(),
            )?))
        };
        table().map_err(Error::during("keeping a view"))
    }
}

impl Drop for Spool {
    fn drop(&mut self) {
        self.budget.0.fetch_add(self.held, Ordering::Relaxed);
    }
}

/// Copies the columns that hold on to much more than their rows need: a part of a larger batch,
/// or a few strings that keep whole pages of their file alive.
pub fn trimmed(batch: RecordBatch) -> std::result::Result<RecordBatch, ArrowError> {
    let trim = |column: &ArrayRef| {
        let held = column.get_buffer_memory_size();
        match column.as_string_view_opt() {
            Some(texts) if held > 2 * (texts.total_buffer_bytes_used() + 16 * texts.len()) => {
                Ok(Arc::new(texts.gc()) as ArrayRef)
            }
            None if held > 2 * column.to_data().get_slice_memory_size()? + 64 => take(
                column,
                &UInt32Array::from_iter_values(0..column.len() as u32),
                None,
            ),
            _ => Ok(column.clone()),
        }
    };
    RecordBatch::try_new(
        batch.schema(),
        batch
            .columns()
            .iter()
            .map(trim)
            .collect::<std::result::Result<_, _>>()?,
    )
}

fn encode(batch: &RecordBatch) -> std::result::Result<Vec<u8>, ArrowError> {
    let mut writer = StreamWriter::try_new(Vec::new(), batch.schema_ref())?;
    writer.write(batch)?;
    writer.into_inner()
}

impl Piece {
    fn read(&self) -> DataFusionResult<RecordBatch> {
        match self {
            Piece::Held(batch) => Ok(batch.clone()),
            Piece::Spilled {
                file,
                offset,
                length,
            } => {
                let mut bytes = vec![0; *length];
                file.read_exact_at(&mut bytes, *offset)?;
                let batch = StreamReader::try_new(bytes.as_slice(), None)?.next();
                Ok(batch.ok_or(io::Error::from(io::ErrorKind::UnexpectedEof))??)
            }
        }
    }
}

#[derive(Debug)]
struct Part {
    schema: SchemaRef,
    pieces: Vec<Piece>,
}

impl PartitionStream for Part {
    fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    fn execute(&self, _: Arc<TaskContext>) -> SendableRecordBatchStream {
        let batches = self.pieces.clone().into_iter().map(|piece| piece.read());
        Box::pin(RecordBatchStreamAdapter::new(
            self.schema.clone(),
            futures::stream::iter(batches),
        ))
    }
}
