//! What a server said of itself when it was asked.

use std::collections::HashMap;

use dslag_dse::state::{Reported, Ruv};

use crate::words::seconds;

pub struct ServerState {
    pub reported: Reported,
    /// The `suffix_id` of each suffix that it names, unless that is not analysed.
    pub suffixes: HashMap<String, usize>,
    /// What has been taken off the server's logged times.
    pub shift: i64,
}

impl ServerState {
    /// One of its times, as the server's other times are given.
    pub(crate) fn time(&self, time: i64) -> i64 {
        seconds(time) - self.shift
    }

    pub(crate) fn taken(&self) -> i64 {
        self.time(self.reported.taken)
    }

    /// Those that have data, each with its `suffix_id`.
    pub(crate) fn ruvs(&self) -> impl Iterator<Item = (usize, &Ruv)> {
        let filled = self
            .reported
            .state
            .ruvs
            .iter()
            .filter(|ruv| ruv.generation.is_some());
        filled.filter_map(|ruv| Some((*self.suffixes.get(&ruv.suffix)?, ruv)))
    }

    pub(crate) fn ruv(&self, suffix: usize) -> Option<&Ruv> {
        Some(self.ruvs().find(|(id, _)| *id == suffix)?.1)
    }
}
