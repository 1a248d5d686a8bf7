//! What an administrator knows and the logs do not: a server is gone, or a loss is repaired.

use chrono::{DateTime, Utc};
use dslag_names::Url;
use serde::{Deserialize, Serialize};

use crate::run::{Commit, Run};
use crate::{Dataset, Error, Progress, Result, Snapshot, Table, dn};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DecisionKind {
    /// The server needs no change, unless it takes one after `until`.
    Retired,
    /// What the server lacked or refused up to `until` has been put right.
    Acknowledged,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Decision {
    pub kind: DecisionKind,
    pub server: String,
    /// In normal form. Without one it holds for all.
    pub suffix: Option<String>,
    /// Where the server's logs ended when it was made, by that server's clock.
    pub until: DateTime<Utc>,
    pub made: DateTime<Utc>,
    pub note: Option<String>,
}

/// What a decision is about. A server may be named without `slapd-`.
#[derive(Clone, Copy, Debug)]
pub struct Subject<'a> {
    pub server: &'a str,
    pub suffix: Option<&'a str>,
}

impl DecisionKind {
    pub fn name(self) -> &'static str {
        match self {
            DecisionKind::Retired => "retired",
            DecisionKind::Acknowledged => "acknowledged",
        }
    }
}

impl Dataset {
    /// Stores a decision as a new snapshot, in place of an earlier one of its kind and subject.
    pub fn decide(
        &self,
        kind: DecisionKind,
        subject: Subject,
        note: Option<&str>,
        progress: &dyn Fn(Progress),
    ) -> Result<Decision> {
        let run = Run::patient(self, progress)?;
        let base = self.snapshot(None)?;
        let (server, suffix) = subject.find(&base)?;
        let spans = base.files(Table::Spans);
        let last_line = spans
            .filter(|file| file.server == server)
            .map(|file| file.last_time)
            .max();
        let decision = Decision {
            kind,
            server,
            suffix,
            until: DateTime::from_timestamp_nanos(last_line.unwrap_or_default()),
            made: Utc::now(),
            note: note.map(str::to_owned),
        };
        self.edit(&run, |next| {
            next.decisions.retain(|old| old.key() != decision.key());
            next.decisions.push(decision.clone());
            let whole = next.with_missed_servers();
            next.unreached.retain(|missed| {
                let mut own = whole
                    .servers
                    .iter()
                    .filter(|own| missed.is_of(own))
                    .peekable();
                own.peek().is_none() || !own.all(|server| whole.is_retired(&server.name))
            });
        })?;
        Ok(decision)
    }

    /// Takes a decision back, as a new snapshot.
    pub fn undo(
        &self,
        kind: DecisionKind,
        subject: Subject,
        progress: &dyn Fn(Progress),
    ) -> Result<Decision> {
        let run = Run::patient(self, progress)?;
        let base = self.snapshot(None)?;
        let (server, suffix) = subject.find(&base)?;
        let key = (kind, server.as_str(), suffix.as_deref());
        let Some(decision) = base.decisions.iter().find(|old| old.key() == key) else {
            return Err(Error::Input(format!(
                "{server} was not {} for {}\n  `dslag dataset info` lists what was.",
                kind.name(),
                suffix.as_deref().unwrap_or("all suffixes")
            )));
        };
        self.edit(&run, |next| next.decisions.retain(|old| old.key() != key))?;
        Ok(decision.clone())
    }

    /// Stops missing an `ssh://` path that gave no logs, as a new snapshot.
    pub fn forget_host(&self, url: &Url, progress: &dyn Fn(Progress)) -> Result<()> {
        let (run, path) = (Run::patient(self, progress)?, url.to_string());
        if self
            .snapshot(None)?
            .unreached
            .iter()
            .all(|host| host.path != path)
        {
            return Err(Error::Input(format!(
                "{path} is not missed\n  `dslag dataset info` lists the hosts that are."
            )));
        }
        self.edit(&run, |next| next.unreached.retain(|host| host.path != path))
    }

    fn edit(&self, run: &Run, edit: impl Fn(&mut Snapshot)) -> Result<()> {
        let commit = run.commit(false, |next| {
            edit(next);
            true
        })?;
        match commit {
            Commit::Made(_) => Ok(()),
            Commit::Overtaken => Err(Error::Contended(self.location().to_string())),
        }
    }
}

impl Decision {
    pub(crate) fn key(&self) -> (DecisionKind, &str, Option<&str>) {
        (self.kind, &self.server, self.suffix.as_deref())
    }
}

impl Subject<'_> {
    /// The server's stored name, and the suffix in normal form.
    fn find(self, snapshot: &Snapshot) -> Result<(String, Option<String>)> {
        if let Some(bad) = self.suffix.filter(|suffix| !dn::is_valid(suffix)) {
            return Err(Error::Input(format!(
                "{bad} is not a suffix\n  Write it as a DN: dc=example,dc=com."
            )));
        }
        let whole = snapshot.with_missed_servers();
        let mut names: Vec<&str> = whole.servers.iter().map(|known| &*known.name).collect();
        // One that was retired before it gave a log is known only by that.
        let decided = snapshot.decisions.iter().map(|own| &*own.server);
        names.extend(decided.filter(|name| whole.server(name).is_none()));
        let named = |name: &str| names.iter().find(|own| **own == name);
        let server = named(self.server).or_else(|| named(&format!("slapd-{}", self.server)));
        let server = server.ok_or_else(|| {
            Error::Input(format!(
                "the dataset has no server {}\n  Its servers are {}.",
                self.server,
                names.join(", ")
            ))
        })?;
        Ok((server.to_string(), self.suffix.map(dn::normalize)))
    }
}
