//! Turns an error into a message and an exit code.

use std::{fmt, io};

use crate::process::Interrupted;
use crate::{console, progress};

const FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;

/// A mistake in the arguments that clap cannot see.
#[derive(Debug)]
pub struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Prints an error, and gives the exit code.
pub fn report(error: &anyhow::Error) -> u8 {
    progress::clear();
    if let Some(Interrupted(signal)) = error.downcast_ref() {
        return 128 + signal;
    }
    if is_closed_pipe(error) {
        return 0;
    }
    console::error(&message(error));
    match error.is::<Usage>() || error.is::<dslag_options::parse::Invalid>() {
        true => WRONG_USAGE,
        false => FAILED,
    }
}

/// The error with each of its causes that it does not already spell out.
pub fn message(error: &anyhow::Error) -> String {
    let mut message = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !message.contains(&cause) {
            let end_of_first_line = message.find('\n').unwrap_or(message.len());
            message.insert_str(end_of_first_line, &format!(": {cause}"));
        }
    }
    message
}

/// Only a failure of our own write counts: a broken connection to S3 has the same kind as its cause.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let own = error.downcast_ref::<io::Error>();
    own.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// The first paragraph of clap's message.
pub fn in_one_line(mistake: &clap::Error) -> String {
    let text = mistake.to_string();
    let lines = text.trim_start_matches("error: ").lines();
    lines
        .map(str::trim)
        .take_while(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

/// Fails if a part of the analysis did, once what the rest gave has been written.
pub fn unless_any(failures: Vec<dslag_query::Error>) -> anyhow::Result<()> {
    let mut failures = failures.into_iter();
    let last = failures.next_back();
    failures.for_each(|failure| console::error(&failure.to_string()));
    last.map_or(Ok(()), |failure| Err(failure.into()))
}
