//! The writes among which changes that collide are looked for.

use std::collections::HashSet;
use std::sync::Arc;

use dslag_engine::{Level, Scope};
use dslag_store::Table;
use dslag_thresholds::CONFLICT_TICKS;
use serde::Deserialize;

use crate::source::{SUPPLIER_WRITES, Source, Ticks, has_ticks};
use crate::topology::Topology;
use crate::variables::Contested;

/// They are those near `ticks`, unless `far_conflicts` asks for more.
pub(super) fn provide(scope: &Scope, topology: &Topology, ticks: &Ticks) {
    let near = ticks.start() - CONFLICT_TICKS..=ticks.end() + CONFLICT_TICKS;
    let (source, all) = (topology.source.clone(), topology.ticks());
    read(scope, &source, near.clone());
    if covers(&near, &all) {
        return;
    }
    scope.provide("collisions", move |scope| {
        let (source, near, last) = (source.clone(), near.clone(), *all.end());
        async move {
            let among = |ticks| {
                let own = scope.child(Level::Slice, 1);
                read(&own, &source, ticks);
                own.table("collisions")
            };
            let (collisions, (first,)) =
                futures::try_join!(among(near.clone()), scope.record("far_conflicts"))?;
            let far = Option::map(first, |first: i64| first.min(*near.start())..=last);
            match far.filter(|far| !covers(&near, far)) {
                Some(far) => among(far).await,
                None => Ok(collisions),
            }
        }
    });
}

fn covers(wide: &Ticks, narrow: &Ticks) -> bool {
    wide.start() <= narrow.start() && narrow.end() <= wide.end()
}

/// Collisions are found by DN, which is the costliest column, so only the origins' files are read.
fn read(scope: &Scope, source: &Arc<Source>, ticks: Ticks) {
    #[derive(Deserialize)]
    struct Route {
        server_id: usize,
    }
    scope.set(Contested {
        first_contested: *ticks.start(),
        last_contested: *ticks.end(),
    });
    let source = source.clone();
    scope.provide(SUPPLIER_WRITES, move |scope| {
        let (source, ticks) = (source.clone(), ticks.clone());
        async move {
            let routes: Vec<Route> = scope.records("supplier_routes").await?;
            let servers = &source.snapshot.servers;
            let origins: HashSet<&String> = (routes.iter())
                .map(|route| &servers[route.server_id].name)
                .collect();
            source.table(&scope, Table::Writes, |file| {
                has_ticks(file, &ticks) && origins.contains(&file.server)
            })
        }
    });
}
