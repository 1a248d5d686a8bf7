//! Servers for which a path was given that holds no access log. To leave them out would pass the
//! rest off as the whole fleet.

use dslag_names::printable;

use crate::argument::Argument;
use crate::found::{Found, Trace};
use crate::place::without_packing;
use crate::{Identity, ServerLogs, Unread};

impl Trace {
    /// Whether a log that was found is of the same server.
    pub fn is_covered_by(&self, found: &Found, arguments: &[Argument]) -> bool {
        let (own, other) = (&self.place, &found.place);
        let name = |argument: usize| arguments[argument].name.as_deref();
        if name(self.argument).is_some() {
            return name(self.argument) == name(found.argument);
        }
        // Among files that are named after their servers, so is this one.
        let is_labelled = own.named_like_a_log() || !other.named_like_a_log();
        own.directory == other.directory
            && (own.in_instance_directory()
                || own.label().is_empty()
                || own.label() == other.label()
                || !is_labelled && !own.is_packed())
    }

    /// What it can be called, best first.
    fn names(&self, arguments: &[Argument]) -> Vec<String> {
        let place = &self.place;
        let root = place.root().and_then(|root| root.rsplit('/').next());
        let implied = self.implied.iter();
        let names = (arguments[self.argument].name.clone().into_iter())
            .chain(
                implied
                    .flat_map(|own| [own.instance.clone(), own.host.clone()])
                    .flatten(),
            )
            .chain(root.map(|root| without_packing(root).to_owned()))
            .chain((!place.in_instance_directory()).then(|| place.label()))
            .chain([place.directory_name().to_owned(), place.shown.clone()]);
        let names = names.filter(|name| !name.is_empty());
        names.map(|name| printable(&name)).collect()
    }

    fn is_twin_of(&self, other: &Trace, arguments: &[Argument]) -> bool {
        let bare = |name: &str| name.trim_start_matches("slapd-").to_owned();
        let is_here = self.place.directory == other.place.directory
            && (self.place.in_instance_directory() || self.place.label() == other.place.label());
        match (&arguments[self.argument].name, &self.implied) {
            (Some(name), _) => arguments[other.argument].name.as_ref() == Some(name),
            (None, Some(_)) if other.implied.is_none() => {
                let theirs = other.names(arguments);
                let is_theirs = |own: &String| theirs.iter().any(|name| bare(name) == bare(own));
                is_here || self.names(arguments).iter().any(is_theirs)
            }
            (None, Some(own)) => {
                let hosts = own
                    .host
                    .as_ref()
                    .zip(other.implied.as_ref().and_then(|own| own.host.as_ref()));
                hosts.is_none_or(|(a, b)| a == b)
                    && self.place.directory_name() == other.place.directory_name()
            }
            (None, None) => is_here,
        }
    }
}

/// One for each server.
pub fn servers(
    mut traces: Vec<Trace>,
    arguments: &[Argument],
    found: &[ServerLogs],
) -> Vec<Unread> {
    // `dsctl remove` leaves such directories behind.
    traces.retain(|trace| !trace.place.directory.ends_with(".removed"));
    traces.sort_by_key(|trace| trace.implied.is_some());
    let mut unread: Vec<Unread> = Vec::new();
    for (at, trace) in traces.iter().enumerate() {
        if (traces[..at].iter()).any(|earlier| trace.is_twin_of(earlier, arguments)) {
            continue;
        }
        let is_taken = |name: &String| {
            let mut others = (found.iter().map(|own| &own.identity))
                .chain(unread.iter().map(|own| &own.identity));
            others.any(|own| own.name == *name || own.likely_instance() == Some(name))
        };
        let (mut names, path) = (trace.names(arguments), printable(&trace.place.shown));
        names.retain(|name| !is_taken(name));
        let is_its = |own: &&ServerLogs| {
            let is_here = own.identity.directory.as_ref() == Some(&trace.place.directory);
            own.logs.is_empty()
                && match &arguments[trace.argument].name {
                    Some(name) => own.identity.name == *name,
                    None => {
                        is_here
                            && (trace.place.in_instance_directory()
                                || trace.place.label().is_empty())
                    }
                }
        };
        names.splice(
            ..0,
            found
                .iter()
                .find(is_its)
                .map(|own| own.identity.name.clone()),
        );
        unread.push(Unread {
            identity: Identity {
                name: names.into_iter().next().unwrap_or(format!("{path}-{at}")),
                directory: Some(trace.place.directory.clone()),
                ..trace.implied.clone().unwrap_or_default()
            },
            path,
            reason: printable(&trace.reason),
            is_implied: trace.implied.is_some(),
        });
    }
    unread
}
