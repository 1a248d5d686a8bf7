//! The changes that cannot be checked on one server for one reason.

use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::{Reason, Shortfall};
use crate::words::count;

pub(crate) struct Unchecked {
    changes: u64,
    pub first_made: i64,
    pub last_made: i64,
}

impl Unchecked {
    pub fn on(case: &Case, server: usize, reason: Reason) -> Option<Unchecked> {
        let own =
            |row: &&Shortfall| row.server_id == server && row.reason == reason && row.changes > 0;
        let rows = || case.facts.shortfalls.iter().filter(own);
        Some(Unchecked {
            changes: rows().map(|row| row.changes).sum(),
            first_made: rows().map(|row| row.first_made).min()?,
            last_made: rows().map(|row| row.last_made).max()?,
        })
    }

    pub fn finding(
        &self,
        severity: Severity,
        server: usize,
        span: (i64, i64),
        what: String,
        next_step: &str,
    ) -> Draft {
        let message = format!(
            "{what}, so {} cannot be checked there",
            count(self.changes, "change", "changes")
        );
        Draft::new(
            FindingKind::LogCoverage,
            severity,
            [server],
            span,
            message,
            next_step,
        )
        .of_changes(self.changes)
    }
}
