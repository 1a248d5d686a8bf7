//! Moves one stretch of log through reading, parsing, pairing and encoding, on all idle cores.
//!
//! Each thread takes a batch through every step, so its bytes stay in that core's cache. Reading
//! and pairing are done by one thread at a time, in the log's order; the rest is done at once.

use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

use dslag_parse::Batch;

use crate::watch::Watch;
use dslag_dataset::{Error, Result, lock};

/// A short stretch is over before another thread could start.
const BATCHES_ALONE: u64 = 2;

struct Turn<P> {
    /// The batch whose turn it is to be paired, or `None` once a thread has failed.
    number: Option<u64>,
    pair: P,
}

struct Pump<'a, R, P, E> {
    read: Mutex<(R, u64)>,
    turn: Mutex<Turn<P>>,
    turned: Condvar,
    encode: E,
    watch: &'a Watch<'a>,
}

/// `read` loads a batch, or returns false at the end. What `pair` returns goes to `encode`.
pub(crate) fn pump<T>(
    watch: &Watch,
    batch: &mut Batch,
    read: impl FnMut(&mut Batch) -> Result<bool> + Send,
    pair: impl FnMut(&Batch) -> T + Send,
    encode: impl Fn(T) -> Result<()> + Sync,
) -> Result<()> {
    let pump = Pump {
        read: Mutex::new((read, 0)),
        turn: Mutex::new(Turn {
            number: Some(0),
            pair,
        }),
        turned: Condvar::new(),
        encode,
        watch,
    };
    thread::scope(|scope| {
        let mut helpers = Vec::new();
        let own = pump.work(batch, |number| {
            if number >= BATCHES_ALONE && watch.hire() {
                helpers.extend(
                    thread::Builder::new()
                        .spawn_scoped(scope, || pump.work(&mut Batch::default(), drop)),
                );
            }
        });
        watch.release(helpers.len());
        first_cause(helpers.into_iter().map(joined).chain([own])).map(drop)
    })
}

pub(crate) fn joined<T>(handle: thread::ScopedJoinHandle<T>) -> T {
    handle
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// All the values, or the error that made the other threads stop.
pub(crate) fn first_cause<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut results: Vec<_> = results.into_iter().collect();
    results.sort_by_key(|result| matches!(result, Err(Error::Cancelled)));
    results.into_iter().collect()
}

impl<T, R, P, E> Pump<'_, R, P, E>
where
    R: FnMut(&mut Batch) -> Result<bool>,
    P: FnMut(&Batch) -> T,
    E: Fn(T) -> Result<()>,
{
    fn work(&self, batch: &mut Batch, mut starting: impl FnMut(u64)) -> Result<()> {
        // Unless it is defused, no thread is left waiting for this one's turn: not even by a panic.
        let alarm = Alarm(self);
        while let Some(number) = self.load(batch)? {
            starting(number);
            batch.parse();
            let waited = self.turned.wait_while(lock(&self.turn), |turn| {
                turn.number.is_some_and(|now| now != number)
            });
            let mut turn = waited.unwrap_or_else(PoisonError::into_inner);
            turn.number = Some(turn.number.ok_or(Error::Cancelled)? + 1);
            let paired = (turn.pair)(batch);
            drop(turn);
            self.turned.notify_all();
            (self.encode)(paired)?;
        }
        std::mem::forget(alarm);
        Ok(())
    }

    fn load(&self, batch: &mut Batch) -> Result<Option<u64>> {
        self.watch.check()?;
        let (read, count) = &mut *lock(&self.read);
        *count += 1;
        Ok(read(batch)?.then_some(*count - 1))
    }
}

struct Alarm<'p, 'a, R, P, E>(&'p Pump<'a, R, P, E>);

impl<R, P, E> Drop for Alarm<'_, '_, R, P, E> {
    fn drop(&mut self) {
        self.0.watch.fail();
        lock(&self.0.turn).number = None;
        self.0.turned.notify_all();
    }
}
