//! Finds the file that holds a line now. A row names the file as it was read, which for a live log
//! is `access`, and the server has since rotated it.

use std::sync::Arc;

use serde::Deserialize;

use crate::Result;
use dslag_engine::Scope;

#[derive(Default)]
pub(super) struct Files(Vec<Stretch>);

#[derive(Deserialize)]
struct Stretch {
    server_id: usize,
    file: String,
    first_line: u64,
    last_line: u64,
    first_time: i64,
    last_time: i64,
}

impl Files {
    pub async fn read(scope: &Arc<Scope>) -> Result<Files> {
        let mut stretches: Vec<Stretch> = scope.records("stretches").await?;
        stretches.sort_by_key(|stretch| (stretch.server_id, stretch.last_time, stretch.first_time));
        Ok(Files(stretches))
    }

    /// `None` unless exactly one stretch of the server's log has that time and line.
    pub fn find(&self, server: usize, time: i64, line: u64) -> Option<&str> {
        let first = self
            .0
            .partition_point(|stretch| (stretch.server_id, stretch.last_time) < (server, time));
        let mut holding = self.0[first..]
            .iter()
            .take_while(|stretch| stretch.server_id == server && stretch.first_time <= time)
            .filter(|stretch| (stretch.first_line..=stretch.last_line).contains(&line));
        let found = holding.next()?;
        holding.next().is_none().then_some(&found.file)
    }
}
