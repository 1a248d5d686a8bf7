//! How servers, entries and files are shown: as they are, or under pseudonyms.

use std::borrow::Cow;

use dslag_store::{Snapshot, dn};
use regex::{Captures, Regex, RegexBuilder};

use crate::variables::Shown;
use crate::{Error, Options, Result};
use dslag_engine::{Code, quoted};

pub(crate) struct Names {
    /// By `server_id`.
    pub servers: Vec<String>,
    stored: Vec<String>,
    anonymous: bool,
    anonymous_entries: bool,
    /// Finds servers' names in DNs, where FreeIPA has many, with the server that each word names.
    revealing: Option<(Regex, Vec<(String, usize)>)>,
    secret: i64,
}

impl Names {
    pub fn new(snapshot: &Snapshot, options: &Options, secret: i64) -> Result<Names> {
        let stored: Vec<String> = snapshot
            .servers
            .iter()
            .map(|server| server.name.clone())
            .collect();
        let mut words: Vec<(String, usize)> = (snapshot.servers.iter().enumerate())
            .flat_map(|(id, server)| {
                [Some(&server.name), server.host.as_ref()]
                    .into_iter()
                    .flatten()
                    .map(move |word| (word.to_lowercase(), id))
            })
            // A plain word such as "a" or "example" would match parts of any DN.
            .filter(|(word, _)| {
                options.anonymous && word.len() > 3 && !word.chars().all(char::is_alphabetic)
            })
            .collect();
        words.sort_by_key(|(word, _)| std::cmp::Reverse(word.len()));
        let pattern = words
            .iter()
            .map(|(word, _)| regex::escape(word))
            .collect::<Vec<_>>()
            .join("|");
        let revealing = match words.is_empty() {
            true => None,
            false => Some((
                RegexBuilder::new(&pattern)
                    .case_insensitive(true)
                    .build()
                    .map_err(Error::bug("hiding names"))?,
                words,
            )),
        };
        Ok(Names {
            servers: match options.anonymous {
                true => (0..stored.len()).map(|id| format!("server_{id}")).collect(),
                false => stored.clone(),
            },
            stored,
            anonymous: options.anonymous,
            anonymous_entries: options.anonymous_entries,
            revealing,
            secret,
        })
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
        let Some((pattern, words)) = &self.revealing else {
            return entry.into();
        };
        pattern.replace_all(entry, |found: &Captures| {
            let found = found[0].to_lowercase();
            let server = words.iter().find(|(word, _)| *word == found);
            server
                .map_or("server", |(_, id)| &self.servers[*id])
                .to_owned()
        })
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
                Some((pattern, _)) => Code(format!(
                    "regexp_replace(dn, {}, 'server', 'gi')",
                    quoted(pattern.as_str())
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
