//! Each server's clock offset. SQL measures the offset across each link; adding those up along
//! the topology is a walk of a small graph, which SQL without recursion cannot do.
//!
//! [`Clocks::estimate`] takes each linked [`Pair`] of servers and its [`Window`]s of time, and gives
//! each server an [`Offset`]. [`Clocks::movers`] says whose clock stepped or drifted, and [`Clocks::proven`]
//! what to take off each server's times. Servers are numbers, and times are nanoseconds.

mod corrections;
mod course;
mod movers;
mod pairs;

use std::cmp::Reverse;

pub use corrections::{Correction, Move, Step};
use dslag_model::Nanos;
use dslag_thresholds::CLOCK_TOLERANCE;
pub use movers::Mover;
pub use pairs::{Basis, Course, Pair, Unsteady, Window};

/// The offsets of the times as they were logged.
pub struct Clocks {
    /// By `server_id`.
    pub servers: Vec<Offset>,
    pub pairs: Vec<Pair>,
    pub tolerance: i64,
    /// By `server_id`: what the lag figures take off. It is nothing until the caller sets it.
    pub applied: Vec<Correction>,
}

#[derive(Clone, Copy, Debug)]
pub struct Offset {
    pub ahead: i64,
    /// The same at the end of the logs, which differs if a clock moved.
    pub latest: i64,
    pub basis: Basis,
    pub reference: usize,
    /// The pair that ties it to the reference.
    pub pair: Option<usize>,
}

/// What is known of a server beforehand.
#[derive(Clone, Copy, Debug, Default)]
pub struct Server {
    /// How far the user says that it is ahead. That counts where the deliveries do not tell.
    pub given: i64,
    pub is_supplier: bool,
}

/// How far a link's receiver is ahead of its sender.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub sender: usize,
    pub receiver: usize,
    pub usual: i64,
    /// The most that it can be while it is `unsteady`, so that a clock is never mistaken for a delay.
    pub highest: i64,
    pub unsteady: Option<(i64, i64)>,
}

impl Clocks {
    /// The length of the windows in which data of that length is searched for steps and drift.
    pub fn window(length: i64) -> i64 {
        (length / 400).max(10 * Nanos::SECOND)
    }

    /// `resolution` is how wrong a difference of two logged times can be.
    pub fn estimate(
        servers: &[Server],
        mut pairs: Vec<Pair>,
        mut windows: Vec<Window>,
        resolution: i64,
    ) -> Clocks {
        let tolerance = CLOCK_TOLERANCE + resolution;
        pairs.sort_by_key(|pair| (pair.a, pair.b));
        windows.sort_by_key(|window| (window.a, window.b, window.by_b, window.slot));
        for windows in windows.chunk_by(|x, y| (x.a, x.b) == (y.a, y.b)) {
            if let Ok(at) =
                pairs.binary_search_by_key(&(windows[0].a, windows[0].b), |pair| (pair.a, pair.b))
            {
                let (by_a, by_b) = windows.split_at(windows.partition_point(|window| !window.by_b));
                // A clock that stepped back has fewer windows, since it has some times twice.
                let windows = if by_b.len() > by_a.len() { by_b } else { by_a };
                pairs[at].follow(windows, tolerance);
            }
        }
        for at in 0..pairs.len() {
            let explained = |other: &Pair| {
                other.unsteady.is_some() && (other.has(pairs[at].a) || other.has(pairs[at].b))
            };
            if !pairs.iter().any(explained) {
                pairs[at].unsteady = pairs[at].contradiction();
            }
        }
        for pair in pairs.iter_mut().filter(|pair| pair.basis == Basis::Assumed) {
            pair.ahead = servers[pair.b].given - servers[pair.a].given;
        }
        let unlinked = |id: usize| Offset {
            ahead: servers[id].given,
            latest: servers[id].given,
            basis: Basis::NoLink,
            reference: id,
            pair: None,
        };
        let mut clocks = Clocks {
            servers: (0..servers.len()).map(unlinked).collect(),
            pairs,
            tolerance,
            applied: vec![Correction::default(); servers.len()],
        };
        for first in 0..servers.len() {
            if clocks.servers[first].basis == Basis::NoLink {
                clocks.place_group(first, servers);
            }
        }
        clocks
    }

    /// Places the servers that links join to `first`. No log tells which clock is right, so the
    /// reference is one that did not move; then the one that most agree with, a steady one, a supplier's, and the middle one.
    fn place_group(&mut self, first: usize, servers: &[Server]) {
        let group = self.walk(first);
        let movers = Vec::from_iter(self.movers().iter().map(|mover| mover.server));
        let rank = |(id, own): &&(usize, Offset)| {
            let distances = || {
                group
                    .iter()
                    .map(|(_, other)| (other.ahead - own.ahead).abs())
            };
            let agreeing = distances()
                .filter(|distance| *distance <= self.tolerance)
                .count();
            (
                movers.contains(id),
                Reverse(agreeing),
                !self.is_steady(*id),
                !servers[*id].is_supplier,
                distances().map(i128::from).sum::<i128>(),
                *id,
            )
        };
        if let Some((reference, _)) = group.iter().min_by_key(rank).filter(|_| group.len() > 1) {
            for (id, offset) in self.walk(*reference) {
                self.servers[id] = offset;
            }
        }
    }

