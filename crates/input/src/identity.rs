//! What tells one server from another.

use std::net::IpAddr;

use dslag_names::same_host;
use serde::{Deserialize, Serialize};

use crate::place::without_packing;

/// A server's name, and the evidence by which it is known again.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Identity {
    pub name: String,
    /// From the log's header, else from a sosreport or a collector's prefix.
    pub host: Option<String>,
    pub port: Option<u16>,
    /// The instance that the logs themselves name, such as `slapd-EXAMPLE-COM`.
    pub instance: Option<String>,
    pub version: Option<String>,
    /// Where its logs were last found.
    pub directory: Option<String>,
    /// Some of the addresses on which it took connections.
    pub addresses: Vec<IpAddr>,
}

/// Whether two identities are one server's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    Same,
    Different,
    Unknown,
}

impl Identity {
    /// Takes in what a later ingest saw of the same server.
    pub fn absorb(&mut self, later: &Identity) {
        const MOST_ADDRESSES: usize = 16;
        if later.host.is_some() && (later.real_host().is_some() || self.real_host().is_none()) {
            self.host.clone_from(&later.host);
        }
        self.port = later.port.or(self.port);
        self.instance = later.instance.clone().or(self.instance.take());
        self.version = later.version.clone().or(self.version.take());
        self.directory = later.directory.clone().or(self.directory.take());
        for address in &later.addresses {
            if !self.addresses.contains(address) {
                self.addresses.push(*address);
            }
        }
        self.addresses
            .drain(..self.addresses.len().saturating_sub(MOST_ADDRESSES));
    }

    /// The host, unless it is one that many servers share or that a restart changes.
    pub(crate) fn real_host(&self) -> Option<&str> {
        self.host.as_deref().filter(|host| is_real_host(host))
    }

    /// The name of its directory, if that is named like an instance's.
    pub fn instance_directory(&self) -> Option<&str> {
        let name = self.directory.as_deref()?.rsplit('/').next()?;
        Some(without_packing(name)).filter(|name| name.starts_with("slapd-"))
    }

    /// The instance that its logs name, or else its directory.
    pub fn likely_instance(&self) -> Option<&str> {
        self.instance.as_deref().or(self.instance_directory())
    }

    /// People rename directories, so a directory's name never contradicts a header found in it.
    fn is_other_instance(&self, other: &Identity) -> bool {
        let both_say = self.instance.is_some() && other.instance.is_some();
        let (ours, theirs) = (self.likely_instance(), other.likely_instance());
        let differ = ours.is_some() && theirs.is_some() && ours != theirs;
        differ && (both_say || self.instance_directory() != other.instance_directory())
    }

    pub(crate) fn shares_address(&self, other: &Identity) -> bool {
        self.addresses
            .iter()
            .any(|address| other.addresses.contains(address))
    }

    /// Both have addresses of one family, and none in common.
    pub(crate) fn has_other_addresses(&self, other: &Identity) -> bool {
        let is_comparable = |ours: &IpAddr| {
            other
                .addresses
                .iter()
                .any(|theirs| ours.is_ipv4() == theirs.is_ipv4())
        };
        self.addresses.iter().any(is_comparable) && !self.shares_address(other)
    }

    pub(crate) fn compare(&self, other: &Identity) -> Likeness {
        if self.is_other_instance(other) {
            return Likeness::Different;
        }
        if let (Some(ours), Some(theirs)) = (self.real_host(), other.real_host()) {
            return match same_host(ours, theirs) {
                true => Likeness::Same,
                false => Likeness::Different,
            };
        }
        let same_directory = self.directory.is_some() && self.directory == other.directory;
        // A container gets a new id and address each time that it is created.
        let in_container = self.host.as_deref().is_some_and(is_container_id);
        if self.has_other_addresses(other) && !(in_container && same_directory) {
            Likeness::Different
        } else if self.shares_address(other)
            && !in_container
            && self.likely_instance().is_some()
            && other.likely_instance().is_some()
        {
            Likeness::Same
        } else {
            Likeness::Unknown
        }
    }
}

pub(crate) fn is_real_host(host: &str) -> bool {
    let first = host.split('.').next().unwrap_or_default();
    let is_local = first
        .trim_end_matches(['4', '6'])
        .eq_ignore_ascii_case("localhost");
    !is_local && !is_container_id(host) && !["", "-", "127", "0"].contains(&first)
}

fn is_container_id(host: &str) -> bool {
    matches!(host.len(), 12 | 64) && host.bytes().all(|byte| byte.is_ascii_hexdigit())
}
