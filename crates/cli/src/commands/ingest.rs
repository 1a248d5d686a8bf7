//! `dslag ingest`

use anyhow::Result;
use dslag_report::text::Align::{Left, Right};
use dslag_report::text::{counted, printable};
use dslag_store::{Added, IngestOptions, Ingested};

use crate::console::{self, Strict, showing};
use crate::paths::Paths;
use crate::place::Place;
use crate::process;
use crate::progress::Progress;
use crate::ssh::Ssh;

const EXAMPLES: &str = "\
Examples:
  dslag ingest --dataset data /var/log/dirsrv
  dslag ingest --dataset data --sudo ssh://ldap1 ssh://admin@ldap2:2222
  dslag ingest --dataset data logs/slapd-* sosreport-ldap3.tar.xz
  dslag ingest --dataset s3://logs/dslag ldap1=/var/log/dirsrv/slapd-EXAMPLE-COM";

/// Add what is new in the logs to a dataset, as one snapshot
///
/// Lines are known by their content, so the same logs can be given again and again, also after
/// they have grown, been rotated or been compressed. The dataset is created if it does not exist.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    place: Place,

    #[command(flatten)]
    paths: Paths,

    #[command(flatten)]
    strict: Strict,

    #[command(flatten)]
    ssh: Ssh,
}

pub fn run(mut args: Args) -> Result<()> {
    let mut remote = args.ssh.remote();
    remote.are_all = args.paths.or_settings();
    let location = args.place.location()?;
    let ingested = {
        let show = showing(Progress::bytes("Reading logs"));
        let options = IngestOptions {
            strict: args.strict.strict,
            progress: Some(&show),
            cancel: Some(&process::ENDING),
            ..IngestOptions::default()
        };
        dslag_store::ingest_remote(&location, &args.paths.required()?, &remote, options)?
    };
    ingested
        .warnings
        .iter()
        .for_each(|warning| console::warn(warning));
    ingested.notes.iter().for_each(|note| console::note(note));
    console::print(&describe(&ingested))
}

fn describe(ingested: &Ingested) -> String {
    if !ingested.committed {
        return format!(
            "Nothing is new. The latest snapshot is {}.",
            ingested.snapshot
        );
    }
    if ingested.servers.is_empty() {
        return format!(
            "No line is new. Snapshot {} tells which hosts were not read.",
            ingested.snapshot
        );
    }
    let row = |added: &Added| {
        [
            format!("  {}", printable(&added.server)),
            counted(added.lines, "line"),
            counted(added.operations, "operation"),
            match added.events {
                0 => String::new(),
                events => counted(events, "event"),
            },
        ]
    };
    let rows: Vec<_> = ingested.servers.iter().map(row).collect();
    let lines = console::screen(&std::io::stdout()).table(&[Left, Right, Right, Right], &rows);
    format!("Snapshot {} adds:\n{}", ingested.snapshot, lines.join("\n"))
}
