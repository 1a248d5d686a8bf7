//! Gives each errors log and `dse.ldif` to the server whose it is.

use std::collections::{BTreeMap, HashSet};

use crate::argument::Argument;
use crate::config::FoundConfig;
use crate::group::{Group, identity};
use crate::identity::{Identity, Likeness};
use crate::place::{Place, printable};
use crate::search::Found;
use crate::unread::Trace;
use crate::{Discovery, Skipped};

#[derive(Default)]
pub struct Extras {
    pub errors_logs: Vec<Found>,
    pub configs: Vec<FoundConfig>,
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
            let claim = Claim {
                identity: identity(found),
                place: &found.place,
                process: found.process,
                name: arguments[found.argument].name.as_deref(),
            };
            match claim.owner(groups, arguments) {
                Some(owner) => {
                    self.idle.remove(&found.argument);
                    let is_new = seen.insert(found.log.file.id());
                    (groups[owner].errors_logs).extend(is_new.then(|| found.log.clone()));
                }
                None if found.place.named_like_an_errors_log() => {
                    orphans.push((&found.place, found.argument));
                    let is_alone = claim.is_of_none(groups, |own| !own.errors_logs.is_empty());
                    let what = "it is an errors log";
                    (self.traces).extend(is_alone.then(|| claim.trace(found.argument, what)));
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
                    let what = "it declares a replica";
                    (self.traces).extend(is_alone.then(|| claim.trace(found.argument, what)));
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

impl Claim<'_> {
    /// Each server is another one, or has its own file of that kind.
    fn is_of_none(&self, groups: &[Group], has_own: fn(&Group) -> bool) -> bool {
        let is_other = |own: &Group| self.identity.compare(&own.identity) == Likeness::Different;
        groups.iter().all(|own| is_other(own) || has_own(own))
    }

    fn trace(&self, argument: usize, what: &str) -> Trace {
        Trace {
            place: self.place.clone(),
            argument,
            reason: format!("{what}, and no access log of its server is given"),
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
            !label.is_empty() && any(&|found| found.place.label() == label),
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
