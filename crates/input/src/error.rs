//! Why a path gave no log, and why none did.

use std::{fmt, io};

/// A path that gave no log.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    pub path: String,
    pub reason: String,
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.path, self.reason)
    }
}

/// Why nothing can be read.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0} does not exist\n  Give a log directory, a log file, an archive, or - for stdin.")]
    Absent(String),
    #[error("no access logs found{}", .0.iter().map(|s| format!("\n  {s}")).collect::<String>())]
    NoLogs(Vec<Skipped>),
    #[error(
        "{path} holds the logs of {servers} servers, so it cannot be named {name}\n  \
         Give NAME=PATH for each server's own directory or file, or leave the name out."
    )]
    SeveralServers {
        name: String,
        path: String,
        servers: usize,
    },
    #[error("{path}: {cause}")]
    Limit { path: String, cause: String },
    #[error(
        "cannot unpack {path} into the temporary directory: {cause}\n  \
         Set TMPDIR to a directory with room for the uncompressed logs."
    )]
    Spool { path: String, cause: io::Error },
}
