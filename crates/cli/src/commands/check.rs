use std::fs::Permissions;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use chrono::{TimeDelta, Utc};
use clap::ValueEnum;
use dslag_query::model::Nanos;
use dslag_report::check::{Limits, Objective, Status, Verdict};
use dslag_report::{Error, StagedFile};

use crate::progress::Progress;
use crate::reading::{Cluster, Need, Reading, length_of_time};
use crate::{console, failure};

const EXAMPLES: &str = "\
Examples:
  dslag check --dataset data --last 15m --max-age 10m --warn 30s --crit 5m
  dslag check --dataset data --last 30d --objective 99%:5s
  dslag check --dataset data --last 15m --format prometheus --output textfiles/dslag.prom

Exit status: 0 OK, 1 warning, 2 critical, 3 unknown (also after any failure or wrong usage).";

/// Judge replication as a monitoring plugin does, or write Prometheus metrics
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Warning if a change's global lag is above this
    #[arg(short, long, alias = "warning", value_name = "DURATION", default_value = "60s", value_parser = length_of_time)]
    warn: Nanos,

    /// Critical if it is above this. A replica that is behind or diverged is always critical
    #[arg(short, long, alias = "critical", value_name = "DURATION", default_value = "300s", value_parser = length_of_time)]
    crit: Nanos,

    /// Judge the lag of only this much time before the newest log line. An older fault that still stands counts too [default: all]
    #[arg(long, value_name = "DURATION", value_parser = length_of_time)]
    last: Option<Nanos>,

    /// Unknown if any server's newest log line is older than this
    #[arg(long, value_name = "DURATION", value_parser = length_of_time)]
    max_age: Option<Nanos>,

    /// Warning unless this share of the changes reached every server in this time: 99%:5s
    #[arg(long, value_name = "PERCENT:DURATION")]
    objective: Option<Objective>,

    /// What to write
    #[arg(long, default_value = "nagios", ignore_case = true)]
    format: Format,

    /// Replace this file in one step, readable by all, and print the status line
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    cluster: Cluster,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// One status line with performance data
    Nagios,
    /// Metrics for a textfile collector
    Prometheus,
}

/// Gives the exit code. A failed check is written like any other, so that no stale metrics remain.
pub async fn run(mut args: Args) -> Result<u8> {
    let verdict = judge(&mut args).await.unwrap_or_else(|error| {
        console::error(&failure::message(&error));
        match args.reading.is_anonymous() {
            true => Verdict::unknown("the check failed; the cause is on stderr"),
            false => Verdict::unknown(first_line(&failure::message(&error))),
        }
    });
    let text = match args.format {
        Format::Nagios => verdict.status_line() + "\n",
        Format::Prometheus => verdict.metrics(),
    };
    let printed = match &args.output {
        Some(path) => {
            replace(path, &text)?;
            console::print(&verdict.status_line())
        }
        None => console::print_raw(text.as_bytes()),
    };
    match printed {
        Err(error) if !failure::is_closed_pipe(&error) => Err(error),
        _ => Ok(verdict.status().exit_code()),
    }
}

/// Prints the status line of a check that ended outside [`run`], and gives the exit code.
pub fn unknown(message: &str) -> u8 {
    let _ = console::print(&Verdict::unknown(first_line(message)).status_line());
    Status::Unknown.exit_code()
}

fn first_line(message: &str) -> &str {
    message.lines().next().unwrap_or_default()
}

async fn judge(args: &mut Args) -> Result<Verdict> {
    let mut options = args.reading.options()?;
    let source = args
        .reading
        .open(Need::Replication, std::mem::take(&mut args.cluster))?;
    let _spinner = Progress::spinner("Checking");
    if let Some(last) = args.last {
        let newest = dslag_query::newest(&source.snapshot);
        options.start = newest.map(|newest| newest - TimeDelta::nanoseconds(last.0));
    }
    let limits = Limits {
        warn: args.warn,
        crit: args.crit,
        max_age: args.max_age,
        objective: args.objective,
    };
    let session = source.session(options).await?;
    let health = session
        .health(args.objective.map(|objective| objective.within))
        .await?;
    Ok(Verdict::judge(health, limits, Utc::now()))
}

fn replace(path: &Path, text: &str) -> Result<(), Error> {
    let staged = StagedFile::create(path)?;
    let mut file = staged.file();
    // The collector runs as another user.
    file.set_permissions(Permissions::from_mode(0o644))
        .and_then(|()| file.write_all(text.as_bytes()))
        .map_err(Error::writing(path))?;
    staged.commit()
}
