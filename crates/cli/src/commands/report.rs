mod again;

use std::ffi::{OsStr, OsString};
use std::fmt::Write;
use std::io;
use std::path::PathBuf;

use again::Earlier;
use anyhow::{Result, bail};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use dslag_options::parse::{self, TypedTime};
use dslag_query::model::Nanos;
use dslag_query::{Options, Precision, Replication, SamplingMode};
use dslag_report::{DEFAULT_NAME, Format, Request, Written, text, write_report};
use serde_json::{Map, Value, json};

use crate::failure::Usage;
use crate::progress::Progress;
use crate::reading::{Cluster, Last, Limits, Need, Reading};
use crate::source::Source;
use crate::{console, failure, paths};

const EXAMPLES: &str = "\
Examples:
  dslag report logs/slapd-* --last 2h --output-dir report
  dslag report --log-dirs sosreport-*.tar.xz --output-dir report --anonymous
  dslag report --dataset data --output-dir report --output-format html csv png \\
      --start-time '2026-12-20 10:00' --end-time '2026-12-20 11:00' --utc-offset -0500
  dslag report --dataset data --again report/replication_analysis_summary.json --output-dir again

Every option of `dsconf replication lag-report` works here.";

const OUTPUT: &str = "Output";
const FILTERS: &str = "Filters";
const CHARTS: &str = "Charts";

/// The options that a summary records. Lists are not among these, since an anonymous one hides their values.
pub const RECORDED: [&str; 17] = [
    "snapshot",
    "start_time",
    "end_time",
    "last",
    "lag_time_lowest",
    "etime_lowest",
    "only_fully_replicated",
    "only_not_replicated",
    "grace",
    "anonymous",
    "anonymous_entries",
    "utc_offset",
    "precision",
    "max_chart_points",
    "sampling_mode",
    "warn",
    "crit",
];

/// Write a lag report with its diagnosis, and print a summary
#[derive(clap::Args)]
#[command(visible_alias = "lag-report", after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    pub reading: Reading,

    /// Make an earlier report again from its summary JSON, with its snapshot, options and formats
    #[arg(long, value_name = "SUMMARY", conflicts_with_all = RECORDED, value_hint = clap::ValueHint::FilePath, help_heading = OUTPUT)]
    again: Option<PathBuf>,

    /// Write the files here, replacing those of an earlier report
    #[arg(long, value_name = "DIR", default_value = ".", help_heading = OUTPUT)]
    output_dir: PathBuf,

    /// The files to write beside the summary JSON [default: html]
    #[arg(long, value_name = "FORMAT", num_args = 1.., value_delimiter = ',', ignore_case = true, help_heading = OUTPUT)]
    #[arg(value_parser = FormatOrPath)]
    output_format: Vec<Result<Format, OsString>>,

    /// Print the files' paths as JSON, in place of the summary
    #[arg(short, long, help_heading = OUTPUT)]
    json: bool,

    /// Keep changes that reached every server that holds their suffix
    #[arg(long, conflicts_with = "only_not_replicated", help_heading = FILTERS)]
    only_fully_replicated: bool,

    /// Keep the other changes
    #[arg(long, help_heading = FILTERS)]
    only_not_replicated: bool,

    /// Keep changes whose global lag is above this: 90, 500ms, 5m
    #[arg(long, value_name = "DURATION", value_parser = parse::duration, allow_negative_numbers = true, help_heading = FILTERS)]
    lag_time_lowest: Option<Nanos>,

    /// Keep changes whose etime is above this on every server
    #[arg(long, value_name = "DURATION", value_parser = parse::duration, allow_negative_numbers = true, help_heading = FILTERS)]
    etime_lowest: Option<Nanos>,

    #[command(flatten, next_help_heading = FILTERS)]
    last: Last,

    /// Keep changes with an arrival from this time on: 2026-12-20 10:00, a date, RFC 3339 or a log's stamp
    #[arg(long, value_name = "TIME", value_parser = parse::time, conflicts_with = "last", help_heading = FILTERS)]
    start_time: Option<TypedTime>,

    /// Keep changes with an arrival up to this time; a date alone includes that day
    #[arg(long, value_name = "TIME", value_parser = parse::time, conflicts_with = "last", help_heading = FILTERS)]
    end_time: Option<TypedTime>,

    /// Chart 2,000 points, 6,000 or all. The figures always come from all the data
    #[arg(long, default_value = "balanced", ignore_case = true, help_heading = CHARTS)]
    #[arg(value_parser = one_of([("fast", Precision::Fast), ("balanced", Precision::Balanced), ("full", Precision::Full)]))]
    precision: Precision,

    /// Chart this many points, whatever the precision; 0 is no limit
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = CHARTS)]
    max_chart_points: Option<i64>,

    /// none charts every point [default: auto]
    #[arg(long, value_name = "MODE", ignore_case = true, help_heading = CHARTS)]
    #[arg(value_parser = one_of([("auto", SamplingMode::Auto), ("none", SamplingMode::None)]))]
    sampling_mode: Option<SamplingMode>,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    cluster: Cluster,
}

