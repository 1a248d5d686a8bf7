//! Reads what a server's `dse.ldif` says of replication, and nothing else.
//!
//! The file holds passwords that can be decrypted, and plugins add secrets of their own. So
//! [`Config::read`] keeps a listed set of attributes, and its errors quote nothing from the file.
//! The same holds for the [`state`] that a search of a running server gives.

mod backend;
mod ldif;
mod schedule;
pub mod state;
#[cfg(test)]
mod tests;

use std::io::{self, BufRead};

use backend::Backends;
pub use backend::{Backend, Changelog};
use ldif::Entry;
pub use schedule::Schedule;
use serde::{Deserialize, Serialize};

/// A real one has about 150 KiB.
pub const MOST_BYTES: u64 = 16 << 20;

/// The attributes that are read, in lower case.
pub const KEPT: &[&str] = &[
    "dn",
    "objectclass",
    "cn",
    "nsslapd-localhost",
    "nsslapd-port",
    "nsslapd-secureport",
    "nsslapd-instancedir",
    "nsslapd-errorlog",
    "nsds5replicaroot",
    "nsds5replicaid",
    "nsds5replicatype",
    "nsds5flags",
    "nsds5replicahost",
    "nsds5replicaport",
    "nsds5replicatransportinfo",
    "nsds5replicabindmethod",
    "nsds5replicabinddn",
    "nsds5replicaenabled",
    "nsds5replicaupdateschedule",
    "nsds5replicatedattributelist",
    "nsds5replicastripattrs",
    "nsslapd-suffix",
    "nsslapd-readonly",
    "nsslapd-changelogmaxage",
    "nsslapd-changelogmaxentries",
];

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it is larger than {} MiB, which is the limit", MOST_BYTES >> 20)]
    TooLarge,
    #[error("the value that ends on line {0} is not base64. Copy the file again")]
    Base64(u64),
    #[error("it has no entry cn=config. Give the dse.ldif of /etc/dirsrv/slapd-INSTANCE")]
    NoConfig,
    #[error("it has no RUV and no agreement. Repeat the search as root or as Directory Manager")]
    NoState,
    #[error("it cannot be read: {0}")]
    Io(#[from] io::Error),
}

/// One server's part in replication.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Config {
    pub host: Option<String>,
    pub ports: Vec<u16>,
    /// Such as `slapd-EXAMPLE-COM`.
    pub instance: Option<String>,
    /// It has FreeIPA's plugins.
    pub is_ipa: bool,
    pub replicas: Vec<Replica>,
    pub agreements: Vec<Agreement>,
    /// The whole server takes no writes.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_read_only: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Replica {
    pub suffix: String,
    pub role: Role,
    /// Only a supplier has one.
    pub id: Option<u16>,
    /// Absent if the file has no backend for the suffix, and in datasets before format 3.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backend: Option<Backend>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Supplier,
    Hub,
    Consumer,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Agreement {
    pub name: String,
    pub suffix: String,
    pub host: String,
    pub port: Option<u16>,
    pub transport: Option<String>,
    pub bind_method: Option<String>,
    pub bind_dn: Option<String>,
    pub enabled: bool,
    /// Each is a window, as [`Schedule`] reads it.
    pub schedule: Vec<String>,
    pub excluded: Vec<String>,
    /// A modification is not sent if only these are left of it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stripped: Vec<String>,
}

impl Config {
    pub fn read(ldif: impl BufRead) -> Result<Config, Error> {
        let (mut config, mut is_dse) = (Config::default(), false);
        let mut backends = Backends::default();
        ldif::entries(ldif, KEPT, |entry| {
            let dn = entry.get("dn").unwrap_or_default().to_ascii_lowercase();
            if dn == "cn=config" {
                is_dse = true;
                config.identify(&entry);
            } else if entry.is("nsds5replica") {
                config.replicas.extend(replica(&entry));
            } else if entry.is("nsds5replicationagreement") {
                config.agreements.extend(agreement(&entry));
            } else {
                backends.add(&dn, &entry);
            }
            config.is_ipa |=
                dn.starts_with("cn=ipa_pwd_extop,") || dn.starts_with("cn=ipa topology");
        })?;
        for replica in &mut config.replicas {
            replica.backend = backends.of(&replica.suffix);
        }
        config.replicas.sort_by(|a, b| a.suffix.cmp(&b.suffix));
        (config.agreements).sort_by(|a, b| (&a.suffix, &a.name).cmp(&(&b.suffix, &b.name)));
        is_dse.then_some(config).ok_or(Error::NoConfig)
    }

    fn identify(&mut self, entry: &Entry) {
        self.host = entry.get("nsslapd-localhost").map(str::to_owned);
        self.is_read_only = entry.is_on("nsslapd-readonly");
        let port = |name, usual| entry.get(name).map_or(usual, |port| port.parse().ok());
        let ports = [
            port("nsslapd-port", Some(389)),
            port("nsslapd-secureport", Some(636)),
        ];
        self.ports = ports.into_iter().flatten().collect();
        let paths = ["nsslapd-errorlog", "nsslapd-instancedir"].map(|name| entry.get(name));
        let mut parts = paths.into_iter().flatten().flat_map(|path| path.split('/'));
        self.instance = parts
            .find(|part| part.starts_with("slapd-"))
            .map(str::to_owned);
    }
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Role::Supplier => "supplier",
            Role::Hub => "hub",
            Role::Consumer => "consumer",
        }
    }
}

fn replica(entry: &Entry) -> Option<Replica> {
    let role = match (entry.get("nsds5replicatype"), entry.get("nsds5flags")) {
        (Some("3"), _) => Role::Supplier,
        (_, Some("1")) => Role::Hub,
        _ => Role::Consumer,
    };
    let id = entry.get("nsds5replicaid").and_then(|id| id.parse().ok());
    Some(Replica {
        suffix: entry.get("nsds5replicaroot")?.to_owned(),
        role,
        id: id.filter(|_| role == Role::Supplier),
        backend: None,
    })
}

fn agreement(entry: &Entry) -> Option<Agreement> {
    let text = |name| entry.get(name).map(str::to_owned);
    let list = entry
        .get("nsds5replicatedattributelist")
        .unwrap_or_default();
    let mut words = list.split_whitespace();
    words.find(|word| word.eq_ignore_ascii_case("exclude"));
    let enabled = entry.get("nsds5replicaenabled").unwrap_or("on");
    Some(Agreement {
        name: text("cn")?,
        suffix: text("nsds5replicaroot")?,
        host: text("nsds5replicahost")?,
        port: text("nsds5replicaport").and_then(|port| port.parse().ok()),
        transport: text("nsds5replicatransportinfo"),
        bind_method: text("nsds5replicabindmethod"),
        bind_dn: text("nsds5replicabinddn"),
        enabled: !enabled.eq_ignore_ascii_case("off"),
        schedule: (entry.all("nsds5replicaupdateschedule").map(str::to_owned)).collect(),
        excluded: words.map(str::to_owned).collect(),
        stripped: (entry
            .all("nsds5replicastripattrs")
            .flat_map(str::split_whitespace))
        .map(str::to_owned)
        .collect(),
    })
}
