use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use dslag_explain::{Answer, MOST_BYTES, explain};

use crate::console;
use crate::failure::Usage;

const EXAMPLES: &str = "\
Examples:
  dslag explain 'Error (18) Incremental update transient warning'
  dslag explain 67c6d040000000010000";

/// Say what errors-log lines, an agreement's status or a CSN mean
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The text itself, a file, or - for stdin [default: -]
    #[arg(value_name = "TEXT | FILE", value_hint = clap::ValueHint::FilePath)]
    text: Vec<String>,

    /// Print an array of objects
    #[arg(long)]
    json: bool,

    /// Repeat no message, and name no server
    #[arg(long)]
    anonymous: bool,
}

pub fn run(args: Args) -> Result<()> {
    let answers = explain(&text(&args.text)?, args.anonymous);
    if answers.is_empty() {
        bail!(
            "there is no message in it\nGive lines of an errors log, a CSN, or the output of dsconf repl-agmt status, \
             ipa-replica-manage list -v or ipa-healthcheck."
        );
    }
    match args.json {
        true => console::print(&serde_json::to_string_pretty(&answers)?),
        false => console::say(&Vec::from_iter(answers.iter().map(in_words)).join("\n\n")),
    }
}

fn text(words: &[String]) -> Result<String> {
    let is_file = |word: &String| Path::new(word).exists();
    let is_path = |word: &str| word.contains('/') && !word.contains(char::is_whitespace);
    match words {
        [] if io::stdin().is_terminal() => Err(Usage(
            "give a message in quotes or a file, or pipe some lines into dslag explain".to_owned(),
        )
        .into()),
        [] => read("stdin", io::stdin()),
        [word] if word == "-" => read("stdin", io::stdin()),
        [word, ..] if words.iter().all(is_file) || is_path(word) => {
            let of_file = |path: &String| {
                read(
                    path,
                    File::open(path).with_context(|| format!("cannot read {path}"))?,
                )
            };
            Ok(words
                .iter()
                .map(of_file)
                .collect::<Result<Vec<_>>>()?
                .join("\n\n"))
        }
        _ => Ok(words.join(" ")),
    }
}

fn read(name: &str, input: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    (input.take(MOST_BYTES + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {name}"))?;
    if bytes.len() as u64 > MOST_BYTES || bytes.contains(&0) {
        bail!(
            "{name} is not plain text of at most {} MiB\nGive its last lines, or give it to dslag report.",
            MOST_BYTES >> 20
        );
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn in_words(answer: &Answer) -> String {
    let times = match answer.count {
        1 => String::new(),
        count => format!(" ({count} times)"),
    };
    let harm = match (answer.known, answer.harmless) {
        (false, _) => return format!("{}{times}\n  {}", answer.text, answer.meaning),
        (_, Some(true)) => "Harmless",
        (_, Some(false)) => "Not harmless",
        (_, None) => "Can be harmless",
    };
    format!(
        "{}{times}\n  {harm}: {}\n  Next: {}",
        answer.text, answer.meaning, answer.next_step
    )
}
