//! What is taken off the logged times to correct for wrong clocks.

use dslag_diagnosis::Move;
use dslag_engine::Value;

use crate::model::{Time, time};

/// The offsets of a snapshot's clocks, with how they stepped or drifted.
#[derive(Clone, Debug, Default)]
pub struct Corrections {
    /// By `server_id`. Of a clock that moved, at the end.
    pub(crate) shifts: Vec<i64>,
    /// Their times are as logged. They apply to arrivals alone.
    pub(crate) moves: Vec<Move>,
}

impl Corrections {
    /// The times between which a server's arrivals are left out, since its clock stepped at some moment there.
    pub(crate) fn blind_spots(&self) -> impl Iterator<Item = (usize, Time, Time)> {
        let steps = self.moves.iter().filter(|own| own.stepped);
        steps.map(|own| (own.server, time(own.between.0), time(own.between.1)))
    }

    /// What a write's time gains where it is from before the end of a move.
    pub(super) fn less_moves(&self) -> String {
        let term = |own: &Move| {
            let (from, to) = own.between;
            let left = format!(
                "CAST({} - CAST(w.time AS BIGINT) AS DOUBLE) / {}",
                to.sql(),
                (to - from).max(1)
            );
            format!(
                " + CASE k.server_id WHEN {} THEN CAST({} * least(greatest({left}, 0), 1) AS BIGINT) ELSE 0 END",
                own.server,
                own.by.sql()
            )
        };
        self.moves.iter().map(term).collect()
    }

    pub(super) fn and_not_blind(&self) -> String {
        let condition = |own: &Move| {
            let [from, to] = [own.between.0, own.between.1].map(|time| time.sql());
            format!(
                " AND NOT (k.server_id = {} AND CAST(w.time AS BIGINT) BETWEEN {from} AND {to})",
                own.server
            )
        };
        (self.moves.iter().filter(|own| own.stepped).map(condition)).collect()
    }
}
