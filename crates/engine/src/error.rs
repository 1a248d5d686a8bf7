//! Why a query failed, and whose fault that is.

use datafusion::error::DataFusionError;

use crate::FileError;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// What [`Files`](crate::Files) said of a file.
    #[error("{0}")]
    Files(FileError),
    /// `cause` leads to the error of the object store, where that failed.
    #[error("{message}")]
    Query {
        fault: Fault,
        message: String,
        #[source]
        cause: Option<Box<DataFusionError>>,
    },
    #[error("cannot use temporary space: {0}")]
    Spill(std::io::Error),
    #[error("{0}")]
    Cluster(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A mistake in the user's SQL.
    User,
    /// A bug in this view or step.
    Ours(&'static str),
    /// A step that cannot spill needs more than half of the memory that the machine allows.
    Memory,
    /// A file could not be read.
    Read,
}

impl Error {
    /// Sorts a failure of DataFusion. `blame` is whose the SQL is.
    pub(crate) fn sort(error: DataFusionError, blame: Fault) -> Error {
        let (fault, message) = match error.find_root() {
            DataFusionError::ResourcesExhausted(message) => {
                let last_line = message.lines().last().unwrap_or_default();
                (Fault::Memory, last_line.trim().to_owned())
            }
            DataFusionError::ParquetError(_)
            | DataFusionError::ObjectStore(_)
            | DataFusionError::IoError(_) => (Fault::Read, error.strip_backtrace()),
            DataFusionError::SQL(syntax, _) => {
                let message = syntax.to_string();
                (
                    blame,
                    message.replace("sql parser error", "cannot read the SQL"),
                )
            }
            _ => (blame, error.strip_backtrace()),
        };
        let cause = Some(Box::new(error));
        Error::Query {
            fault,
            message,
            cause,
        }
    }

    /// For a failure in a view.
    pub(crate) fn during(step: &'static str) -> impl Fn(DataFusionError) -> Error {
        move |error| Error::sort(error, Fault::Ours(step))
    }

    pub fn bug<E: ToString>(step: &'static str) -> impl Fn(E) -> Error {
        move |cause| Error::of(Fault::Ours(step), cause.to_string())
    }

    pub(crate) fn of(fault: Fault, message: String) -> Error {
        Error::Query {
            fault,
            message,
            cause: None,
        }
    }
}
