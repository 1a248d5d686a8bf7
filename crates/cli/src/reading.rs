//! The options of every command that reads logs or a dataset, and the session that they open.

use std::path::Path;

use anyhow::Result;
use dslag_options::Threshold;
use dslag_query::model::Nanos;
use dslag_query::{Levels, Options, Resources};
use dslag_report::Sources;
use dslag_store::{Dataset, IngestOptions, Keep, Location, Snapshot};

use crate::analysis::Analysis;
use crate::console::{self, Strict};
use crate::failure::Usage;
use crate::flags::{INPUT, PRESENTATION, RESOURCES, VERDICT, length_of_time};
use crate::paths::Paths;
use crate::progress::Progress;
use crate::source::Source;
use crate::ssh::Ssh;
use crate::{defaults, process};

#[derive(clap::Args)]
#[group(skip)]
pub struct Reading {
    #[command(flatten)]
    pub paths: Paths,

    /// Read a dataset that `dslag ingest` made: a directory or s3://BUCKET/PREFIX
    // A string, since clap repeats a value that it refuses, and a URL may hold a secret.
    #[arg(long, value_name = "DIR", conflicts_with = "log_dirs", value_hint = clap::ValueHint::DirPath, help_heading = INPUT)]
    dataset: Option<String>,

    /// Read the dataset as it was at this snapshot [default: the latest]
    #[arg(long, value_name = "N", conflicts_with = "log_dirs", help_heading = INPUT)]
    snapshot: Option<u64>,

    #[command(flatten)]
    strict: Strict,

    #[command(flatten)]
    pub analysis: Analysis,

    /// Leave out server names, hosts, addresses and paths
    #[arg(long, help_heading = PRESENTATION)]
    anonymous: bool,

    /// As --anonymous, and replace DNs and suffixes too
    #[arg(long, help_heading = PRESENTATION)]
    anonymous_entries: bool,

    #[command(flatten)]
    ssh: Ssh,
}

#[derive(Default, clap::Args)]
pub struct Cluster {
    /// Run the SQL on an Apache Ballista cluster
    #[arg(long, value_name = "df://HOST:PORT", help_heading = RESOURCES)]
    cluster: Option<String>,
}

#[derive(Clone, Copy, clap::Args)]
#[group(skip)]
pub struct Last {
    /// Take only this much time before the newest log line: 15m, 2h. An older fault that still stands counts too [default: all]
    #[arg(long, value_name = "DURATION", value_parser = length_of_time)]
    pub last: Option<Nanos>,
}

#[derive(Clone, Copy, clap::Args)]
#[group(skip)]
pub struct Limits {
    /// The verdict is a warning if the greatest global lag is above this
    #[arg(long, value_name = "DURATION", default_value_t = Levels::default().warn, help_heading = VERDICT)]
    warn: Threshold,

    /// And critical above this
    #[arg(long, value_name = "DURATION", default_value_t = Levels::default().crit, help_heading = VERDICT)]
    crit: Threshold,
}

impl Limits {
    /// Of a plugin's range, a report takes the upper limit alone.
    pub fn levels(self) -> Levels {
        let [warn, crit] =
            [self.warn, self.crit].map(|limit| Threshold::of_upper_limit(limit.upper_limit()));
        Levels { warn, crit }
    }
}

/// What a command needs of its source.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    /// Replication alone, and a reminder of the warnings that a dataset's logs gave.
    Report,
    Replication,
    EveryOperation,
}

impl Reading {
    /// Only `serve` may go without a source.
    pub fn is_given(&self) -> bool {
        self.dataset.is_some() || !self.paths.all().is_empty()
    }

    /// Whether it is a dataset, at no particular snapshot.
    pub fn is_latest(&self) -> bool {
        self.dataset.is_some() && self.snapshot.is_none()
    }

    pub fn has_snapshot(&self) -> bool {
        self.snapshot.is_some()
    }

    /// Reads that snapshot, if it is a dataset that is read.
    pub fn pin(&mut self, snapshot: u64) {
        self.snapshot = self.dataset.is_some().then_some(snapshot);
    }

    pub fn is_anonymous(&self) -> bool {
        self.anonymous || self.anonymous_entries
    }

    /// Sorts out what was typed. It must be called before anything is opened.
    pub fn settle(&mut self) -> Result<()> {
        self.analysis.reclaim(&mut self.paths, |_| false);
        self.find_dataset()
    }

