//! Which changes and sessions are read, and the scope over their files.

mod conflicts;
mod range;
mod slicing;

use std::sync::Arc;

use dslag_clocks::Clocks;
use dslag_engine::Scope;
use dslag_store::{DataFile, Table};

use crate::source::{TickCounts, Ticks, has_ticks};
use crate::topology::Topology;
use crate::variables::{Beats, Windows};
use range::has_times;
pub(crate) use range::{
    ALWAYS, Times, as_logged, filters, range, read_sessions, set_logged_times, ticks_within, times,
};
pub(crate) use slicing::{FACTS, LAGS, Slicing};

/// What an analysis reads.
pub(crate) struct Reach {
    pub ticks: Ticks,
    /// When its sessions were logged to start.
    pub sessions: Times,
    pub session_files: fn(&DataFile) -> bool,
    /// Of the writes of `ticks`, if they are known.
    pub counts: Option<TickCounts>,
    /// The views that one pass over the changes computes, as soon as one of them is read.
    pub together: &'static [&'static str],
    /// Whether it is a long past, which is summed up slot by slot.
    pub by_slot: bool,
}

impl Reach {
    pub fn of(ticks: Ticks, sessions: Times) -> Reach {
        Reach {
            ticks,
            sessions,
            session_files: |_| true,
            counts: None,
            together: FACTS,
            by_slot: false,
        }
    }

    /// The scope of its changes, which arrived within `times`, and the slices in which they are computed.
    pub fn open(self, topology: &Topology, times: &Times) -> (Arc<Scope>, Arc<Slicing>) {
        let ticks = self.ticks;
        // A report runs about four queries at a time.
        let partitions = topology.scope.engine.cores.div_ceil(4);
        let source = &topology.source;
        let scope = source.slice(&topology.scope, &ticks, partitions);

        let logged = as_logged(topology, times, 0);
        set_logged_times(&scope, &logged);
        source.bind(&scope, Table::Writes, |file| {
            has_ticks(file, &ticks) || has_times(file, &logged)
        });
        conflicts::provide(&scope, topology, &ticks);

        let length = times
            .end()
            .min(&topology.shared_until())
            .saturating_sub(*times.start().max(&topology.extent.first_time));
        scope.set(Windows {
            window: Clocks::window(length),
        });
        scope.set(Beats {
            by_slot: self.by_slot,
        });
        read_sessions(topology, &scope, &self.sessions, self.session_files);

        let slicing = Slicing::new(source.clone(), ticks, self.counts);
        slicing.provide(&scope, self.together);
        (scope, slicing)
    }
}
