//! Gives each errors log, `dse.ldif` and state to the server whose it is.

use std::collections::{BTreeMap, HashSet};

use crate::argument::Argument;
use crate::config::FoundConfig;
use crate::group::{Group, gather, identity};
use crate::identity::{Identity, Likeness, same_host};
use crate::place::{Place, printable};
use crate::search::Found;
use crate::state::FoundState;
use crate::unread::Trace;
use crate::{Discovery, Error, ReadRecords, Skipped};

#[derive(Default)]
pub struct Extras {
    pub errors_logs: Vec<Found>,
    pub configs: Vec<FoundConfig>,
    pub states: Vec<FoundState>,
    /// By argument: those that hold no access log. Each is skipped unless it has something of use.
    pub idle: BTreeMap<usize, Skipped>,
    pub traces: Vec<Trace>,
}

/// What is known of a file's owner.
struct Claim<'a> {
    identity: Identity,
    place: &'a Place,
    process: Option<u32>,
    /// As in `NAME=PATH`.
    name: Option<&'a str>,
}

impl Extras {
    /// Adds the servers of which there is only an errors log or a state, and gives each state to its server.
    /// An errors log is a server's only if its argument `is_whole`, or has given a state.
    pub fn add_servers(
        &mut self,
        groups: &mut Vec<Group>,
        arguments: &[Argument],
        read: ReadRecords,
        is_whole: &dyn Fn(usize) -> bool,
        discovery: &mut Discovery,
    ) -> Result<(), Error> {
        // A server's own files come first, since a journal may have only some of their lines.
        for is_own_file in [true, false] {
            let is_alone = |found: &&Found| {
                let claim = Claim::of(found, arguments);
                found.place.named_like_an_errors_log() == is_own_file
                    && (is_own_file || found.place.explicit || groups.is_empty())
                    && (is_whole(found.argument)
                        || self
                            .states
                            .iter()
                            .any(|own| own.found.argument == found.argument))
                    && claim.owner(groups, arguments).is_none()
                    && claim.is_of_none(groups, |own| self.has_errors_log(own, groups, arguments))
            };
            let alone = self.errors_logs.iter().filter(is_alone).cloned().collect();
            for mut group in gather(alone, arguments, read, &mut discovery.warnings)? {
                group.lacks_access_logs = true;
                groups.push(group);
            }
        }
        let times = self.states.iter().filter_map(|own| own.state.newest());
        let latest = times.max().unwrap_or_default();
        self.states.sort_by_key(|own| own.state.newest());
        for own in &self.states {
            let (claim, label) = (Claim::of(&own.found, arguments), own.found.place.label());
            // Among files that are named after their servers, to lie beside one says nothing.
            let is_loose = !label.is_empty() && !own.found.place.in_instance_directory();
            let owner = claim.owner(groups, arguments).filter(|at| {
                !is_loose
                    || claim
                        .fit(&groups[*at], arguments)
                        .is_some_and(|fit| fit.0[..4].contains(&true))
            });
            let says_who =
                claim.name.is_some() || claim.identity.host.is_some() || !label.is_empty();
            let at = match owner {
                Some(at) => at,
                None if says_who
                    || groups.is_empty()
                    || own.found.place.in_instance_directory() =>
                {
                    let mut group = Group::new(own.found.clone());
                    let host = &mut group.identity.host;
                    *host = host.take().or(is_loose.then(|| printable(&label)));
                    (group.lacks_access_logs, group.owns_directory) = (true, !is_loose);
                    groups.push(group);
                    groups.len() - 1
                }
                None => {
                    discovery.warnings.push(printable(&format!(
                        "{} is left out: nothing says whose state it is. Name it after its server, or put it beside its logs",
                        own.found.place.shown
                    )));
                    continue;
                }
            };
            self.idle.remove(&own.found.argument);
            groups[at].state = Some(own.reported(latest));
        }
        Ok(())
    }

    fn has_errors_log(&self, group: &Group, groups: &[Group], arguments: &[Argument]) -> bool {
        let owners = (self.errors_logs.iter())
            .filter_map(|found| Claim::of(found, arguments).owner(groups, arguments));
        owners
            .into_iter()
            .any(|at| std::ptr::eq(&groups[at], group))
    }

