//! `dslag dataset upkeep`

use anyhow::Result;
use chrono::{TimeDelta, Utc};
use dslag_query::model::{Nanos, State, Time, nanos};
use dslag_query::{Error, Session};
use dslag_store::upkeep::OldSnapshots;
use dslag_store::{Dataset, Snapshot, Table};

use super::describe;
use crate::analysis::Analysis;
use crate::console::{self, showing};
use crate::flags::length_of_time;
use crate::place::Named;
use crate::progress::Progress;

/// Two hours of a timer's ingests.
const FILES_WORTH_MERGING: usize = 24;
/// What is kept before a fault, for the lines that tell its cause.
const LEAD: TimeDelta = TimeDelta::hours(3);

/// Compact and prune when either is due, as a timer may ask after every ingest. Both delete the earlier snapshots
#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    place: Named,

    /// Delete what is older than this, but nothing since a fault that still stands began: 90d [default: keep all]
    #[arg(long, value_name = "DURATION", value_parser = length_of_time)]
    keep: Option<Nanos>,

    #[command(flatten)]
    analysis: Analysis,
}

pub(super) async fn run(args: Args) -> Result<()> {
    let (dataset, mut done) = (args.place.open()?, Vec::new());
    let snapshot = dataset.snapshot(None)?;
    if let Some(before) = prune_before(&args, &dataset, &snapshot).await? {
        let pruned = dataset.prune(nanos(before), &showing(Progress::bytes("Pruning")))?;
        done.push(describe::pruned(
            &pruned,
            "Deleted",
            &before.format("%F %T UTC").to_string(),
        ));
    }
    if dataset.snapshot(None)?.most_to_merge() >= FILES_WORTH_MERGING {
        let compacted =
            dataset.compact(OldSnapshots::Drop, &showing(Progress::bytes("Compacting")))?;
        done.push(describe::compacted(&compacted));
    }
    match done.is_empty() {
        true => console::say("Nothing is due."),
        false => console::say(&done.join("\n")),
    }
}

async fn prune_before(args: &Args, dataset: &Dataset, snapshot: &Snapshot) -> Result<Option<Time>> {
    let oldest = snapshot
        .files(Table::Spans)
        .map(|file| file.first_time)
        .min();
    let Some((keep, newest)) = args.keep.zip(dslag_query::newest(snapshot)) else {
        return Ok(None);
    };
    // A prune rewrites files, so it waits until it has a day, or a tenth of what is kept, to delete.
    let slack = (keep.0 / 10).min(86_400 * Nanos::SECOND);
    let is_due = |before: &Time| oldest.is_some_and(|oldest| oldest < nanos(*before) - slack);
    // Logs that have stopped must not dwindle to nothing.
    let before = newest.min(Utc::now()) - TimeDelta::nanoseconds(keep.0);
    if !is_due(&before) {
        return Ok(None);
    }
    // A loss would be forgotten with its rows, and `check` would then say that all is well.
    let session = Session::open(
        dataset,
        snapshot,
        args.analysis.options()?,
        args.analysis.resources(),
    )
    .await?;
    let summary = match session.health(None).await {
        Err(Error::NoChanges { .. } | Error::NoUsableChanges { .. }) => None,
        health => health?.summary,
    };
    // What failed may have been what shows a loss.
    if let Some(failure) = session.failures().pop() {
        return Err(failure.into());
    }
    let faults = (summary.iter().flat_map(|summary| &summary.replicas))
        .filter(|replica| replica.state < State::Unknown || replica.waiting > 0)
        .map(|replica| {
            (
                replica
                    .oldest_waiting
                    .unwrap_or(replica.since)
                    .min(replica.since),
                replica,
            )
        });
    let Some((since, replica)) = faults
        .min_by_key(|(since, _)| *since)
        .filter(|(since, _)| *since - LEAD < before)
    else {
        return Ok(Some(before));
    };
    console::warn(&format!(
        "more than --keep {keep} is kept, as {} is {} since {}\nMend it, or say so with dslag dataset acknowledge or retire.",
        replica.server,
        replica.state.name(),
        since.format("%F %T UTC")
    ));
    Ok(Some(since - LEAD).filter(is_due))
}
