//! The servers of this machine's paths that gave no log. They are missed until they give one.

use std::path::Path;

use dslag_parse::input::{Discovery, Identity, Unread, split_name};

use crate::kinship::Known;
use dslag_dataset::{Snapshot, Unreached};

/// Brings a snapshot's list up to date. If the `paths` `are_all`, nothing else is missed any more.
pub(crate) fn update(next: &mut Snapshot, discovery: &Discovery, paths: &[String], are_all: bool) {
    let known: Vec<Identity> = (next.servers.iter())
        .map(|server| Known::of(server).identity)
        .collect();
    let missed = |unread: &Unread| {
        let known = known.iter().find(|own| is_same(own, &unread.identity));
        let name = &known.unwrap_or(&unread.identity).name;
        // A known server's dse.ldif may come with any other server's logs.
        let is_news = !(unread.is_implied && known.is_some() || next.is_retired(name));
        is_news.then(|| {
            Unreached::now(
                unread.path.clone(),
                unread.reason.clone(),
                Some(name.clone()),
            )
        })
    };
    let mut missed: Vec<Unreached> = discovery.unread.iter().filter_map(missed).collect();
    let is_given = |path: &str| {
        let mut given = paths
            .iter()
            .map(|own| split_name(own.as_ref()).map_or(own.as_ref(), |(_, path)| path));
        given.any(|own| Path::new(path).starts_with(own))
    };
    next.unreached.retain_mut(|old| {
        let Some(name) = &old.server else {
            return true;
        };
        if let Some(at) = missed.iter().position(|new| new.server == old.server) {
            let new = missed.remove(at);
            (old.path, old.reason) = (new.path, new.reason);
            return true;
        }
        let has_logs = (discovery.servers.iter())
            .any(|own| !own.logs.is_empty() && answers_to(&own.identity, name));
        !(are_all || has_logs || is_given(&old.path))
    });
    next.unreached.append(&mut missed);
}

fn answers_to(server: &Identity, name: &str) -> bool {
    let bare = |name: &str| name.trim_start_matches("slapd-").to_owned();
    bare(&server.name) == bare(name) || server.host.as_deref() == Some(name)
}

fn is_same(known: &Identity, unread: &Identity) -> bool {
    answers_to(known, &unread.name)
        || known.instance_directory().is_some() && known.directory == unread.directory
        || known.host.is_some()
            && (&known.host, &known.instance) == (&unread.host, &unread.instance)
}
