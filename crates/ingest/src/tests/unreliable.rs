//! A bucket in memory that several writers share. A seed decides whose request comes next, and
//! whether it fails before it acts, fails after it has acted, or fails and acts later.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::{Arc, Condvar, Mutex};
use std::time::{Duration, SystemTime};

use bytes::Bytes;

use dslag_dataset::storage::{Creation, Storage, Upload};
use dslag_dataset::{Error, Result, lock};

type Objects = BTreeMap<String, (Bytes, SystemTime)>;
type Request = Box<dyn FnOnce(&mut Objects) + Send>;

pub struct Bucket {
    world: Mutex<World>,
    turned: Condvar,
}

struct World {
    objects: Objects,
    dice: fastrand::Rng,
    /// The writers that have not finished, and whether each waits for its turn.
    writers: BTreeMap<usize, bool>,
    turn: Option<usize>,
    last_turn: usize,
    /// One request in so many is another writer's than the last.
    streak: u32,
    /// A writer that waits for so many requests of the others.
    slow: Option<(usize, u32)>,
    /// One request in so many fails.
    luck: u32,
    late: Vec<Request>,
    tally: Tally,
}

/// What happened to the requests that create a manifest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub lost_races: u32,
    pub lost_answers: u32,
    pub late: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Before,
    After,
    Late,
}

impl Bucket {
    pub fn new(seed: u64) -> Arc<Bucket> {
        let mut dice = fastrand::Rng::with_seed(seed);
        let world = World {
            objects: Objects::new(),
            writers: BTreeMap::new(),
            turn: None,
            last_turn: 0,
            streak: [1, 8, 60][dice.usize(..3)],
            luck: [30, 150, 1_000][dice.usize(..3)],
            slow: None,
            late: Vec::new(),
            tally: Tally::default(),
            dice,
        };
        Arc::new(Bucket {
            world: Mutex::new(world),
            turned: Condvar::new(),
        })
    }

    /// Its requests succeed at once.
    pub fn reliable(self: &Arc<Self>) -> Arc<dyn Storage> {
        Arc::new(Client {
            bucket: self.clone(),
            writer: None,
        })
    }

    /// Runs the writers side by side, one request at a time.
    pub fn race(self: &Arc<Self>, writers: usize, work: impl Fn(usize, Arc<dyn Storage>) + Sync) {
        struct Leaving<'a>(&'a Bucket, usize);
        impl Drop for Leaving<'_> {
            fn drop(&mut self) {
                let mut world = lock(&self.0.world);
                world.writers.remove(&self.1);
                self.0.pass_turn(&mut world);
            }
        }
        lock(&self.world).writers = (0..writers).map(|writer| (writer, false)).collect();
        std::thread::scope(|scope| {
            for writer in 0..writers {
                let (bucket, work) = (self.clone(), &work);
                scope.spawn(move || {
                    let _leaving = Leaving(self, writer);
                    let writer_id = Some(writer);
                    work(
                        writer,
                        Arc::new(Client {
                            bucket,
                            writer: writer_id,
                        }),
                    );
                });
            }
        });
    }

    /// Lets the requests that are still under way arrive, and two days pass.
    pub fn settle(&self) -> Tally {
        let world = &mut *lock(&self.world);
        for request in world.late.drain(..) {
            request(&mut world.objects);
        }
        for (_, written) in world.objects.values_mut() {
            *written -= Duration::from_secs(48 * 3600);
        }
        world.tally
    }

    fn pass_turn(&self, world: &mut World) {
        if world.writers.is_empty() || world.writers.values().any(|waits| !waits) {
            return;
        }
        if !world.late.is_empty() && world.dice.u32(..25) == 0 {
            let request = world.late.remove(world.dice.usize(..world.late.len()));
            request(&mut world.objects);
        }
        world.slow = (world.slow).and_then(|(writer, turns)| Some((writer, turns.checked_sub(1)?)));
        let mut ready: Vec<usize> = world.writers.keys().copied().collect();
        if let (Some((slow, _)), 2..) = (world.slow, ready.len()) {
            ready.retain(|writer| *writer != slow);
        }
        if world.dice.u32(..world.streak) == 0 || !ready.contains(&world.last_turn) {
            world.last_turn = ready[world.dice.usize(..ready.len())];
        }
        world.turn = Some(world.last_turn);
        self.turned.notify_all();
    }
}

#[derive(Clone)]
struct Client {
    bucket: Arc<Bucket>,
    writer: Option<usize>,
}

impl std::fmt::Debug for Client {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "writer {:?}", self.writer)
    }
}

