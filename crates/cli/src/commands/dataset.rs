//! `dslag dataset`

mod decide;
mod describe;
mod faults;
mod upkeep;

use std::io::{self, IsTerminal};

use anyhow::{Context, Result, bail};
use chrono::FixedOffset;
use dslag_options::parse::{self, TypedTime};
use dslag_report::text::counted;
use dslag_store::Kept;
use dslag_store::upkeep::{DecisionKind, OldSnapshots};

use crate::console::{self, showing};
use crate::place::Named;
use crate::progress::Progress;

const EXAMPLES: &str = "\
Examples:
  dslag dataset info data
  dslag dataset verify --dataset data
  dslag dataset release --dataset data 1
  dslag dataset compact --dataset data
  dslag dataset prune --dataset data --before \"$(date -d '1 year ago' +%F)\" --yes
  dslag dataset upkeep --dataset data --keep 90d
  dslag dataset retire --dataset data ldap3 --note 'replaced by ldap4'
  dslag dataset acknowledge --dataset data ldap2 --suffix dc=example,dc=com";

/// Describe, verify, compact or prune a dataset, or store a decision in it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    Info(Info),
    /// Check every file of every snapshot against its checksums
    Verify(Named),
    Compact(Compact),
    Prune(Prune),
    Upkeep(upkeep::Args),
    Release(Release),
    /// Stop expecting changes on a server that has left, until it takes one again
    Retire(decide::Decide),
    /// Declare that what a server has lacked or refused so far is repaired
    Acknowledge(decide::Decide),
}

/// Show the servers, time covered, rows, size and snapshots
#[derive(clap::Args)]
struct Info {
    #[command(flatten)]
    place: Named,

    /// Describe this snapshot [default: the latest]
    #[arg(long, value_name = "N")]
    snapshot: Option<u64>,

    /// Print JSON, which also lists each table's Parquet files
    #[arg(long)]
    json: bool,
}

/// Merge the small files that frequent ingests leave, as a new snapshot
#[derive(clap::Args)]
struct Compact {
    #[command(flatten)]
    place: Named,

    /// Also delete all earlier snapshots, but those kept for reports, and so the small files. No row is lost
    #[arg(long)]
    drop_snapshots: bool,
}

/// Let go of a snapshot that is kept for a report, which can then not be made again
#[derive(clap::Args)]
#[command(allow_missing_positional = true)]
struct Release {
    #[command(flatten)]
    place: Named,

    /// The snapshot, as `dslag dataset info` lists it
    #[arg(value_name = "N")]
    snapshot: u64,
}

/// Delete what happened before a time, and all earlier snapshots. So go those kept for reports, if they have any of it. A loss that stands is not deleted
#[derive(clap::Args)]
struct Prune {
    #[command(flatten)]
    place: Named,

    /// Keep the rows from this time on: 2026-12-20, "2026-12-20 10:00", RFC 3339 or a log's stamp
    #[arg(long, value_name = "TIME", value_parser = parse::time)]
    before: TypedTime,

    /// Read a time without a zone at this offset from UTC: -0500, +05:30
    #[arg(long, value_name = "OFFSET", default_value = "+0000", value_parser = parse::offset, allow_hyphen_values = true)]
    utc_offset: FixedOffset,

    /// Do not ask for confirmation
    #[arg(long, short)]
    yes: bool,
}

pub async fn run(args: Args) -> Result<()> {
    match args.action {
        Action::Info(args) => info(args),
        Action::Verify(place) => verify(place),
        Action::Compact(args) => compact(args),
        Action::Prune(args) => prune(args).await,
        Action::Upkeep(args) => upkeep::run(args).await,
        Action::Release(args) => release(args),
        Action::Retire(args) => decide::run(DecisionKind::Retired, args),
        Action::Acknowledge(args) => decide::run(DecisionKind::Acknowledged, args),
    }
}

fn info(args: Info) -> Result<()> {
    let info = args.place.open()?.info(args.snapshot)?;
    console::print(&match args.json {
        true => serde_json::to_string_pretty(&info)?,
        false => describe::info(&info, console::screen(&io::stdout())),
    })
}

fn verify(place: Named) -> Result<()> {
    let verified = place
        .open()?
        .verify(&showing(Progress::bytes("Verifying")))?;
    if verified.problems.is_empty() {
        return console::say(&describe::verified(&verified));
    }
    for problem in &verified.problems {
        console::error(problem.to_string().lines().next().unwrap_or_default());
    }
    let problems = counted(verified.problems.len() as u64, "problem");
    bail!(
        "the dataset has {problems}\nRestore these files from a backup, or ingest the logs that remain into a new dataset."
    )
}

fn compact(args: Compact) -> Result<()> {
    let old = if args.drop_snapshots {
        OldSnapshots::Drop
    } else {
        OldSnapshots::Keep
    };
    let compacted = args
        .place
        .open()?
        .compact(old, &showing(Progress::bytes("Compacting")))?;
    console::say(&describe::compacted(&compacted))
}

async fn prune(args: Prune) -> Result<()> {
    let dataset = args.place.open()?;
    let time = args.before.start(args.utc_offset);
    let before = time
        .timestamp_nanos_opt()
        .context("--before is out of range")?;
    let when = time
        .with_timezone(&args.utc_offset)
        .format("%F %T%.f %z")
        .to_string();
    let faults = faults::standing(
        &dataset,
        &dataset.snapshot(None)?,
        Default::default(),
        Default::default(),
    )
    .await?;
    if let Some(fault) = (faults.iter()).find(|fault| !fault.recurs && fault.since < time) {
        bail!(
            "nothing was deleted: {} since {}, and only those rows show it\n{} Or prune up to some hours before that.",
            fault.told,
            fault.since.format("%F %T UTC"),
            faults::WAY_OUT
        );
    }
    if !args.yes {
        let preview = dataset.preview_prune(before)?;
        console::say(&describe::pruned(
            &preview,
            &preview.kept,
            "Would delete",
            &when,
        ))?;
        if preview.snapshots.is_none() && preview.kept.is_empty() {
            return Ok(());
        }
        confirm()?;
    }
    let pruned = dataset.prune(before, &showing(Progress::bytes("Pruning")))?;
    let released = dataset.release(
        |kept| pruned.kept.contains(&kept.snapshot),
        &showing(Progress::bytes("Pruning")),
    )?;
    console::say(&describe::pruned(&pruned, &released, "Deleted", &when))
}

fn release(args: Release) -> Result<()> {
    let is_it = |kept: &Kept| kept.snapshot == args.snapshot;
    let released = args
        .place
        .open()?
        .release(is_it, &showing(Progress::bytes("Releasing")))?;
    if released.is_empty() {
        bail!(
            "snapshot {} is not kept for a report\n`dslag dataset info` lists those that are.",
            args.snapshot
        );
    }
    console::say(&describe::released(&released))
}

fn confirm() -> Result<()> {
    if !io::stdin().is_terminal() {
        bail!(
            "nothing was deleted, because there is no terminal to confirm on\nAdd --yes to delete it."
        );
    }
    console::note("This cannot be undone. Delete it? [y/N]");
    let mut answer = String::new();
    io::stdin()
        .read_line(&mut answer)
        .context("cannot read the answer")?;
    match answer.trim().to_lowercase().as_str() {
        "y" | "yes" => Ok(()),
        _ => bail!("nothing was deleted"),
    }
}
