use std::io;

use anyhow::{Result, bail};
use dslag_options::parse;
use dslag_query::model::Csn;
use dslag_report::text;

use crate::console;
use crate::failure::Usage;
use crate::progress::Progress;
use crate::reading::{Cluster, Need, Reading};

const EXAMPLES: &str = "\
Examples:
  dslag trace --dataset data 67c6d040000000010000
  dslag trace --log-dirs logs/slapd-* uid=ann,ou=people,dc=example,dc=com";

/// Show one change's way through the servers, or that of every change to an entry
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A CSN of 20 hex digits, or an entry's DN in any case and spacing
    #[arg(value_name = "CSN_OR_DN")]
    target: Option<String>,

    /// Print an array of changes as JSON
    #[arg(short, long)]
    json: bool,

    #[command(flatten)]
    reading: Reading,
}

pub async fn run(mut args: Args) -> Result<()> {
    const ADVICE: &str =
        "Give a CSN such as 67c6d040000000010000, or a DN such as uid=ann,dc=example,dc=com.";
    let Some(typed) = args
        .target
        .or_else(|| args.reading.reclaim(|text| target(text).is_some()))
    else {
        bail!(Usage(format!("there is nothing to trace\n{ADVICE}")));
    };
    let Some(target) = target(&typed) else {
        bail!(Usage(format!(
            "{typed:?} is neither a CSN nor a DN\n{ADVICE}"
        )));
    };
    let options = args.reading.options()?;
    let source = args.reading.open(Need::Replication, Cluster::default())?;
    let changes = {
        let _spinner = Progress::spinner("Tracing");
        source.session(options).await?.trace(target).await?
    };
    if changes.is_empty() {
        bail!(
            "no change of {target} is in these logs\nCheck its spelling, and that the logs cover the time of the change."
        );
    }
    if args.json {
        return console::print(&serde_json::to_string_pretty(&changes)?);
    }
    let palette = console::palette(&io::stdout());
    let trees: Vec<String> = changes
        .iter()
        .map(|change| text::trace(change, args.reading.utc_offset, palette))
        .collect();
    console::print_raw(trees.join("\n").as_bytes())
}

/// A CSN, a report's `CSN@SUFFIX` or a DN, also as pasted from a log: `csn=...` or `dn="..."`.
fn target(typed: &str) -> Option<&str> {
    let text = typed.trim();
    let csn = text.strip_prefix("csn=").unwrap_or(text);
    if csn.split('@').next().and_then(Csn::parse).is_some() {
        return Some(csn);
    }
    let dn = text
        .strip_prefix("dn=\"")
        .and_then(|rest| rest.strip_suffix('"'))
        .unwrap_or(text);
    (!dn.starts_with("csn=") && parse::suffix(dn).is_ok()).then_some(dn)
}
