//! Everything that can go wrong, worded for the administrator.

use std::io;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(
        "{given} is not a place for a dataset: {reason}\n  Give a directory, or s3://BUCKET/PREFIX."
    )]
    Location { given: String, reason: &'static str },
    #[error("there is no dataset at {0}\n  Create one with: dslag ingest --dataset {0} LOG_DIR...")]
    NoDataset(String),
    #[error(
        "{0} is not empty and is not a dslag dataset\n  Give a new or empty place to --dataset."
    )]
    NotEmpty(String),
    #[error(
        "the dataset at {0} has no snapshot yet\n  Add logs with: dslag ingest --dataset {0} LOG_DIR..."
    )]
    Empty(String),
    #[error(
        "{path} is of dataset format {found}, which is newer than this dslag reads (format {})\n  Upgrade dslag.",
        crate::FORMAT
    )]
    NewerFormat { path: String, found: u64 },
    #[error("there is no snapshot {number}: the dataset has snapshots {oldest} to {latest}")]
    NoSnapshot {
        number: u64,
        oldest: u64,
        latest: u64,
    },
    #[error(
        "snapshot {number} was pruned\n  The dataset has those from {oldest} on, and any that `dslag dataset info` lists as kept for reports."
    )]
    Pruned { number: u64, oldest: u64 },
    #[error(
        "{0} is missing from the dataset\n  Restore it from a backup. `dslag dataset verify` lists every such file."
    )]
    Missing(String),
    #[error(
        "{path} is damaged: {reason}\n  Restore it from a backup. `dslag dataset verify` lists every such file."
    )]
    Damaged { path: String, reason: String },
    #[error("cannot {action} {path}: {cause}{}", advice(.cause))]
    Io {
        action: &'static str,
        path: String,
        cause: io::Error,
    },
    #[error(
        "cannot {action} {path}: {cause}\n  Check the bucket's name, AWS_ENDPOINT_URL, AWS_REGION and the AWS credentials."
    )]
    Remote {
        action: &'static str,
        path: String,
        cause: String,
    },
    #[error(
        "the store did not confirm {path}: {cause}\n  It may still arrive, and the dataset is sound either way. Run the command again: nothing is stored twice."
    )]
    Unconfirmed { path: String, cause: String },
    #[error(
        "the server of {0} overwrites objects in spite of If-None-Match, so commits would not be safe\n  Use an S3 server with conditional writes, or a directory."
    )]
    Unconditional(String),
    #[error("{0}")]
    Input(String),
    #[error("nothing was stored, because --strict turns these warnings into failure:\n  {}", .0.join("\n  "))]
    Strict(Vec<String>),
    #[error(
        "other runs kept changing the same part of {0}, so nothing was stored\n  Run the command again."
    )]
    Contended(String),
    #[error("cancelled; nothing was stored")]
    Cancelled,
    #[error("cannot encode a table: {0}\n  This is a bug in dslag.")]
    Encoding(String),
}

impl Error {
    /// For `map_err`.
    #[doc(hidden)]
    pub fn io(
        action: &'static str,
        path: impl AsRef<std::path::Path>,
    ) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::Io {
            action,
            path: path.as_ref().display().to_string(),
            cause,
        }
    }

    #[doc(hidden)]
    pub fn encoding(cause: impl ToString) -> Error {
        Error::Encoding(cause.to_string())
    }
}

fn advice(cause: &io::Error) -> &'static str {
    use io::ErrorKind::{FileTooLarge, PermissionDenied, QuotaExceeded, StorageFull};
    match cause.kind() {
        StorageFull | QuotaExceeded | FileTooLarge => {
            "\n  Nothing was stored. Make room there and run the command again."
        }
        PermissionDenied => {
            "\n  Logs and datasets are for their owner alone: run dslag as that user. If a dataset has files of another, give them back with chown -R."
        }
        _ => "",
    }
}
