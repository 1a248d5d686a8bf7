use std::io;
use std::path::{Path, PathBuf};

/// Why there is no report. The messages are ready for the user.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Analysis(#[from] dslag_query::Error),
    #[error("cannot write {}: {cause}\n  Check the path, its permissions and the free space, or write elsewhere.", path.display())]
    Write { path: PathBuf, cause: String },
    #[error(
        "snapshot {0} of this data gives another report, so nothing was written\n  Give the dataset, and any hidden options, with which the report was made."
    )]
    NotTheSame(u64),
}

impl Error {
    /// For `map_err`.
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Error {
        move |cause| {
            // tempfile appends the hidden name, which means nothing to the user.
            let cause = cause.to_string();
            let cause = cause
                .split(" at path ")
                .next()
                .unwrap_or_default()
                .to_owned();
            Error::Write {
                path: path.to_owned(),
                cause,
            }
        }
    }
}
