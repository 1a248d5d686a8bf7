//! The writes among which changes that collide are looked for.

use std::collections::HashSet;
use std::sync::Arc;

use dslag_engine::Scope;
use dslag_store::Table;
use serde::Deserialize;

use crate::source::{RIVAL_WRITES, Source, Ticks, has_ticks};
use crate::variables::Rivals;

/// A change this near those under analysis can be the rival of one of them.
const MARGIN_TICKS: i64 = 3_600 << 16;

/// Collisions are found by DN, which is the costliest column, so only the origins' files are read.
pub(super) fn provide(scope: &Scope, source: &Arc<Source>, ticks: &Ticks) {
    #[derive(Deserialize)]
    struct Route {
        server_id: usize,
    }
    let ticks = ticks.start() - MARGIN_TICKS..=ticks.end() + MARGIN_TICKS;
    scope.set(Rivals {
        first_rival: *ticks.start(),
        last_rival: *ticks.end(),
    });
    let source = source.clone();
    scope.provide(RIVAL_WRITES, move |scope| {
        let (source, ticks) = (source.clone(), ticks.clone());
        async move {
            let routes: Vec<Route> = scope.records("rival_routes").await?;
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