pub async fn run(mut args: Args) -> Result<()> {
    let mut formats = Vec::new();
    for listed in args.output_format {
        match listed {
            Ok(format) => formats.push(format),
            Err(path) => args.reading.paths.extend([path]),
        }
    }
    args.reading.settle()?;
    let (start, end) = parse::range(
        args.start_time,
        args.end_time,
        args.reading.analysis.utc_offset,
    )?;
    let mut options = Options {
        start,
        end,
        lag_time_lowest: args.lag_time_lowest,
        etime_lowest: args.etime_lowest,
        replication: Replication::only(args.only_fully_replicated, args.only_not_replicated),
        levels: args.limits.levels(),
        ..args.reading.options()?
    };
    let mut request = Request {
        directory: args.output_dir,
        name: DEFAULT_NAME.to_owned(),
        formats: vec![Format::Html],
        sampling: parse::sampling(args.precision, args.max_chart_points, args.sampling_mode),
        repeats: None,
    };
    if let Some(earlier) = args.again.as_deref().map(Earlier::read).transpose()? {
        if !args.reading.is_given() {
            bail!(Usage("a summary does not say where its dataset is\nGive --dataset too, or set dataset in /etc/dslag.toml.".to_owned()));
        }
        args.reading.pin(earlier.snapshot);
        (options, request.sampling) = (earlier.options(options)?, earlier.sampling());
        (request.formats, request.repeats) = (earlier.formats, earlier.summary);
    }
    if !formats.is_empty() {
        request.formats = formats;
    }
    request.check()?;

    let mut source = args.reading.open(Need::Report, args.cluster)?;
    let write = async |source: &Source| {
        let _spinner = Progress::spinner("Analysing");
        let session = source.session(&options, args.last.last).await?;
        let written = write_report(&session, &request).await?;
        Ok((written, session.failures()))
    };
    let (written, failures) = source.read(write).await?;
    written
        .not_kept
        .iter()
        .for_each(|warning| console::warn(warning));
    let printed = match args.json {
        true => print_as_dsconf_does(&written),
        false => print_summary(&written),
    };
    failure::unless_any(failures).and(printed)
}

fn print_as_dsconf_does(written: &Written) -> Result<()> {
    // The summary, which would open with these, is not printed.
    written
        .report
        .summary
        .caveats
        .iter()
        .for_each(|caveat| console::warn(caveat));
    let item = |(kind, path): &(&str, PathBuf)| (kind.to_string(), path.to_string_lossy().into());
    let items: Map<String, Value> = written.files.iter().map(item).collect();
    let pretty = serde_json::to_string_pretty(&json!({ "type": "list", "items": items }))?;
    // Doubling the indent gives dsconf's four spaces.
    let lines: Vec<String> = (pretty.lines())
        .map(|line| " ".repeat(line.len() - line.trim_start().len()) + line)
        .collect();
    console::print(&lines.join("\n"))
}

fn print_summary(written: &Written) -> Result<()> {
    let mut text = console::screen(&io::stdout()).summary(&written.report) + "\n";
    for (kind, path) in &written.files {
        writeln!(
            text,
            "{kind:10}{}",
            text::printable(&path.to_string_lossy())
        )?;
    }
    console::print_raw(text.as_bytes())
}

/// A list of formats swallows the paths that follow it.
#[derive(Clone)]
struct FormatOrPath;

impl TypedValueParser for FormatOrPath {
    type Value = Result<Format, OsString>;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        typed: &OsStr,
    ) -> Result<Self::Value, clap::Error> {
        let formats = one_of(Format::ALL.map(|format| (format.name(), format)));
        match formats.parse_ref(command, arg, typed) {
            Err(_) if paths::is_path(typed) => Ok(Err(typed.to_owned())),
            format => format.map(Ok),
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue>>> {
        Some(Box::new(
            Format::ALL.map(|format| format.name().into()).into_iter(),
        ))
    }
}

/// Choices for a type that knows nothing of clap.
fn one_of<T, const N: usize>(choices: [(&'static str, T); N]) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(choices.map(|(name, _)| name)).try_map(move |typed| {
        let choice = choices
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&typed));
        choice
            .map(|(_, value)| *value)
            .ok_or("it is none of the choices")
    })
}
