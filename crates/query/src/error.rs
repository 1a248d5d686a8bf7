use dslag_engine::Fault;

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
    #[error("no replicated changes in the logs of {servers}\n  {reason}")]
    NoUsableChanges { servers: String, reason: String },
    #[error("no change is left after {filter}\n  {hint}")]
    NothingMatches { filter: &'static str, hint: String },
    #[error("{option} names {name:?}, which is no server here\n  The servers are {known}.")]
    UnknownServer {
        option: &'static str,
        name: String,
        known: String,
    },
    #[error(
        "{0:?} is neither a CSN nor an entry\n  Give 20 hex digits, a DN, an RDN such as uid=ann, or a uid."
    )]
    NotTraceable(String),
    #[error("{0:?} is not a DN\n  A suffix looks like dc=example,dc=com.")]
    BadSuffix(String),
    /// A mistake in the user's own SQL.
    #[error("{0}")]
    Sql(String),
    #[error(
        "this query needs more memory than the machine allows: {0}\n  Narrow the query, or its time range."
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

impl From<dslag_engine::Error> for Error {
    fn from(error: dslag_engine::Error) -> Error {
        use dslag_engine::Error as Engine;
        let mut causes =
            std::iter::successors(std::error::Error::source(&error), |cause| cause.source());
        if let Some(store) = causes.find_map(|cause| cause.downcast_ref::<dslag_store::Error>()) {
            return Error::Read(store.to_string());
        }
        match error {
            Engine::Files(cause) => (cause.downcast()).map_or_else(
                |other| Error::Read(other.to_string()),
                |store| Error::Store(*store),
            ),
            Engine::Query { fault, message, .. } => match fault {
                Fault::User => Error::Sql(message),
                Fault::Memory => Error::Memory(message),
                Fault::Read => Error::Read(message),
                Fault::Ours(step) => Error::bug(step)(message),
            },
            Engine::Spill(cause) => Error::Spill(cause),
            Engine::Cluster(message) => Error::Cluster(message),
        }
    }
}

impl Error {
    pub(crate) fn bug<E: ToString>(step: &'static str) -> impl Fn(E) -> Error {
        move |cause| Error::Bug {
            step,
            cause: cause.to_string(),
        }
    }
}
