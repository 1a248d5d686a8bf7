//! The files of one table and one server.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use arrow::datatypes::{DataType, Field};
use dslag_encode::{Coding, GROUP_ROWS, Group, Rows};
use parquet::arrow::ArrowSchemaConverter;
use parquet::basic::LogicalType;
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::SchemaDescriptor;

use crate::checksum::Summer;
use crate::run::Run;
use crate::storage::Upload;
use crate::{DataFile, Error, Result, Table, layout, lock};

/// A file ends at either. That bounds what an upload holds in memory and what a prune rewrites.
pub const FILE_ROWS: u64 = 32 * GROUP_ROWS as u64;
pub const FILE_BYTES: u64 = 32 << 20;

/// Without any row as yet.
pub fn empty_rows(table: Table) -> Rows {
    Rows::new(table.schema().fields().iter().map(|field| coding(field)))
}

fn coding(field: &Field) -> Coding {
    match (field.data_type(), field.name().as_str()) {
        (DataType::Utf8, "dn" | "normal_dn" | "filter" | "message") => Coding::Text,
        (DataType::Utf8, "csn") => Coding::Fixed(20),
        (DataType::Utf8, "server") => Coding::Constant,
        (DataType::Utf8, _) => Coding::Label,
        (DataType::Boolean, _) => Coding::Flag,
        (DataType::Int32, _) | (_, "route") => Coding::Choice,
        _ => Coding::Delta,
    }
}

/// Takes numbered row groups from any thread, and writes them in the order of their numbers.
pub struct TableWriter<'a> {
    run: &'a Run,
    table: Table,
    server: &'a str,
    schema: SchemaDescriptor,
    files: Mutex<Files>,
    spare: Mutex<Vec<Rows>>,
}

#[derive(Default)]
struct Files {
    next: u64,
    early: BTreeMap<u64, Group>,
    open: Option<(SerializedFileWriter<Output>, DataFile)>,
    done: Vec<DataFile>,
}

struct Output {
    upload: Box<dyn Upload>,
    size: u64,
    summer: Option<Summer>,
    /// Kept here because the Parquet writer passes some errors on as mere text.
    failure: Arc<Mutex<Option<io::Error>>>,
}

impl<'a> TableWriter<'a> {
    pub fn new(run: &'a Run, table: Table, server: &'a str) -> Result<TableWriter<'a>> {
        let schema = ArrowSchemaConverter::new()
            .convert(&table.schema())
            .map_err(Error::encoding)?;
        Ok(TableWriter {
            run,
            table,
            server,
            schema,
            files: Mutex::default(),
            spare: Mutex::default(),
        })
    }

    /// Empty rows, in the memory of some that were written if possible.
    pub fn rows(&self) -> Rows {
        lock(&self.spare)
            .pop()
            .unwrap_or_else(|| empty_rows(self.table))
    }

    /// Numbers count from 0.
    pub fn write(&self, number: u64, mut rows: Rows) -> Result<()> {
        let group = rows
            .encode(&self.schema, self.server, self.run.is_lasting())
            .map_err(Error::encoding)?;
        rows.clear();
        lock(&self.spare).push(rows);
        let files = &mut *lock(&self.files);
        files.early.insert(number, group);
        while let Some(group) = files.early.remove(&files.next) {
            self.append(files, group)?;
            files.next += 1;
        }
        Ok(())
    }

    /// For a single thread: writes `rows` as the next group if they are full, and empties them.
    pub fn write_if_full(&self, rows: &mut Rows) -> Result<()> {
        if !rows.is_full() {
            return Ok(());
        }
        let next = lock(&self.files).next;
        self.write(next, std::mem::replace(rows, self.rows()))
    }

    /// Adds the last rows, after all others have been written.
    pub fn finish(&self, last: Rows) -> Result<Vec<DataFile>> {
        let next = lock(&self.files).next;
        if !last.is_empty() {
            self.write(next, last)?;
        }
        let files = &mut *lock(&self.files);
        self.close(files)?;
        Ok(std::mem::take(&mut files.done))
    }

    fn append(&self, files: &mut Files, group: Group) -> Result<()> {
        let (writer, file) = match &mut files.open {
            Some(open) => open,
            none => none.insert(self.create()?),
        };
        file.rows += group.rows;
        for (column, bounds) in self.schema.columns().iter().zip(group.bounds) {
            let Some((least, most)) = bounds else {
                continue;
            };
            if let Some(LogicalType::Timestamp { .. }) = column.logical_type_ref() {
                file.first_time = file.first_time.min(least);
                file.last_time = file.last_time.max(most);
            } else if column.name() == "csn_tick" {
                let (first, last) = file.ticks.unwrap_or((least, most));
                file.ticks = Some((first.min(least), last.max(most)));
            }
        }
        let appended = writer.next_row_group().and_then(|mut row_group| {
            group
                .chunks
                .into_iter()
                .try_for_each(|(bytes, close)| row_group.append_column(&bytes, close))?;
            row_group.close()
        });
        appended.map_err(|cause| self.failure(file, &writer.inner().failure, cause))?;
        // A temporary file is never uploaded or pruned, and uncompressed rows soon fill the bytes.
        if file.rows >= FILE_ROWS
            || self.run.is_lasting() && writer.bytes_written() as u64 >= FILE_BYTES
        {
            self.close(files)?;
        }
        Ok(())
    }

    fn create(&self) -> Result<(SerializedFileWriter<Output>, DataFile)> {
        let directory = format!(
            "{}/{}/{}",
            layout::DATA,
            self.table.name(),
            layout::server_directory(self.server)
        );
        let (path, upload) = self.run.upload(&directory, "parquet")?;
        let output = Output {
            upload,
            size: 0,
            summer: self.run.is_lasting().then(Summer::default),
            failure: Arc::default(),
        };
        let properties = WriterProperties::builder()
            .set_created_by(format!("dslag version {}", env!("CARGO_PKG_VERSION")));
        let writer = SerializedFileWriter::new(
            output,
            self.schema.root_schema_ptr(),
            Arc::new(properties.build()),
        );
        let file = DataFile {
            path,
            table: self.table,
            server: self.server.to_owned(),
            size: 0,
            rows: 0,
            first_time: i64::MAX,
            last_time: i64::MIN,
            ticks: None,
            format: self.table.columns_since(),
            provisional: false,
            checksums: None,
        };
        Ok((writer.map_err(Error::encoding)?, file))
    }

    fn close(&self, files: &mut Files) -> Result<()> {
        let Some((writer, file)) = files.open.take() else {
            return Ok(());
        };
        let failure = writer.inner().failure.clone();
        let output = writer
            .into_inner()
            .map_err(|cause| self.failure(&file, &failure, cause))?;
        output.upload.finish()?;
        files.done.push(DataFile {
            size: output.size,
            checksums: output.summer.map(Summer::finish),
            ..file
        });
        Ok(())
    }

    fn failure(
        &self,
        file: &DataFile,
        failure: &Mutex<Option<io::Error>>,
        cause: ParquetError,
    ) -> Error {
        let cause = lock(failure)
            .take()
            .unwrap_or_else(|| io::Error::other(cause));
        Error::Io {
            action: "write",
            path: self.run.storage().describe(&file.path),
            cause,
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Err(cause) = self.upload.write_all(bytes) {
            let kind = cause.kind();
            *lock(&self.failure) = Some(cause);
            return Err(kind.into());
        }
        self.size += bytes.len() as u64;
        if let Some(summer) = &mut self.summer {
            summer.update(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
