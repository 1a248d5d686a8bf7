//! The paths of logs, which every command takes with or without `--log-dirs`.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use dslag_store::ssh::Url;
use dslag_store::{Dataset, remote_path, split_name};

use crate::defaults;
use crate::failure::Usage;
use crate::flags::INPUT;

#[derive(clap::Args)]
#[group(skip)]
pub struct Paths {
    /// Directories, files or archives of access logs, with any errors logs and dse.ldif; ssh://[USER@]HOST[:PORT][/PATH]; - for stdin. NAME=PATH names the server
    #[arg(value_name = "PATH", value_hint = clap::ValueHint::AnyPath)]
    operands: Vec<OsString>,

    /// The same paths, as dsconf takes them
    #[arg(long, value_name = "PATH", num_args = 1.., value_hint = clap::ValueHint::AnyPath, help_heading = INPUT)]
    log_dirs: Vec<OsString>,
}

/// Whether it names something that can be read.
pub fn is_path(typed: impl AsRef<OsStr>) -> bool {
    let is_there = |path: &OsStr| path == "-" || is_url(path) || Path::new(path).exists();
    let named = split_name(typed.as_ref());
    is_there(typed.as_ref()) || named.is_some_and(|(_, path)| is_there(path.as_ref()))
}

fn is_url(path: &OsStr) -> bool {
    is_s3(path) || path.to_str().is_some_and(Url::is_meant)
}

fn is_s3(path: &OsStr) -> bool {
    path.as_encoded_bytes().starts_with(b"s3://")
}

impl Paths {
    pub fn all(&self) -> Vec<&OsStr> {
        let all = self.log_dirs.iter().chain(&self.operands);
        all.map(OsString::as_os_str).collect()
    }

    /// At least one, and no `ssh://` path that is wrong.
    pub fn required(&self) -> Result<Vec<&OsStr>, Usage> {
        let all = self.all();
        for path in &all {
            remote_path(path).map_err(|bad| Usage(bad.to_string()))?;
        }
        let none = "there is nothing to read\nGive the logs' paths, with or without --log-dirs, or set sources in /etc/dslag.toml.";
        Some(all)
            .filter(|all| !all.is_empty())
            .ok_or(Usage(none.to_owned()))
    }

    /// Takes those of the settings file, if none was typed. True if it did.
    pub fn or_settings(&mut self) -> bool {
        let is_empty = self.all().is_empty();
        self.extend(
            defaults::get()
                .sources
                .iter()
                .filter(|_| is_empty)
                .map(Into::into),
        );
        is_empty
    }

    pub fn extend(&mut self, paths: impl IntoIterator<Item = OsString>) {
        self.operands.extend(paths);
    }

    pub fn takes_stdin(&self) -> bool {
        (self.all().iter()).any(|path| *path == "-" || path.as_encoded_bytes().ends_with(b"=-"))
    }

    /// Whether something is here that is no path.
    pub fn has_operand(&self) -> bool {
        !self.operands.iter().all(is_path)
    }

    /// Whether the last of several `--log-dirs` is rather an operand.
    pub fn ends_with(&self, is_operand: impl Fn(&str) -> bool) -> bool {
        let last = self.log_dirs.iter().skip(1).next_back();
        last.is_some_and(|last| !is_path(last) && last.to_str().is_some_and(is_operand))
    }

    /// Takes a command's own operand from before or after the paths.
    pub fn take_operand(
        &mut self,
        has_dataset: bool,
        is_operand: impl Fn(&str) -> bool,
    ) -> Option<String> {
        let settings = defaults::get();
        let has_source =
            !self.log_dirs.is_empty() || settings.dataset.is_some() || !settings.sources.is_empty();
        let fits = |text: &OsString| !is_path(text) && text.to_str().is_some_and(&is_operand);
        let taken = match &self.operands[..] {
            [only] if has_dataset || has_source && (only == "-" || !is_path(only)) => {
                self.operands.pop()
            }
            [.., last] if fits(last) => self.operands.pop(),
            [first, ..] if fits(first) => Some(self.operands.remove(0)),
            _ if self.ends_with(&is_operand) => self.log_dirs.pop(),
            _ => None,
        };
        taken.map(|text| text.to_string_lossy().into_owned())
    }

    /// Takes the only path if it is a dataset's.
    pub fn take_dataset(&mut self) -> Option<String> {
        let [path] = self.all()[..] else { return None };
        let text = path
            .to_str()
            .filter(|_| is_s3(path) || Dataset::is_at(Path::new(path)))?
            .to_owned();
        (self.operands, self.log_dirs) = Default::default();
        Some(text)
    }
}
