//! The database that holds a suffix, and its changelog.

use serde::{Deserialize, Serialize};

use crate::ldif::Entry;

/// Before 1.4.4, all backends share it.
const SHARED_CHANGELOG: &str = "cn=changelog5,cn=config";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Backend {
    pub name: String,
    pub is_read_only: bool,
    pub changelog: Changelog,
}

/// What trims it. Each is absent where nothing is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Changelog {
    pub max_age_seconds: Option<u64>,
    pub max_entries: Option<u64>,
}

/// DNs are in lower case.
#[derive(Default)]
pub(crate) struct Backends {
    /// Each with its DN and its suffix.
    backends: Vec<(String, String, Backend)>,
    changelogs: Vec<(String, Changelog)>,
}

impl Backends {
    pub fn add(&mut self, dn: &str, entry: &Entry) {
        if let (Some(suffix), Some(name)) = (entry.get("nsslapd-suffix"), entry.get("cn")) {
            let backend = Backend {
                name: name.to_owned(),
                is_read_only: entry.is_on("nsslapd-readonly"),
                ..Backend::default()
            };
            (self.backends).push((dn.to_owned(), suffix.to_owned(), backend));
        } else if dn == SHARED_CHANGELOG || dn.starts_with("cn=changelog,") {
            let entries = entry.get("nsslapd-changelogmaxentries");
            let changelog = Changelog {
                max_age_seconds: entry.get("nsslapd-changelogmaxage").and_then(seconds),
                max_entries: entries
                    .and_then(|own| own.parse().ok())
                    .filter(|own| *own > 0),
            };
            self.changelogs.push((dn.to_owned(), changelog));
        }
    }

    pub fn of(&self, suffix: &str) -> Option<Backend> {
        let mut backends = self.backends.iter();
        let (dn, _, backend) = backends.find(|own| own.1.eq_ignore_ascii_case(suffix))?;
        let named = |dn: &str| self.changelogs.iter().find(|own| own.0 == dn);
        let changelog = named(&format!("cn=changelog,{dn}")).or(named(SHARED_CHANGELOG));
        Some(Backend {
            changelog: changelog.map(|own| own.1).unwrap_or_default(),
            ..backend.clone()
        })
    }
}

/// Of `90d`, `12h` or `600`. Zero and less mean no limit.
fn seconds(age: &str) -> Option<u64> {
    let digits = age.trim_end_matches(|unit: char| unit.is_ascii_alphabetic());
    let unit = match age[digits.len()..].to_ascii_lowercase().as_str() {
        "" | "s" => 1,
        "m" => 60,
        "h" => 3_600,
        "d" => 86_400,
        "w" => 7 * 86_400,
        _ => return None,
    };
    let count: u64 = digits.parse().ok().filter(|count| *count > 0)?;
    count.checked_mul(unit)
}
