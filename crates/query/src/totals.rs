//! The chosen changes and arrivals, counted.

use futures::TryFutureExt;
use serde::Deserialize;

use crate::analysis::Analysis;
use crate::model::{Nanos, Statistics, Time, nanos};
use crate::nothing::explain_nothing;
use crate::statistics::overall;
use crate::{Options, Result};

/// How many changes and arrivals the filters chose.
#[derive(Default)]
pub(crate) struct Totals {
    /// The first and the last arrival, or without any the time that was asked for.
    pub period: (i64, i64),
    pub changes: u64,
    pub measured_lag: Statistics,
    pub series: Vec<SeriesTotal>,
}

#[derive(Deserialize)]
pub(crate) struct SeriesTotal {
    pub series: usize,
    pub arrivals: u64,
    pub received: u64,
    pub estimated: u64,
    first_time: i64,
    last_time: i64,
}

impl Totals {
    /// Fails where no change is left to report.
    pub async fn of(
        analysis: &Analysis,
        as_logged: &Analysis,
        options: &Options,
    ) -> Result<Totals> {
        let (measured_lag, (unmeasured,), series) = futures::try_join!(
            overall(analysis, "replicated_changes", "global_lag"),
            analysis.scope.record::<(u64,)>("unmeasured").err_into(),
            analysis
                .scope
                .records::<SeriesTotal>("arrival_totals")
                .err_into()
        )?;
        let first = series.iter().map(|series| series.first_time).min();
        let Some(period) = first.zip(series.iter().map(|series| series.last_time).max()) else {
            explain_nothing(analysis, as_logged, options).await?;
            return Ok(Totals::none(analysis, options));
        };
        Ok(Totals {
            period,
            changes: measured_lag.count + unmeasured,
            measured_lag,
            series,
        })
    }

    pub fn none(analysis: &Analysis, options: &Options) -> Totals {
        let newest = crate::newest(&analysis.topology.source.snapshot);
        let bound = |given: Option<Time>| given.or(newest).map_or(0, nanos);
        Totals {
            period: (bound(options.start), bound(options.end)),
            ..Totals::default()
        }
    }

    /// See [`Summary::global_lag`](crate::model::Summary::global_lag).
    pub fn global_lag(&self) -> Statistics {
        let measured = self.measured_lag;
        if measured.count == self.changes {
            return measured;
        }
        let sum = i128::from(measured.average.0) * i128::from(measured.count);
        Statistics {
            count: self.changes,
            minimum: Nanos(0),
            average: Nanos((sum / i128::from(self.changes)) as i64),
            ..measured
        }
    }

    pub fn arrivals(&self) -> u64 {
        self.series.iter().map(|series| series.arrivals).sum()
    }

    pub fn start(&self) -> i64 {
        self.period.0
    }

    pub fn end(&self) -> i64 {
        self.period.1
    }
}