    /// Gives the traces of servers that have no access log, with those of files that no server owns.
    pub fn attach(
        mut self,
        groups: &mut [Group],
        arguments: &[Argument],
        discovery: &mut Discovery,
    ) -> Vec<Trace> {
        let mut orphans = Vec::new();
        let mut seen = HashSet::new();
        // A server's own files come first, since a journal may have only some of their lines.
        (self.errors_logs).sort_by_key(|found| !found.place.named_like_an_errors_log());
        for found in &self.errors_logs {
            let claim = Claim::of(found, arguments);
            let is_member = |own: &Group| {
                (own.members.iter()).any(|own| own.log.file.id() == found.log.file.id())
            };
            let founded = groups.iter().position(is_member);
            match founded.or_else(|| claim.owner(groups, arguments)) {
                Some(owner) => {
                    self.idle.remove(&found.argument);
                    let is_new = seen.insert(found.log.file.id());
                    (groups[owner].errors_logs).extend(is_new.then(|| found.log.clone()));
                }
                None if found.place.named_like_an_errors_log() => {
                    orphans.push((&found.place, found.argument));
                }
                None => {}
            }
        }
        // Of two copies, the one in its instance's own directory counts.
        (self.configs).sort_by_key(|found| !found.place.in_instance_directory());
        for found in &self.configs {
            let claim = Claim {
                identity: Identity {
                    host: found.config.host.clone(),
                    instance: found.config.instance.clone(),
                    directory: Some(found.place.directory.clone()),
                    ..Identity::default()
                },
                place: &found.place,
                process: None,
                name: arguments[found.argument].name.as_deref(),
            };
            match claim.owner(groups, arguments) {
                Some(owner) => {
                    self.idle.remove(&found.argument);
                    (groups[owner].config).get_or_insert_with(|| found.config.clone());
                }
                None => {
                    orphans.push((&found.place, found.argument));
                    let is_alone = !found.config.replicas.is_empty()
                        && claim.is_of_none(groups, |own| own.config.is_some());
                    (self.traces).extend(is_alone.then(|| claim.trace(found.argument)));
                }
            }
        }
        let is_told = |place: &Place| {
            let mut skipped = discovery.skipped.iter();
            skipped.any(|skipped| skipped.path.ends_with(place.directory_name()))
        };
        orphans.retain(|(place, argument)| !self.idle.contains_key(argument) && !is_told(place));
        discovery.warnings.extend(orphans.iter().map(|(place, _)| {
            printable(&format!(
                "{} is left out: it is of no server whose access log is given. \
                 If it is, give both as NAME=PATH under one name",
                place.shown
            ))
        }));
        discovery.skipped.extend(self.idle.into_values());
        self.traces
    }
}

impl<'a> Claim<'a> {
    fn of(found: &'a Found, arguments: &'a [Argument]) -> Claim<'a> {
        Claim {
            identity: identity(found),
            place: &found.place,
            process: found.process,
            name: arguments[found.argument].name.as_deref(),
        }
    }

    /// Each server is another one, or has its own file of that kind.
    fn is_of_none(&self, groups: &[Group], has_own: impl Fn(&Group) -> bool) -> bool {
        let is_other = |own: &Group| self.identity.compare(&own.identity) == Likeness::Different;
        groups.iter().all(|own| is_other(own) || has_own(own))
    }

    fn trace(&self, argument: usize) -> Trace {
        Trace {
            place: self.place.clone(),
            argument,
            reason: "it declares a replica, and no access log of its server is given".to_owned(),
            implied: Some(self.identity.clone()),
        }
    }

    /// The one server that fits best.
    fn owner(&self, groups: &[Group], arguments: &[Argument]) -> Option<usize> {
        let fits = groups.iter().map(|group| self.fit(group, arguments));
        let best = fits.clone().flatten().max()?;
        let mut owners = fits.enumerate().filter(|(_, fit)| *fit == Some(best));
        let (owner, _) = owners.next()?;
        owners.next().is_none().then_some(owner)
    }

    /// Each part outweighs those after it. `None` if nothing ties the file to this server.
    fn fit(&self, group: &Group, arguments: &[Argument]) -> Option<([bool; 6], usize)> {
        let any = |test: &dyn Fn(&Found) -> bool| group.members.iter().any(test);
        let name_of = |found: &Found| arguments[found.argument].name.as_deref();
        let is_named = self.name.is_some() && any(&|found| name_of(found) == self.name);
        let likeness = self.identity.compare(&group.identity);
        let is_beside = any(&|found| found.place.directory == self.place.directory);
        let is_at_home = is_beside && self.place.in_instance_directory() && group.owns_directory;
        if likeness == Likeness::Different && !is_at_home && !is_named {
            return None;
        }
        let label = self.place.label();
        let instance = self.identity.likely_instance();
        let ties = [
            is_named,
            is_at_home || likeness == Likeness::Same,
            self.process.is_some() && any(&|found| found.process == self.process),
            !label.is_empty()
                && (any(&|found| found.place.label() == label)
                    || is_called(group, arguments, &label)),
            is_beside,
            instance.is_some() && instance == group.identity.likely_instance(),
        ];
        let shared = |found: &Found| {
            let parts = found.place.directory.split('/');
            (parts
                .zip(self.place.directory.split('/'))
                .take_while(|(a, b)| a == b))
            .count()
        };
        let nearness = group.members.iter().map(shared).max()?;
        ties.contains(&true).then_some((ties, nearness))
    }
}

/// Whether a file's label is the server's name, host, instance or directory.
fn is_called(group: &Group, arguments: &[Argument], label: &str) -> bool {
    let (own, first) = (&group.identity, group.first());
    let names = [
        arguments[first.argument].name.as_deref(),
        own.instance.as_deref(),
        group.owns_directory.then(|| first.place.directory_name()),
    ];
    let bare = |name: &str| name.trim_start_matches("slapd-").to_ascii_lowercase();
    names
        .into_iter()
        .flatten()
        .any(|name| bare(name) == bare(label))
        || own
            .host
            .as_deref()
            .is_some_and(|host| same_host(host, label))
}
