//! The `ssh://` paths of an ingest: what is new on each host is copied, and then read as any log is.
//!
//! A file that has grown is copied without the middle that is stored. Should that be needed after
//! all, its [`Hole`] tells, and the ingest begins again with whole copies.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

use dslag_parse::input::{
    Discovery, Hole, Log, Mirror, MirroredFile, Skipped, printable, split_name,
};
use dslag_ssh::{Fetched, Known, Settings, Url};

use crate::state::State;
use crate::{IngestOptions, Progress, pump};
use dslag_dataset::{Dataset, Error, Result, Snapshot, Unreached, lock};

/// Each is a process that mostly waits.
const MOST_AT_ONCE: usize = 32;

/// How an ingest reaches other hosts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Remote {
    pub ssh: Settings,
    /// The paths are all that the dataset is to have, so a host that is not among them is no longer missed.
    pub are_all: bool,
}

/// The hosts of an ingest, once each has answered or failed to.
#[derive(Default)]
pub(crate) struct Hosts {
    /// The paths that have anything to read.
    pub paths: Vec<OsString>,
    pub mirrors: Vec<Mirror>,
    pub unreached: Vec<Unreached>,
    warnings: Vec<String>,
    reached: Vec<(Url, Fetched)>,
    pub are_all: bool,
}

/// The URL of `ssh://...` or `NAME=ssh://...`, and that name.
pub fn remote_path(typed: &OsStr) -> Result<Option<(Option<&str>, Url)>> {
    let (name, path) = split_name(typed).unzip();
    let text = path.map_or(typed, Path::as_os_str).to_str();
    let url = text
        .filter(|text| Url::is_meant(text))
        .map(str::parse::<Url>);
    let url = url
        .transpose()
        .map_err(|bad| Error::Input(bad.to_string()))?;
    Ok(url.map(|url| (name, url)))
}

impl Hosts {
    /// Paths of this machine alone.
    pub fn none(paths: &[impl AsRef<OsStr>]) -> Hosts {
        Hosts {
            paths: paths.iter().map(|path| path.as_ref().to_owned()).collect(),
            ..Hosts::default()
        }
    }

    /// Copies what `stored` does not have.
    pub fn fetch(
        paths: &[impl AsRef<OsStr>],
        stored: Option<&Dataset>,
        remote: &Remote,
        options: IngestOptions,
    ) -> Result<Hosts> {
        let parts: Vec<_> = paths
            .iter()
            .map(|path| remote_path(path.as_ref()))
            .collect::<Result<_>>()?;
        let mut urls: Vec<&Url> = Vec::new();
        for (_, url) in parts.iter().flatten() {
            urls.extend((!urls.contains(&url)).then_some(url));
        }
        let known = match stored.filter(|_| !urls.is_empty()) {
            Some(dataset) => known_files(dataset)?,
            None => BTreeMap::new(),
        };
        let mut hosts = Hosts {
            are_all: remote.are_all,
            ..Hosts::default()
        };
        for (url, outcome) in fetch_all(&urls, &known, &remote.ssh, options) {
            match outcome {
                Ok(fetched) => hosts.add(url, fetched),
                Err(dslag_ssh::Error::Cancelled) => return Err(Error::Cancelled),
                Err(error @ dslag_ssh::Error::Local(_)) => {
                    return Err(Error::Input(format!("{url}: {error}")));
                }
                Err(error) => {
                    hosts
                        .unreached
                        .push(Unreached::now(url.to_string(), error.to_string(), None))
                }
            }
        }
        let has_news = |url: &Url| {
            hosts
                .mirrors
                .iter()
                .any(|mirror| mirror.given == url.to_string())
        };
        let to_read = paths
            .iter()
            .zip(&parts)
            .filter_map(|(path, part)| match part {
                Some((_, url)) if !has_news(url) => None,
                Some((Some(name), url)) => Some(format!("{name}={url}").into()),
                Some((None, url)) => Some(url.to_string().into()),
                None => Some(path.as_ref().to_owned()),
            });
        hosts.paths = to_read.collect();
        Ok(hosts)
    }

    fn add(&mut self, url: &Url, mut fetched: Fetched) {
        let file = |copied: &dslag_ssh::Copied| MirroredFile {
            shown: url.of_file(copied.remote_path()),
            copy: copied.path.clone(),
            hole: copied.hole.clone().map(Hole::new),
            is_unpacked: copied.is_unpacked,
            is_given: copied.is_given,
        };
        self.mirrors
            .extend((!fetched.copies.is_empty()).then(|| Mirror {
                given: url.to_string(),
                files: fetched.copies.iter().map(file).collect(),
                directory: fetched.directory.clone(),
            }));
        self.warnings.append(&mut fetched.warnings);
        self.reached.push((url.clone(), fetched));
    }

    pub fn notes(&self) -> Vec<String> {
        let notes = self.reached.iter().flat_map(|(_, fetched)| &fetched.notes);
        notes.map(|text| printable(text)).collect()
    }

    pub fn are_any(&self) -> bool {
        !self.reached.is_empty() || !self.unreached.is_empty()
    }

    pub fn any_is_well(&self) -> bool {
        (self.reached.iter())
            .any(|(url, _)| self.unreached.iter().all(|own| own.path != url.to_string()))
    }

