//! What a server said of itself when it was asked.

use std::collections::HashMap;

use dslag_dse::state::{Reported, Ruv};

use crate::words::seconds;

pub struct ServerState {
    pub reported: Reported,
    /// The `suffix_id` of each suffix that it names, unless that is not analysed.
    pub suffixes: HashMap<String, usize>,
}

impl ServerState {
    pub(crate) fn taken(&self) -> i64 {
        seconds(self.reported.taken)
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
