mod printer;
mod runner;
mod script;
mod shell;
mod worker;

use std::fs;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use dslag_query::Script;
use printer::{Format, Printer};
use runner::Runner;
use script::Step;

use crate::failure::Usage;
use crate::reading::{Cluster, Last, Need, Reading};

const EXAMPLES: &str = "\
Examples:
  dslag query --dataset data
  dslag query --dataset data .tables
  dslag query --dataset data '.describe links'
  dslag query --dataset data 'SELECT sender, receiver, max(lag) FROM links GROUP BY 1, 2'
  dslag query logs/slapd-* --last 1h --format csv --file slow-searches.sql
  dslag query --dataset data --format parquet --output gaps.parquet 'SELECT * FROM gaps'";

/// Run SQL over operations, arrivals, changes, links, gaps and more
///
/// The SQL is statements with semicolons between. Without it they come from stdin, or a shell starts.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = "dslag query [OPTIONS] [PATH]... [SQL]")]
pub struct Args {
    /// Read the statements from this file; - is stdin
    #[arg(short, long, value_name = "FILE")]
    file: Option<PathBuf>,

    /// How to write the rows
    #[arg(long, default_value = "table", ignore_case = true)]
    format: Format,

    /// Write the rows to this file, for its owner alone, in place of stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    last: Last,

    #[command(flatten)]
    cluster: Cluster,

    /// Print one of dslag's own views, for those who work on them
    #[arg(long, hide = true, conflicts_with_all = ["file", "anonymous", "anonymous_entries"])]
    view: Option<String>,

    #[arg(long = worker::FLAG, hide = true)]
    shell_worker: bool,
}

pub async fn run(mut args: Args) -> Result<()> {
    let sql = args
        .reading
        .settle_with_operand(script::looks_like_one, |_| false)?;
    if args.shell_worker {
        return worker::serve(&args.reading, args.last, args.cluster).await;
    }
    if let Some(name) = args.view.take() {
        return print_view(&name, args).await;
    }
    let steps = statements(sql, &args)?
        .map(|text| script::steps(&text))
        .transpose()?;
    check_usage(&args, steps.as_deref())?;
    let options = args.reading.options()?;
    let mut printer = Printer::new(args.format, args.output.as_deref())?;
    let source = args.reading.open(Need::EveryOperation, args.cluster)?;
    let Some(steps) = steps else {
        return shell::run(&source, printer).await;
    };
    let mut runner = Runner::open(source, options, args.last.last).await?;
    let mut script = Script::from_start();
    for step in steps.into_iter().take_while(|step| *step != Step::Quit) {
        step.run(&mut printer, async |printer, sql| {
            runner.run(printer, &mut script, &sql).await
        })
        .await?;
    }
    printer.finish()?;
    runner.vouch()
}

async fn print_view(name: &str, args: Args) -> Result<()> {
    let printer = Printer::new(args.format, args.output.as_deref())?;
    let source = args.reading.open(Need::EveryOperation, args.cluster)?;
    let session = source.session(&args.reading.options()?, None).await?;
    printer
        .write_rows(&session, async { session.view(name).await.map(Some) })
        .await?;
    printer.finish()
}

/// Absent if a person is to type them.
fn statements(sql: Option<String>, args: &Args) -> Result<Option<String>> {
    let bytes = match (sql, args.file.as_deref()) {
        (Some(_), Some(_)) => bail!(Usage(
            "SQL is given both as an argument and with --file\nGive one of them.".into()
        )),
        (Some(sql), _) if sql != "-" => return Ok(Some(sql)),
        (_, Some(path)) if path != Path::new("-") => {
            fs::read(path).with_context(|| format!("cannot read {}", path.display()))?
        }
        _ if args.reading.paths.takes_stdin() => {
            bail!(Usage("stdin cannot hold both the logs and the SQL\nGive the SQL as an argument, or with --file.".into()))
        }
        (None, None) if io::stdin().is_terminal() => return Ok(None),
        _ => {
            let mut bytes = Vec::new();
            io::stdin()
                .read_to_end(&mut bytes)
                .context("cannot read SQL from stdin")?;
            bytes
        }
    };
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => Ok(Some(text.into_owned())),
        (_, _, true) => bail!("the SQL is not UTF-8 text\nSave it as UTF-8."),
    }
}

fn check_usage(args: &Args, steps: Option<&[Step]>) -> Result<(), Usage> {
    let parquet = args.format == Format::Parquet;
    let mistake = match steps {
        None if parquet || args.output.is_some() => {
            "the shell writes text to the terminal\nGive the SQL as an argument, or with --file."
        }
        Some([]) => "there is no SQL to run\nGive it as an argument, with --file or on stdin.",
        Some(steps) if parquet && !matches!(steps, [Step::Sql(_)]) => {
            "a Parquet file holds the rows of one SQL statement\nRun each on its own."
        }
        _ if parquet && args.output.is_none() && io::stdout().is_terminal() => {
            "Parquet is not for a terminal\nAdd --output FILE."
        }
        _ => return Ok(()),
    };
    Err(Usage(mistake.to_owned()))
}
