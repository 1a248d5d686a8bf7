//! Copies what is new in a host's logs, with the system's `ssh`. It knows nothing of what they say.
//!
//! [`fetch`] opens a `session` with the shell at a [`Url`], which `remote.sh` teaches to list files and
//! to send parts of them. The `plan` holds that `listing` against the [`Known`] files, and each that
//! has changed becomes a [`Copied`] one in a temporary directory.
//!
//! Nothing is written on the host. A file's name only ever travels from there to here, and files are
//! asked for by number. `dse.ldif` is cut down to what dslag keeps before it leaves. A running server is
//! also asked for its state, by searches over LDAPI.

mod fetch;
mod listing;
mod plan;
mod session;

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use dslag_names::printable;
pub use dslag_names::{BadUrl, Url, is_user_name};
pub use fetch::{Copied, Fetched, fetch};
pub use plan::Known;

/// How to reach hosts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The user as whom `sudo` reads the files.
    pub sudo: Option<String>,
    /// For connecting, and for any silence after that.
    pub timeout: Duration,
    /// For `ssh -F`.
    pub config: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            sudo: None,
            timeout: Duration::from_secs(30),
            config: None,
        }
    }
}

/// Why a host gave no logs.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot run ssh: {0}. Install the OpenSSH client")]
    NoSsh(#[source] io::Error),
    #[error("no answer for {} s. See whether the host is up, or raise --ssh-timeout", .0.as_secs_f64())]
    Silent(Duration),
    /// What ssh, sudo or the shell said last, and what to do about it.
    #[error("{0}")]
    Ended(String),
    #[error("{0} may not be read. Only their owner may read the logs: add --sudo")]
    Denied(String),
    #[error(
        "{path} may not be read by {user}, as whom sudo reads. Give --sudo=USER with its owner"
    )]
    DeniedWithSudo { path: String, user: String },
    #[error(
        "it has no file named access there. A server's logs are in /var/log/dirsrv/slapd-INSTANCE"
    )]
    NoLogs,
    #[error("its answer makes no sense. It needs a POSIX shell, with awk, cksum, head and tail")]
    Garbled,
    #[error("its logs were rotated again and again while they were read. Try once more")]
    Unsteady,
    /// No fault of the host's.
    #[error(
        "cannot write to the temporary directory: {0}. Set TMPDIR to one with room for the logs"
    )]
    Local(#[source] io::Error),
    #[error("cancelled")]
    Cancelled,
}
