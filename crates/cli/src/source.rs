//! The snapshot that a command reads, and what becomes of that when upkeep deletes its files.

use anyhow::{Result, bail};
use chrono::TimeDelta;
use dslag_query::model::Nanos;
use dslag_query::{Options, Resources, Session};
use dslag_store::{Dataset, Snapshot};

use crate::failure;

/// A snapshot that is ready to read. A temporary dataset lives as long as this does.
pub struct Source {
    pub dataset: Dataset,
    pub snapshot: Snapshot,
    pub resources: Resources,
    /// The latest was asked for, so any newer one will do too.
    pub follows: bool,
}

impl Source {
    /// With `last`, of only so much time before the newest log line.
    pub async fn session(&self, options: &Options, last: Option<Nanos>) -> Result<Session> {
        let last = last.zip(dslag_query::newest(&self.snapshot));
        let start = last.map(|(last, newest)| newest - TimeDelta::nanoseconds(last.0));
        let options = Options {
            start: start.or(options.start),
            ..options.clone()
        };
        let resources = self.resources.clone();
        Ok(Session::open(&self.dataset, &self.snapshot, options, resources).await?)
    }

    /// Does `work`, and again on the latest snapshot as often as upkeep takes its files away.
    pub async fn read<T>(&mut self, work: impl AsyncFn(&Source) -> Result<T>) -> Result<T> {
        loop {
            match work(self).await {
                Err(error) => self.recover(error, true)?,
                done => return done,
            }
        }
    }

    /// Moves on to the latest snapshot if that mends `error`, and the work `may_repeat`. Otherwise fails with the true cause.
    pub fn recover(&mut self, error: anyhow::Error, may_repeat: bool) -> Result<()> {
        let successor = match failure::is_closed_pipe(&error) {
            true => None,
            false => self.dataset.successor(&self.snapshot).ok().flatten(),
        };
        match successor {
            None => return Err(error),
            Some(latest) if self.follows && may_repeat => self.snapshot = latest,
            Some(latest) => bail!(
                "snapshot {} was deleted by a compaction or a prune while it was being read\nThe dataset is sound. Run this again, on snapshot {}.",
                self.snapshot.number,
                latest.number
            ),
        }
        Ok(())
    }
}
