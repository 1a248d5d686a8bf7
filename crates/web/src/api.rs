//! The calls that the page makes, whatever carries them.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use dslag_query::model::Time;
use dslag_query::{Options, Resources, Sampling};
use dslag_report::html::{Highlights, Timeline, View};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::analysis::{Analyses, Analysis, SERVED};
use crate::jobs::Jobs;
use crate::roots::Roots;
use crate::stored::StoredReport;
use crate::{Data, Error, blocking, browse, sql, stored};

/// What the page may reach and spend.
pub struct Settings {
    /// It reads below these. The directory browser opens in the first that exists.
    pub roots: Vec<PathBuf>,
    /// It writes below this, and reads there too.
    pub output_dir: PathBuf,
    pub resources: Resources,
    pub sql_time_limit: Duration,
}

/// Answers the page's calls.
pub struct Api {
    pub(crate) roots: Roots,
    pub(crate) resources: Resources,
    pub(crate) options: Options,
    pub(crate) analyses: Analyses,
    pub(crate) jobs: Jobs,
    sql_time_limit: Duration,
}

/// The parameters of the calls that take no form. Each uses a few.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct Parameters {
    path: PathBuf,
    job: String,
    analysis: u64,
    /// Seconds since 1970.
    start: f64,
    end: f64,
    id: String,
    text: String,
    sql: String,
}

impl Api {
    /// The form's fields go on top of `options`. With `served`, the page opens on that data, and
    /// `summary` answers for it.
    pub async fn new(
        settings: Settings,
        options: Options,
        served: Option<Data>,
    ) -> Result<Arc<Api>, Error> {
        Api::start(settings, options, served, false).await
    }

    /// As [`Api::new`], but each call is answered from the latest snapshot of the served dataset.
    pub async fn following(
        settings: Settings,
        options: Options,
        served: Data,
    ) -> Result<Arc<Api>, Error> {
        Api::start(settings, options, Some(served), true).await
    }

    async fn start(
        settings: Settings,
        options: Options,
        served: Option<Data>,
        follows: bool,
    ) -> Result<Arc<Api>, Error> {
        let served = match served {
            Some(data) => {
                Some(Analysis::open(data, Sampling::default(), settings.resources.clone()).await?)
            }
            None => None,
        };
        Ok(Arc::new(Api {
            roots: Roots::new(&settings.roots, &settings.output_dir)?,
            resources: settings.resources,
            options,
            analyses: Analyses::new(served, follows),
            jobs: Jobs::default(),
            sql_time_limit: settings.sql_time_limit,
        }))
    }

    /// Gives JSON on one line.
    pub(crate) async fn call(&self, method: &str, parameters: Value) -> Result<Vec<u8>, Error> {
        match method {
            "config" => answer(self.config()),
            "check" => answer(json!({ "fields": self.check(&read(parameters)?).1 })),
            "suffixes" => answer(self.discover(read(parameters)?).await?),
            "run" => answer(self.run(read(parameters)?).await?),
            "explore" => answer(self.explore(read(parameters)?).await?),
            _ => {
                let parameters: Parameters = read(parameters)?;
                let shown = self.analyses.shown().await;
                match self.look_up(method, parameters.clone()).await {
                    // A compaction may have deleted the files of the snapshot that it began with.
                    Err(_) if self.analyses.has_moved_on(shown).await => {
                        self.look_up(method, parameters).await
                    }
                    answer => answer,
                }
            }
        }
    }

    async fn look_up(&self, method: &str, parameters: Parameters) -> Result<Vec<u8>, Error> {
        let Parameters {
            path,
            job,
            analysis,
            start,
            end,
            id,
            text,
            sql,
        } = parameters;
        let (roots, analysis) = (self.roots.clone(), self.analyses.get(analysis));
        match method {
            "progress" => answer(self.jobs.progress(&job)),
            "browse" => blocking(move || answer(browse::list(&roots, &path)?)).await,
            "reports" => blocking(move || answer(stored::list(&roots, &path)?)).await,
            "report" => {
                let behind = self.analyses.behind(&path);
                blocking(move || answer(StoredReport::at(&roots, &path)?.open(behind)?)).await
            }
            "summary" => {
                let mut file = Vec::new();
                dslag_report::write_summary(analysis.await?.report().await?, &mut file)?;
                answer(serde_json::from_slice::<Value>(&file)?)
            }
            "view" => {
                let analysis = analysis.await?;
                let report = analysis.report().await?;
                answer(View::new(
                    report,
                    &Highlights::gather(&analysis.session, report).await?,
                ))
            }
            "timeline" => answer(
                analysis
                    .await?
                    .timeline(instant(start)?, instant(end)?)
                    .await?,
            ),
            "change" => answer(analysis.await?.change(id).await?),
            "snapshot" => answer(analysis.await?.data.snapshot.number),
            "trace" => answer(Timeline::of_changes(
                &analysis.await?.session.trace(&text).await?,
            )),
            "tables" => answer(dslag_query::tables()),
            "sql" => answer(
                sql::run(
                    &analysis.await?.data,
                    sql,
                    self.resources.memory_limit,
                    self.sql_time_limit,
                )
                .await?,
            ),
            _ => Err(Error::not_found(format!("the API has no call {method:?}"))),
        }
    }

    fn config(&self) -> Value {
        let (present, absent): (Vec<_>, Vec<_>) =
            self.roots.readable.iter().partition(|root| root.is_dir());
        let roots = if present.is_empty() { absent } else { present };
        json!({
            "roots": Vec::from_iter(roots.iter().map(|root| root.to_string_lossy())),
            "output_dir": self.roots.writable.to_string_lossy(),
            "analysis": self.analyses.serves().then_some(SERVED),
            "follows": self.analyses.follows,
        })
    }
}

fn read<T: DeserializeOwned>(parameters: Value) -> Result<T, Error> {
    serde_json::from_value(parameters)
        .map_err(|cause| Error::invalid(format!("bad parameters: {cause}")))
}

fn answer(value: impl Serialize) -> Result<Vec<u8>, Error> {
    Ok(serde_json::to_vec(&value)?)
}

fn instant(seconds: f64) -> Result<Time, Error> {
    let time = Time::from_timestamp_micros((seconds * 1e6) as i64);
    time.filter(|time| time.timestamp_nanos_opt().is_some())
        .ok_or_else(|| Error::invalid(format!("{seconds} is not a time")))
}
