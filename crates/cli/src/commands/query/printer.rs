//! Sends results to stdout or a file.

use std::cell::Cell;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};
use dslag_query::{Rows, Script, Session};
use dslag_report::rows::{RowFormat, RowWriter};
use dslag_report::text::{Screen, printable_lines};
use dslag_report::{Error, StagedFile};

use crate::console;
use crate::progress::Progress;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
pub enum Format {
    Table,
    Csv,
    Json,
    Parquet,
}

pub struct Printer {
    pub format: Format,
    file: Option<StagedFile>,
    written: Cell<usize>,
}

impl Printer {
    pub fn new(format: Format, file: Option<&Path>) -> Result<Printer> {
        Ok(Printer {
            format,
            file: file.map(StagedFile::create).transpose()?,
            written: Cell::default(),
        })
    }

    /// How many bytes have gone out.
    pub fn written(&self) -> usize {
        self.written.get()
    }

    /// Runs a statement, and writes its rows as they come.
    pub async fn rows(&self, session: &Session, script: &mut Script, sql: &str) -> Result<()> {
        self.write_rows(session, script.run(session, sql)).await
    }

    pub async fn write_rows(
        &self,
        session: &Session,
        rows: impl Future<Output = dslag_query::Result<Option<Rows>>>,
    ) -> Result<()> {
        const UNWRITABLE: &str = "cannot write these rows in this format";
        let format = match self.format {
            Format::Table => RowFormat::Table,
            Format::Csv => RowFormat::Csv,
            Format::Json => RowFormat::Json,
            Format::Parquet => RowFormat::Parquet,
        };
        let mut spinner = Some(Progress::spinner("Querying"));
        let Some(mut rows) = rows.await? else {
            return Ok(());
        };
        let mut writer = RowWriter::new(format, &rows.schema(), session.options().utc_offset)
            .context(UNWRITABLE)?
            .within(self.screen().width);
        while let Some(batch) = rows.next().await? {
            let bytes = writer.encode(&batch).context(UNWRITABLE)?;
            // The terminal may be a pager's by now.
            spinner.take_if(|_| self.file.is_none() && !bytes.is_empty());
            self.write(&bytes)?;
        }
        drop(spinner);
        self.write(&writer.finish().context(UNWRITABLE)?)
    }

    pub fn screen(&self) -> Screen {
        match self.file {
            Some(_) => Screen::PIPE,
            None => console::screen(&io::stdout()),
        }
    }

    pub fn line(&self, text: &str) -> Result<()> {
        self.write(format!("{text}\n").as_bytes())
    }

    pub fn finish(self) -> Result<()> {
        Ok(self.file.map_or(Ok(()), StagedFile::commit)?)
    }

    fn write(&self, bytes: &[u8]) -> Result<()> {
        self.written.update(|written| written + bytes.len());
        match &self.file {
            Some(staged) => Ok(staged
                .file()
                .write_all(bytes)
                .map_err(Error::writing(staged.path()))?),
            None if self.format == Format::Parquet || console::is_stdout_a_file() => {
                console::print_raw(bytes)
            }
            // A pipe ends on a terminal as often as not. A tab steers none, and may be a cell's own.
            None => {
                let text = String::from_utf8_lossy(bytes);
                let parts = Vec::from_iter(text.split('\t').map(printable_lines));
                console::print_raw(parts.join("\t").as_bytes())
            }
        }
    }
}
