//! A whole report, from a session to the files in a directory.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;

use dslag_query::{Sampling, Session};
use futures::future::try_join_all;

use super::staged::{NewDirectories, StagedFile};
use crate::csv::CsvWriter;
use crate::html::{Highlights, View};
use crate::{Error, Format, Report, json, png, summary_file_name};

/// Which files to write, and where.
#[derive(Clone, Debug)]
pub struct Request {
    /// Created if need be.
    pub directory: PathBuf,
    /// What the files' names begin with.
    pub name: String,
    /// The summary is written in any case.
    pub formats: Vec<Format>,
    pub sampling: Sampling,
    /// The summary of a report that this one is to make again. If it comes out otherwise, nothing is written.
    pub repeats: Option<serde_json::Value>,
}

/// A finished report.
#[derive(Clone, Debug)]
pub struct Written {
    pub report: Arc<Report>,
    /// `summary` or a format's name, with the file, in lib389's order.
    pub files: Vec<(&'static str, PathBuf)>,
    /// A warning, if the dataset could not keep the snapshot.
    pub not_kept: Option<String>,
}

impl Request {
    /// Fails if the files could not be created, so that this is known before a long read.
    pub fn check(&self) -> Result<(), Error> {
        Staging::new(self).map(drop)
    }
}

/// Writes every file or none, also if the future is dropped. The dataset then keeps the snapshot, so that the report can be made again.
pub async fn write_report(session: &Session, request: &Request) -> Result<Written, Error> {
    let staging = Staging::new(request)?;
    let documents = async {
        let report = Report::for_formats(session, request.sampling, &request.formats).await?;
        if request
            .repeats
            .as_ref()
            .is_some_and(|earlier| *earlier != json::summary_document(&report))
        {
            return Err(Error::NotTheSame(report.provenance.sources.snapshot));
        }
        let report = Arc::new(report);
        let files = staging.files.iter();
        try_join_all(files.map(|(format, file)| write_document(session, &report, *format, file)))
            .await?;
        Ok(report)
    };
    let csv = async {
        match staging
            .files
            .iter()
            .find(|(format, _)| *format == Some(Format::Csv))
        {
            Some((_, file)) => write_csv(session, file).await,
            None => Ok(()),
        }
    };
    let (report, ()) = tokio::try_join!(documents, csv)?;
    let files = staging.commit()?;
    let (dataset, snapshot) = session.source();
    let not_kept = dataset.keep(snapshot).err().map(|cause| {
        let cause = cause.to_string();
        format!(
            "the dataset cannot keep snapshot {} for this report: {}\nOnce upkeep deletes that snapshot, the report cannot be made again. Make it as the dataset's owner to keep it.",
            snapshot.number,
            cause.lines().next().unwrap_or_default()
        )
    });
    Ok(Written {
        report,
        files,
        not_kept,
    })
}

struct Staging {
    /// The summary has no format.
    files: Vec<(Option<Format>, StagedFile)>,
    /// Dropped after the files.
    _directories: NewDirectories,
}

impl Staging {
    fn new(request: &Request) -> Result<Staging, Error> {
        let directories = NewDirectories::create(&request.directory)?;
        let stage = |name: String| StagedFile::create(&request.directory.join(name));
        let mut files = vec![(None, stage(summary_file_name(&request.name))?)];
        let mut formats = request.formats.clone();
        formats.sort_by_key(|format| *format != Format::Json);
        for format in formats {
            if files.iter().all(|(staged, _)| *staged != Some(format)) {
                files.push((Some(format), stage(format.file_name(&request.name))?));
            }
        }
        Ok(Staging {
            files,
            _directories: directories,
        })
    }

    /// The summary comes last, so that whoever sees it finds the rest.
    fn commit(mut self) -> Result<Vec<(&'static str, PathBuf)>, Error> {
        let named = |(format, file): &(Option<Format>, StagedFile)| {
            (
                format.map_or("summary", Format::name),
                file.path().to_owned(),
            )
        };
        let names = self.files.iter().map(named).collect();
        while let Some((_, file)) = self.files.pop() {
            file.commit()?;
        }
        Ok(names)
    }
}

async fn write_document(
    session: &Session,
    report: &Arc<Report>,
    format: Option<Format>,
    file: &StagedFile,
) -> Result<(), Error> {
    let report = Arc::clone(report);
    match format {
        None => on_a_thread(file, move |out| json::write_summary(&report, out)).await,
        Some(Format::Json) => on_a_thread(file, move |out| json::write_charts(&report, out)).await,
        Some(Format::Png) => on_a_thread(file, move |out| png::write_png(&report, out)).await,
        Some(Format::Html) => {
            let highlights = Highlights::gather(session, &report).await?;
            on_a_thread(file, move |out| View::new(&report, &highlights).write(out)).await
        }
        Some(Format::Csv) => Ok(()),
    }
}

async fn on_a_thread(
    file: &StagedFile,
    write: impl FnOnce(&mut BufWriter<std::fs::File>) -> io::Result<()> + Send + 'static,
) -> Result<(), Error> {
    let written = async {
        let mut out = BufWriter::with_capacity(256 << 10, file.file().try_clone()?);
        tokio::task::spawn_blocking(move || write(&mut out).and_then(|()| out.flush())).await?
    };
    written.await.map_err(Error::writing(file.path()))
}

async fn write_csv(session: &Session, file: &StagedFile) -> Result<(), Error> {
    let mut csv = CsvWriter::new(file.file(), session.options().utc_offset);
    // The session would report a full disk as its own failure, without the file's name.
    let mut failure = None;
    let streamed = session.each_row(|row| {
        csv.row(&row)
            .map_err(|cause| failure.insert(cause).kind().into())
    });
    match (streamed.await, failure) {
        (_, Some(cause)) => Err(cause),
        (Err(error), None) => return Err(error.into()),
        (Ok(()), None) => csv.flush(),
    }
    .map_err(Error::writing(file.path()))
}
