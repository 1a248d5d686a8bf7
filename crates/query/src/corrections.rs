//! Turns the corrections of the clocks into the SQL with which `candidates.sql` takes them off each logged time.

use std::sync::Arc;

use dslag_clocks::{Correction, Move, Step};
use dslag_engine::{Lookup, Result, Scope, Value};
use serde::Deserialize;

use crate::analysis::Analysis;
use crate::topology::Offsets;

/// A row of `clock_steps`.
#[derive(Deserialize)]
struct Cut {
    step: usize,
    replica_no: usize,
    last_change: i64,
}

/// `as_logged` shows the clocks, and which changes came before each step.
pub(crate) async fn offsets(as_logged: &Analysis) -> Result<Offsets> {
    let clocks = as_logged.clocks().await?;
    let mut steps: Vec<Step> = Vec::new();
    for moved in clocks
        .applied
        .iter()
        .flat_map(|correction| &correction.moves)
    {
        if let Move::Step { at, .. } = moved
            && !steps.contains(at)
        {
            steps.push(*at);
        }
    }
    let scope = as_logged.scope.for_use();
    bind_steps(&scope, &steps)?;
    let mut cuts: Vec<Cut> = scope.records_if(!steps.is_empty(), "clock_steps").await?;
    cuts.sort_by_key(|cut| cut.replica_no);

    let replicas = as_logged.topology.replicas.len();
    let still_to_come = |moved: &Move| match *moved {
        Move::Drift {
            by,
            between: (from, to),
        } => {
            let left = format!(
                "CAST({} - logged AS DOUBLE) / {}",
                to.sql(),
                (to - from).max(1)
            );
            format!(
                " - CAST({} * least(greatest({left}, 0), 1) AS BIGINT)",
                by.sql()
            )
        }
        Move::Step { by, at } => {
            let own = cuts.iter().filter(|cut| steps[cut.step] == at);
            let lasts = String::from_iter(
                own.map(|cut| format!("WHEN {} THEN {} ", cut.replica_no, cut.last_change)),
            );
            match lasts.is_empty() {
                true => String::new(),
                false => format!(
                    " - CASE WHEN change <= CASE change % {replicas} {lasts}END THEN {} ELSE 0 END",
                    by.sql()
                ),
            }
        }
    };
    let of_server = |(id, correction): (usize, &Correction)| {
        let moves = String::from_iter(correction.moves.iter().map(still_to_come));
        (!correction.is_nothing())
            .then(|| format!("WHEN {id} THEN {}{moves} ", correction.ahead.sql()))
    };
    let cases = String::from_iter(clocks.applied.iter().enumerate().filter_map(of_server));
    Ok(match cases.is_empty() {
        true => Offsets::default(),
        false => Offsets {
            sql: format!("- CASE server_id {cases}ELSE 0 END"),
            largest: clocks
                .applied
                .iter()
                .map(Correction::largest)
                .max()
                .unwrap_or_default(),
        },
    })
}

pub(crate) fn bind_steps(scope: &Arc<Scope>, steps: &[Step]) -> Result<()> {
    let each = || steps.iter();
    let lookup = Lookup::default()
        .ids("step", 0..steps.len())
        .ids("server_id", each().map(|step| step.server))
        .integers("since", each().map(|step| step.between.0))
        .integers("until", each().map(|step| step.between.1))
        .ids("other_id", each().map(|step| step.other))
        .integers("before", each().map(|step| step.before))
        .integers("after", each().map(|step| step.after))
        .integers("direction", each().map(|step| step.direction));
    scope.bind("steps", lookup)
}
