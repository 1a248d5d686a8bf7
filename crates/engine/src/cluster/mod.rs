//! Sends queries to a Ballista scheduler.

mod portable;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use ballista::prelude::{SessionConfigExt, SessionContextExt};
use datafusion::execution::runtime_env::RuntimeEnv;
use datafusion::execution::{SessionState, SessionStateBuilder};
use datafusion::prelude::{DataFrame, SessionConfig, SessionContext};
use futures::StreamExt;
use url::Url;

use crate::engine::nullable;
use crate::{Error, Files, Result, Rows, held, rules};

const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub(crate) struct Cluster {
    scheduler: Scheduler,
    /// Optimises a query here, since the scheduler's rules cannot be chosen.
    optimizer: SessionState,
    /// Sends it, and has the scheduler leave it as it is.
    state: SessionState,
    files: Arc<dyn Files>,
    /// Those of them that queries may read.
    read: Arc<Mutex<BTreeSet<usize>>>,
}

#[derive(Clone)]
struct Scheduler {
    address: String,
    http: reqwest::Client,
}

impl Cluster {
    pub async fn connect(
        url: &str,
        files: Arc<dyn Files>,
        runtime: Arc<RuntimeEnv>,
    ) -> Result<Cluster> {
        let scheduler = Scheduler::at(url)?;
        let mut config = SessionConfig::new_with_ballista()
            .with_ballista_job_name("dslag")
            // It leaves a sort with no partitions after an empty stage, on which executors panic.
            .with_ballista_adaptive_query_planner(false);
        if let Some(cores) = scheduler.cores().await? {
            config = config.with_target_partitions(cores);
        }
        let state = |config| {
            SessionStateBuilder::new()
                .with_config(config)
                .with_runtime_env(runtime.clone())
                .with_default_features()
                .with_optimizer_rules(rules::logical())
                .build()
        };
        let optimizer = state(config.clone());
        config.options_mut().optimizer.max_passes = 0;
        let state = state(config);
        let context =
            SessionContext::remote_with_state(&format!("df://{}", scheduler.address), state).await;
        Ok(Cluster {
            optimizer,
            state: context.map_err(|cause| scheduler.failed(cause))?.state(),
            scheduler,
            files,
            read: Arc::default(),
        })
    }

    /// An executor takes an absent file for an empty one, so these are looked for again after each query.
    pub fn will_read(&self, files: &[usize]) {
        let mut read = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        read.extend(files);
    }

    /// `None` if the query is better run on this machine.
    pub async fn execute(&self, frame: &DataFrame) -> Result<Option<Rows>> {
        let Some(plan) = portable::portable(frame.logical_plan(), &*self.files)
            .map_err(Error::during("sending a query"))?
        else {
            return Ok(None);
        };
        let plan =
            (self.optimizer.optimize(&plan)).map_err(|cause| self.scheduler.failed(cause))?;
        let frame = DataFrame::new(self.state.clone(), plan);
        let schema = nullable(frame.schema().inner());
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
        let planned = schema.clone();
        let batches = batches.map(move |batch| {
            // The scheduler plans a query again, and can choose another type of string.
            held::conformed(batch?.columns(), &planned)
                .map_err(Error::bug("reading a cluster's result"))
        });
        Ok(Some(Rows {
            schema,
            batches: batches.boxed(),
        }))
    }

    fn check_files(&self) -> Result<()> {
        let read = self
            .read
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        (self.files.check_present(&Vec::from_iter(read))).map_err(Error::Files)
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

    /// How many cores its executors have, if it tells. Fails if it does not answer or has no executor.
    async fn cores(&self) -> Result<Option<usize>> {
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
            Ok(executors) if executors.trim() != "[]" => Ok(cores_of(&executors)),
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
            if let Err(error) = self.cores().await {
                return error;
            }
        }
    }

    fn failed(&self, cause: impl std::fmt::Display) -> Error {
        let cause = cause.to_string();
        if cause.contains("RecursionLimitReached") {
            return Error::Cluster("this query is nested too deeply for the scheduler\n  Simplify it, or leave out --cluster.".to_owned());
        }
        Error::Cluster(format!(
            "the cluster at {} failed: {cause}\n  The scheduler and every executor must be Ballista 55, and must see the dataset under the same path or URL.",
            self.address
        ))
    }
}

fn cores_of(executors: &str) -> Option<usize> {
    let executors: Vec<serde_json::Value> = serde_json::from_str(executors).ok()?;
    let cores = executors
        .iter()
        .map(|executor| executor["specification"]["vcores"].as_u64());
    cores.sum::<Option<u64>>().map(|cores| cores as usize)
}
