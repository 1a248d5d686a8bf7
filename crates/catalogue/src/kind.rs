use serde::Deserialize;

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident $name:literal,)*) => {
        /// What a message is about. Datasets store its name.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
        #[non_exhaustive]
        pub enum Kind {
            $($(#[$doc])* #[serde(rename = $name)] $kind,)*
            #[default]
            #[serde(other)]
            Other,
        }

        impl Kind {
            /// Without [`Kind::Other`].
            pub const ALL: &[Kind] = &[$(Kind::$kind,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Kind::$kind => $name,)*
                    Kind::Other => "other",
                }
            }
        }
    };
}

kinds! {
    Started "started",
    Stopping "stopping",
    Stopped "stopped",
    /// Logged at the next start.
    Crashed "crashed",
    Resumed "resumed",
    InitStarted "init_started",
    InitFinished "init_finished",
    InitFailed "init_failed",
    Offline "offline",
    Online "online",
    Imported "imported",
    GenerationId "generation_id",
    ChangelogPurged "changelog_purged",
    DuplicateReplicaId "duplicate_replica_id",
    TimeSkew "time_skew",
    Halted "halted",
    NotPermitted "not_permitted",
    NoReplica "no_replica",
    CertificateExpired "certificate_expired",
    TlsFailed "tls_failed",
    Unreachable "unreachable",
    BindFailed "bind_failed",
    /// A session broke off. That alone tells no cause.
    ConnectionLost "connection_lost",
    TooLarge "too_large",
    DiskFull "disk_full",
    OutOfLocks "out_of_locks",
    OutOfDescriptors "out_of_descriptors",
    ApplyFailed "apply_failed",
    /// An entry was brought back or made up, to be the parent of one that was added meanwhile.
    Glue "glue",
    CleanAllRuv "cleanallruv",
    InitDelayed "init_delayed",
    /// By an import or a restore, and not by an initialisation.
    DataReplaced "data_replaced",
    ChangelogRecreated "changelog_recreated",
    ClockJumped "clock_jumped",
    NoChangelog "no_changelog",
    PasswordPolicy "password_policy",
    Schema "schema",
    RetroChangelog "retro_changelog",
    Deadlock "deadlock",
    DatabaseFull "database_full",
    DatabaseFailed "database_failed",
    StaleReplicaId "stale_replica_id",
    WindowsSync "windows_sync",
    /// The status of an agreement, or what a tool says of it. No log has it.
    Status "status",
    /// It looks like an error, and healthy servers log it.
    Noise "noise",
}

impl Kind {
    /// A start or an end. Their order tells what state a server or a link is in, so none is a repeat of another.
    pub fn is_milestone(self) -> bool {
        use Kind::*;
        let of_link = matches!(self, Resumed | InitStarted | InitFinished);
        let of_data = matches!(self, Offline | Online | Imported);
        of_link || of_data || matches!(self, Started | Stopping | Stopped | Crashed)
    }
}
