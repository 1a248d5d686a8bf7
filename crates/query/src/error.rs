use datafusion::error::DataFusionError;

pub type Result<T> = std::result::Result<T, Error>;

/// Why an analysis failed. Each message is ready for the user.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Store(#[from] dslag_store::Error),
    /// A file of the dataset turned out damaged or unreadable while it was being read.
    #[error("{0}")]
    Read(String),
    #[error(
        "no replicated changes in the logs of {servers}\n  No RESULT line has a csn= field. \
         Is replication enabled there, and nsslapd-csnlogging on?"
    )]
    NoChanges { servers: String },
    #[error("no change is left after {filter}\n  {hint}")]
    NothingMatches { filter: &'static str, hint: String },
    #[error("{option} names {name:?}, which is no server here\n  The servers are {known}.")]
    UnknownServer {
        option: &'static str,
        name: String,
        known: String,
    },
    #[error(
        "{0:?} is neither a CSN nor a DN\n  Give 20 hex digits, or a DN such as uid=ann,dc=example,dc=com."
    )]
    NotTraceable(String),
    #[error("{0:?} is not a DN\n  A suffix looks like dc=example,dc=com.")]
    BadSuffix(String),
    /// A mistake in the user's own SQL.
    #[error("{0}")]
    Sql(String),
    #[error(
        "the memory limit is too small for this query: {0}\n  Raise --memory-limit, or narrow the time range."
    )]
    Memory(String),
    #[error("cannot use temporary space in {directory}: {0}\n  Free some, or set TMPDIR to another directory.", directory = std::env::temp_dir().display())]
    Spill(#[source] std::io::Error),
    #[error("{0}")]
    Cluster(String),
    #[error(
        "too many servers, replica ids and years of CSNs for one analysis\n  Name fewer suffixes with --suffixes."
    )]
    TooWide,
    /// The error of a caller that takes a stream of rows.
    #[error(transparent)]
    Output(std::io::Error),
    #[error(
        "dslag failed in {step}: {cause}\n  This is a fault in dslag. Please report it with this message."
    )]
    Bug { step: &'static str, cause: String },
}

impl Error {
    /// Sorts a failure of DataFusion by whose fault it is. `otherwise` takes what is the SQL's.
    pub(crate) fn sort(error: DataFusionError, otherwise: impl FnOnce(String) -> Error) -> Error {
        let mut cause: Option<&(dyn std::error::Error + 'static)> = Some(&error);
        while let Some(error) = cause {
            if let Some(store) = error.downcast_ref::<dslag_store::Error>() {
                return Error::Read(store.to_string());
            }
            cause = error.source();
        }
        match error.find_root() {
            DataFusionError::ResourcesExhausted(message) => {
                Error::Memory(message.lines().last().unwrap_or_default().trim().to_owned())
            }
            DataFusionError::ParquetError(_)
            | DataFusionError::ObjectStore(_)
            | DataFusionError::IoError(_) => Error::Read(error.strip_backtrace()),
            DataFusionError::SQL(syntax, _) => otherwise(
                syntax
                    .to_string()
                    .replace("sql parser error", "cannot read the SQL"),
            ),
            _ => otherwise(error.strip_backtrace()),
        }
    }

    /// For a failure in dslag's own SQL.
    pub(crate) fn during(step: &'static str) -> impl Fn(DataFusionError) -> Error {
        move |error| Error::sort(error, |cause| Error::Bug { step, cause })
    }

    pub(crate) fn bug<E: ToString>(step: &'static str) -> impl Fn(E) -> Error {
        move |cause| Error::Bug {
            step,
            cause: cause.to_string(),
        }
    }
}
