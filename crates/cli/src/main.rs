//! The `dslag` binary: arguments, progress and exit codes.
//!
//! Each file in [`commands`] holds one command's arguments and its `run`. They print through
//! [`console`], and leave errors to [`failure`]. [`process`] gives them a runtime and a temporary
//! directory, and ends them cleanly on a signal. Those that read logs or a dataset share [`reading`].

mod commands;
mod console;
mod failure;
mod paths;
mod process;
mod progress;
mod reading;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::{Cli, check};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // To a monitor, exit codes 1 and 2 are verdicts, so `check` must never fail with them.
    let is_check = std::env::args_os()
        .nth(1)
        .is_some_and(|command| command == "check");
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(mistake) if is_check && mistake.use_stderr() => {
            let _ = mistake.print();
            return check::unknown(&failure::in_one_line(&mistake)).into();
        }
        Err(mistake) => mistake.exit(),
    };
    ExitCode::from(process::run(|| cli.command.run()).unwrap_or_else(|error| {
        let code = failure::report(&error);
        if is_check {
            check::unknown(&failure::message(&error))
        } else {
            code
        }
    }))
}
