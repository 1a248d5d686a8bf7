use serde::Serialize;

use super::Time;

/// A link that should exist, as its sender's `dse.ldif` has it.
///
/// Anonymous results have no `name`, `host` and `bind_dn`.
#[derive(Clone, Debug, Serialize)]
pub struct Agreement {
    pub sender: String,
    /// Absent if it is none of the servers whose logs are given.
    pub receiver: Option<String>,
    pub suffix: String,
    pub name: Option<String>,
    pub enabled: bool,
    /// Its windows, with commas between. Absent if it runs at all times.
    pub schedule: Option<String>,
    /// Attributes, with spaces between.
    pub excluded: Option<String>,
    pub host: Option<String>,
    pub port: Option<u16>,
    pub transport: Option<String>,
    pub bind_method: Option<String>,
    pub bind_dn: Option<String>,
    pub sender_role: Option<&'static str>,
    pub sender_replica_id: Option<u16>,
    pub receiver_role: Option<&'static str>,
    pub receiver_replica_id: Option<u16>,
    /// The end of the last session that the receiver logged.
    pub last_session: Option<Time>,
}
