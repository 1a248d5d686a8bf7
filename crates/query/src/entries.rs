//! Finds the changes to an entry from what a person types, and follows it through its renames.

use std::collections::BTreeSet;
use std::sync::Arc;

use dslag_engine::{Level, Lookup, Result, Scope};
use dslag_store::dn;
use serde::Deserialize;

use crate::topology::Topology;

#[derive(Deserialize)]
struct Rename {
    tick: i64,
    old_dn: String,
    new_dn: String,
}

/// A normal DN, and the first and last tick at which the entry had it.
type Name = (String, i64, i64);

/// The RDNs, in normal form, that a DN, its first RDNs or a bare `uid` or `cn` stands for.
pub(crate) fn leading_rdns(text: &str) -> Option<Vec<String>> {
    match text.contains('=') {
        true => dn::is_valid(text).then(|| vec![dn::normalize(text)]),
        false if text.is_empty() || text.contains([',', '+', '"', '\\', ';']) => None,
        false => Some(
            ["uid", "cn"]
                .map(|key| dn::normalize(&format!("{key}={text}")))
                .to_vec(),
        ),
    }
}

/// The changes to every entry whose DN is, or ever began with, one of `rdns`.
pub(crate) async fn changes(topology: &Topology, rdns: Vec<String>) -> Result<Vec<i64>> {
    let scope = topology
        .scope
        .child(Level::Slice, topology.scope.engine.cores);
    let is_whole =
        |rdns: &String| (topology.suffixes.iter()).any(|suffix| dn::is_under(rdns, &suffix.normal));
    let (whole, partial): (Vec<_>, Vec<_>) = rdns.into_iter().partition(is_whole);
    let mut dns = whole;
    if !partial.is_empty() {
        bind_rdns(&scope, &partial)?;
        let matches: Vec<(String,)> = scope.records("entry_matches").await?;
        dns.extend(matches.into_iter().map(|(normal,)| normal));
    }
    let mut renames: Vec<Rename> = scope.records("entry_renames").await?;
    renames.sort_by_key(|rename| rename.tick);
    bind_names(
        &scope,
        &dns.iter().flat_map(|dn| names(dn, &renames)).collect(),
    )?;
    let changes: Vec<(i64,)> = scope.records("entry_changes").await?;
    Ok(changes.into_iter().map(|(change,)| change).collect())
}

pub(crate) fn bind_rdns(scope: &Arc<Scope>, rdns: &[String]) -> Result<()> {
    let closed = rdns.iter().map(|rdns| format!("{rdns},"));
    scope.bind("wanted_rdns", Lookup::default().texts("rdns", closed))
}

pub(crate) fn bind_names(scope: &Arc<Scope>, names: &BTreeSet<Name>) -> Result<()> {
    let lookup = Lookup::default()
        .texts("normal", names.iter().map(|name| &name.0))
        .integers("since", names.iter().map(|name| name.1))
        .integers("until", names.iter().map(|name| name.2));
    scope.bind("wanted_names", lookup)
}

/// `dn` if the entry at `from`, which may be an ancestor, went to `to`.
fn moved(dn: &str, from: &str, to: &str) -> Option<String> {
    dn::is_under(dn, from).then(|| format!("{}{to}", &dn[..dn.len() - from.len()]))
}

/// `dn` at any time, and the names that its bearers had before and after. `renames` are in order.
fn names(dn: &str, renames: &[Rename]) -> Vec<Name> {
    let mut names = vec![(dn.to_owned(), i64::MIN, i64::MAX)];
    for (at, rename) in renames.iter().enumerate() {
        if let Some(old) = moved(dn, &rename.new_dn, &rename.old_dn) {
            earlier(old, rename.tick, &renames[..at], &mut names);
        }
        if let Some(new) = moved(dn, &rename.old_dn, &rename.new_dn) {
            later(new, rename.tick, &renames[at + 1..], &mut names);
        }
    }
    names
}

fn earlier(mut name: String, mut until: i64, renames: &[Rename], names: &mut Vec<Name>) {
    for rename in renames.iter().rev() {
        if let Some(old) = moved(&name, &rename.new_dn, &rename.old_dn) {
            names.push((std::mem::replace(&mut name, old), rename.tick, until));
            until = rename.tick;
        } else if dn::is_under(&name, &rename.old_dn) {
            // Another entry had the name until then.
            return names.push((name, rename.tick + 1, until));
        }
    }
    names.push((name, i64::MIN, until));
}

fn later(mut name: String, mut since: i64, renames: &[Rename], names: &mut Vec<Name>) {
    for rename in renames {
        if let Some(new) = moved(&name, &rename.old_dn, &rename.new_dn) {
            names.push((std::mem::replace(&mut name, new), since, rename.tick));
            since = rename.tick;
        } else if dn::is_under(&name, &rename.new_dn) {
            return names.push((name, since, rename.tick));
        }
    }
    names.push((name, since, i64::MAX));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_is_followed_both_ways_and_not_into_a_name_that_another_bore() {
        let renames = [
            (10, "cn=a,ou=p,o=x", "cn=z,ou=p,o=x"),
            (20, "cn=a,ou=p,o=x", "cn=b,ou=p,o=x"),
            (30, "cn=b,ou=p,o=x", "cn=c,ou=p,o=x"),
            (40, "ou=p,o=x", "ou=q,o=x"),
        ];
        let renames = renames.map(|(tick, old, new)| Rename {
            tick,
            old_dn: old.into(),
            new_dn: new.into(),
        });
        let expected = [
            ("cn=b,ou=p,o=x", i64::MIN, i64::MAX),
            ("cn=a,ou=p,o=x", 11, 20),
            ("cn=c,ou=p,o=x", 30, 40),
            ("cn=c,ou=q,o=x", 40, i64::MAX),
            ("cn=b,ou=q,o=x", 40, i64::MAX),
        ];
        let expected = expected.map(|(dn, since, until)| (dn.to_owned(), since, until));
        assert_eq!(names("cn=b,ou=p,o=x", &renames), expected);
    }
}
