//! Gives each server a name that no other has.

use std::collections::HashSet;

use dslag_names::printable;

use crate::ServerLogs;
use crate::argument::Argument;
use crate::group::Group;
use crate::identity::{Identity, Likeness};
use crate::place::without_packing;

/// Directory, host, instance, both, file, path, address.
type Choices = [Option<String>; 7];

pub fn name(groups: Vec<Group>, arguments: &[Argument]) -> Vec<ServerLogs> {
    let choices: Vec<Choices> = groups.iter().map(|group| choices(group, &groups)).collect();
    let mut taken: HashSet<String> = arguments
        .iter()
        .filter_map(|argument| argument.name.clone())
        .collect();
    let mut servers = Vec::new();
    for (group, own) in groups.into_iter().zip(&choices) {
        // A name that fits two servers goes to neither.
        let is_unique = |(rank, name): &(usize, &Option<String>)| {
            choices
                .iter()
                .filter(|other| other[*rank] == **name)
                .count()
                == 1
        };
        let unique = own.iter().enumerate().filter(is_unique);
        let mut other_names: Vec<String> = unique.filter_map(|(_, name)| name.clone()).collect();
        if other_names.is_empty() {
            other_names.extend(own.iter().flatten().next().cloned());
        }
        let argument = &arguments[group.first().argument];
        let name = match &argument.name {
            Some(name) => printable(name),
            None => free_name(&other_names, &taken),
        };
        taken.insert(name.clone());
        servers.push(ServerLogs {
            identity: Identity {
                name,
                ..group.identity
            },
            named: argument.name.is_some(),
            given: argument.display(),
            processes: group
                .members
                .iter()
                .filter_map(|found| found.process)
                .collect(),
            logs: (group.members.into_iter())
                .filter(|_| !group.lacks_access_logs)
                .map(|found| found.log)
                .collect(),
            state: group.state,
            errors_logs: group.errors_logs,
            config: group.config,
            other_names,
        });
    }
    servers
}

fn choices(group: &Group, all: &[Group]) -> Choices {
    let place = &group.first().place;
    let identity = &group.identity;
    let label = place.label();
    // A lone file in Downloads is not the server "Downloads", nor one in a zip the server "logs".
    let is_loose = !label.is_empty()
        && (place.explicit || place.directory_name() != last_part(&place.directory));
    let has_directory = group.owns_directory && (place.in_instance_directory() || !is_loose);
    let host = identity.real_host();
    let instance = identity.likely_instance();
    [
        has_directory.then(|| place.directory_name().to_owned()),
        host.map(str::to_owned),
        instance
            .filter(|name| name.starts_with("slapd-"))
            .map(str::to_owned),
        host.zip(instance)
            .map(|(host, instance)| format!("{instance}@{host}")),
        Some(label),
        telling_part(group, all),
        identity.addresses.first().map(ToString::to_string),
    ]
    .map(|name| {
        name.filter(|name| !name.is_empty())
            .map(|name| printable(&name))
    })
}

fn last_part(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or_default()
}

/// The last part of a server's path that is in no other's: `ldap1` of `ldap1/var/log/dirsrv/...`.
fn telling_part(group: &Group, all: &[Group]) -> Option<String> {
    let place = &group.first().place;
    let others = || all.iter().filter(|other| !std::ptr::eq(*other, group));
    let is_telling = |part: &&str| {
        *part != place.directory_name()
            && !["var", "log", "dirsrv"].contains(part)
            && others().all(|other| {
                !other
                    .first()
                    .place
                    .directory
                    .split('/')
                    .any(|theirs| theirs == *part)
            })
    };
    let part = place.directory.rsplit('/').find(is_telling)?;
    Some(without_packing(part).to_owned())
}

fn free_name(names: &[String], taken: &HashSet<String>) -> String {
    let base = names.first().map_or("server", String::as_str);
    let numbered = (2..).map(|number| format!("{base}-{number}"));
    let mut candidates = names
        .iter()
        .cloned()
        .chain([base.to_owned()])
        .chain(numbered);
    candidates
        .find(|name| !taken.contains(name))
        .unwrap_or_default()
}

