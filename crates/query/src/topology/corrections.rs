//! What is taken off the logged times where a clock moved, as SQL.

use dslag_engine::Value;

use crate::model::Move;

/// What a write's time gains where it is from before the end of a move.
pub(super) fn less_moves(moves: &[Move]) -> String {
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
    moves.iter().map(term).collect()
}

/// Drops the writes of a clock that stepped at some moment near them.
pub(super) fn and_not_blind(moves: &[Move]) -> String {
    let condition = |own: &Move| {
        let [from, to] = [own.between.0, own.between.1].map(|time| time.sql());
        format!(
            " AND NOT (k.server_id = {} AND CAST(w.time AS BIGINT) BETWEEN {from} AND {to})",
            own.server
        )
    };
    (moves.iter().filter(|own| own.stepped).map(condition)).collect()
}
