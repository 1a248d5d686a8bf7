use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use dslag_query::{Options, Resources};
use dslag_web::Api;

use super::serve::Reach;
use crate::console;

const EXAMPLES: &str = "\
Examples:
  sudo dslag cockpit install
  dslag cockpit install --destination ~/.local/share/cockpit/dslag
  dslag cockpit install --destination stage/usr/share/cockpit/dslag --program /usr/bin/dslag";

/// Put the web UI into Cockpit
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Write the Cockpit package, which shows as "Replication lag" under Tools
    #[command(after_help = EXAMPLES)]
    Install {
        /// The package's own directory [default: /usr/local/share/cockpit/dslag for root, else
        /// ~/.local/share/cockpit/dslag]
        #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
        destination: Option<PathBuf>,

        /// The dslag that the page runs [default: this one]
        #[arg(long, value_name = "PATH", value_hint = clap::ValueHint::ExecutablePath)]
        program: Option<PathBuf>,

        #[command(flatten)]
        reach: Reach,
    },
    /// Answer the Cockpit page's calls on stdin and stdout; the page starts this itself
    Api(Reach),
}

pub async fn run(args: Args) -> Result<()> {
    match args.action {
        Action::Install {
            destination,
            program,
            reach,
        } => {
            let destination = destination.map_or_else(usual_destination, Ok)?;
            let program = program.map_or_else(std::env::current_exe, Ok)?;
            dslag_web::install_cockpit_package(&destination, &command(&program, &reach)?)?;
            console::print(&destination.to_string_lossy())?;
            console::note("Log in to Cockpit again, and choose Replication lag under Tools.");
            Ok(())
        }
        Action::Api(reach) => {
            // sosreports land in the temporary directories, as do the reports of lib389's page.
            let usual = std::env::home_dir()
                .into_iter()
                .chain(["/tmp", "/var/tmp"].map(PathBuf::from));
            let api = Api::new(
                reach.settings(usual, Resources::default())?,
                Options::default(),
                None,
            )
            .await?;
            Ok(dslag_web::answer_on_stdio(api).await?)
        }
    }
}

fn usual_destination() -> Result<PathBuf> {
    use std::os::unix::fs::MetadataExt;
    if Path::new("/proc/self")
        .metadata()
        .is_ok_and(|process| process.uid() == 0)
    {
        return Ok("/usr/local/share/cockpit/dslag".into());
    }
    let home = std::env::home_dir().context("there is no home directory\nGive --destination.")?;
    Ok(home.join(".local/share/cockpit/dslag"))
}

/// The arguments with which the page starts `dslag cockpit api`.
fn command(program: &Path, reach: &Reach) -> Result<Vec<String>> {
    let text = |path: &Path| {
        let absolute = std::path::absolute(path)?.into_os_string().into_string();
        absolute
            .ok()
            .with_context(|| format!("{} is not UTF-8, which Cockpit needs", path.display()))
    };
    let mut command = vec![text(program)?, "cockpit".into(), "api".into()];
    for root in &reach.root {
        command.extend(["--root".into(), text(root)?]);
    }
    if let Some(directory) = &reach.output_dir {
        command.extend(["--output-dir".into(), text(directory)?]);
    }
    command.extend([
        "--sql-time-limit".into(),
        reach.sql_time_limit.seconds().to_string(),
    ]);
    Ok(command)
}
