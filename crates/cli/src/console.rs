//! Results go to stdout and the rest to stderr, with control characters spelled out.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::sync::Once;

use anyhow::{Context, Result, bail};
use clap::builder::styling::{AnsiColor, Style};
use dslag_report::text::{Palette, Screen, printable_lines};

use crate::progress::{self, Progress};

/// Prints text and a newline on stdout.
pub fn print(text: &str) -> Result<()> {
    print_raw(format!("{}\n", printable_lines(text)).as_bytes())
}

/// Prints what a writer has already made safe.
pub fn print_raw(bytes: &[u8]) -> Result<()> {
    let mut stdout = io::stdout();
    progress::suspend(|| stdout.write_all(bytes).and_then(|()| stdout.flush()))
        .context("cannot write to standard output")
}

pub fn is_stdout_a_file() -> bool {
    let stdout = io::stdout().as_fd().try_clone_to_owned().map(File::from);
    stdout.is_ok_and(|file| file.metadata().is_ok_and(|metadata| metadata.is_file()))
}

pub fn note(message: &str) {
    tell("", message);
}

pub fn warn(message: &str) {
    tell(&label("warning", AnsiColor::Yellow), message);
}

pub fn error(message: &str) {
    tell(&label("error", AnsiColor::Red), message);
}

/// Prints sentences on stdout, which a terminal gets broken at words.
pub fn say(text: &str) -> Result<()> {
    let (screen, text) = (screen(&io::stdout()), printable_lines(text));
    let lines: Vec<_> = text
        .lines()
        .flat_map(|line| screen.wrap("", 2, line))
        .collect();
    print(&lines.join("\n"))
}

/// How to lay out text for a stream. `COLUMNS` sets the width of a pipe too.
pub fn screen(stream: &(impl IsTerminal + AsFd)) -> Screen {
    let given = std::env::var("COLUMNS")
        .ok()
        .and_then(|text| text.parse().ok());
    let measured = || terminal_size::terminal_size_of(stream).map(|(width, _)| width.0.into());
    Screen {
        palette: palette(stream),
        width: given.filter(|width| *width > 0).or_else(measured),
    }
}

/// Colours for a stream, if a person is looking at it.
fn palette(stream: &impl IsTerminal) -> Palette {
    let declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let dumb = std::env::var_os("TERM").is_none_or(|term| term == "dumb");
    match stream.is_terminal() && !declined && !dumb {
        true => Palette::Colour,
        false => Palette::Plain,
    }
}

fn label(word: &str, colour: AnsiColor) -> String {
    let style = match palette(&io::stderr()) {
        Palette::Colour => colour.on_default().bold(),
        Palette::Plain => Style::new(),
    };
    format!("{style}{word}:{style:#} ")
}

fn tell(label: &str, message: &str) {
    let (screen, mut text) = (screen(&io::stderr()), String::new());
    for (index, line) in printable_lines(message).lines().enumerate() {
        let lead = match index {
            0 => label,
            _ if line.starts_with("  ") => "",
            _ => "  ",
        };
        text.extend(
            screen
                .wrap(lead, 2, line)
                .into_iter()
                .map(|line| line + "\n"),
        );
    }
    // With stderr closed there is nobody left to tell.
    let _ = progress::suspend(|| io::stderr().write_all(text.as_bytes()));
}

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Strict {
    /// Fail if reading the logs gives a warning
    #[arg(long)]
    pub strict: bool,
}

impl Strict {
    /// Prints the warnings, and fails if there is one under `--strict`.
    pub fn judge(self, warnings: &[String]) -> Result<()> {
        warnings.iter().for_each(|warning| warn(warning));
        if self.strict && !warnings.is_empty() {
            bail!(
                "reading the logs gave warnings, and --strict is set\nMend their causes, or leave out --strict to use what can be read."
            );
        }
        Ok(())
    }
}

/// A progress callback that draws `bar`, and says so once if the work has to wait.
pub fn showing(bar: Progress) -> impl Fn(dslag_store::Progress) + Sync {
    let told = Once::new();
    move |progress| match progress.waiting {
        true => {
            told.call_once(|| note("Waiting for another dslag that is writing to this dataset."))
        }
        false => bar.set(progress.done, progress.total),
    }
}
