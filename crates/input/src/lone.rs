//! The servers of which there is only an errors log or a state.

use dslag_names::printable;

use crate::argument::Argument;
use crate::claim::Claim;
use crate::found::{Extras, Found, FoundState};
use crate::group::{Group, gather};
use crate::{Error, ReadRecords};

impl Extras {
    /// Makes servers of the errors logs that are plainly of none of the `groups`.
    /// That takes an argument that `is_whole`, or has given a state.
    pub fn add_by_errors_logs(
        &self,
        groups: &mut Vec<Group>,
        arguments: &[Argument],
        read: ReadRecords,
        is_whole: &dyn Fn(usize) -> bool,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        let has_state = |argument| (self.states.iter()).any(|own| own.found.argument == argument);
        // A server's own files come first, since a journal may have only some of their lines.
        for is_own_file in [true, false] {
            let owner = |found| Claim::of(found, arguments).owner(groups, arguments);
            let owners = Vec::from_iter(self.errors_logs.iter().filter_map(owner));
            let has_own = |group: &Group| owners.iter().any(|at| std::ptr::eq(&groups[*at], group));
            let is_alone = |found: &&Found| {
                let claim = Claim::of(found, arguments);
                found.place.named_like_an_errors_log() == is_own_file
                    && (is_own_file || found.place.explicit || groups.is_empty())
                    && (is_whole(found.argument) || has_state(found.argument))
                    && claim.owner(groups, arguments).is_none()
                    && claim.is_of_none(groups, has_own)
            };
            let alone = self.errors_logs.iter().filter(is_alone).cloned().collect();
            for mut group in gather(alone, arguments, read, warnings)? {
                group.lacks_access_logs = true;
                groups.push(group);
            }
        }
        Ok(())
    }

    /// Gives each server its latest state, and makes servers of the rest.
    pub fn add_states(
        &mut self,
        groups: &mut Vec<Group>,
        arguments: &[Argument],
        warnings: &mut Vec<String>,
    ) {
        self.states.sort_by_key(|own| own.state.newest());
        let latest = self.states.last().and_then(|own| own.state.newest());
        for own in &self.states {
            let Some(at) = server_of(own, groups, arguments) else {
                warnings.push(printable(&format!(
                    "{} is left out: nothing says whose state it is. Name it after its server, or put it beside its logs",
                    own.found.place.shown
                )));
                continue;
            };
            self.idle.remove(&own.found.argument);
            groups[at].state = Some(own.reported(latest.unwrap_or_default()));
        }
    }
}

/// Its place among the `groups`, to which it is added if it is another.
fn server_of(state: &FoundState, groups: &mut Vec<Group>, arguments: &[Argument]) -> Option<usize> {
    let (claim, place) = (Claim::of(&state.found, arguments), &state.found.place);
    // Among files that are named after their servers, to lie beside one says nothing.
    let label = Some(place.label()).filter(|own| !own.is_empty() && !place.in_instance_directory());
    let owner = claim.owner(groups, arguments);
    if let Some(at) = owner.filter(|at| label.is_none() || claim.names(&groups[*at], arguments)) {
        return Some(at);
    }
    let mut group = Group::new(state.found.clone());
    (group.lacks_access_logs, group.owns_directory) = (true, label.is_none());
    group.identity.host = group.identity.host.or(label.as_deref().map(printable));
    let says_who =
        claim.name.is_some() || group.identity.host.is_some() || place.in_instance_directory();
    (says_who || groups.is_empty()).then(|| {
        groups.push(group);
        groups.len() - 1
    })
}
