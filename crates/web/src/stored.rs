//! Reports on disk, dslag's and lib389's. Each has a summary file, whose path stands for it.

use std::cmp::Reverse;
use std::fs;
use std::path::{Path, PathBuf};

use dslag_query::model::Time;
use dslag_report::{DEFAULT_NAME, Format, html, summary_file_name};
use serde::Serialize;
use serde_json::value::RawValue;

use crate::Error;
use crate::roots::Roots;

const SUMMARY: &str = "summary";
const PREVIEW_ROWS: usize = 20;

/// A browser cannot hold a much longer string.
const LARGEST_SHOWN: u64 = 400 << 20;

#[derive(Serialize)]
pub(crate) struct StoredReport {
    name: String,
    path: PathBuf,
    directory: PathBuf,
    modified: Time,
    files: Vec<ReportFile>,
}

#[derive(Serialize)]
pub(crate) struct ReportFile {
    pub(crate) format: &'static str,
    pub(crate) name: String,
    /// With its links resolved.
    pub(crate) path: PathBuf,
    pub(crate) size: u64,
}

#[derive(Serialize)]
pub(crate) struct OpenedReport {
    #[serde(flatten)]
    stored: StoredReport,
    view: Option<Box<RawValue>>,
    summary: Option<Box<RawValue>>,
    charts: Option<Box<RawValue>>,
    csv: Option<Vec<Vec<String>>>,
    analysis: Option<u64>,
}

/// The reports in a directory and in those directly below it, newest first.
pub(crate) fn list(roots: &Roots, path: &Path) -> Result<Vec<StoredReport>, Error> {
    let top = roots.for_reading(path)?;
    if top == roots.writable && !top.exists() {
        return Ok(Vec::new());
    }
    let paths = |entries: fs::ReadDir| entries.flatten().map(|entry| entry.path());
    let children: Vec<PathBuf> =
        paths(fs::read_dir(&top).map_err(Error::cannot("list", path))?).collect();
    let below = children
        .iter()
        .filter_map(|child| fs::read_dir(roots.for_reading(child).ok()?).ok());
    let candidates = below.flat_map(paths).chain(children.iter().cloned());
    let mut reports: Vec<_> = candidates
        .filter_map(|path| StoredReport::at(roots, &path).ok())
        .collect();
    reports.sort_by_key(|report| Reverse(report.modified));
    Ok(reports)
}

/// A file that may be downloaded: one that belongs to a report.
pub(crate) fn file(roots: &Roots, path: &Path) -> Result<ReportFile, Error> {
    let real = roots.for_reading(path)?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    [
        path.with_file_name(summary_file_name(&stem)),
        path.to_owned(),
    ]
    .iter()
    .filter_map(|summary| StoredReport::at(roots, summary).ok())
    .flat_map(|report| report.files)
    .find(|file| file.path == real)
    .ok_or_else(|| Error::not_found(format!("{} is not a file of a report", path.display())))
}

impl StoredReport {
    pub(crate) fn at(roots: &Roots, summary: &Path) -> Result<StoredReport, Error> {
        let real = roots.for_reading(summary)?;
        let no_report = || {
            Error::not_found(format!(
                "{} is not a report's summary file",
                summary.display()
            ))
        };
        let file_name = summary
            .file_name()
            .and_then(|name| name.to_str())
            .ok_or_else(no_report)?;
        let stem = file_name
            .strip_suffix(&summary_file_name(""))
            .ok_or_else(no_report)?;
        let directory = summary
            .parent()
            .filter(|path| path.to_str().is_some())
            .ok_or_else(no_report)?;
        let modified = real.metadata().and_then(|metadata| metadata.modified());

        let names = Format::ALL.map(|format| (format.name(), format.file_name(stem)));
        let present = |(format, name): (&'static str, String)| {
            let path = roots.for_reading(&directory.join(&name)).ok()?;
            let size = path.metadata().ok().filter(fs::Metadata::is_file)?.len();
            Some(ReportFile {
                format,
                name,
                path,
                size,
            })
        };
        let directory_name = directory.file_name().unwrap_or_default().to_string_lossy();
        Ok(StoredReport {
            name: match stem {
                DEFAULT_NAME => directory_name.into_owned(),
                _ => format!("{directory_name}/{stem}"),
            },
            path: summary.to_owned(),
            directory: directory.to_owned(),
            modified: modified.map_err(Error::cannot("read", summary))?.into(),
            files: names
                .into_iter()
                .chain([(SUMMARY, file_name.to_owned())])
                .filter_map(present)
                .collect(),
        })
    }

    pub(crate) fn open(self, analysis: Option<u64>) -> Result<OpenedReport, Error> {
        // A page that disagrees with the summary beside it is left from an earlier report.
        let summary = self.json(SUMMARY)?;
        let page = self.text(Format::Html.name())?;
        let view = page.as_deref().and_then(html::embedded_view);
        let view = view.and_then(|json| one_line(json).ok());
        let view = view.filter(|view| {
            summary
                .as_ref()
                .is_none_or(|summary| same_report(view, summary))
        });
        Ok(OpenedReport {
            charts: if view.is_some() {
                None
            } else {
                self.json(Format::Json.name())?
            },
            csv: self.file(Format::Csv.name()).map(preview).transpose()?,
            summary,
            view,
            analysis,
            stored: self,
        })
    }

    fn file(&self, format: &str) -> Option<&ReportFile> {
        self.files.iter().find(|file| file.format == format)
    }

    fn text(&self, format: &str) -> Result<Option<String>, Error> {
        let file = self.file(format).filter(|file| file.size <= LARGEST_SHOWN);
        file.map(|file| fs::read_to_string(&file.path).map_err(Error::cannot("read", &file.path)))
            .transpose()
    }

    fn json(&self, format: &str) -> Result<Option<Box<RawValue>>, Error> {
        let damaged = |cause| {
            Error::failed(format!(
                "the {format} file in {} is damaged: {cause}",
                self.directory.display()
            ))
        };
        self.text(format)?
            .map(|text| one_line(&text).map_err(damaged))
            .transpose()
    }
}

/// Whether an HTML file's data and a summary record the same snapshot, options and arrivals.
fn same_report(view: &RawValue, summary: &RawValue) -> bool {
    #[derive(serde::Deserialize)]
    struct Head {
        about: serde_json::Value,
        summary: serde_json::Value,
    }
    let view = serde_json::from_str::<Head>(view.get());
    let summary = serde_json::from_str::<serde_json::Value>(summary.get());
    let (Ok(view), Ok(summary)) = (view, summary) else {
        return false;
    };
    ["snapshot", "options"]
        .iter()
        .all(|key| view.about[key] == summary[key])
        && view.summary["arrivals"] == summary["analysis_summary"]["total_updates"]
}

/// The heading and the first rows.
fn preview(file: &ReportFile) -> Result<Vec<Vec<String>>, Error> {
    let opened = fs::File::open(&file.path).map_err(Error::cannot("read", &file.path))?;
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .from_reader(opened);
    let cells = |row: csv::ByteRecord| {
        row.iter()
            .map(|cell| String::from_utf8_lossy(cell).into_owned())
            .collect()
    };
    let rows = reader
        .into_byte_records()
        .take(PREVIEW_ROWS + 1)
        .map(|row| row.map(cells));
    rows.collect::<Result<_, _>>()
        .map_err(|cause| Error::cannot("read", &file.path)(cause.into()))
}

/// An answer over stdio takes one line, and no JSON string holds a bare newline.
fn one_line(json: &str) -> serde_json::Result<Box<RawValue>> {
    RawValue::from_string(json.replace('\n', " "))
}
