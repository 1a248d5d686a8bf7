//! The `dslag` command: arguments, progress and exit codes. It is a library so that tests can see its options.
//!
//! Each file in `commands` holds one command's arguments and its `run`. They print through
//! `console`, and leave errors to `failure`. `process` gives them a runtime and a temporary
//! directory, and ends them cleanly on a signal. Those that read logs or a dataset share `reading`,
//! `paths`, `analysis` and `ssh`. What is not typed may come from the `settings` file, which adds flags
//! and sets the `defaults`.

mod analysis;
mod commands;
mod console;
mod defaults;
mod failure;
mod flags;
mod paths;
mod place;
mod process;
mod progress;
mod reading;
mod settings;
mod source;
mod ssh;

use std::process::ExitCode;

use clap::CommandFactory;

use crate::commands::{Cli, check};

/// The definitions of all commands and options.
pub fn command() -> clap::Command {
    Cli::command()
}

/// Runs the process's command line.
pub fn main() -> ExitCode {
    // To a monitor, exit codes 1 and 2 are verdicts, so `check` must never fail with them.
    let is_check =
        flags::command_name(std::env::args_os()).is_some_and(|(_, name)| name == "check");
    let typed = match command().try_get_matches() {
        Ok(typed) => typed,
        Err(mistake) if is_check && mistake.use_stderr() => {
            let _ = mistake.print();
            return check::unknown(&failure::in_one_line(&mistake)).into();
        }
        Err(mistake) => mistake.exit(),
    };
    ExitCode::from(
        process::run(async move || settings::complete(&typed)?.command.run().await).unwrap_or_else(
            |error| {
                let code = failure::report(&error);
                if is_check {
                    check::unknown(&failure::message(&error))
                } else {
                    code
                }
            },
        ),
    )
}
