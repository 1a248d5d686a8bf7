//! What on a receiver accounts for a link's delay. That makes it a warning.

use std::collections::BTreeSet;

use crate::facts::Facts;
use crate::words::overlap;

/// Places in the lists of [`Facts`].
#[derive(Default)]
pub(crate) struct Blamed {
    pub inits: BTreeSet<usize>,
    pub slow: BTreeSet<usize>,
    pub refusals: BTreeSet<usize>,
}

impl Blamed {
    /// Whether something on the receiver accounts for a link's delay.
    pub fn explain(
        &mut self,
        facts: &Facts,
        (sender, receiver): (usize, usize),
        delay: (i64, i64),
    ) -> bool {
        let inits = facts
            .total_inits
            .iter()
            .map(|init| (init.receiver_id == receiver).then(|| init.span()));
        let slow = facts
            .slow_operations
            .iter()
            .map(|slow| (slow.server_id == receiver).then_some((slow.start, slow.end)));
        let refusals = facts.refusals.iter().map(|refusal| {
            ((refusal.sender_id, refusal.receiver_id) == (Some(sender), receiver)
                && refusal.is_contention())
            .then_some((refusal.start, refusal.end))
        });
        blame(&mut self.inits, inits, delay)
            || blame(&mut self.slow, slow, delay)
            || blame(&mut self.refusals, refusals, delay)
    }
}

/// Adds the rows that are during `delay` to `blamed`, if together they fill half of it.
fn blame(
    blamed: &mut BTreeSet<usize>,
    spans: impl Iterator<Item = Option<(i64, i64)>>,
    delay: (i64, i64),
) -> bool {
    let during: Vec<(usize, i64)> = spans
        .enumerate()
        .filter_map(|(at, span)| Some((at, overlap(span?, delay))))
        .filter(|(_, shared)| *shared > 0)
        .collect();
    let explains = during.iter().map(|(_, shared)| shared).sum::<i64>() * 2 >= delay.1 - delay.0;
    if explains {
        blamed.extend(during.iter().map(|(at, _)| at));
    }
    explains
}
