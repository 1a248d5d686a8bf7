use anyhow::Result;
use clap_complete::Shell;

use crate::console;

const EXAMPLES: &str = "\
Examples:
  dslag completions bash > ~/.local/share/bash-completion/completions/dslag
  dslag completions fish > ~/.config/fish/completions/dslag.fish";

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub fn run(args: Args, mut command: clap::Command) -> Result<()> {
    // clap_complete panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "dslag", &mut script);
    console::print_raw(&script)
}
