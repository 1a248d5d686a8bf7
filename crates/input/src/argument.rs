//! A path as the user typed it.

use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use dslag_names::split_name;

use crate::{Error, Mirror};

#[derive(Debug, PartialEq, Eq)]
pub struct Argument {
    pub name: Option<String>,
    pub path: PathBuf,
}

impl Argument {
    /// A path that exists is never read as `NAME=PATH`, so `host=ldap1/` can be a directory.
    pub fn parse(typed: &OsStr, mirrors: &[Mirror]) -> Result<Argument, Error> {
        let (name, path) = match split_name(typed) {
            Some((name, path)) if is_absent(Path::new(typed)) => (Some(name.to_owned()), path),
            _ => (None, Path::new(typed)),
        };
        let argument = Argument {
            name,
            path: expand_home(path),
        };
        if !argument.is_stdin() && argument.mirror(mirrors).is_none() && is_absent(&argument.path) {
            return Err(Error::Absent(argument.display()));
        }
        Ok(argument)
    }

    pub fn mirror<'a>(&self, mirrors: &'a [Mirror]) -> Option<&'a Mirror> {
        (mirrors.iter()).find(|mirror| self.path.as_os_str() == &*mirror.given)
    }

    pub fn is_stdin(&self) -> bool {
        self.path.as_os_str() == "-"
    }

    pub fn display(&self) -> String {
        match self.path.to_string_lossy() {
            _ if self.is_stdin() => "stdin".to_owned(),
            path if path.is_empty() => "the empty path".to_owned(),
            path => path.into_owned(),
        }
    }
}

/// Most shells leave the `~` of `NAME=~/logs` alone.
fn expand_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) if is_absent(path) => home.join(rest),
        _ => path.to_owned(),
    }
}

fn is_absent(path: &Path) -> bool {
    path.metadata()
        .is_err_and(|error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory))
}
