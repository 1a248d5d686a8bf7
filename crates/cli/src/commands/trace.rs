use std::io;

use anyhow::{Result, bail};
use dslag_options::parse;
use dslag_query::model::Csn;

use crate::console;
use crate::failure::{self, Usage};
use crate::progress::Progress;
use crate::reading::{Cluster, Need, Reading};
use crate::source::Source;

const EXAMPLES: &str = "\
Examples:
  dslag trace --dataset data 67c6d040000000010000
  dslag trace --dataset data uid=ann,ou=people,dc=example,dc=com
  dslag trace logs/slapd-* ann";

/// Show one change's way through the servers, or that of every change to an entry
///
/// Give a CSN of 20 hex digits, or an entry's DN, its RDN or its uid, in any case and spacing.
/// An entry is followed through its renames.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = "dslag trace [OPTIONS] [PATH]... <CSN_OR_DN>")]
pub struct Args {
    /// Print an array of changes as JSON
    #[arg(short, long)]
    json: bool,

    #[command(flatten)]
    reading: Reading,
}

pub async fn run(mut args: Args) -> Result<()> {
    const ADVICE: &str =
        "Give a CSN such as 67c6d040000000010000, a DN, an RDN such as uid=ann, or a uid.";
    let is_plain = |text: &str| target(text).is_some() && !is_word(text);
    let Some(typed) = args.reading.settle_with_operand(is_plain, is_word)? else {
        bail!(Usage(format!("there is nothing to trace\n{ADVICE}")));
    };
    let Some(target) = target(&typed) else {
        bail!(Usage(format!(
            "{typed:?} is neither a CSN nor an entry\n{ADVICE}"
        )));
    };
    let options = args.reading.options()?;
    let mut source = args.reading.open(Need::Replication, Cluster::default())?;
    let trace = async |source: &Source| {
        let _spinner = Progress::spinner("Tracing");
        let session = source.session(&options, None).await?;
        session
            .unseen_suffixes()
            .iter()
            .for_each(|sentence| console::warn(sentence));
        Ok((session.trace(target).await?, session.failures()))
    };
    let (changes, failures) = source.read(trace).await?;
    if changes.is_empty() {
        bail!(
            "no change of {target} is in these logs\nCheck its spelling, and that the logs cover the time of the change."
        );
    }
    if args.json {
        console::print(&serde_json::to_string_pretty(&changes)?)?;
        return failure::unless_any(failures);
    }
    let screen = console::screen(&io::stdout());
    let trees: Vec<String> = changes
        .iter()
        .map(|change| screen.trace(change, args.reading.analysis.utc_offset))
        .collect();
    console::print_raw(trees.join("\n").as_bytes())?;
    failure::unless_any(failures)
}

/// A CSN, a report's `CSN@SUFFIX` or an entry, also as pasted from a log: `csn=...` or `dn="..."`.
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
    let is_part_of_csn = dn.len() >= 8
        && dn.bytes().all(|byte| byte.is_ascii_hexdigit())
        && dn.parse::<u64>().is_err();
    let is_entry = parse::suffix(dn).is_ok() || is_word(dn) && !is_part_of_csn;
    (!dn.starts_with("csn=") && is_entry).then_some(dn)
}

/// Such as a uid, and no path.
fn is_word(text: &str) -> bool {
    !text.is_empty() && !text.contains(['=', '/', ',']) && Csn::parse(text).is_none()
}
