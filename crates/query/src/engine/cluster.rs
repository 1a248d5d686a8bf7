//! Sends queries to a Ballista scheduler.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use ballista::prelude::{SessionConfigExt, SessionContextExt};
use datafusion::execution::runtime_env::RuntimeEnv;
use datafusion::execution::{SessionState, SessionStateBuilder};
use datafusion::prelude::{DataFrame, SessionConfig, SessionContext};
use dslag_store::{DataFile, Dataset};
use futures::StreamExt;
use url::Url;

use super::Rows;
use crate::{Error, Result};

const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub(super) struct Cluster {
    scheduler: Scheduler,
    state: SessionState,
    dataset: Dataset,
    /// The files that queries may read, by path.
    files: Arc<Mutex<BTreeMap<String, DataFile>>>,
}

#[derive(Clone)]
struct Scheduler {
    address: String,
    http: reqwest::Client,
}

impl Cluster {
    pub async fn connect(
        url: &str,
        dataset: &Dataset,
        runtime: Arc<RuntimeEnv>,
    ) -> Result<Cluster> {
        let scheduler = Scheduler::at(url)?;
        scheduler.has_executors().await?;
        let state = SessionStateBuilder::new()
            .with_config(SessionConfig::new_with_ballista().with_ballista_job_name("dslag"))
            .with_runtime_env(runtime)
            .with_default_features()
            .build();
        let context =
            SessionContext::remote_with_state(&format!("df://{}", scheduler.address), state).await;
        Ok(Cluster {
            state: context.map_err(|cause| scheduler.failed(cause))?.state(),
            scheduler,
            dataset: dataset.clone(),
            files: Arc::default(),
        })
    }

    /// An executor takes an absent file for an empty one, so these are looked for again after each query.
    pub fn will_read(&self, files: &[&DataFile]) {
        let files = files
            .iter()
            .map(|file| (file.path.clone(), (*file).clone()));
        self.files
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(files);
    }

    pub async fn execute(&self, frame: DataFrame) -> Result<Rows> {
        let frame = DataFrame::new(self.state.clone(), frame.into_unoptimized_plan());
        let schema = frame.schema().inner().clone();
        let stream = frame
            .execute_stream()
            .await
            .map_err(|cause| self.scheduler.failed(cause))?;
        let batches = futures::stream::try_unfold(
            (self.clone(), stream),
            |(cluster, mut stream)| async move {
                // A scheduler that has lost all its executors would wait for ever.
                let next = tokio::select! {
                    next = stream.next() => next,
                    error = cluster.scheduler.lost() => return Err(error),
                };
                match next {
                    Some(Ok(batch)) => Ok(Some((batch, (cluster, stream)))),
                    Some(Err(cause)) => cluster
                        .check_files()
                        .and(Err(cluster.scheduler.failed(cause))),
                    None => cluster.check_files().map(|()| None),
                }
            },
        );
        Ok(Rows {
            schema,
            batches: batches.boxed(),
        })
    }

    fn check_files(&self) -> Result<()> {
        let files = self
            .files
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        Ok(self.dataset.check_present(files.values())?)
    }
}

impl Scheduler {
    fn at(url: &str) -> Result<Scheduler> {
        let address = Url::parse(url)
            .ok()
            .filter(|url| url.scheme() == "df")
            .and_then(|url| Some(format!("{}:{}", url.host()?, url.port().unwrap_or(50_050))))
            .ok_or_else(|| {
                Error::Cluster(format!(
                    "{url:?} is not a scheduler's address\n  Write it as df://HOST:50050."
                ))
            })?;
        let http = reqwest::Client::builder()
            .no_proxy()
            .connect_timeout(PATIENCE)
            .timeout(4 * PATIENCE)
            .build();
        Ok(Scheduler {
            address,
            http: http.map_err(Error::bug("connecting"))?,
        })
    }

    /// Fails if the scheduler does not answer, or says that it has no executor.
    async fn has_executors(&self) -> Result<()> {
        let address = &self.address;
        let answer = async {
            self.http
                .get(format!("http://{address}/api/executors"))
                .send()
                .await?
                .text()
                .await
        };
        match answer.await {
            // A scheduler built without its REST interface answers something else.
            Ok(executors) if executors.trim() != "[]" => Ok(()),
            Ok(_) => Err(Error::Cluster(format!(
                "the scheduler at {address} has no executor\n  Start ballista-executor with --scheduler-host and --scheduler-port."
            ))),
            Err(cause) => Err(Error::Cluster(format!(
                "cannot reach the scheduler at {address}: {}\n  Check that ballista-scheduler runs there, or leave out --cluster.",
                if cause.is_timeout() {
                    "it does not answer"
                } else {
                    "the connection failed"
                }
            ))),
        }
    }

    async fn lost(&self) -> Error {
        loop {
            tokio::time::sleep(PATIENCE).await;
            if let Err(error) = self.has_executors().await {
                return error;
            }
        }
    }

    fn failed(&self, cause: impl std::fmt::Display) -> Error {
        Error::Cluster(format!(
            "the cluster at {} failed: {cause}\n  The scheduler and every executor must be Ballista 55, and must see the dataset under the same path or URL.",
            self.address
        ))
    }
}
