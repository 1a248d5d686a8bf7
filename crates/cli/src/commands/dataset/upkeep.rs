//! `dslag dataset upkeep`

use anyhow::Result;
use chrono::{TimeDelta, Utc};
use dslag_options::parse;
use dslag_query::model::{Nanos, Time, nanos};
use dslag_store::upkeep::OldSnapshots;
use dslag_store::{Dataset, Kept, Snapshot, Table};

use super::describe;
use super::faults::{self, WAY_OUT};
use crate::analysis::Analysis;
use crate::console::{self, showing};
use crate::place::Named;
use crate::progress::Progress;

/// Two hours of a timer's ingests.
const FILES_WORTH_MERGING: usize = 24;
/// What is kept before a fault, for the lines that tell its cause.
const LEAD: TimeDelta = TimeDelta::hours(3);

/// Compact and prune when either is due, as a timer may ask after every ingest. Both delete the earlier snapshots, but those kept for reports
#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    place: Named,

    /// Delete what is older than this, but nothing since a fault that still stands began: 90d, 26w, at least a day [default: keep all]
    #[arg(long, value_name = "DURATION", value_parser = parse::retention)]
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
            &[],
            "Deleted",
            &before.format("%F %T UTC").to_string(),
        ));
    }
    if let Some(keep) = args.keep {
        let is_old = |kept: &Kept| Nanos::between(kept.since, Utc::now()) > keep;
        let released = dataset.release(is_old, &showing(Progress::bytes("Releasing")))?;
        done.extend((!released.is_empty()).then(|| describe::released(&released)));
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
    let (options, resources) = (args.analysis.options()?, args.analysis.resources());
    let faults = faults::standing(dataset, snapshot, options, resources).await?;
    let Some(fault) = faults.first().filter(|fault| fault.since - LEAD < before) else {
        return Ok(Some(before));
    };
    console::warn(&format!(
        "more than --keep {keep} is kept, as {} since {}\n{WAY_OUT}",
        fault.told,
        fault.since.format("%F %T UTC")
    ));
    Ok(Some(fault.since - LEAD).filter(is_due))
}
