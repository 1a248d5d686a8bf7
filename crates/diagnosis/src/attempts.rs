//! A part of the diagnosis that panics costs only its own findings.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// What each part that failed has said.
#[derive(Default)]
pub(crate) struct Attempts(pub Vec<String>);

impl Attempts {
    /// The parts only read the facts, so none can leave them half changed.
    pub fn of<T>(&mut self, part: impl FnOnce() -> T) -> Option<T> {
        let failed = |said: Box<dyn std::any::Any + Send>| {
            let text = said.downcast_ref::<String>().map(String::as_str);
            let text = text.or(said.downcast_ref::<&str>().copied());
            self.0.push(text.unwrap_or("it panicked").to_owned());
        };
        catch_unwind(AssertUnwindSafe(part)).map_err(failed).ok()
    }
}
