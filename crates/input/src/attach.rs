//! Gives each errors log and `dse.ldif` to the server whose it is.

use std::collections::HashSet;

use dslag_names::printable;

use crate::Discovery;
use crate::argument::Argument;
use crate::claim::Claim;
use crate::found::{Extras, Trace};
use crate::group::Group;
use crate::identity::Identity;
use crate::place::Place;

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
