//! What a view can name as `${...}`. `views.rs` says which of these groups each one takes.

use dslag_diagnosis::thresholds;
use dslag_engine::{Code, Timestamp, variables};

use crate::model::Nanos;

const SLOT_SECONDS: i64 = 1_024;

pub(crate) const STEPS: Steps = Steps {
    counted_ticks: 64 << 16,
    slot_ticks: SLOT_SECONDS << 16,
    slot_time: SLOT_SECONDS * Nanos::SECOND,
    block_slots: 32,
    rival_ticks: 3_600 << 16,
};

pub(crate) const THRESHOLDS: Thresholds = Thresholds {
    stall: thresholds::STALL,
    backlog_lag: thresholds::BACKLOG_LAG,
    slow_lag: thresholds::SLOW_LAG,
    long_wait: thresholds::LONG_WAIT,
    pace_window: thresholds::PACE_WINDOW,
    peak_window: thresholds::PEAK_WINDOW,
};

variables! {
    /// They are always [`THRESHOLDS`], and [`thresholds`] has their reasons.
    pub(crate) struct Thresholds {
        stall: i64,
        backlog_lag: i64,
        slow_lag: i64,
        long_wait: i64,
        pace_window: i64,
        peak_window: i64,
    }

    /// Known as soon as the snapshot is open.
    pub(crate) struct Servers {
        servers: i64,
        suffixes: i64,
        /// The suffix of all changes, where no log has a request that would tell.
        only_suffix: Option<i64>,
        /// How wrong a difference of two logged times can be: a second where stamps have no fraction.
        resolution: i64,
    }

    /// Lengths of time on which Rust and the views must agree. They are always [`STEPS`].
    pub(crate) struct Steps {
        /// Writes are counted in so many ticks, and so no slice has fewer.
        counted_ticks: i64,
        /// A long past is summed up in slots of this length.
        slot_ticks: i64,
        slot_time: i64,
        /// So many slots are a block. Once that is over, few of them are kept.
        block_slots: i64,
        /// A change's rival is looked for this far from the changes under analysis.
        rival_ticks: i64,
    }

    /// For the cases that most logs do not have.
    pub(crate) struct Specials {
        /// The route of the write `w`.
        route: Code,
        /// A clause that adds the JSON origins' writes to the candidates.
        and_estimates: Code,
        /// Conditions that drop a write that will be retried, and one outside its address's tenure.
        and_counted: Code,
        /// What is taken off the time of the write `w`, for a clock that moved.
        less_moves: Code,
        /// The errors after which a sender does not try a write again.
        passed_over: Code,
    }

    pub(crate) struct Catalogue {
        /// A regular expression that passes every message of the catalogue.
        known_messages: Code,
    }

    pub(crate) struct Carried {
        /// A condition that passes the writes `w` of a few ranges of CSNs.
        sampled: Code,
    }

    /// How changes are numbered. Known once `replicas` has been read.
    pub(crate) struct Numbering {
        base_tick: i64,
        replicas: i64,
        /// A number of its own for each change of a slice.
        change_no: Code,
        /// A time that is packed into a key is so many of these units after `base_time`, and fewer than `time_units`.
        base_time: i64,
        time_unit: i64,
        time_units: i64,
        /// The most by which a time differs from the logged one.
        largest_correction: i64,
    }

    /// The options that choose changes. NULL lets all pass.
    pub(crate) struct Filters {
        start: i64,
        end: i64,
        /// The range has no end, so all history is read for what still stands.
        open_ended: bool,
        grace: i64,
        etime_lowest: Option<i64>,
        lag_lowest: Option<i64>,
        complete: Option<bool>,
    }

    /// The changes of a slice or of a whole analysis.
    pub(crate) struct Slice {
        first_tick: i64,
        last_tick: i64,
        /// The table of their writes.
        writes: Code,
    }

    /// The changes among which two that collide are looked for.
    pub(crate) struct Rivals {
        first_rival: i64,
        last_rival: i64,
    }

    /// The time range by any server's own clock.
    pub(crate) struct Logged {
        logged_start: Timestamp,
        logged_end: Timestamp,
    }

    /// The logged times at which the sessions start that are read.
    pub(crate) struct Period {
        sessions_start: Timestamp,
        sessions_end: Timestamp,
    }

    /// The first slots, of CSNs and of time, whose block is not over.
    pub(crate) struct Blocks {
        open_changes: i64,
        open_sessions: i64,
    }

    pub(crate) struct Windows {
        /// The length of the windows in which clocks are compared.
        window: i64,
    }

    /// Whose statistics are wanted: a view, and its two expressions.
    pub(crate) struct Measure {
        rows: Code,
        series: Code,
        lag: Code,
    }

    /// About `budget` points of a view, which are counted in cells of time from `first_time` on.
    pub(crate) struct Sample {
        rows: Code,
        budget: i64,
        cells: i64,
        cell: i64,
        first_time: i64,
    }

    /// Whose bands are wanted: a view and its three expressions, in buckets of width `band`.
    pub(crate) struct Banding {
        rows: Code,
        series: Code,
        time: Code,
        value: Code,
        band: i64,
        first_bucket: i64,
    }

    /// Buckets of time by the reference clock, each a whole number of ticks wide.
    pub(crate) struct Buckets {
        first_time: i64,
        last_time: i64,
        width: i64,
        tick: i64,
    }

    /// Conditions that pass the sessions, and the writes `w`, that are near some moment.
    pub(crate) struct Near {
        near_sessions: Code,
        near_writes: Code,
    }

    pub(crate) struct Objective {
        /// The global lag above which a change is late.
        objective: i64,
    }

    /// What the public tables hide.
    pub(crate) struct Shown {
        show_places: bool,
        show_text: bool,
        /// In place of the columns `dn` and `server`.
        shown_dn: Code,
        shown_server: Code,
    }
}
