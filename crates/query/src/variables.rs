//! What a view can name as `${...}`. `views` says which of these groups each one takes.

use dslag_engine::{Code, Group, Timestamp, Value, Variables, variables};

/// All of `dslag-thresholds`, which every view takes.
pub(crate) struct Thresholds;

impl Variables for Thresholds {
    const GROUP: Group = Group {
        name: "Thresholds",
        variables: dslag_thresholds::NAMES,
    };

    fn values(&self) -> Vec<String> {
        dslag_thresholds::VALUES.iter().map(Value::sql).collect()
    }
}

variables! {
    /// Known as soon as the snapshot is open.
    pub(crate) struct Servers {
        servers: i64,
        suffixes: i64,
        /// The suffix of all changes, where no log has a request that would tell.
        only_suffix: Option<i64>,
        /// How wrong a difference of two logged times can be: a second where stamps have no fraction.
        resolution: i64,
    }

    /// For the cases that most logs do not have.
    pub(crate) struct Specials {
        /// The route of the write `w`.
        route: Code,
        /// A clause that adds the JSON origins' writes to the candidates.
        and_estimates: Code,
        /// Conditions that drop a write that will be retried, and one outside its address's lease.
        and_counted: Code,
        /// The errors after which a sender does not try a write again.
        passed_over: Code,
    }

    pub(crate) struct Correction {
        /// What is taken off a time that was `logged` for a `change` on a `server_id`. Empty where the clocks are right.
        less_offset: Code,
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
    pub(crate) struct Contested {
        first_contested: i64,
        last_contested: i64,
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

    pub(crate) struct Beats {
        /// They are of a long past, and so none may lie in two slots.
        by_slot: bool,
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
