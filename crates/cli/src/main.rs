//! The `dslag` binary: arguments, progress and exit codes.
//!
//! Each file in [`commands`] holds one command's arguments and its `run`. They print through
//! [`console`], and leave errors to [`failure`]. [`process`] gives them a runtime and a temporary
//! directory, and ends them cleanly on a signal.

mod commands;
mod console;
mod failure;
mod process;
mod progress;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let result = process::run(|| cli.command.run());
    ExitCode::from(result.unwrap_or_else(|error| failure::report(&error)))
}
