//! Gathers logs into servers: first within each directory, then across directories.

use std::collections::{BTreeMap, HashSet};

use dslag_dse::Config;
use dslag_dse::state::Reported;
use dslag_names::{printable, same_host};

use crate::argument::Argument;
use crate::found::Found;
use crate::identity::{Identity, Likeness, is_real_host};
use crate::rivals::{ReadRecords, are_rivals};
use crate::{Error, Log};

/// The logs of one server.
pub struct Group {
    /// Without a name as yet.
    pub identity: Identity,
    /// Never empty. The first stands for the group's place.
    pub members: Vec<Found>,
    /// No other server was found in its directory.
    pub owns_directory: bool,
    pub errors_logs: Vec<Log>,
    pub config: Option<Config>,
    pub state: Option<Reported>,
    /// Its members are errors logs or a state, and only say who and where it is.
    pub lacks_access_logs: bool,
}

impl Group {
    pub fn new(found: Found) -> Group {
        Group {
            identity: identity(&found),
            members: vec![found],
            owns_directory: false,
            errors_logs: Vec::new(),
            config: None,
            state: None,
            lacks_access_logs: false,
        }
    }

    pub fn first(&self) -> &Found {
        &self.members[0]
    }

    fn merge(&mut self, other: Group) {
        let mut identity = other.identity;
        identity.absorb(&self.identity);
        self.identity = identity;
        self.members.extend(other.members);
    }

    fn has_label(&self, label: &str) -> bool {
        self.members
            .iter()
            .any(|found| found.place.label() == label)
    }

    fn shares_content(&self, other: &Group) -> bool {
        let prints = |group: &Group| -> HashSet<u64> {
            group
                .members
                .iter()
                .filter_map(|found| found.head.fingerprint)
                .collect()
        };
        !prints(self).is_disjoint(&prints(other))
    }

    fn shown(&self) -> String {
        let place = &self.first().place;
        printable(match place.shown.rsplit_once('/') {
            Some((directory, _)) if self.owns_directory && !place.explicit => directory,
            _ => &place.shown,
        })
    }
}

pub fn identity(found: &Found) -> Identity {
    let Found { head, place, .. } = found;
    let hosts = || [&head.host, &found.source].into_iter().flatten();
    let host = hosts().find(|host| is_real_host(host)).or(hosts().next());
    Identity {
        name: String::new(),
        host: host.map(|host| printable(host)),
        port: head.port,
        instance: head.instance.as_deref().map(printable),
        version: head.version.as_deref().map(printable),
        directory: Some(place.directory.clone()).filter(|directory| !directory.is_empty()),
        addresses: head.addresses.clone(),
    }
}

pub fn gather(
    found: Vec<Found>,
    arguments: &[Argument],
    read: ReadRecords,
    warnings: &mut Vec<String>,
) -> Result<Vec<Group>, Error> {
    let name_of = |found: &Found| arguments[found.argument].name.as_deref();
    let mut directories = BTreeMap::<_, Vec<Found>>::new();
    for found in found {
        let key = (found.place.directory.clone(), name_of(&found));
        directories.entry(key).or_default().push(found);
    }
    let mut groups: Vec<Group> = directories
        .into_values()
        .flat_map(|logs| in_directory(logs, read, warnings))
        .collect();
    // The order of the arguments is the user's; an instance's own directory gives the better name.
    groups.sort_by_key(|group| {
        (
            group.first().argument,
            !group.first().place.in_instance_directory(),
        )
    });

    let mut servers: Vec<Group> = Vec::new();
    for group in groups {
        let name = name_of(group.first());
        let same = servers
            .iter_mut()
            .find(|server| match (name_of(server.first()), name) {
                (Some(a), Some(b)) if server.first().argument != group.first().argument => a == b,
                _ => {
                    is_same_server(server, &group)
                        && !are_rivals(&server.members, &group.members, read)
                }
            });
        match same {
            Some(server) => {
                let named_alike = name.is_some() && name_of(server.first()) == name;
                warnings.extend(merge_warning(server, &group, named_alike));
                if name_of(server.first()).is_none() && name.is_some() {
                    let unnamed = std::mem::replace(server, group);
                    server.merge(unnamed);
                } else {
                    server.merge(group);
                }
            }
            None => servers.push(group),
        }
    }
    check_names(&servers, arguments, read, warnings)?;
    for server in &mut servers {
        let mut seen = HashSet::new();
        server
            .members
            .retain(|found| seen.insert(found.log.file.id()));
    }
    Ok(servers)
}