    pub fn lack_something(&self) -> bool {
        let files = self.mirrors.iter().flat_map(|mirror| &mirror.files);
        files.flat_map(|file| &file.hole).any(Hole::was_needed)
    }

    /// A host that answers and has no access log is as good as one that does not answer.
    pub fn note_empty(&mut self, discovery: &mut Discovery) {
        let is_host = |skipped: &mut Skipped| {
            self.mirrors
                .iter()
                .any(|mirror| mirror.given == skipped.path)
        };
        for Skipped { path, reason } in discovery.skipped.extract_if(.., is_host) {
            self.unreached.push(Unreached::now(path, reason, None));
        }
        (discovery.warnings).extend(self.warnings.drain(..).map(|text| printable(&text)));
    }

    /// For each host, its files once `discovery` is stored. One that lies where no server's log does
    /// is left out, since it can be read once there is one.
    pub fn stored(&self, discovery: &Discovery) -> BTreeMap<String, Vec<Known>> {
        let servers = discovery.servers.iter();
        let logs: Vec<&Log> = servers
            .flat_map(|server| server.logs.iter().chain(&server.errors_logs))
            .collect();
        let of_host = |(url, fetched): &(Url, Fetched)| {
            let copies = fetched.copies.iter().filter_map(|copied| {
                let shown = printable(&url.of_file(copied.remote_path()));
                let (directory, name) = shown.split_at(shown.rfind('/')? + 1);
                let is_read = name.starts_with("dse.ldif")
                    || logs.iter().any(|log| log.name().starts_with(directory));
                let resumes = logs
                    .iter()
                    .any(|log| log.name() == shown && log.can_have_hole());
                is_read.then(|| copied.known(resumes))
            });
            (
                url.to_string(),
                copies.chain(fetched.unchanged.clone()).collect(),
            )
        };
        self.reached.iter().map(of_host).collect()
    }

    /// Brings a snapshot's list up to date. A host keeps the time at which it first failed.
    pub fn update(&self, unreached: &mut Vec<Unreached>) {
        let has_failed = |path: &str| self.unreached.iter().any(|own| own.path == path);
        let was_tried = |path: &str| self.reached.iter().any(|(url, _)| url.to_string() == path);
        unreached.retain(|old| {
            old.server.is_some() || has_failed(&old.path) || !self.are_all && !was_tried(&old.path)
        });
        for new in &self.unreached {
            match unreached.iter_mut().find(|old| old.path == new.path) {
                Some(old) => old.reason.clone_from(&new.reason),
                None => unreached.push(new.clone()),
            }
        }
    }
}

fn known_files(dataset: &Dataset) -> Result<BTreeMap<String, Vec<Known>>> {
    let base: Snapshot = dataset.base()?;
    let mut known = BTreeMap::<_, Vec<_>>::new();
    for server in
        (base.servers.iter()).filter(|server| server.sources.iter().any(|path| Url::is_meant(path)))
    {
        // Without the state of a server that another run has just stored, its files are copied whole.
        let state = dataset.unless_overtaken(
            &base,
            dslag_dataset::state::load::<State>(dataset, Some(server)),
        )?;
        for (url, files) in state.into_iter().flat_map(|state| state.remote) {
            known.entry(url).or_default().extend(files);
        }
    }
    Ok(known)
}

/// Side by side. The outcomes are in the order of `urls`.
fn fetch_all<'a>(
    urls: &[&'a Url],
    known: &BTreeMap<String, Vec<Known>>,
    settings: &Settings,
    options: IngestOptions,
) -> Vec<(&'a Url, Result<Fetched, dslag_ssh::Error>)> {
    let (total, done) = (AtomicU64::new(0), AtomicU64::new(0));
    let progress = |expected, copied| {
        let total = total.fetch_add(expected, Relaxed) + expected;
        let done = (done.fetch_add(copied, Relaxed) + copied).min(total);
        options.progress.iter().for_each(|show| {
            show(Progress {
                done,
                total,
                waiting: false,
            })
        });
    };
    let is_cancelled = || options.cancel.is_some_and(|cancel| cancel.load(Relaxed));
    let queue = Mutex::new(urls.iter().copied().enumerate());
    let work = || {
        let fetch = |(place, url): (usize, &'a Url)| {
            let known = known.get(&url.to_string()).map_or(&[][..], Vec::as_slice);
            (
                place,
                url,
                dslag_ssh::fetch(url, known, settings, &progress, &is_cancelled),
            )
        };
        std::iter::from_fn(|| lock(&queue).next())
            .map(fetch)
            .collect::<Vec<_>>()
    };
    let mut outcomes = thread::scope(|scope| {
        let others: Vec<_> = (1..urls.len().min(MOST_AT_ONCE))
            .flat_map(|_| thread::Builder::new().spawn_scoped(scope, work))
            .collect();
        let mut outcomes = work();
        outcomes.extend(others.into_iter().flat_map(pump::joined));
        outcomes
    });
    outcomes.sort_by_key(|(place, ..)| *place);
    outcomes
        .into_iter()
        .map(|(_, url, outcome)| (url, outcome))
        .collect()
}
