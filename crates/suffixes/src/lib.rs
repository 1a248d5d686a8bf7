//! Works out the replicated suffixes, which an access log never names.
//!
//! [`discover`] takes the [`Evidence`]. A keep-alive entry proves its parent to be a suffix. For
//! other entries the shape of the DN gives a guess, which is widened where branches travel together
//! and split where they cannot be of one suffix.
//!
//! A branch is the parent of changed entries. All DNs are in normal form, where a comma always ends an RDN.

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use dslag_parse::dn::{ancestors, is_under};

#[derive(Debug, Default)]
pub struct Evidence {
    /// Each branch, with how many writes it had on all servers.
    pub branches: BTreeMap<String, u64>,
    /// The parents of keep-alive entries.
    pub proved: BTreeSet<String>,
    /// Branches that one replication connection carried.
    pub together: Vec<(String, String)>,
    /// Branches that had the same CSN on one server.
    pub apart: Vec<(String, String)>,
    /// For each server, the branches that its clients wrote to under each of its replica ids.
    pub replica_ids: Vec<Vec<BTreeSet<String>>>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Suffix {
    pub dn: String,
    pub is_guess: bool,
}

type Branches<'a> = BTreeSet<&'a str>;

/// In alphabetical order.
pub fn discover(evidence: &Evidence) -> Vec<Suffix> {
    let proved: Branches = evidence.proved.iter().map(String::as_str).collect();
    let mut guesses: Branches = (evidence.branches.keys())
        .filter(|branch| suffix_of(branch, &proved).is_none())
        .map(|branch| guess(branch))
        .collect();
    for (a, b) in &evidence.together {
        if suffix_of(a, &proved).or(suffix_of(b, &proved)).is_none() {
            let widest = common([guess(a), guess(b)]);
            guesses.extend(widest.filter(|dn| !proved.contains(dn)));
        }
    }
    // A `dc=` part under another is a container, unless something shows otherwise.
    let mut suffixes: Branches = (guesses.iter().copied())
        .filter(|dn| !ancestors(dn).skip(1).any(|above| guesses.contains(above)))
        .chain(proved.iter().copied())
        .collect();

    for sets in &evidence.replica_ids {
        let sets: Vec<Branches> = (sets.iter())
            .map(|set| set.iter().map(String::as_str).collect())
            .collect();
        for (at, a) in sets.iter().enumerate() {
            for b in &sets[..at] {
                split(evidence, &mut suffixes, a, b);
            }
        }
    }
    for (a, b) in &evidence.apart {
        if suffix_of(a, &suffixes) == suffix_of(b, &suffixes) {
            let (a, b) = (companions(evidence, a), companions(evidence, b));
            split(evidence, &mut suffixes, &a, &b);
        }
    }

    let used: Branches = (evidence.branches.keys())
        .filter_map(|branch| suffix_of(branch, &suffixes))
        .chain(proved.iter().copied())
        .collect();
    let suffix = |dn: &str| Suffix {
        dn: dn.to_owned(),
        is_guess: !proved.contains(dn),
    };
    used.into_iter().map(suffix).collect()
}

fn suffix_of<'a>(dn: &'a str, suffixes: &Branches) -> Option<&'a str> {
    ancestors(dn).find(|ancestor| suffixes.contains(ancestor))
}

/// The lowest DN that all of them are at or under.
fn common<'a>(dns: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let mut dns = dns.into_iter();
    let first = dns.next()?;
    dns.try_fold(first, |common, dn| {
        ancestors(common).find(|above| is_under(dn, above))
    })
}

/// The trailing `dc=` parts; else from the last `o=` on; else the last RDN.
fn guess(branch: &str) -> &str {
    let domain = ancestors(branch).find(|dn| dn.split(',').all(|rdn| rdn.starts_with("dc=")));
    let organisation = || ancestors(branch).filter(|dn| dn.starts_with("o=")).last();
    domain
        .or_else(organisation)
        .or_else(|| ancestors(branch).last())
        .unwrap_or(branch)
}

/// A branch and all that travelled with it.
fn companions<'a>(evidence: &'a Evidence, branch: &'a str) -> Branches<'a> {
    let mut found = Branches::from([branch]);
    loop {
        let count = found.len();
        for (a, b) in &evidence.together {
            if found.contains(a.as_str()) || found.contains(b.as_str()) {
                found.extend([a.as_str(), b.as_str()]);
            }
        }
        if found.len() == count {
            return found;
        }
    }
}

/// Gives one of two sets of branches a suffix of its own, if they share one and a subtree holds all
/// of that set and nothing of the other. Where either could be it, it is the less busy.
fn split<'a>(evidence: &Evidence, suffixes: &mut Branches<'a>, a: &Branches<'a>, b: &Branches<'a>) {
    let shared: BTreeSet<&str> = (a.iter())
        .filter_map(|branch| suffix_of(branch, suffixes))
        .collect();
    for suffix in shared {
        let inside = |set: &Branches<'a>| -> Vec<&'a str> {
            let is_inside = |branch: &&str| suffix_of(branch, suffixes) == Some(suffix);
            set.iter().copied().filter(is_inside).collect()
        };
        let (a, b) = (inside(a), inside(b));
        let subtree = |own: &[&'a str], other: &[&str]| {
            let is_free = |top: &&str| !other.iter().any(|branch| is_under(branch, top));
            let tops = ancestors(common(own.iter().copied())?).take_while(|top| *top != suffix);
            let top = tops.filter(is_free).last().filter(|_| !other.is_empty())?;
            let writes = own.iter().filter_map(|own| evidence.branches.get(*own));
            Some((writes.sum::<u64>(), top))
        };
        let least_busy = subtree(&a, &b).into_iter().chain(subtree(&b, &a)).min();
        suffixes.extend(least_busy.map(|(_, top)| top));
    }
}