    /// As [`Reading::settle`], for a command that has an operand beside its paths, and gives that.
    /// What `is_plain` accepts is taken for it even from the end of a list. What `may_be` accepts is so only among the paths.
    pub fn settle_with_operand(
        &mut self,
        is_plain: impl Fn(&str) -> bool,
        may_be: impl Fn(&str) -> bool,
    ) -> Result<Option<String>> {
        let stray = self.analysis.reclaim(&mut self.paths, &is_plain);
        let has_dataset = self.dataset.is_some();
        let operand = stray.or_else(|| {
            self.paths
                .take_operand(has_dataset, |text| is_plain(text) || may_be(text))
        });
        self.find_dataset()?;
        Ok(operand)
    }

    /// A path alone may be a dataset's. Without any, the settings file tells what to read.
    fn find_dataset(&mut self) -> Result<()> {
        if !self.is_given() {
            self.dataset.clone_from(&defaults::get().dataset);
        }
        if self.dataset.is_none() {
            self.paths.or_settings();
            self.dataset = self.paths.take_dataset();
        }
        let mistake = match (self.paths.all().first(), &self.dataset, self.snapshot) {
            (Some(path), Some(_), _) => format!(
                "{} is given beside --dataset\nGive logs or a dataset. `dslag ingest` adds logs to one.",
                path.display()
            ),
            (Some(_), _, Some(_)) => {
                "logs have no snapshots\nGive --snapshot with --dataset.".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Usage(mistake).into())
    }

    /// The options that every reading command shares; the filters are left open.
    pub fn options(&self) -> Result<Options> {
        Ok(Options {
            anonymous: self.is_anonymous(),
            anonymous_entries: self.anonymous_entries,
            ..self.analysis.options()?
        })
    }

    /// Opens the dataset, or reads the logs into a temporary one.
    pub fn open(&self, need: Need, cluster: Cluster) -> Result<Source> {
        let dataset = match &self.dataset {
            Some(text) => Dataset::open(
                &text
                    .parse::<Location>()
                    .map_err(|error| Usage(error.to_string()))?,
            )?,
            None => self.read_logs(need)?,
        };
        let snapshot = dataset.snapshot(self.snapshot)?;
        if self.dataset.is_some() && (need == Need::Report || self.strict.strict) {
            self.strict.judge(&Sources::of(&snapshot).warnings)?;
        }
        if need == Need::Report && self.strict.strict && snapshot.servers.len() == 1 {
            self.strict
                .judge(&["only one server was given, so there is no lag to measure".to_owned()])?;
        }
        Ok(self.source(dataset, snapshot, cluster))
    }

    /// Opens what [`Reading::open`] has opened in another process.
    pub fn reopen(&self, location: &str, snapshot: u64, cluster: Cluster) -> Result<Source> {
        let dataset = Dataset::open(&location.parse()?)?;
        let snapshot = match dataset.snapshot(Some(snapshot)) {
            Err(dslag_store::Error::Pruned { .. }) if self.is_latest() => dataset.snapshot(None)?,
            opened => opened?,
        };
        Ok(self.source(dataset, snapshot, cluster))
    }

    fn source(&self, dataset: Dataset, snapshot: Snapshot, cluster: Cluster) -> Source {
        let resources = Resources {
            cluster: cluster.cluster,
            ..self.analysis.resources()
        };
        Source {
            dataset,
            snapshot,
            resources,
            follows: self.is_latest(),
        }
    }

    fn read_logs(&self, need: Need) -> Result<Dataset> {
        if self.paths.all().is_empty() {
            let none = "there is nothing to read: no logs, and no --dataset\nGive either, or set sources or dataset in /etc/dslag.toml.";
            return Err(Usage(none.to_owned()).into());
        }
        let paths = self.paths.required()?;
        if let Some(path) = paths
            .iter()
            .map(Path::new)
            .find(|path| Dataset::is_at(path))
        {
            let path = path.display();
            return Err(Usage(format!(
                "{path} is a dataset, not logs\nRead it with --dataset {path}."
            ))
            .into());
        }
        let keep = match need {
            Need::EveryOperation => Keep::Everything,
            Need::Report | Need::Replication => Keep::Replication,
        };
        let bar = Progress::bytes("Reading logs");
        let show = |progress: dslag_store::Progress| bar.set(progress.done, progress.total);
        let options = IngestOptions {
            progress: Some(&show),
            cancel: Some(&process::ENDING),
            ..IngestOptions::default()
        };
        let (dataset, ingested) =
            dslag_store::ingest_temporary_remote(&paths, &self.ssh.remote(), keep, options)?;
        ingested.notes.iter().for_each(|note| console::note(note));
        self.strict.judge(&ingested.warnings)?;
        Ok(dataset)
    }
}
