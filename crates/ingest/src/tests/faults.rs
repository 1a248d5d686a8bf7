//! A full disk, or the death of the process, at every step that changes the dataset.

use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::time::SystemTime;

use bytes::Bytes;

use super::*;
use crate::tests::tables::leftovers;
use dslag_dataset::storage::{Creation, Directory, Storage, Upload};
use dslag_dataset::upkeep::OldSnapshots;

/// Fails once its steps run out.
#[derive(Clone, Debug)]
struct Failing {
    directory: Arc<Directory>,
    steps: Arc<AtomicI64>,
    /// Then not even deleting works, as if the process were gone.
    fatal: bool,
}

impl Failing {
    fn step(&self) -> io::Result<()> {
        match self.steps.fetch_sub(1, SeqCst) > 0 {
            true => Ok(()),
            false => Err(io::ErrorKind::StorageFull.into()),
        }
    }

    fn attempt(&self, path: &str) -> Result<()> {
        self.step().map_err(Error::io("write", path))
    }
}

impl Storage for Failing {
    fn upload(&self, path: &str) -> Result<Box<dyn Upload>> {
        self.attempt(path)?;
        Ok(Box::new(FailingUpload(
            self.directory.upload(path)?,
            self.clone(),
        )))
    }

    fn create(&self, path: &str, content: Bytes) -> Result<Creation> {
        self.attempt(path)?;
        let creation = self.directory.create(path, content)?;
        self.attempt(path).map(|()| creation)
    }

    fn delete(&self, paths: &[String]) -> Result<()> {
        for path in paths {
            if self.fatal {
                self.attempt(path)?;
            }
            self.directory.delete(std::slice::from_ref(path))?;
        }
        Ok(())
    }

    fn describe(&self, path: &str) -> String {
        self.directory.describe(path)
    }
    fn url(&self) -> Result<url::Url> {
        self.directory.url()
    }
    fn object_store(&self) -> Result<Arc<dyn object_store::ObjectStore>> {
        self.directory.object_store()
    }
    fn read(&self, path: &str) -> Result<Option<Bytes>> {
        self.directory.read(path)
    }
    fn sizes(&self, paths: &[&str]) -> Result<Vec<Option<u64>>> {
        self.directory.sizes(paths)
    }
    fn list(&self, directory: &str, after: Option<&str>) -> Result<Vec<String>> {
        self.directory.list(directory, after)
    }
    fn has_other_than(&self, ours: &dyn Fn(&str) -> bool) -> Result<bool> {
        self.directory.has_other_than(ours)
    }
    fn exclude_writers(&self, waiting: &dyn Fn() -> Result<()>) -> Result<Option<fs::File>> {
        self.directory.exclude_writers(waiting)
    }
    fn modified(&self, path: &str) -> Result<Option<SystemTime>> {
        self.directory.modified(path)
    }
}

struct FailingUpload(Box<dyn Upload>, Failing);

impl Write for FailingUpload {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.step().and_then(|()| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Upload for FailingUpload {
    fn finish(self: Box<Self>) -> Result<()> {
        self.0.finish()
    }
}

/// Runs `work` on what `prepare` makes, failing it one step later each time, and then runs it again.
fn at_every_step(prepare: impl Fn(&Site, &dyn Fn()), work: impl Fn(&Site, &Dataset) -> Result<()>) {
    let site = Site::new();
    let location = Location::Directory(site.data());
    // Syncing would only slow the test down.
    let directory = Arc::new(Directory::temporary(&site.data()));
    let start = || {
        let _ = fs::remove_dir_all(site.data());
        let dataset = Dataset::create(&location, directory.clone()).unwrap();
        prepare(&site, &|| {
            drop(site.request().unwrap().ingest(&dataset).unwrap())
        });
        dataset
    };
    let dataset = start();
    let before = site.tables(&[]);
    work(&site, &dataset).unwrap();
    let after = site.tables(&[]);
    for fatal in [false, true] {
        for steps in 0.. {
            let dataset = start();
            let failing = Failing {
                directory: directory.clone(),
                steps: Arc::new(steps.into()),
                fatal,
            };
            let result = work(
                &site,
                &Dataset::open_on(&location, Arc::new(failing.clone())).unwrap(),
            );
            if failing.steps.load(SeqCst) >= 0 {
                assert!(steps > 5 && result.is_ok());
                break;
            }
            let context = format!("step {steps}, fatal {fatal}, {result:?}");
            let now = site.tables(&[]);
            assert!(
                now == after || now == before && result.is_err(),
                "{context}"
            );
            assert!(
                result
                    .err()
                    .is_none_or(|error| error.to_string().contains("Make room")),
                "{context}"
            );
            assert_eq!(
                dataset.verify(&|_| ()).unwrap().problems.len(),
                0,
                "{context}"
            );
            work(&site, &dataset).unwrap();
            assert_same(&site.tables(&[]), &after, &context);
            assert_eq!(leftovers(&dataset), BTreeSet::new(), "{context}");
        }
    }
}

fn in_two_parts() -> impl Fn(&Site, &dyn Fn()) {
    let log = beginning("skew/slapd-edge", 40_000);
    move |site, ingest| {
        for end in [30_000, 35_000] {
            site.put("access", &log[..end]);
            ingest();
        }
        site.put("access", &log);
    }
}

#[test]
fn an_ingest_is_stored_whole_or_not_at_all() {
    at_every_step(in_two_parts(), |site, dataset| {
        site.request()?.ingest(dataset).map(drop)
    });
}

#[test]
fn so_is_a_compaction() {
    at_every_step(in_two_parts(), |_, dataset| {
        dataset.compact(OldSnapshots::Drop, &|_| ()).map(drop)
    });
}

#[test]
fn so_is_a_prune() {
    let batch = dslag_parse::Batch::of(&beginning("skew/slapd-edge", 20_000));
    let time = batch.records().last().unwrap().event.time;
    at_every_step(in_two_parts(), |_, dataset| {
        dataset.prune(time, &|_| ()).map(drop)
    });
}
