//! How far the long calls have come.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};

use serde::Serialize;

use crate::lock;

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Progress {
    pub(crate) stage: &'static str,
    /// Bytes of log. Both are zero in a stage that cannot be measured.
    pub(crate) done: u64,
    pub(crate) total: u64,
}

/// What a call shares with the threads that work for it.
#[derive(Default)]
pub(crate) struct Status {
    progress: Mutex<Option<Progress>>,
    pub(crate) cancelled: AtomicBool,
}

impl Status {
    pub(crate) fn report(&self, stage: &'static str, done: u64, total: u64) {
        *lock(&self.progress) = Some(Progress { stage, done, total });
    }
}

/// Held by a call. Threads cannot be dropped as a future can, so dropping this asks them to stop.
#[derive(Default)]
pub(crate) struct Job(pub(crate) Arc<Status>);

impl Drop for Job {
    fn drop(&mut self) {
        self.0.cancelled.store(true, Ordering::Relaxed);
    }
}

#[derive(Default)]
pub(crate) struct Jobs(Mutex<HashMap<String, Weak<Status>>>);

impl Jobs {
    pub(crate) fn start(&self, name: &str) -> Job {
        let job = Job::default();
        let mut jobs = lock(&self.0);
        jobs.retain(|_, status| status.strong_count() > 0);
        jobs.insert(name.to_owned(), Arc::downgrade(&job.0));
        job
    }

    pub(crate) fn progress(&self, name: &str) -> Option<Progress> {
        let status = lock(&self.0).get(name)?.upgrade()?;
        *lock(&status.progress)
    }
}
