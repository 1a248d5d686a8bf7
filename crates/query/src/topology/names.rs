//! How servers, entries and files are shown: as they are, or under pseudonyms.

use std::borrow::Cow;

use dslag_store::{Snapshot, dn};

use super::Suffix;
use super::revealing::Revealing;
use crate::variables::Shown;
use crate::{Error, Options, Result};
use dslag_engine::{Code, quoted};

#[derive(Clone)]
pub(crate) struct Names {
    /// By `server_id`.
    pub servers: Vec<String>,
    stored: Vec<String>,
    anonymous: bool,
    anonymous_entries: bool,
    revealing: Option<Revealing>,
    secret: i64,
}

impl Names {
    pub fn new(snapshot: &Snapshot, options: &Options, secret: i64) -> Names {
        let servers = snapshot.servers.iter();
        let stored: Vec<String> = servers.map(|server| server.name.clone()).collect();
        Names {
            servers: match options.anonymous {
                true => (0..stored.len()).map(|id| format!("server_{id}")).collect(),
                false => stored.clone(),
            },
            stored,
            anonymous: options.anonymous,
            anonymous_entries: options.anonymous_entries,
            revealing: None,
            secret,
        }
    }

    /// Has entries shown without the servers' names, hosts and addresses. `addresses` are the rows of `own_addresses`.
    pub fn hide_in_entries(
        &mut self,
        snapshot: &Snapshot,
        options: &Options,
        addresses: Vec<(String, String)>,
        suffixes: &[Suffix],
    ) -> Result<()> {
        let mut places = Vec::new();
        for (id, server) in snapshot.servers.iter().enumerate() {
            let config = server.dse.as_ref().map(|dse| &dse.config);
            let configured = config.and_then(|config| config.host.clone());
            let own = [Some(server.name.clone()), server.host.clone(), configured];
            places.extend(own.into_iter().flatten().map(|place| (place, Some(id))));
            let agreements = config.iter().flat_map(|config| &config.agreements);
            places.extend(agreements.map(|agreement| (agreement.host.clone(), None)));
            for state in server.reported.iter().map(|own| &own.state) {
                places.extend(state.host.clone().map(|host| (host, Some(id))));
                let elements = state.ruvs.iter().flat_map(|ruv| &ruv.elements);
                let peers = (state.agreements.iter().map(|own| &*own.host))
                    .chain(elements.filter_map(|own| Some(own.place()?.0)));
                places.extend(peers.map(|host| (host.to_owned(), None)));
            }
        }
        for (server, address) in addresses.iter().chain(&options.addresses) {
            places.push((address.clone(), Some(self.find("--address", server)?)));
        }
        let suffixes = Vec::from_iter(suffixes.iter().map(|suffix| suffix.normal.as_str()));
        self.revealing = Revealing::new(places, &suffixes)?;
        Ok(())
    }

    /// The server that an option names, with or without `slapd-`.
    pub fn find(&self, option: &'static str, name: &str) -> Result<usize> {
        let position = |names: &[String], prefix| {
            names
                .iter()
                .position(|known| known.strip_prefix(prefix) == Some(name))
        };
        position(&self.stored, "")
            .or_else(|| position(&self.servers, ""))
            .or_else(|| position(&self.stored, "slapd-"))
            .ok_or_else(|| Error::UnknownServer {
                option,
                name: name.to_owned(),
                known: self.stored.join(", "),
            })
    }

    /// A host or a path, unless such are hidden.
    pub fn place(&self, place: Option<String>) -> Option<String> {
        place.filter(|_| !self.anonymous)
    }

    /// Whether bind DNs, filters and messages are hidden.
    pub fn hides_text(&self) -> bool {
        self.anonymous || self.anonymous_entries
    }

    /// An entry's pseudonym is the same throughout one snapshot, and ends in that of its suffix.
    pub fn entry<'a>(&self, entry: &'a str, suffix: &str) -> Cow<'a, str> {
        if self.anonymous_entries {
            let mut hash = sha1_smol::Sha1::from(self.secret.to_le_bytes());
            hash.update(dn::normalize(entry).as_bytes());
            return format!("cn=entry-{},{suffix}", &hash.digest().to_string()[..12]).into();
        }
        match &self.revealing {
            Some(revealing) => revealing.hide(entry, &self.servers),
            None => entry.into(),
        }
    }

    /// How the tables of `dslag query` hide the same things.
    pub fn in_tables(&self) -> Shown {
        let cases = (self.stored.iter().zip(&self.servers))
            .map(|(stored, shown)| format!("WHEN {} THEN {} ", quoted(stored), quoted(shown)));
        Shown {
            show_places: !self.anonymous,
            show_text: !self.hides_text(),
            shown_dn: match &self.revealing {
                _ if self.anonymous_entries => "CAST(NULL AS VARCHAR)".into(),
                Some(revealing) => Code(format!(
                    "regexp_replace(dn, {}, 'server', 'gi')",
                    quoted(revealing.pattern())
                )),
                None => "dn".into(),
            },
            shown_server: match self.anonymous {
                true => Code(format!("CASE server {}END", cases.collect::<String>())),
                false => "server".into(),
            },
        }
    }
}
