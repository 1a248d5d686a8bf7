use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap_mangen::Man;

use crate::console;

const EXAMPLES: &str = "\
Examples:
  dslag man | man -l -
  dslag man --output-dir ~/.local/share/man/man1";

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Write dslag.1 and a page for each command into this directory
    #[arg(long, value_name = "DIR")]
    output_dir: Option<PathBuf>,
}

pub fn run(args: Args, command: clap::Command) -> Result<()> {
    let command = command.disable_help_subcommand(true);
    let Some(directory) = args.output_dir else {
        let mut page = Vec::new();
        Man::new(command).render(&mut page)?;
        return console::print_raw(&page);
    };
    fs::create_dir_all(&directory)
        .and_then(|()| clap_mangen::generate_to(command, &directory))
        .with_context(|| format!("cannot write man pages to {}", directory.display()))
}