pub fn keep(
    servers: &mut [ServerLogs],
    known: &[Identity],
    by_lines: impl Fn(&ServerLogs, &Identity) -> Likeness,
    warnings: &mut Vec<String>,
) {
    let lines = compare_lines(servers, known, by_lines);
    let mut claimed: HashSet<String> = HashSet::new();
    let mut open = Vec::new();
    for (server, lines) in servers.iter_mut().zip(&lines) {
        if !server.named {
            open.push((server, lines));
            continue;
        }
        claimed.insert(server.identity.name.clone());
        let new = &server.identity;
        let is_twin =
            |old: &&Identity| old.directory == new.directory && old.compare(new) == Likeness::Same;
        if known.iter().all(|old| old.name != new.name)
            && let Some(twin) = known.iter().find(is_twin)
        {
            warnings.push(format!(
                "{} seems to be the server that the dataset knows as {}; under two names it counts twice",
                new.name, twin.name
            ));
        }
    }

    // The surest matches claim their names first.
    let tests: [fn(&ServerLogs, &Identity, Likeness) -> bool; 6] = [
        |_, _, lines| lines == Likeness::Same,
        |new, old, _| is_same(new, old) && new.identity.name == old.name,
        |new, old, _| is_same(new, old) && new.identity.directory == old.directory,
        |new, old, _| is_same(new, old) && !are_clones(&new.identity, old),
        |new, old, _| may_be(new, old) && new.identity.name == old.name,
        |new, old, _| {
            may_be(new, old)
                && new.identity.instance_directory().is_some()
                && new.identity.directory == old.directory
        },
    ];
    for test in tests {
        open.retain_mut(|(server, lines)| {
            let mut matches = known.iter().zip(*lines).filter(|(old, lines)| {
                !claimed.contains(&old.name) && **lines != Likeness::Different && test(server, old, **lines)
            });
            let (Some((old, lines)), None) = (matches.next(), matches.next()) else {
                return true;
            };
            let new = &server.identity;
            if *lines != Likeness::Same && !is_same(server, old) && new.directory != old.directory && !new.shares_address(old) {
                warnings.push(format!(
                    "{} is taken for the dataset's {}, though its logs do not say which host wrote them. \
                     If it is another server, ingest it as NAME=PATH",
                    server.given, old.name
                ));
            }
            server.identity.name.clone_from(&old.name);
            claimed.insert(old.name.clone());
            false
        });
    }

    claimed.extend(known.iter().map(|old| old.name.clone()));
    for (server, _) in open {
        if claimed.contains(&server.identity.name) {
            server.identity.name = free_name(&server.other_names, &claimed);
        }
        claimed.insert(server.identity.name.clone());
    }
}

/// What the lines say of each new server and each known one. They are not asked about a server that
/// is where it was and has no double: if its lines overlap the stored ones, its clock was set back.
fn compare_lines(
    servers: &[ServerLogs],
    known: &[Identity],
    by_lines: impl Fn(&ServerLogs, &Identity) -> Likeness,
) -> Vec<Vec<Likeness>> {
    let is_alike = |new: &ServerLogs, old: &Identity| {
        !new.named && (is_same(new, old) || may_be(new, old) && new.identity.name == old.name)
    };
    let compare = |new: &ServerLogs, old: &Identity| {
        let has_double = || {
            known.iter().filter(|old| is_alike(new, old)).count() > 1
                || servers.iter().filter(|new| is_alike(new, old)).count() > 1
        };
        match is_alike(new, old) && (new.identity.directory != old.directory || has_double()) {
            true => by_lines(new, old),
            false => Likeness::Unknown,
        }
    };
    let row = |new| known.iter().map(|old| compare(new, old)).collect();
    servers.iter().map(row).collect()
}

fn is_same(new: &ServerLogs, old: &Identity) -> bool {
    new.identity.compare(old) == Likeness::Same
}

fn may_be(new: &ServerLogs, old: &Identity) -> bool {
    new.identity.compare(old) != Likeness::Different
}

/// Clones of one machine write the same header, but differ in address or in directory name.
fn are_clones(a: &Identity, b: &Identity) -> bool {
    let directories = a.instance_directory().zip(b.instance_directory());
    a.has_other_addresses(b) || directories.is_some_and(|(a, b)| a != b)
}
