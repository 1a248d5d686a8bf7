//! The command line. Each command has a file with its `Args` and its `run`.

pub mod check;
mod cockpit;
mod completions;
mod dataset;
mod explain;
mod ingest;
mod man;
mod query;
pub mod report;
mod serve;
mod trace;

use std::path::PathBuf;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  dslag report logs/slapd-* --output-dir report
  dslag report ssh://ldap1 ssh://ldap2 --sudo
  dslag ingest --dataset data /var/log/dirsrv
  dslag query --dataset data 'SELECT * FROM changes ORDER BY global_lag DESC LIMIT 10'
  dslag trace --dataset data uid=ann
  dslag check --dataset data --last 15m

Exit status: 0 done, 1 failed, 2 wrong usage. `check` has its own.";

/// Tells from 389 Directory Server's logs how late replication was, on which link, why,
/// and what never arrived
#[derive(Parser)]
#[command(name = "dslag", version, propagate_version = true, infer_long_args = true, args_override_self = true, max_term_width = 100, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,

    /// Take what is not typed from this TOML file [default: /etc/dslag.toml]
    #[arg(long, global = true, value_name = "FILE", value_hint = clap::ValueHint::FilePath, display_order = 900)]
    config: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    Ingest(ingest::Args),
    Report(report::Args),
    Trace(trace::Args),
    Explain(explain::Args),
    Query(query::Args),
    Check(check::Args),
    Serve(serve::Args),
    Cockpit(cockpit::Args),
    Dataset(dataset::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    /// Fails for a value of an analysis that clap lets pass.
    pub fn check_values(&self) -> Result<()> {
        match self {
            Command::Report(args) => args.reading.options().map(drop),
            _ => Ok(()),
        }
    }

    /// Gives the exit code.
    pub async fn run(self) -> Result<u8> {
        match self {
            Command::Ingest(args) => ingest::run(args)?,
            Command::Report(args) => report::run(args).await?,
            Command::Trace(args) => trace::run(args).await?,
            Command::Explain(args) => explain::run(args)?,
            Command::Query(args) => query::run(args).await?,
            Command::Check(args) => return check::run(args).await,
            Command::Serve(args) => serve::run(args).await?,
            Command::Cockpit(args) => cockpit::run(args).await?,
            Command::Dataset(args) => dataset::run(args).await?,
            Command::Completions(args) => completions::run(args, Cli::command())?,
            Command::Man(args) => man::run(args, Cli::command())?,
        }
        Ok(0)
    }
}
