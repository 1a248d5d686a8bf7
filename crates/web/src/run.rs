//! The calls that take the form: from its source to an analysis, and to a report on disk.

use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dslag_query::store::{self, Dataset, IngestOptions, Keep, Location};
use dslag_query::{Options, Sampling};
use dslag_report::{DEFAULT_NAME, Request, summary_file_name, write_report};
use serde_json::{Value, json};

use crate::analysis::{Analysis, SERVED};
use crate::error::FieldErrors;
use crate::form::{Form, OUTPUT_FIELDS, Order, Source};
use crate::jobs::Job;
use crate::{Api, Data, Error, blocking};

impl Api {
    pub(crate) fn check(&self, form: &Form) -> (Order, FieldErrors) {
        form.read(&self.roots, self.options.clone())
    }

    pub(crate) async fn discover(&self, source: Source) -> Result<Value, Error> {
        let data = self
            .load(
                source,
                self.options.clone(),
                Keep::Replication,
                &Job::default(),
            )
            .await?;
        let Analysis { session, .. } =
            Analysis::open(data, Sampling::default(), self.resources.clone()).await?;
        // The form would take pseudonyms for the suffixes themselves.
        let mut suffixes = session.suffixes();
        suffixes.retain(|_| !self.options.anonymous_entries);
        Ok(json!({ "suffixes": suffixes, "servers": session.server_names() }))
    }

    /// Analyses, and writes nothing.
    pub(crate) async fn explore(&self, form: Form) -> Result<Value, Error> {
        let (order, mut faults) = self.check(&form);
        faults.retain(|field, _| !OUTPUT_FIELDS.contains(field));
        let job = self.jobs.start(&form.job);
        let analysis = self.analyse(form.source, &order, faults, &job).await?;
        analysis.report().await?;
        Ok(json!({ "analysis": self.analyses.keep(analysis, None) }))
    }

    pub(crate) async fn run(&self, form: Form) -> Result<Value, Error> {
        let (order, faults) = self.check(&form);
        let job = self.jobs.start(&form.job);
        let analysis = self.analyse(form.source, &order, faults, &job).await?;
        let directory = NewDirectory::create(&order.directory)?;
        job.0.report("analysing, and writing the files", 0, 0);
        let request = Request {
            directory: order.directory.clone(),
            name: DEFAULT_NAME.to_owned(),
            formats: order.formats,
            sampling: order.sampling,
            repeats: None,
        };
        let written = write_report(&analysis.session, &request).await?;
        directory.keep();
        let path = order.directory.join(summary_file_name(DEFAULT_NAME));
        Ok(
            json!({ "analysis": self.analyses.keep(analysis, Some(path.clone())), "path": path.to_string_lossy(), "warning": written.not_kept }),
        )
    }

    async fn analyse(
        &self,
        source: Source,
        order: &Order,
        faults: FieldErrors,
        job: &Job,
    ) -> Result<Analysis, Error> {
        if !faults.is_empty() {
            return Err(Error::in_fields(faults));
        }
        let data = self
            .load(source, order.options.clone(), Keep::Everything, job)
            .await?;
        job.0.report("following the changes", 0, 0);
        Analysis::open(data, order.sampling, self.resources.clone()).await
    }

    async fn load(
        &self,
        source: Source,
        options: Options,
        keep: Keep,
        job: &Job,
    ) -> Result<Data, Error> {
        if source.served {
            return Ok(Data {
                options,
                ..self.analyses.get(SERVED).await?.data.clone()
            });
        }
        let (roots, status) = (self.roots.clone(), job.0.clone());
        blocking(move || {
            source.check(&roots)?;
            source
                .paths()
                .iter()
                .try_for_each(|path| roots.check_tree(path))?;
            let progress =
                |read: store::Progress| status.report("reading logs", read.done, read.total);
            let how = IngestOptions {
                progress: Some(&progress),
                cancel: Some(&status.cancelled),
                ..IngestOptions::default()
            };
            let dataset = match source.dataset {
                Some(path) => Dataset::open(&Location::Directory(path))?,
                None => {
                    let may_read = |path: &std::path::Path| roots.for_reading(path).is_ok();
                    store::ingest_temporary_within(&source.log_dirs, &may_read, keep, how)?.0
                }
            };
            Ok(Data {
                snapshot: Arc::new(dataset.snapshot(None)?),
                dataset,
                options,
            })
        })
        .await
    }
}

/// A directory that goes again if its report fails or is cancelled.
struct NewDirectory(Option<PathBuf>);

impl NewDirectory {
    fn create(path: &Path) -> Result<NewDirectory, Error> {
        let private = |path: &Path, recursive| {
            DirBuilder::new()
                .mode(0o700)
                .recursive(recursive)
                .create(path)
        };
        let created =
            private(path.parent().unwrap_or(path), true).and_then(|()| private(path, false));
        created.map_err(Error::cannot("create", path))?;
        Ok(NewDirectory(Some(path.to_owned())))
    }

    fn keep(mut self) {
        self.0 = None;
    }
}

impl Drop for NewDirectory {
    fn drop(&mut self) {
        if let Some(path) = &self.0 {
            // There is nobody left to tell, and a directory without a summary is no report.
            let _ = fs::remove_dir_all(path);
        }
    }
}
