//! The options' time range, and the CSNs and logged times that belong to it.

use std::ops::RangeInclusive;

use dslag_engine::{Level, Result, Scope, Timestamp};
use dslag_store::{DataFile, Table};

use crate::model::nanos;
use crate::source::Ticks;
use crate::topology::Topology;
use crate::variables::{Filters, Logged, Period};
use crate::{Options, Replication};

pub(crate) type Times = RangeInclusive<i64>;

/// The bounds of an open range, with room to add a margin.
pub(crate) const ALWAYS: Times = i64::MIN / 2..=i64::MAX / 10 * 9;

pub(crate) fn filters(options: &Options) -> Filters {
    let times = times(options);
    Filters {
        start: *times.start(),
        end: *times.end(),
        open_ended: options.end.is_none(),
        grace: options.grace.0,
        etime_lowest: options.etime_lowest.map(|limit| limit.0),
        lag_lowest: options.lag_time_lowest.map(|limit| limit.0),
        complete: match options.replication {
            Replication::Any => None,
            Replication::OnlyFully => Some(true),
            Replication::OnlyNot => Some(false),
        },
    }
}

/// The time range alone.
pub(crate) fn range(options: &Options) -> Filters {
    Filters {
        etime_lowest: None,
        lag_lowest: None,
        complete: None,
        ..filters(options)
    }
}

pub(crate) fn times(options: &Options) -> Times {
    let bound = |time: Option<_>, open: &i64| {
        time.map_or(*open, |time| {
            nanos(time).clamp(*ALWAYS.start(), *ALWAYS.end())
        })
    };
    bound(options.start, ALWAYS.start())..=bound(options.end, ALWAYS.end())
}

pub(crate) fn has_times(file: &DataFile, times: &Times) -> bool {
    file.first_time <= *times.end() && file.last_time >= *times.start()
}

/// `times` and so much more on either side, by any server's own clock.
pub(crate) fn as_logged(topology: &Topology, times: &Times, margin: i64) -> Times {
    let margin = margin.saturating_add(topology.largest_correction);
    times.start().saturating_sub(margin)..=times.end().saturating_add(margin)
}

pub(crate) fn set_logged_times(scope: &Scope, logged: &Times) {
    scope.set(Logged {
        logged_start: Timestamp(*logged.start()),
        logged_end: Timestamp(*logged.end()),
    });
}

/// Gives a scope the sessions that were logged to start within `times`, of the files that `needed` accepts.
pub(crate) fn read_sessions(
    topology: &Topology,
    scope: &Scope,
    times: &Times,
    needed: impl Fn(&DataFile) -> bool,
) {
    (topology.source).bind(scope, Table::Sessions, |file| {
        file.last_time >= *times.start() && needed(file)
    });
    scope.set(Period {
        sessions_start: Timestamp(*times.start()),
        sessions_end: Timestamp(*times.end()),
    });
}

/// Of the changes that have an arrival within `times`, if any has.
pub(crate) async fn ticks_within(topology: &Topology, times: &Times) -> Result<Option<Ticks>> {
    let logged = as_logged(topology, times, 0);
    let scope = topology.scope.child(Level::Slice, 1);
    set_logged_times(&scope, &logged);
    (topology.source).bind(&scope, Table::Writes, |file| has_times(file, &logged));
    let (first, last): (Option<i64>, Option<i64>) = scope.record("tick_range").await?;
    Ok(first.zip(last).map(|(first, last)| first..=last))
}
