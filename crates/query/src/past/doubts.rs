//! Whether a link rightly held changes back is told by all its sessions since, and a sample of them will not do.

use std::sync::Arc;

use dslag_engine::{Level, Scope};
use dslag_store::Table;
use dslag_thresholds::CLOCK_MARGIN;
use serde::Deserialize;

use crate::reach::{ALWAYS, as_logged, read_sessions};
use crate::topology::Topology;

/// More than `sender_changes` and `attempts` look back from the first change in doubt.
const LEAD: i64 = 2 * CLOCK_MARGIN;

#[derive(Deserialize)]
struct DoubtedLink {
    since: i64,
    /// How far the receiver's clock is ahead of the sender's.
    ahead: i64,
}

/// Has `held_back` read the writes and sessions since the oldest doubt. `scope` has all sessions from `start` on.
pub(super) fn provide(scope: &Scope, topology: &Arc<Topology>, start: i64) {
    let topology = topology.clone();
    scope.provide("held_back", move |scope| {
        let topology = topology.clone();
        async move {
            let links: Vec<DoubtedLink> = scope.records("doubted_links").await?;
            let since = links
                .iter()
                .map(|link| link.since - link.ahead.max(0))
                .min();
            let times = as_logged(
                &topology,
                &(since.unwrap_or(*ALWAYS.end())..=*ALWAYS.end()),
                LEAD,
            );

            let wide = scope.child(Level::Slice, 1);
            read_sessions(&topology, &wide, &times, |_| true);
            (topology.source).bind(&wide, Table::Writes, |file| {
                file.last_time >= *times.start()
            });
            let sessions = (*times.start() >= start).then_some("session_facts");
            for view in ["doubted_links", "placed_gaps", "feeders"]
                .into_iter()
                .chain(sessions)
            {
                let scope = scope.clone();
                wide.provide(view, move |_| scope.table(view));
            }
            wide.table("held_back").await
        }
    });
}
