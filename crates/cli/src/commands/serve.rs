use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use dslag_query::model::Nanos;
use dslag_query::{Options, Resources};
use dslag_web::{Api, Data, HttpServer, SQL_WORKER_FLAG, Settings};

use crate::console;
use crate::flags::length_of_time;
use crate::reading::{Cluster, Limits, Need, Reading};

const EXAMPLES: &str = "\
Examples:
  dslag serve
  dslag serve --dataset data
  dslag serve --root /srv/cases --output-dir /srv/cases/reports --listen 127.0.0.1:8389

The first line on stdout is the URL to open. Whoever has its token can read the logs.";

/// The servers' logs, and the dataset of the example timer.
const SYSTEM_ROOTS: [&str; 2] = ["/var/log/dirsrv", "/var/lib/dslag"];

/// Make and explore reports in a web browser
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Listen here; port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:0", value_parser = socket_address)]
    listen: SocketAddr,

    /// A name, beyond localhost, under which browsers reach this server
    #[arg(long, value_name = "NAME", num_args = 1..)]
    allow_host: Vec<String>,

    #[command(flatten)]
    reach: Reach,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    limits: Limits,

    #[arg(long = SQL_WORKER_FLAG, hide = true)]
    sql_worker: bool,
}

/// What the page may read, write and spend.
#[derive(clap::Args)]
pub struct Reach {
    /// The page reads only below these [default: /var/log/dirsrv, /var/lib/dslag, and the current
    /// directory or, in Cockpit, the home and temporary directories]
    #[arg(long, value_name = "DIR", num_args = 1.., value_hint = clap::ValueHint::DirPath)]
    pub root: Vec<PathBuf>,

    /// The page writes reports only below this [default: ~/.local/share/dslag/reports]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub output_dir: Option<PathBuf>,

    /// Stop a query of the SQL console after this long
    #[arg(long, value_name = "DURATION", default_value = "30s", value_parser = length_of_time)]
    pub sql_time_limit: Nanos,
}

impl Reach {
    /// `usual` are roots, with the system's, unless `--root` is given.
    pub fn settings(
        self,
        usual: impl IntoIterator<Item = PathBuf>,
        resources: Resources,
    ) -> Result<Settings> {
        for root in &self.root {
            root.metadata()
                .with_context(|| format!("cannot use --root {}", root.display()))?;
        }
        let data_home = std::env::var_os("XDG_DATA_HOME")
            .map(PathBuf::from)
            .filter(|path| path.is_absolute());
        let data_home = data_home.or_else(|| Some(std::env::home_dir()?.join(".local/share")));
        // A service starts in `/`, and nobody means the whole disk by that.
        let usual = usual.into_iter().filter(|path| path.parent().is_some());
        Ok(Settings {
            roots: match self.root.is_empty() {
                true => SYSTEM_ROOTS
                    .map(PathBuf::from)
                    .into_iter()
                    .chain(usual)
                    .collect(),
                false => self.root,
            },
            output_dir: (self
                .output_dir
                .or(data_home.map(|home| home.join("dslag/reports"))))
            .context("there is no home directory to keep reports in\nGive --output-dir.")?,
            resources,
            sql_time_limit: Duration::from_nanos(self.sql_time_limit.0.unsigned_abs()),
        })
    }
}

pub async fn run(mut args: Args) -> Result<()> {
    if args.sql_worker {
        return Ok(dslag_web::run_sql_worker().await?);
    }
    args.reading.settle()?;
    let options = Options {
        levels: args.limits.levels(),
        ..args.reading.options()?
    };
    let settings = args
        .reach
        .settings(std::env::current_dir(), args.reading.analysis.resources())?;
    let server = HttpServer::bind(args.listen, args.allow_host).await?;
    let source = args
        .reading
        .is_given()
        .then(|| args.reading.open(Need::EveryOperation, Cluster::default()));
    let served = source.transpose()?.map(|source| Data {
        dataset: source.dataset,
        snapshot: Arc::new(source.snapshot),
        options: options.clone(),
    });
    let roots: Vec<_> = settings
        .roots
        .iter()
        .map(|root| root.to_string_lossy())
        .collect();
    let reach = format!(
        "The page reads below {} and writes below {}. Ctrl-C stops it.",
        roots.join(", "),
        settings.output_dir.display()
    );
    let api = match served {
        Some(data) if args.reading.is_latest() => Api::following(settings, options, data).await?,
        served => Api::new(settings, options, served).await?,
    };

    console::print(&server.url())?;
    console::note(&reach);
    if !args.listen.ip().is_loopback() {
        console::warn(
            "other machines can connect, and nothing is encrypted, not even the token\nPrefer an SSH tunnel to a loopback address, or Cockpit.",
        );
    }
    Ok(server.run(api).await?)
}

fn socket_address(text: &str) -> Result<SocketAddr, &'static str> {
    let port_alone = text
        .trim_start_matches(':')
        .parse()
        .map(|port| SocketAddr::from(([127, 0, 0, 1], port)));
    (port_alone
        .ok()
        .or_else(|| text.to_socket_addrs().ok()?.next()))
    .ok_or("give an address and a port, as 127.0.0.1:8389 or [::1]:8389")
}
