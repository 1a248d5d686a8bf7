//! What the findings on wrong clocks share.

use dslag_clocks::Pair;

use crate::draft::Draft;

pub(crate) const CHECK_TIME: &str = "Check time synchronisation there (chronyc tracking).";

/// Adds the two lines that show an offset.
pub(crate) fn with_delivery(draft: Draft, pair: &Pair) -> Draft {
    draft
        .with_arrival(
            Some(pair.a + pair.b - pair.receiver_id),
            pair.change,
            "one of the fastest deliveries, by the sender's clock",
        )
        .with_arrival(
            Some(pair.receiver_id),
            pair.change,
            "the same by the receiver's clock",
        )
}
