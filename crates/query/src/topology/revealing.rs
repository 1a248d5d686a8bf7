//! The parts of a DN that give a server away. FreeIPA has many: hosts, principals and DNS records.

use std::net::IpAddr;

use regex::{Captures, Regex, RegexBuilder};

use crate::{Error, Result};

/// A shorter name, or one of letters alone, is hidden only as a whole word, since it is part of many others.
const DISTINCTIVE_LENGTH: usize = 4;
/// In a reverse zone, the name of a record and that of its zone are two RDNs.
const NEXT_LABEL: &str = r"(?:\.|,\s*idnsname=)";

#[derive(Clone)]
pub(super) struct Revealing {
    /// One group for each of `servers`.
    pattern: Regex,
    servers: Vec<Option<usize>>,
}

impl Revealing {
    /// Takes names, hosts and addresses, each with its server unless that one's logs are not given.
    /// The values of `suffixes` are shown anyway.
    pub fn new(
        places: Vec<(String, Option<usize>)>,
        suffixes: &[&str],
    ) -> Result<Option<Revealing>> {
        let mut words: Vec<(String, Option<usize>)> = Vec::new();
        for (place, server) in places {
            let place = place.to_lowercase();
            words.extend(short_forms(&place).map(|word| (word.to_owned(), server)));
        }
        let values = || suffixes.iter().flat_map(|dn| dn.split(['=', ',']));
        words.retain(|(word, _)| !word.is_empty() && values().all(|value| value != word));
        // Of two that begin alike, the first that is listed matches.
        words.sort_by_key(|(word, id)| (std::cmp::Reverse(word.len()), word.clone(), id.is_none()));
        words.dedup_by(|later, first| later.0 == first.0);
        if words.is_empty() {
            return Ok(None);
        }
        let groups = words
            .iter()
            .map(|(word, _)| format!("({})", spellings(word)));
        let pattern = RegexBuilder::new(&Vec::from_iter(groups).join("|"))
            .case_insensitive(true)
            .build()
            .map_err(Error::bug("hiding names"))?;
        let servers = words.into_iter().map(|(_, server)| server).collect();
        Ok(Some(Revealing { pattern, servers }))
    }

    pub fn pattern(&self) -> &str {
        self.pattern.as_str()
    }

    /// `names` are the servers' pseudonyms.
    pub fn hide<'a>(&self, entry: &'a str, names: &[String]) -> std::borrow::Cow<'a, str> {
        self.pattern.replace_all(entry, |found: &Captures| {
            let group = found.iter().skip(1).position(|group| group.is_some());
            let server = group.and_then(|group| self.servers[group]);
            server.map_or("server", |id| &names[id]).to_owned()
        })
    }
}

/// `slapd-ca@ldap1.example.com` is also `slapd-ca`, `ca`, `ldap1.example.com` and `ldap1`.
fn short_forms(place: &str) -> impl Iterator<Item = &str> {
    let parts = place.split('@').flat_map(|part| {
        let label = part.split('.').next();
        let label = label.filter(|_| part.parse::<IpAddr>().is_err());
        [Some(part), part.strip_prefix("slapd-"), label]
    });
    parts.flatten().chain([place])
}

/// A regular expression without groups that capture.
fn spellings(word: &str) -> String {
    let (labels, zone, forward): (Vec<String>, _, _) = match word.parse() {
        Ok(IpAddr::V4(address)) => {
            let numbers = address.octets().map(|number| number.to_string());
            (numbers.to_vec(), "in-addr", numbers.join("[.-]"))
        }
        Ok(IpAddr::V6(address)) => {
            let digits = format!("{:032x}", address.to_bits());
            (
                digits.chars().map(String::from).collect(),
                "ip6",
                word.into(),
            )
        }
        Err(_) if word.len() >= DISTINCTIVE_LENGTH && !word.chars().all(char::is_alphabetic) => {
            return regex::escape(word);
        }
        Err(_) => return format!(r"(?-u:\b){}(?-u:\b)", regex::escape(word)),
    };
    let reverse = Vec::from_iter(labels.into_iter().rev()).join(NEXT_LABEL);
    format!(r"(?-u:\b)(?:{forward}|{reverse}{NEXT_LABEL}{zone}\.arpa)(?-u:\b)")
}

#[test]
fn hides_every_spelling_of_a_server_and_nothing_else() {
    let places = [
        "slapd-paris",
        "ipa1.example.com",
        "192.0.2.11",
        "2001:db8::b",
    ];
    let mut places = places.map(|place| (place.to_owned(), Some(0))).to_vec();
    places.extend([("example".into(), Some(0)), ("s9.example.com".into(), None)]);
    let revealing = Revealing::new(places, &["dc=example,dc=com"]);
    let revealing = revealing.unwrap().unwrap();
    let zeros = "0.".repeat(22);
    for (entry, hidden) in [
        ("idnsname=IPA1,dc=example", "idnsname=X,dc=example"),
        ("cn=meToipa1.example.com", "cn=meToX"),
        ("cn=Paris,ou=comparisons", "cn=X,ou=comparisons"),
        ("cn=192.0.2.11,cn=192.0.2.110", "cn=X,cn=192.0.2.110"),
        ("cn=ip-192-0-2-11", "cn=ip-X"),
        ("idnsname=11,idnsName=2.0.192.in-addr.arpa.", "idnsname=X."),
        (
            &format!("idnsname=b.0,idnsname={zeros}8.b.d.0.1.0.0.2.ip6.arpa."),
            "idnsname=X.",
        ),
        ("cn=s9,uid=users9", "cn=server,uid=users9"),
    ] {
        assert_eq!(revealing.hide(entry, &["X".to_owned()]), hidden);
    }
}
