//! The parts of an analysis that failed by a fault of dslag's, and that the rest went on without.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use dslag_engine::{Error, Fault, Result};

/// The cause of each, by its step.
#[derive(Default)]
pub(crate) struct Failures(Mutex<BTreeMap<&'static str, String>>);

impl Failures {
    /// Gives nothing in place of a result that a fault of ours has cost. A damaged file or a lack of memory stays an error.
    pub fn spare<T: Default>(&self, result: Result<T>) -> Result<T> {
        match result {
            Err(Error::Query {
                fault: Fault::Ours(step),
                message,
                ..
            }) => {
                self.add(step, message);
                Ok(T::default())
            }
            other => other,
        }
    }

    pub fn add(&self, step: &'static str, cause: String) {
        self.all().entry(step).or_insert(cause);
    }

    pub fn is_empty(&self) -> bool {
        self.all().is_empty()
    }

    /// For reports. A cause can quote the logs, and so is left out.
    pub fn sentences(&self) -> Vec<String> {
        let sentence = |step| {
            format!("dslag failed in {step}, so this analysis is incomplete. Please report it.")
        };
        self.all().keys().map(sentence).collect()
    }

    pub fn errors(&self) -> Vec<crate::Error> {
        let all = self.all();
        let errors = all
            .iter()
            .map(|(step, cause)| crate::Error::bug(step)(cause));
        errors.collect()
    }

    fn all(&self) -> MutexGuard<'_, BTreeMap<&'static str, String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
