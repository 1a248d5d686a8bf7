//! What the threads of one ingest share: progress, the order to stop, and idle cores.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use crate::{IngestOptions, Progress};
use dslag_dataset::{Error, Result};

pub(crate) struct Watch<'a> {
    options: IngestOptions<'a>,
    total: u64,
    done: AtomicU64,
    failed: AtomicBool,
    idle: AtomicUsize,
}

impl<'a> Watch<'a> {
    pub fn new(options: IngestOptions<'a>, total: u64) -> Watch<'a> {
        Watch {
            options,
            total,
            done: 0.into(),
            failed: false.into(),
            idle: 0.into(),
        }
    }

    /// Fails if the work is cancelled, or has failed elsewhere.
    pub fn check(&self) -> Result<()> {
        match self.failed.load(Relaxed)
            || self
                .options
                .cancel
                .is_some_and(|cancel| cancel.load(Relaxed))
        {
            true => Err(Error::Cancelled),
            false => Ok(()),
        }
    }

    pub fn fail(&self) {
        self.failed.store(true, Relaxed);
    }

    pub fn advance(&self, bytes: u64) {
        self.report(self.done.fetch_add(bytes, Relaxed) + bytes, false);
    }

    pub fn wait(&self) -> Result<()> {
        self.report(0, true);
        self.check()
    }

    /// Takes an idle core, if there is one.
    pub fn hire(&self) -> bool {
        self.idle
            .fetch_update(Relaxed, Relaxed, |idle| idle.checked_sub(1))
            .is_ok()
    }

    pub fn release(&self, cores: usize) {
        self.idle.fetch_add(cores, Relaxed);
    }

    fn report(&self, done: u64, waiting: bool) {
        if let Some(progress) = self.options.progress {
            progress(Progress {
                done: done.min(self.total),
                total: self.total,
                waiting,
            });
        }
    }
}
