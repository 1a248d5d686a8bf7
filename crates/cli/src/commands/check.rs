use std::fs::Permissions;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use chrono::Utc;
use clap::ValueEnum;
use dslag_options::{Levels, MaxAge, Monitoring, Objective, Options, Threshold};
use dslag_query::model::{Nanos, Status};
use dslag_report::check::Check;
use dslag_report::{Error, StagedFile};

use crate::flags::length_of_time;
use crate::progress::Progress;
use crate::reading::{Cluster, Last, Need, Reading};
use crate::source::Source;
use crate::{console, failure, process};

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
    /// Warning if the greatest global lag is above this, or outside a plugin's range such as 0:60
    #[arg(
        short,
        long,
        alias = "warning",
        value_name = "DURATION",
        default_value_t = Levels::default().warn
    )]
    warn: Threshold,

    /// Critical likewise. A replica that is behind or diverged is always critical
    #[arg(
        short,
        long,
        alias = "critical",
        value_name = "DURATION",
        default_value_t = Levels::default().crit
    )]
    crit: Threshold,

    #[command(flatten)]
    last: Last,

    /// Unknown if the check takes longer than this; 0 is no limit
    #[arg(short, long, value_name = "DURATION", value_parser = length_of_time)]
    timeout: Option<Nanos>,

    /// Unknown if any server's newest log line is older than this; none takes logs of any age [default: unknown if all are older than 2h, unless --snapshot is given]
    #[arg(long, value_name = "DURATION|none")]
    max_age: Option<MaxAge>,

    /// Warning unless this share of the changes reached every server in this time: 99%:5s
    #[arg(long, value_name = "PERCENT:DURATION")]
    objective: Option<Objective>,

    /// What to write
    #[arg(long, default_value = "nagios", ignore_case = true)]
    format: Format,

    /// Replace this file in one step, readable by all, and print the status line
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// After the status line, give the findings with their cures and the replicas that are not in sync. Twice: each link's lag too
    #[arg(short, long, action = clap::ArgAction::Count)]
    verbose: u8,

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
    let (format, output) = (args.format, args.output.clone());
    if let Some(limit) = args.timeout.filter(|limit| limit.0 > 0) {
        let (output, why) = (
            output.clone(),
            format!("the check took longer than --timeout {limit}"),
        );
        let tell = move || write(&Check::failed(&why), "", format, output.as_deref());
        process::set_deadline(Duration::from_nanos(limit.0.unsigned_abs()), tell);
    }
    let check = judge(&mut args).await;
    process::lift_deadline().await;
    let check = check.unwrap_or_else(|error| {
        console::error(&failure::message(&error));
        match args.reading.is_anonymous() {
            true => Check::failed("the check failed; the cause is on stderr"),
            false => Check::failed(first_line(&failure::message(&error))),
        }
    });
    let details = check.details(args.verbose, args.reading.analysis.utc_offset);
    write(&check, &details, format, output.as_deref())
}

/// `details` follow the status line wherever that is printed.
fn write(check: &Check, details: &str, format: Format, output: Option<&Path>) -> Result<u8> {
    let status_line = check.status_line() + "\n" + details;
    let text = match format {
        Format::Nagios => status_line.clone(),
        Format::Prometheus => check.metrics(),
    };
    let printed = match output {
        Some(path) => {
            replace(path, &text)?;
            console::print_raw(status_line.as_bytes())
        }
        None => console::print_raw(text.as_bytes()),
    };
    match printed {
        Err(error) if !failure::is_closed_pipe(&error) => Err(error),
        _ => Ok(check.verdict().status.exit_code()),
    }
}

/// Prints the status line of a check that ended outside [`run`], and gives the exit code.
pub fn unknown(message: &str) -> u8 {
    let _ = console::print(&Check::failed(first_line(message)).status_line());
    Status::Unknown.exit_code()
}

fn first_line(message: &str) -> &str {
    message.lines().next().unwrap_or_default()
}

async fn judge(args: &mut Args) -> Result<Check> {
    args.reading.settle()?;
    let levels = Levels {
        warn: args.warn,
        crit: args.crit,
    };
    let options = Options {
        levels,
        ..args.reading.options()?
    };
    let mut source = args
        .reading
        .open(Need::Replication, std::mem::take(&mut args.cluster))?;
    let _spinner = Progress::spinner("Checking");
    let monitoring = Monitoring {
        max_age: args
            .max_age
            .or(args.reading.has_snapshot().then_some(MaxAge::Any))
            .unwrap_or_default(),
        objective: args.objective,
    };
    let examine = async |source: &Source| {
        let session = source.session(&options, args.last.last).await?;
        Ok((
            session.health(monitoring, Utc::now()).await?,
            session.failures(),
        ))
    };
    let (health, failures) = source.read(examine).await?;
    for failure in failures {
        console::error(&failure.to_string());
    }
    Ok(Check::Made(Box::new(health), levels))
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
