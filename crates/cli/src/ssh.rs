//! The options for `ssh://` paths.

use std::path::PathBuf;
use std::time::Duration;

use dslag_query::model::Nanos;
use dslag_store::Remote;
use dslag_store::ssh::is_user_name;

use crate::flags::length_of_time;

const SSH: &str = "Over ssh";

#[derive(clap::Args)]
#[group(skip)]
pub struct Ssh {
    /// Read the logs through sudo on each host, as root or as this user
    #[arg(long, value_name = "USER", num_args = 0..=1, require_equals = true, default_missing_value = "root", value_parser = user, help_heading = SSH)]
    sudo: Option<String>,

    /// Read them without sudo, whatever the settings file says
    #[arg(long, conflicts_with = "sudo", help_heading = SSH)]
    no_sudo: bool,

    /// Give up on a host that takes this long to connect, or then falls silent for as long
    #[arg(long, value_name = "DURATION", default_value = "30s", value_parser = patience, help_heading = SSH)]
    ssh_timeout: Nanos,

    /// Have ssh read this file in place of ~/.ssh/config
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath, help_heading = SSH)]
    ssh_config: Option<PathBuf>,
}

fn user(text: &str) -> Result<String, &'static str> {
    (is_user_name(text).then(|| text.to_owned())).ok_or("it is no user's name")
}

fn patience(text: &str) -> Result<Nanos, String> {
    Some(length_of_time(text)?)
        .filter(|limit| limit.0 > 0)
        .ok_or("it must be above zero".to_owned())
}

impl Ssh {
    pub fn remote(&self) -> Remote {
        let mut remote = Remote::default();
        remote.ssh.sudo = self.sudo.clone().filter(|_| !self.no_sudo);
        remote.ssh.timeout = Duration::from_nanos(self.ssh_timeout.0.unsigned_abs());
        remote.ssh.config.clone_from(&self.ssh_config);
        remote
    }
}
