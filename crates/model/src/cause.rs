use serde::{Deserialize, Serialize};

macro_rules! causes {
    ($($(#[$doc:meta])* $cause:ident $name:literal,)*) => {
        /// Why something went wrong.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Cause { $($(#[$doc])* #[serde(rename = $name)] $cause,)* }

        impl Cause {
            pub const ALL: &[Cause] = &[$(Cause::$cause,)*];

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
    /// The receiver refuses writes, since its data is read-only.
    ReadOnly "read_only",
    Schema "schema",
    /// The receiver refuses replicated lockout counters.
    PasswordPolicy "password_policy",
    /// The agreement is gone.
    Deleted "deleted",
    /// The agreement retries nothing.
    Halted "halted",
    NoChangelog "no_changelog",
    /// The retro changelog is stuck, and fails every write.
    RetroChangelog "retro_changelog",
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
    /// How many changes, by the logs, only `server` holds. The finding's `query` lists them.
    pub discards: Option<u64>,
}
