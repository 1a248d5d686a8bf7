//! A loss is proven by the writes around it. The few that a long past has for that spare each check the reading of them all.

use std::sync::Arc;

use arrow::array::RecordBatch;
use dslag_engine::{Provider, Result, Scope, in_memory};

use crate::topology::Topology;

/// The rows of `past_witnesses`.
#[derive(Clone)]
pub(super) struct Witnesses {
    pub rows: RecordBatch,
    /// The first tick that they do not stand in for.
    pub end: i64,
}

impl Witnesses {
    /// Goes on from `earlier` ones. `scope` has the absences and initialisations of all time.
    pub async fn before(
        end: i64,
        earlier: Option<&Witnesses>,
        scope: &Arc<Scope>,
        topology: &Topology,
    ) -> Result<Witnesses> {
        if let Some(all) = earlier.filter(|earlier| earlier.end == end) {
            return Ok(all.clone());
        }
        let (writes, scope) = (
            up_to(end - 1, earlier, scope, topology).await?,
            scope.for_use(),
        );
        scope.provide("witnesses", move |_| std::future::ready(Ok(writes.clone())));
        let rows = scope.rows("past_witnesses").await?.into_batch().await?;
        Ok(Witnesses { rows, end })
    }
}

/// The `earlier` witnesses, and every write after them up to a tick.
pub(super) async fn up_to(
    last: i64,
    earlier: Option<&Witnesses>,
    scope: &Arc<Scope>,
    topology: &Topology,
) -> Result<Provider> {
    let first = earlier.map_or(*topology.ticks().start(), |earlier| earlier.end);
    let scope = topology.source.slice(scope, &(first..=last), 1);
    let rows = match earlier {
        Some(earlier) => earlier.rows.clone(),
        None => RecordBatch::new_empty(scope.table("witnesses").await?.schema()),
    };
    let table = in_memory(rows)?;
    scope.provide("past_witnesses", move |_| {
        std::future::ready(Ok(table.clone()))
    });
    scope.table("later_witnesses").await
}