/// A directory is one server's, unless it is a heap of files that say otherwise.
fn in_directory(mut logs: Vec<Found>, read: ReadRecords, warnings: &mut Vec<String>) -> Vec<Group> {
    // Files that say who wrote them come first, so that the others have a group to join.
    logs.sort_by_key(|found| found.head.instance.is_none() && found.source.is_none());
    let mut groups: Vec<Group> = Vec::new();
    for found in logs {
        let label = found.place.label();
        let at_home = found.place.in_instance_directory() && !found.shares_file;
        let is_rotated = at_home && label.is_empty();
        let new = Group::new(found);
        let says_who = new.identity.real_host().is_some();
        // Addresses are left out of it: a server's may change between two of its files.
        let likeness = |group: &Group| {
            let without_addresses = Identity {
                addresses: Vec::new(),
                ..new.identity.clone()
            };
            without_addresses.compare(&group.identity)
        };
        // Files of one label are one log, rotated: where they overlap, the clock was set back.
        let is_rival = |group: &Group| {
            (new.first().process.is_some() || !group.has_label(&label))
                && are_rivals(&group.members, &new.members, read)
        };
        let find = |test: &dyn Fn(&Group) -> bool| {
            groups
                .iter()
                .position(|group| test(group) && !is_rival(group))
        };
        let may_be = |group: &Group| likeness(group) != Likeness::Different;
        let same_process = |group: &Group| {
            let process = new.first().process;
            process.is_some() && group.members.iter().any(|found| found.process == process)
        };
        let home = find(&|group| may_be(group) && same_process(group))
            .or_else(|| {
                find(&|group| is_rotated && group.has_label("") && !group.first().shares_file)
            })
            .or_else(|| {
                find(&|group| likeness(group) == Likeness::Same || group.shares_content(&new))
            })
            .or_else(|| find(&|group| may_be(group) && group.has_label(&label)))
            .or_else(|| {
                let is_stray = !says_who && (at_home || label.is_empty()) && groups.len() == 1;
                find(&|group| is_stray && may_be(group))
            })
            .or_else(|| {
                find(&|group| {
                    label.is_empty() && new.identity.compare(&group.identity) == Likeness::Same
                })
            });
        match home {
            Some(index) => {
                let is_as_likely = |other: &Group| {
                    other.first().process.is_some()
                        && likeness(other) == Likeness::Same
                        && !is_rival(other)
                };
                if let Some(process) = new.first().process
                    && !same_process(&groups[index])
                    && groups[index + 1..].iter().any(is_as_likely)
                {
                    warnings.push(format!(
                        "{} does not say which of its host's instances went on as process {process}, so their \
                         lines may be mixed up. Put each instance's name, such as slapd-ca, in its syslog tag",
                        new.first().log.name()
                    ));
                }
                let group = &mut groups[index];
                if let (Some(ours), Some(theirs)) =
                    (group.identity.real_host(), new.identity.real_host())
                    && !same_host(ours, theirs)
                {
                    warnings.push(format!(
                        "{} was written on {theirs} and {} on {ours}. They are read as one server's; \
                         if they are not, give each server a directory of its own",
                        new.first().log.name(),
                        group.first().log.name()
                    ));
                }
                group.merge(new);
            }
            None => groups.push(new),
        }
    }
    if let [only] = groups.as_mut_slice() {
        only.owns_directory = true;
    }
    groups
}

/// Two directories are two servers, unless their logs show that they are one.
fn is_same_server(a: &Group, b: &Group) -> bool {
    if a.shares_content(b) {
        return true;
    }
    let (here, there) = (&a.first().place, &b.first().place);
    let two_instances = here.in_instance_directory()
        && there.in_instance_directory()
        && here.directory_name() != there.directory_name();
    let shares_file = a.first().shares_file || b.first().shares_file;
    let (a, b) = (&a.identity, &b.identity);
    // Every cluster has a pod ldap-0, and every host gives its first container the same address.
    let is_described = a.likely_instance().and(b.likely_instance()).is_some()
        && a.real_host().or(b.real_host()).is_some();
    let may_merge = shares_file || (is_described && !a.has_other_addresses(b));
    may_merge && !two_instances && a.compare(b) == Likeness::Same
}

/// What to tell the user about two places that are read as one server.
fn merge_warning(a: &Group, b: &Group, named_alike: bool) -> Option<String> {
    let (first, second) = (a.shown(), b.shown());
    if a.shares_content(b) {
        let twice = format!(
            "{first} and {second} are the same server, given twice; its operations count once"
        );
        return (a.first().argument != b.first().argument).then_some(twice);
    }
    let (here, there) = (&a.first().place, &b.first().place);
    let is_expected = named_alike
        || here.directory_name() == there.directory_name()
        || there.directory.starts_with(&format!("{}/", here.directory));
    (!is_expected).then(|| {
        format!(
            "{first} and {second} name the same host and instance, so they are read as one server. \
             If they are two, give each as NAME=PATH"
        )
    })
}

fn check_names(
    servers: &[Group],
    arguments: &[Argument],
    read: ReadRecords,
    warnings: &mut Vec<String>,
) -> Result<(), Error> {
    for (index, argument) in arguments.iter().enumerate() {
        let Some(name) = &argument.name else { continue };
        let named: Vec<&Group> = servers
            .iter()
            .filter(|server| server.first().argument == index)
            .collect();
        if named.len() > 1 {
            return Err(Error::SeveralServers {
                name: name.clone(),
                path: argument.display(),
                servers: named.len(),
            });
        }
        let mut earlier = servers
            .iter()
            .filter(|server| server.first().argument < index);
        if let Some(server) = named.first()
            && let Some(twin) = earlier.find(|other| {
                other.shares_content(server) && !are_rivals(&other.members, &server.members, read)
            })
        {
            warnings.push(format!(
                "{} and {} are the same server, given twice under two names. Check the paths",
                twin.shown(),
                server.shown()
            ));
        }
    }
    Ok(())
}
