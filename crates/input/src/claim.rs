//! Which server a file that is no access log belongs to.

use dslag_names::same_host;

use crate::argument::Argument;
use crate::found::{Found, Trace};
use crate::group::{Group, identity};
use crate::identity::{Identity, Likeness};
use crate::place::Place;

/// What is known of a file's owner.
pub struct Claim<'a> {
    pub identity: Identity,
    pub place: &'a Place,
    pub process: Option<u32>,
    /// As in `NAME=PATH`.
    pub name: Option<&'a str>,
}

impl<'a> Claim<'a> {
    pub fn of(found: &'a Found, arguments: &'a [Argument]) -> Claim<'a> {
        Claim {
            identity: identity(found),
            place: &found.place,
            process: found.process,
            name: arguments[found.argument].name.as_deref(),
        }
    }

    /// Each server is another one, or has its own file of that kind.
    pub fn is_of_none(&self, groups: &[Group], has_own: impl Fn(&Group) -> bool) -> bool {
        let is_other = |own: &Group| self.identity.compare(&own.identity) == Likeness::Different;
        groups.iter().all(|own| is_other(own) || has_own(own))
    }

    pub fn trace(&self, argument: usize) -> Trace {
        Trace {
            place: self.place.clone(),
            argument,
            reason: "it declares a replica, and no access log of its server is given".to_owned(),
            implied: Some(self.identity.clone()),
        }
    }

    /// The one server that fits best.
    pub fn owner(&self, groups: &[Group], arguments: &[Argument]) -> Option<usize> {
        let fits = groups.iter().map(|group| self.fit(group, arguments));
        let best = fits.clone().flatten().max()?;
        let mut owners = fits.enumerate().filter(|(_, fit)| *fit == Some(best));
        let (owner, _) = owners.next()?;
        owners.next().is_none().then_some(owner)
    }

    /// Whether more than where the file lies ties it to this server.
    pub fn names(&self, group: &Group, arguments: &[Argument]) -> bool {
        let fit = self.fit(group, arguments);
        fit.is_some_and(|([named, same, process, label, ..], _)| named || same || process || label)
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