    /// The offsets from `reference`, along the best-measured links.
    fn walk(&self, reference: usize) -> Vec<(usize, Offset)> {
        let mut placed: Vec<Option<Offset>> = vec![None; self.servers.len()];
        placed[reference] = Some(Offset {
            ahead: 0,
            latest: 0,
            basis: Basis::Reference,
            reference,
            pair: None,
        });
        loop {
            let next = self.pairs.iter().enumerate().filter_map(|(at, pair)| {
                match (placed[pair.a], placed[pair.b]) {
                    (Some(from), None) => Some((at, pair, pair.b, from, 1)),
                    (None, Some(from)) => Some((at, pair, pair.a, from, -1)),
                    _ => None,
                }
            });
            let best = next.min_by_key(|(_, pair, ..)| {
                (
                    pair.basis == Basis::Assumed,
                    pair.unsteady.is_some(),
                    pair.basis,
                    Reverse(pair.beats),
                )
            });
            let Some((at, pair, id, from, sign)) = best else {
                return placed
                    .into_iter()
                    .enumerate()
                    .filter_map(|(id, offset)| Some((id, offset?)))
                    .collect();
            };
            placed[id] = Some(Offset {
                ahead: from.ahead + sign * pair.ahead,
                latest: from.latest + sign * pair.latest.unwrap_or(pair.ahead),
                basis: pair.basis.max(from.basis),
                reference,
                pair: Some(at),
            });
        }
    }

    fn is_steady(&self, id: usize) -> bool {
        self.moving_against(id).is_none()
    }

    /// A pair that shows this clock moving. One that does so moves against all its neighbours that can tell.
    fn moving_against(&self, id: usize) -> Option<(&Pair, Unsteady)> {
        let own = || self.pairs.iter().filter(move |pair| pair.has(id));
        let moving = own().find_map(|pair| Some((pair, pair.unsteady?)));
        moving.filter(|_| !own().any(|pair| pair.unsteady.is_none() && pair.basis == Basis::TwoWay))
    }

    /// How far b is usually ahead of a, and how that moved. A pair with too few deliveries to show
    /// a move takes it from another pair of the server that moved.
    fn between(&self, pair: &Pair) -> (i64, Option<Unsteady>) {
        let borrowed = [(pair.b, pair.a, 1), (pair.a, pair.b, -1)]
            .into_iter()
            .find_map(|(mover, still, sign)| {
                let (other, moving) = self
                    .moving_against(mover)
                    .filter(|_| pair.unsteady.is_none())?;
                let (witness, own_sign) = if other.b == mover {
                    (other.a, 1)
                } else {
                    (other.b, -1)
                };
                let here = |ahead: i64| sign * (own_sign * ahead + self.convert(0, still, witness));
                let ends = [here(moving.lowest), here(moving.highest)];
                Some((
                    here(other.ahead),
                    Some(Unsteady {
                        lowest: ends[0].min(ends[1]),
                        highest: ends[0].max(ends[1]),
                        ..moving
                    }),
                ))
            });
        borrowed.unwrap_or(match pair.basis {
            Basis::Assumed => (self.convert(0, pair.a, pair.b), pair.unsteady),
            _ => (pair.ahead, pair.unsteady),
        })
    }

    /// What `time` on one server's clock is on another's.
    pub fn convert(&self, time: i64, from: usize, to: usize) -> i64 {
        time - self.servers[from].ahead + self.servers[to].ahead
    }

    /// How far a server's clock has moved.
    pub fn doubt(&self, id: usize) -> i64 {
        self.moving_against(id)
            .map_or(0, |(_, moving)| moving.highest - moving.lowest)
    }

    /// Both directions of each pair.
    pub fn links(&self) -> Vec<Link> {
        let mut links = Vec::new();
        for pair in &self.pairs {
            let (usual, unsteady) = self.between(pair);
            let (lowest, highest) =
                unsteady.map_or((usual, usual), |moving| (moving.lowest, moving.highest));
            let slack = lowest.abs().max(highest.abs());
            let away = unsteady.map(|moving| {
                (
                    moving.away.0.saturating_sub(slack),
                    moving.away.1.saturating_add(slack),
                )
            });
            let link = |sender, receiver, usual, highest| Link {
                sender,
                receiver,
                usual,
                highest,
                unsteady: away,
            };
            links.push(link(pair.a, pair.b, usual, highest));
            links.push(link(pair.b, pair.a, -usual, -lowest));
        }
        links
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_add_up_from_the_clock_that_most_agree_with() {
        let pair =
            |(a, b, seconds): (usize, usize, i64)| Pair::measured(a, b, seconds * Nanos::SECOND);
        let pairs = [(0, 1, 5), (1, 2, 0), (2, 3, -2)].map(pair);
        let clocks = Clocks::estimate(&[Server::default(); 5], pairs.into(), Vec::new(), 0);
        let offsets = clocks
            .servers
            .iter()
            .map(|offset| (offset.ahead / Nanos::SECOND, offset.basis));
        let expected = [
            (-5, Basis::TwoWay),
            (0, Basis::Reference),
            (0, Basis::TwoWay),
            (-2, Basis::TwoWay),
            (0, Basis::NoLink),
        ];
        assert!(offsets.eq(expected));
    }
}
