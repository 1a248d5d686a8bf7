//! The form as the page sends it, read with the command line's parsers.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use dslag_options::parse;
use dslag_query::store::Dataset;
use dslag_query::{ClockOffsets, Options, Precision, Replication, Sampling};
use dslag_report::Format;
use serde::Deserialize;

use crate::Error;
use crate::error::FieldErrors;
use crate::roots::Roots;

const LONGEST_NAME: usize = 200;

/// Where the data comes from. `served` wins over `dataset`, and that over `log_dirs`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Source {
    /// The data that dslag was started with.
    pub(crate) served: bool,
    pub(crate) dataset: Option<PathBuf>,
    pub(crate) log_dirs: Vec<PathBuf>,
}

/// An empty text leaves its option unset.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Form {
    pub(crate) source: Source,
    /// Chosen by the page, to ask for the progress by.
    pub(crate) job: String,
    suffixes: Vec<String>,
    start_time: String,
    end_time: String,
    utc_offset: String,
    lag_time_lowest: String,
    etime_lowest: String,
    replication: String,
    logged_times: bool,
    anonymous: bool,
    anonymous_entries: bool,
    precision: String,
    formats: Vec<String>,
    output_dir: String,
    name: String,
}

/// What a form asks for. Where a field is at fault, this holds its default.
pub(crate) struct Order {
    pub(crate) options: Options,
    pub(crate) sampling: Sampling,
    pub(crate) formats: Vec<Format>,
    /// The report's own directory, which does not exist yet.
    pub(crate) directory: PathBuf,
}

/// The fields that matter only when a report is written.
pub(crate) const OUTPUT_FIELDS: [&str; 3] = ["formats", "output_dir", "name"];

#[derive(Default)]
struct Judge(FieldErrors);

impl Judge {
    fn field<T>(&mut self, name: &'static str, outcome: Result<T, impl Display>) -> Option<T> {
        outcome
            .map_err(|error| self.0.entry(name).or_insert(error.to_string()))
            .ok()
    }

    fn optional<T, E: Display>(
        &mut self,
        name: &'static str,
        text: &str,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        if text.is_empty() {
            None
        } else {
            self.field(name, read(text))
        }
    }
}

impl Form {
    /// `base` has the options that dslag was started with and that the form has no field for.
    pub(crate) fn read(&self, roots: &Roots, base: Options) -> (Order, FieldErrors) {
        let mut judge = Judge::default();
        let source_field = if self.source.dataset.is_some() {
            "dataset"
        } else {
            "log_dirs"
        };
        judge.field(source_field, self.source.check(roots));
        let precision = judge.optional("precision", &self.precision, |text| match text {
            "fast" => Ok(Precision::Fast),
            "balanced" => Ok(Precision::Balanced),
            "full" => Ok(Precision::Full),
            _ => Err("choose fast, balanced or full"),
        });
        let order = Order {
            options: self.options(&mut judge, base),
            sampling: parse::sampling(precision.unwrap_or_default(), None, None),
            formats: self
                .formats
                .iter()
                .filter_map(|name| judge.field("formats", name.parse()))
                .collect(),
            directory: self.directory(&mut judge, roots),
        };
        (order, judge.0)
    }

    fn options(&self, judge: &mut Judge, base: Options) -> Options {
        let utc_offset = judge
            .optional("utc_offset", &self.utc_offset, parse::offset)
            .unwrap_or(base.utc_offset);
        let start = judge.optional("start_time", &self.start_time, parse::time);
        let end = judge.optional("end_time", &self.end_time, parse::time);
        let (start, end) = judge
            .field("end_time", parse::range(start, end, utc_offset))
            .unwrap_or_default();
        let replication = judge.optional("replication", &self.replication, |text| match text {
            "any" => Ok(Replication::Any),
            "fully" => Ok(Replication::OnlyFully),
            "not" => Ok(Replication::OnlyNot),
            _ => Err("choose any, fully or not"),
        });
        Options {
            suffixes: self
                .suffixes
                .iter()
                .filter_map(|dn| judge.field("suffixes", parse::suffix(dn)))
                .collect(),
            start,
            end,
            lag_time_lowest: judge.optional(
                "lag_time_lowest",
                &self.lag_time_lowest,
                parse::duration,
            ),
            etime_lowest: judge.optional("etime_lowest", &self.etime_lowest, parse::duration),
            replication: replication.unwrap_or(Replication::Any),
            clock_offsets: if self.logged_times {
                ClockOffsets::AsLogged
            } else {
                base.clock_offsets.clone()
            },
            anonymous: self.anonymous || self.anonymous_entries || base.anonymous,
            anonymous_entries: self.anonymous_entries || base.anonymous_entries,
            utc_offset,
            ..base
        }
    }

    fn directory(&self, judge: &mut Judge, roots: &Roots) -> PathBuf {
        let parent = judge.optional("output_dir", &self.output_dir, |path| {
            roots.for_writing(Path::new(path))
        });
        let parent = parent.unwrap_or_else(|| roots.writable.clone());
        let is_taken = |path: &PathBuf| path.symlink_metadata().is_ok();
        let named = judge.optional("name", &self.name, |name| {
            if name.starts_with('.')
                || name.len() > LONGEST_NAME
                || name.contains(|c: char| c == '/' || c.is_control())
            {
                return Err(format!(
                    "a name has no slash, no dot at its start, and at most {LONGEST_NAME} bytes"
                ));
            }
            Some(parent.join(name))
                .filter(|path| !is_taken(path))
                .ok_or(format!("{name} exists already; choose another name"))
        });
        named.unwrap_or_else(|| {
            let name = chrono::Utc::now()
                .format("report-%Y-%m-%d-%H%M%S")
                .to_string();
            let numbered = (2..).map(|number| parent.join(format!("{name}-{number}")));
            std::iter::once(parent.join(&name))
                .chain(numbered)
                .find(|path| !is_taken(path))
                .unwrap_or_default()
        })
    }
}

impl Source {
    pub(crate) fn paths(&self) -> &[PathBuf] {
        self.dataset
            .as_ref()
            .map_or(&self.log_dirs, std::slice::from_ref)
    }

    pub(crate) fn check(&self, roots: &Roots) -> Result<(), Error> {
        if self.served {
            return Ok(());
        }
        if self.paths().iter().all(|path| path.as_os_str().is_empty()) {
            return Err(Error::invalid("choose what to read"));
        }
        for path in self.paths() {
            roots
                .for_reading(path)?
                .metadata()
                .map_err(Error::cannot("read", path))?;
        }
        match &self.dataset {
            Some(path) if !Dataset::is_at(path) => Err(Error::invalid(format!(
                "{} is not a dataset; dslag ingest makes one",
                path.display()
            ))),
            _ => Ok(()),
        }
    }
}
