//! Ingests, compactions and prunes side by side, in a bucket whose requests fail in every way.

use std::sync::Arc;

use super::unreliable::Bucket;
use super::*;
use crate::tests::tables::leftovers;
use dslag_dataset::run::Run;
use dslag_dataset::storage::Storage;
use dslag_dataset::upkeep::OldSnapshots;

const SCHEDULES: u64 = 300;
const SERVERS: [&str; 2] = ["skew/slapd-edge", "cascade/slapd-consumer1"];
/// The lengths at which a server's log is ingested.
const STAGES: [usize; 4] = [6_000, 8_000, 10_000, 12_000];

#[derive(Clone, Copy, Debug)]
enum Task {
    Ingest {
        server: usize,
        stage: usize,
    },
    Compact(OldSnapshots),
    /// Before the time of one of `Logs::cuts`.
    Prune(usize),
}

struct Logs {
    root: TempDir,
    /// Rising times within the first stage of the server whose log begins first.
    cuts: Vec<i64>,
}

impl Logs {
    fn new() -> Logs {
        let root = tempfile::tempdir().unwrap();
        for (server, sample) in SERVERS.iter().enumerate() {
            let log = beginning(sample, 20_000);
            for (stage, length) in STAGES.into_iter().enumerate() {
                let directory = root.path().join(format!("{server}-{stage}"));
                fs::create_dir(&directory).unwrap();
                fs::write(directory.join("access"), &log[..length]).unwrap();
            }
        }
        let times = |sample| -> Vec<i64> {
            let batch = dslag_parse::Batch::of(&beginning(sample, STAGES[0]));
            let records = batch.records().iter().skip(5).step_by(10);
            records.map(|record| record.event.time).take(3).collect()
        };
        let cuts = SERVERS.map(times).into_iter().min().unwrap();
        Logs { root, cuts }
    }

    fn run(&self, task: Task, storage: &Arc<dyn Storage>) -> Result<Dataset> {
        let location = "s3://memory".parse().unwrap();
        let dataset = Dataset::find(&location, storage)?
            .map_or_else(|| Dataset::create(&location, storage.clone()), Ok)?;
        match task {
            Task::Ingest { server, stage } => {
                let path = format!("s{server}={}/{server}-{stage}", self.root.path().display());
                let options = IngestOptions {
                    threads: NonZeroUsize::new(1),
                    ..IngestOptions::default()
                };
                Request::new(&[path], &|_| true, Keep::Everything, options)?.ingest(&dataset)?;
            }
            Task::Compact(old) => drop(dataset.compact(old, &|_| ())?),
            Task::Prune(cut) => drop(dataset.prune(self.cuts[cut], &|_| ())?),
        }
        Ok(dataset)
    }

    /// Ingests all the logs, and prunes what any writer may have.
    fn complete(&self, storage: &Arc<dyn Storage>) -> Dataset {
        for server in 0..SERVERS.len() {
            let stage = STAGES.len() - 1;
            self.run(Task::Ingest { server, stage }, storage).unwrap();
        }
        self.run(Task::Prune(self.cuts.len() - 1), storage).unwrap()
    }
}

fn draw(dice: &mut fastrand::Rng) -> Task {
    match dice.u32(..10) {
        0 => Task::Compact(OldSnapshots::Keep),
        1 | 2 => Task::Compact(OldSnapshots::Drop),
        3 | 4 => Task::Prune(dice.usize(..3)),
        _ => Task::Ingest {
            server: dice.usize(..SERVERS.len()),
            stage: dice.usize(..STAGES.len()),
        },
    }
}

#[track_caller]
fn assert_verifies(dataset: &Dataset, context: &str) {
    let problems = dataset.verify(&|_| ()).unwrap().problems;
    assert!(problems.is_empty(), "{context}: {problems:?}");
}

#[test]
fn no_schedule_of_failures_harms_the_dataset() {
    let logs = Logs::new();
    let expected = tables(&logs.complete(&Bucket::new(0).reliable()), PLACES);
    let mut met = [0; 3];
    for seed in 0..SCHEDULES {
        let (bucket, mut dice) = (Bucket::new(seed), fastrand::Rng::with_seed(!seed));
        let plans = [(); 3].map(|()| [(); 2].map(|()| draw(&mut dice)));
        let context = format!("seed {seed}, {plans:?}");
        let (reliable, first) = (
            bucket.reliable(),
            Task::Ingest {
                server: 0,
                stage: 0,
            },
        );
        if seed % 5 > 0 {
            logs.run(first, &reliable).unwrap();
        }
        let stored = Mutex::new(Vec::new());
        bucket.race(plans.len(), |writer, storage| {
            for task in plans[writer] {
                match logs.run(task, &storage) {
                    Ok(_) => lock(&stored).push(task),
                    Err(Error::Remote { .. } | Error::Unconfirmed { .. } | Error::Empty(_)) => {}
                    Err(error) => panic!("{context}: {error}"),
                }
            }
        });

        // One writer comes while requests are still under way, and the next after they have arrived.
        assert_verifies(&logs.run(first, &reliable).unwrap(), &context);
        let tally = bucket.settle();
        met[0] += tally.lost_races;
        met[1] += tally.lost_answers;
        met[2] += tally.late;
        let dataset = logs.run(first, &reliable).unwrap();
        assert_verifies(&dataset, &context);
        let latest = dataset.snapshot(None).unwrap().number;
        for task in lock(&stored)
            .iter()
            .filter(|task| matches!(task, Task::Ingest { .. }))
        {
            let again = logs.run(*task, &reliable).unwrap().snapshot(None).unwrap();
            assert_eq!(
                again.number, latest,
                "{context}: {task:?} succeeded, and is lost"
            );
        }

        let dataset = logs.complete(&reliable);
        assert_verifies(&dataset, &context);
        assert_same(&tables(&dataset, PLACES), &expected, &context);
        Run::patient(&dataset, &|_| ()).unwrap().sweep().unwrap();
        assert_eq!(leftovers(&dataset), [].into(), "{context}");
    }
    assert!(met.iter().all(|&count| count > 100), "{met:?}");
}
