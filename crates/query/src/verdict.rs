//! Gives `dslag-diagnosis` the lags on which the verdict rests.

use dslag_diagnosis::verdict::{Lags, judge};
use dslag_engine::Result;

use crate::Levels;
use crate::analysis::Analysis;
use crate::model::{Nanos, Summary, Verdict};

/// The summary must have its findings.
pub(crate) async fn verdict(
    summary: &Summary,
    figures: &Analysis,
    levels: Levels,
) -> Result<Verdict> {
    let (changes, measured, maximum): (u64, u64, Option<i64>) =
        figures.scope.record("range_totals").await?;
    let mut lags = Lags {
        changes,
        measured,
        maximum: maximum.map(Nanos),
        slowest_link: None,
    };
    let slowest = (figures.scope)
        .records_if::<(usize, i64)>(lags.are_too_high(summary, levels), "slowest_link");
    lags.slowest_link = slowest.await?.pop().map(|(series, lag)| {
        let (topology, (sender, receiver)) = (&figures.topology, figures.topology.split(series));
        (
            topology.server(sender),
            topology.server(receiver),
            Nanos(lag),
        )
    });
    Ok(judge(summary, &lags, levels))
}