impl Client {
    /// A `commit` fails far more often than other requests, since that is where the harm lies.
    fn send<T>(
        &self,
        commit: bool,
        request: impl FnOnce(&mut Objects) -> T + Send + 'static,
    ) -> std::result::Result<T, Fault> {
        let mut world = lock(&self.bucket.world);
        let Some(writer) = self.writer else {
            return Ok(request(&mut world.objects));
        };
        world.writers.insert(writer, true);
        // A commit is often slow, and lets the others do much meanwhile.
        if commit && world.dice.bool() {
            world.slow = Some((writer, world.dice.u32(..200)));
        }
        self.bucket.pass_turn(&mut world);
        let waited = (self.bucket.turned).wait_while(world, |world| world.turn != Some(writer));
        let world = &mut *waited.unwrap();
        world.turn = None;
        world.writers.insert(writer, false);
        if world.dice.u32(..if commit { 2 } else { world.luck }) > 0 {
            return Ok(request(&mut world.objects));
        }
        let fault = [Fault::Before, Fault::After, Fault::Late][world.dice.usize(..3)];
        match fault {
            Fault::Before => {}
            Fault::After => drop(request(&mut world.objects)),
            Fault::Late => world.late.push(Box::new(|objects| drop(request(objects)))),
        }
        world.tally.lost_answers += u32::from(commit && fault == Fault::After);
        world.tally.late += u32::from(commit && fault == Fault::Late);
        Err(fault)
    }

    fn ask<T>(&self, request: impl FnOnce(&mut Objects) -> T + Send + 'static) -> Result<T> {
        self.send(false, request).map_err(|_| timed_out())
    }

    fn get(&self, path: &str) -> Result<Option<(Bytes, SystemTime)>> {
        let path = path.to_owned();
        self.ask(move |objects| objects.get(&path).cloned())
    }

    fn put(&self, path: String, content: Bytes) -> Result<()> {
        self.ask(|objects| drop(objects.insert(path, (content, SystemTime::now()))))
    }
}

fn timed_out() -> Error {
    Error::Remote {
        action: "reach",
        path: "the bucket".into(),
        cause: "504 Gateway Timeout".into(),
    }
}

impl Storage for Client {
    fn create(&self, path: &str, content: Bytes) -> Result<Creation> {
        let commit = dslag_dataset::layout::manifest_number(path).is_some();
        let path = path.to_owned();
        let sent = self.send(commit, |objects| match objects.contains_key(&path) {
            true => Creation::Refused,
            false => {
                objects.insert(path, (content, SystemTime::now()));
                Creation::Created
            }
        });
        let mut world = lock(&self.bucket.world);
        world.tally.lost_races += u32::from(commit && sent == Ok(Creation::Refused));
        match sent {
            // The S3 client has repeated the request, and the first one stood in the way.
            Err(Fault::After | Fault::Late) if world.dice.bool() => Ok(Creation::Refused),
            sent => sent.map_err(|_| timed_out()),
        }
    }

    fn upload(&self, path: &str) -> Result<Box<dyn Upload>> {
        Ok(Box::new(NewObject(self.clone(), path.into(), Vec::new())))
    }

    fn delete(&self, paths: &[String]) -> Result<()> {
        // One request need not delete them all at one moment.
        paths.chunks(4).try_for_each(|some| {
            let some = some.to_vec();
            self.ask(move |objects| objects.retain(|path, _| !some.contains(path)))
        })
    }

    fn list(&self, directory: &str, after: Option<&str>) -> Result<Vec<String>> {
        let mut paths: Vec<String> = self.ask(|objects| objects.keys().cloned().collect())?;
        paths.retain(|path| path.starts_with(directory) && Some(path.as_str()) > after);
        Ok(paths)
    }

    fn read(&self, path: &str) -> Result<Option<Bytes>> {
        Ok(self.get(path)?.map(|(content, _)| content))
    }

    fn modified(&self, path: &str) -> Result<Option<SystemTime>> {
        Ok(self.get(path)?.map(|(_, written)| written))
    }

    fn sizes(&self, paths: &[&str]) -> Result<Vec<Option<u64>>> {
        let size = |path: &&str| Ok(self.read(path)?.map(|content| content.len() as u64));
        paths.iter().map(size).collect()
    }

    fn has_other_than(&self, ours: &dyn Fn(&str) -> bool) -> Result<bool> {
        Ok(self.list("", None)?.iter().any(|path| !ours(path)))
    }

    fn write_hint(&self, path: &str, hint: u64) {
        let _ = self.put(path.to_owned(), hint.to_string().into());
    }

    fn read_hint(&self, path: &str) -> Option<u64> {
        str::from_utf8(&self.read(path).ok()??).ok()?.parse().ok()
    }

    fn exclude_writers(&self, _: &dyn Fn() -> Result<()>) -> Result<Option<std::fs::File>> {
        Ok(None)
    }

    fn pause(&self, _: Duration) {}

    fn describe(&self, path: &str) -> String {
        format!("memory:///{path}")
    }

    fn url(&self) -> Result<url::Url> {
        Ok(self.describe("").parse().unwrap())
    }

    fn object_store(&self) -> Result<Arc<dyn object_store::ObjectStore>> {
        Ok(Arc::new(object_store::memory::InMemory::new()))
    }
}

struct NewObject(Client, String, Vec<u8>);

impl Write for NewObject {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.2.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Upload for NewObject {
    fn finish(self: Box<Self>) -> Result<()> {
        self.0.put(self.1, self.2.into())
    }
}
