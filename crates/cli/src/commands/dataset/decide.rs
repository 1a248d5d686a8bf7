//! `dslag dataset retire` and `acknowledge`

use anyhow::Result;
use dslag_store::ssh::Url;
use dslag_store::upkeep::{DecisionKind, Subject};

use super::describe;
use crate::console::{self, showing};
use crate::place::Named;
use crate::progress::Progress;

#[derive(clap::Args)]
#[command(allow_missing_positional = true)]
pub(super) struct Decide {
    #[command(flatten)]
    place: Named,

    /// The server, as `dslag dataset info` names it; to retire, also an ssh:// path that is no longer asked
    server: String,

    /// Only for this suffix [default: all]
    #[arg(long, value_name = "DN")]
    suffix: Option<String>,

    /// Why, for those who read `dslag dataset info` later
    #[arg(long, value_name = "TEXT")]
    note: Option<String>,

    /// Take an earlier decision back
    #[arg(long, conflicts_with = "note")]
    undo: bool,
}

pub(super) fn run(kind: DecisionKind, args: Decide) -> Result<()> {
    let (dataset, waiting) = (args.place.open()?, showing(Progress::bytes("Storing")));
    if kind == DecisionKind::Retired && Url::is_meant(&args.server) {
        let url: Url = args.server.parse()?;
        dataset.forget_host(&url, &waiting)?;
        drop(waiting);
        return console::say(&format!("Stored: {url} is no longer missed"));
    }
    let subject = Subject {
        server: &args.server,
        suffix: args.suffix.as_deref(),
    };
    let (verb, decision) = match args.undo {
        true => ("Taken back", dataset.undo(kind, subject, &waiting)?),
        false => (
            "Stored",
            dataset.decide(kind, subject, args.note.as_deref(), &waiting)?,
        ),
    };
    drop(waiting);
    console::say(&format!("{verb}: {}", describe::decision(&decision)))
}
