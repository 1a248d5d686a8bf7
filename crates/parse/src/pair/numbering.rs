//! Connections and their operations are numbered one by one, so a jump shows that lines are gone.

use serde::{Deserialize, Serialize};

use super::SECOND;
use crate::Text;
use crate::event::Event;

/// A busy server passes over up to three numbers by itself, and two threads can log theirs in either order.
const MOST_SKIPPED: i64 = 3;

/// Whether lines are gone between two numbered ones that are `pause` apart. One number alone is skipped too often to tell.
#[inline(always)]
fn is_jump(skipped: i64, pause: i64) -> bool {
    skipped > MOST_SKIPPED || skipped > 1 && pause > SECOND
}

/// Connections are taken in turn, so one that is skipped and not logged in the same moment is gone.
pub(super) fn skips_connection((last, at): (u64, i64), number: u64, time: i64) -> bool {
    number.saturating_sub(last) > 1 && time - at > SECOND
}

/// Whether a connection that is not known is well under way, although it is newer than the last that opened.
pub(super) fn lacks_opening((last, _): (u64, i64), event: &Event<Text>) -> bool {
    event.conn > Some(last) && event.op.number > 0
}

/// How far one connection's operations have got.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Numbering {
    highest: Option<i64>,
    answered: Option<i64>,
}

impl Numbering {
    /// Takes a line that comes `pause` after the connection's last, and says whether lines before it are gone.
    #[inline(always)]
    pub fn jumps_to(&mut self, op: i64, pause: i64) -> bool {
        let highest = self.highest.unwrap_or(op);
        self.highest = (op >= 0).then_some(op.max(highest)).or(self.highest);
        is_jump(op.saturating_sub(highest) - 1, pause)
    }

    #[inline(always)]
    pub fn answer(&mut self, op: i64) {
        self.answered = self.answered.max(Some(op));
    }

    /// A replication connection has one operation at a time, so the result of a later one shows that this one is over.
    pub fn is_past(&self, op: i64) -> bool {
        self.answered > Some(op)
    }
}
