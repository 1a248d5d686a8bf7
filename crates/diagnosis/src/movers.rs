//! Whose clock moved, where the offset between two did.

use dslag_clocks::{Clocks, Pair, Unsteady};
pub use dslag_model::Move;

use crate::draft::Draft;

pub(crate) const CHECK_TIME: &str = "Check time synchronisation there (chronyc tracking).";

pub(crate) struct Mover<'a> {
    pub server: usize,
    /// The server against which it shows best, and how.
    pub other: usize,
    pub pair: &'a Pair,
    pub moved: Unsteady,
    /// Otherwise it may as well have been the other.
    pub sure: bool,
}

impl Mover<'_> {
    pub fn course(&self) -> Option<Move> {
        let course = self.moved.course?;
        let (by, after) = match self.server == self.pair.b {
            true => (course.moved, self.pair.latest?),
            false => (-course.moved, 0),
        };
        let before = if self.server == self.pair.b {
            after - by
        } else {
            0
        };
        Some(Move {
            server: self.server,
            by,
            between: (
                course.between.0 + before.min(after),
                course.between.1 + before.max(after),
            ),
            stepped: course.stepped,
        })
    }
}

pub(crate) fn movers(clocks: &Clocks) -> Vec<Mover<'_>> {
    let mut movers = Vec::new();
    let mut moving: Vec<(&Pair, Unsteady)> = clocks
        .pairs
        .iter()
        .filter_map(|pair| Some((pair, pair.unsteady?)))
        .collect();
    // One clock that moves does so against each of its neighbours, so blame as few as explain it all.
    loop {
        let suspicion = |id: usize| {
            let against = moving.iter().filter(|(pair, _)| pair.has(id)).count();
            let steady = clocks
                .pairs
                .iter()
                .filter(|pair| pair.has(id) && pair.unsteady.is_none())
                .count();
            (
                against > 0,
                !clocks.is_steady(id),
                against,
                std::cmp::Reverse(steady),
            )
        };
        let Some(server) = (0..clocks.servers.len()).max_by_key(|id| suspicion(*id)) else {
            break;
        };
        let Some(&(pair, moved)) = moving
            .iter()
            .filter(|(pair, _)| pair.has(server))
            .min_by_key(|(pair, moved)| (moved.course.is_none(), pair.basis))
        else {
            break;
        };
        let other = pair.a + pair.b - server;
        let sure = suspicion(other) != suspicion(server);
        movers.push(Mover {
            server,
            other,
            pair,
            moved,
            sure,
        });
        moving.retain(|(pair, _)| !pair.has(server));
    }
    movers
}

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
