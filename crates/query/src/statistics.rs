//! Exact figures of a set of lags.

use serde::Deserialize;

use crate::Result;
use crate::analysis::Analysis;
use crate::model::{Nanos, Statistics};
use crate::variables::Measure;

#[derive(Deserialize)]
struct Figures {
    series: usize,
    count: u64,
    minimum: i64,
    average: i64,
    median: i64,
    p95: i64,
    p99: i64,
    maximum: i64,
}

pub(crate) fn measure(rows: &'static str, series: &'static str, lag: &'static str) -> Measure {
    Measure {
        rows: rows.into(),
        series: series.into(),
        lag: lag.into(),
    }
}

/// The statistics of each series of `rows`, in order of series.
pub(crate) async fn statistics(
    analysis: &Analysis,
    rows: &'static str,
    series: &'static str,
    lag: &'static str,
) -> Result<Vec<(usize, Statistics)>> {
    let scope = analysis.scope.with(measure(rows, series, lag));
    let mut figures: Vec<Figures> = scope.records("statistics").await?;
    figures.sort_by_key(|row| row.series);
    let typed = |row: Figures| {
        (
            row.series,
            Statistics {
                count: row.count,
                minimum: Nanos(row.minimum),
                average: Nanos(row.average),
                median: Nanos(row.median),
                p95: Nanos(row.p95),
                p99: Nanos(row.p99),
                maximum: Nanos(row.maximum),
            },
        )
    };
    Ok(figures.into_iter().map(typed).collect())
}

pub(crate) async fn overall(
    analysis: &Analysis,
    rows: &'static str,
    lag: &'static str,
) -> Result<Statistics> {
    Ok(statistics(analysis, rows, "0", lag)
        .await?
        .pop()
        .unwrap_or_default()
        .1)
}
