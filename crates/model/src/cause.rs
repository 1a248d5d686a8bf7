use serde::{Serialize, Serializer};

macro_rules! causes {
    ($($(#[$doc:meta])* $cause:ident $name:literal,)*) => {
        /// Why something went wrong.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Cause { $($(#[$doc])* $cause,)* }

        impl Cause {
            pub fn name(self) -> &'static str {
                match self { $(Cause::$cause => $name,)* }
            }
        }
    };
}

causes! {
    /// It stopped, crashed, or fell silent to everyone.
    ServerDown "server_down",
    /// The network or DNS.
    Unreachable "unreachable",
    BindFailed "bind_failed",
    NotPermitted "not_permitted",
    TlsFailed "tls_failed",
    /// The receiver has no replica of the agreement's suffix.
    NoReplica "no_replica",
    Disabled "disabled",
    Schedule "schedule",
    /// The agreement was edited when the trouble began or ended, and no more is known.
    Reconfigured "reconfigured",
    GenerationId "generation_id",
    ChangelogPurged "changelog_purged",
    Restored "restored",
    InitFailed "init_failed",
    DuplicateReplicaId "duplicate_replica_id",
    TimeSkew "time_skew",
    HungWrite "hung_write",
    TooLarge "too_large",
    /// The disk, locks or descriptors ran out.
    Resources "resources",
    Contention "contention",
    SlowWrite "slow_write",
    /// Clients wrote more than the link carries.
    Burst "burst",
}

impl Serialize for Cause {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// A command that runs as it is, in a shell on `server`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Command {
    pub server: String,
    pub command: String,
}

/// Whether a server's copy of a suffix must be replaced.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Initialisation {
    pub needed: bool,
    /// Absent where none is needed, or the logs do not decide.
    pub server: Option<String>,
    pub from: Option<String>,
}
