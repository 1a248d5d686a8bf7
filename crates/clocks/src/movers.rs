//! Whose clock moved, where the offset between two did.

use std::cmp::Reverse;

use crate::{Clocks, Pair, Unsteady};

pub struct Mover<'a> {
    pub server: usize,
    /// The server against which it shows best, and how.
    pub other: usize,
    pub pair: &'a Pair,
    pub moved: Unsteady,
    /// Otherwise it may as well have been the other.
    pub sure: bool,
}

impl Mover<'_> {
    /// How far its clock went forward, if that is known.
    pub fn by(&self) -> Option<i64> {
        forward(self.pair, self.server)
    }
}

fn forward(pair: &Pair, server: usize) -> Option<i64> {
    let moved = pair.unsteady?.course?.moved;
    Some(if server == pair.b { moved } else { -moved })
}

impl Clocks {
    /// A clock that moves does so by the same amount against each of its neighbours. As few are blamed as explain it all.
    pub fn movers(&self) -> Vec<Mover<'_>> {
        let mut movers = Vec::new();
        let moving = self
            .pairs
            .iter()
            .filter_map(|pair| Some((pair, pair.unsteady?)));
        let mut moving = Vec::from_iter(moving);
        loop {
            let suspicion = |id: usize| {
                let amounts = moving.iter().filter(|(pair, _)| pair.has(id));
                let amounts = Vec::from_iter(amounts.map(|(pair, _)| forward(pair, id)));
                let alike = |one: &Option<i64>| {
                    // A drift's amount depends on how long each link saw it.
                    let is_near = |(a, b): (i64, i64)| {
                        (a - b).abs() <= self.tolerance.max(a.abs().min(b.abs()) / 2)
                    };
                    amounts
                        .iter()
                        .filter(|other| one.zip(**other).is_none_or(is_near))
                        .count()
                };
                let explained = amounts.iter().map(alike).max().unwrap_or(0);
                let others = self.pairs.iter().filter(|pair| pair.has(id)).count() - explained;
                (
                    explained > 0,
                    !self.is_steady(id),
                    explained,
                    Reverse(others),
                )
            };
            let Some(server) = (0..self.servers.len()).max_by_key(|id| suspicion(*id)) else {
                break;
            };
            let shown = moving.iter().filter(|(pair, _)| pair.has(server));
            let Some(&(pair, moved)) =
                shown.min_by_key(|(pair, moved)| (moved.course.is_none(), pair.basis))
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
}
