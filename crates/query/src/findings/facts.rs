//! The rows of the views of `sql/findings`. Times are by the clock of the server that logged them.

use std::sync::Arc;

use serde::Deserialize;

use crate::Result;
use crate::analysis::Analysis;
use crate::clocks::Clocks;
use crate::model::GapStatus;

#[derive(Deserialize)]
pub(super) struct Coverage {
    pub server_id: usize,
    pub first_time: i64,
    pub last_time: i64,
    pub first_file: String,
    pub first_line: u64,
    pub last_file: String,
    pub last_line: u64,
    pub whole_seconds: bool,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum BreakKind {
    Restart,
    Hole,
    Seam,
}

#[derive(Deserialize)]
pub(super) struct Break {
    pub server_id: usize,
    pub kind: Option<BreakKind>,
    pub from_time: i64,
    pub to_time: i64,
    pub file: String,
    pub line: u64,
}

#[derive(Deserialize)]
pub(super) struct Receipt {
    pub suffix_id: usize,
    pub replica_id: u16,
    pub server_id: usize,
    /// The latest.
    pub sender_id: Option<usize>,
    pub last_received: Option<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Reason {
    Missing,
    NotSent,
    Overtaken,
    BeforeInit,
    BeforeLog,
    AfterLog,
    Hole,
    MayBeOrigin,
    MayBeNotSent,
}

#[derive(Deserialize)]
pub(super) struct Shortfall {
    pub replica_no: usize,
    pub server_id: usize,
    pub status: GapStatus,
    pub reason: Reason,
    pub chosen: u64,
    pub changes: u64,
    pub first_change: i64,
    pub first_made: i64,
    pub last_made: i64,
}

#[derive(Deserialize)]
pub(super) struct Unsent {
    pub origin_id: usize,
    pub changes: u64,
    pub unexplained: u64,
    pub first_change: i64,
    pub first_time: i64,
    pub last_time: i64,
}

#[derive(Deserialize)]
pub(super) struct Stall {
    pub series: usize,
    pub change: i64,
    pub start: i64,
    pub end: i64,
}

#[derive(Deserialize)]
pub(super) struct Backlog {
    pub series: usize,
    pub change: i64,
    pub start: i64,
    pub end: i64,
    pub changes: u64,
    pub least_lag: i64,
    pub greatest_lag: i64,
}

#[derive(Deserialize)]
pub(super) struct Refusal {
    pub receiver_id: usize,
    pub sender_id: Option<usize>,
    pub start: i64,
    pub end: i64,
    pub attempts: u64,
    pub while_held: u64,
    pub holder_id: Option<usize>,
    pub other_holder_id: Option<usize>,
    pub file: String,
    pub line: u64,
}

#[derive(Deserialize)]
pub(super) struct SlowOperation {
    pub server_id: usize,
    pub change: i64,
    pub start: i64,
    pub end: i64,
    pub held_up: bool,
}

#[derive(Deserialize)]
pub(super) struct ApplyError {
    pub server_id: usize,
    pub sender_id: Option<usize>,
    pub err: i32,
    pub failures: u64,
    pub lasting: bool,
    pub start: i64,
    pub end: i64,
    pub change: Option<i64>,
    pub file: String,
    pub line: u64,
}

#[derive(Deserialize)]
pub(super) struct TotalInit {
    pub receiver_id: usize,
    pub sender_id: Option<usize>,
    pub start: i64,
    pub ended: Option<i64>,
    pub abandoned: Option<i64>,
    pub entries: u64,
    pub file: String,
    pub line: u64,
}

/// Each list is in a fixed order, so that the findings are too.
pub(super) struct Facts {
    pub clocks: Arc<Clocks>,
    pub coverage: Vec<Coverage>,
    pub breaks: Vec<Break>,
    pub receipts: Vec<Receipt>,
    pub shortfalls: Vec<Shortfall>,
    pub unsent: Vec<Unsent>,
    pub stalls: Vec<Stall>,
    pub backlogs: Vec<Backlog>,
    pub refusals: Vec<Refusal>,
    pub slow_operations: Vec<SlowOperation>,
    pub apply_errors: Vec<ApplyError>,
    pub total_inits: Vec<TotalInit>,
}

fn sorted<T, K: Ord>(mut rows: Vec<T>, key: impl Fn(&T) -> K) -> Vec<T> {
    rows.sort_by_key(key);
    rows
}

impl Facts {
    pub async fn read(analysis: &Analysis) -> Result<Facts> {
        let scope = &analysis.scope;
        let gaps = async {
            let shortfalls: Vec<Shortfall> = scope.records("shortfalls").await?;
            let unsent: Vec<Unsent> =
                match shortfalls.iter().any(|row| row.reason == Reason::NotSent) {
                    true => scope.records("unsent").await?,
                    false => Vec::new(),
                };
            Ok((shortfalls, unsent))
        };
        let apply_errors = async {
            match analysis.topology.extent.failures {
                true => scope.records::<ApplyError>("apply_errors").await,
                false => Ok(Vec::new()),
            }
        };
        let (
            clocks,
            coverage,
            breaks,
            receipts,
            (shortfalls, unsent),
            stalls,
            backlogs,
            refusals,
            slow,
            apply_errors,
            inits,
        ) = futures::try_join!(
            analysis.clocks(),
            scope.records::<Coverage>("coverage"),
            scope.records::<Break>("breaks"),
            scope.records::<Receipt>("receipts"),
            gaps,
            scope.records::<Stall>("stalls"),
            scope.records::<Backlog>("backlogs"),
            scope.records::<Refusal>("refusals"),
            scope.records::<SlowOperation>("slow_operations"),
            apply_errors,
            scope.records::<TotalInit>("total_inits"),
        )?;
        Ok(Facts {
            clocks,
            coverage: sorted(coverage, |row| row.server_id),
            breaks: sorted(breaks, |row| (row.to_time, row.server_id, row.line)),
            receipts: sorted(receipts, |row| {
                (row.server_id, row.suffix_id, row.replica_id)
            }),
            shortfalls: sorted(shortfalls, |row| {
                (row.server_id, row.replica_no, row.reason)
            }),
            unsent: sorted(unsent, |row| row.origin_id),
            stalls: sorted(stalls, |row| (row.start, row.series, row.change)),
            backlogs: sorted(backlogs, |row| (row.start, row.series, row.change)),
            refusals: sorted(refusals, |row| (row.start, row.receiver_id, row.line)),
            slow_operations: sorted(slow, |row| (row.start, row.server_id)),
            apply_errors: sorted(apply_errors, |row| {
                (row.start, row.server_id, row.err, row.sender_id)
            }),
            total_inits: sorted(inits, |row| (row.start, row.receiver_id, row.line)),
        })
    }

    pub fn coverage(&self, server: usize) -> Option<&Coverage> {
        self.coverage.iter().find(|log| log.server_id == server)
    }
}
