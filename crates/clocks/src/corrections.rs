//! What to take off each server's logged times, so that wrong clocks are no lag.

use crate::course::Level;
use crate::{Basis, Clocks, Pair};

/// A time is the logged one less `ahead`, plus what is still to come of each of the `moves`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Correction {
    /// At the end of the logs.
    pub ahead: i64,
    pub moves: Vec<Move>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    /// Steadily, between two times of the server's clock. Forward is positive.
    Drift {
        by: i64,
        between: (i64, i64),
    },
    Step {
        by: i64,
        at: Step,
    },
}

/// What tells on which side of a step a change was logged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// The server that stepped, and the times of its clock outside which the side is plain.
    pub server: usize,
    pub between: (i64, i64),
    /// Another server, and how far the first was ahead of it.
    pub other: usize,
    pub before: i64,
    pub after: i64,
    /// 1 if changes went only from the other to the first, -1 if only back, and otherwise 0.
    pub direction: i64,
}

impl Correction {
    pub fn steady(ahead: i64) -> Correction {
        Correction {
            ahead,
            moves: Vec::new(),
        }
    }

    pub fn is_nothing(&self) -> bool {
        self.ahead == 0 && self.moves.is_empty()
    }

    /// No time is changed by more.
    pub fn largest(&self) -> i64 {
        let by = |(Move::Drift { by, .. } | Move::Step { by, .. }): &Move| by.abs();
        self.moves
            .iter()
            .map(by)
            .fold(self.ahead.saturating_abs(), i64::saturating_add)
    }
}

impl Clocks {
    /// By `server_id`: the offsets that are beyond the tolerance, and so beyond what the network and late lines can account for.
    /// A link that shows no offset stays as it was logged.
    pub fn proven(&self) -> Vec<Correction> {
        let movers = Vec::from_iter(self.movers().iter().map(|mover| mover.server));
        let of_server = |server: usize| {
            let (mut correction, mut at) = (Correction::default(), server);
            while let Some(pair) = self.servers[at].pair.map(|index| &self.pairs[index]) {
                let sign = if at == pair.b { 1 } else { -1 };
                correction.ahead +=
                    sign * pair.levels.last().map_or(pair.ahead, |level| level.ahead);
                let moved = pair
                    .levels
                    .windows(2)
                    .filter(|two| two[0].ahead != two[1].ahead);
                correction.moves.extend(moved.map(|two| {
                    let by = sign * (two[1].ahead - two[0].ahead);
                    match two[1].stepped {
                        true => Move::Step {
                            by,
                            at: step(pair, movers.contains(&pair.a), two[0], two[1]),
                        },
                        false => Move::Drift {
                            by,
                            between: (
                                self.middle(server, pair, two[0]),
                                self.middle(server, pair, two[1]),
                            ),
                        },
                    }
                }));
                at = pair.a + pair.b - at;
            }
            if correction.moves.is_empty() && correction.ahead.abs() <= self.tolerance {
                correction.ahead = 0;
            }
            correction
        };
        (0..self.servers.len()).map(of_server).collect()
    }

    /// Whether each server that had deliveries is shown to have the reference's time throughout.
    pub fn agree(&self) -> bool {
        let is_shown = |pair: &Pair| pair.basis != Basis::Assumed && pair.unsteady.is_none();
        let mut linked = self
            .servers
            .iter()
            .filter_map(|offset| Some((offset.ahead, &self.pairs[offset.pair?])));
        linked.all(|(ahead, pair)| ahead.abs() <= self.tolerance && is_shown(pair))
    }

    /// Of a level's window, by a server's clock.
    fn middle(&self, server: usize, pair: &Pair, level: Level) -> i64 {
        let time = level.during.0.midpoint(level.during.1);
        match server == pair.b {
            true => time + level.ahead,
            false => self.convert(time, pair.a, server),
        }
    }
}

fn step(pair: &Pair, is_of_a: bool, from: Level, to: Level) -> Step {
    let (server, other, sign) = match is_of_a {
        true => (pair.a, pair.b, -1),
        false => (pair.b, pair.a, 1),
    };
    let (before, after) = (sign * from.ahead, sign * to.ahead);
    let (since, until) = match is_of_a {
        true => (from.during.0, to.during.1),
        false => (from.during.0 + before, to.during.1 + after),
    };
    let back = (before - after).max(0);
    Step {
        server,
        between: (since - back, until + back),
        other,
        before,
        after,
        direction: sign * (i64::from(pair.there.is_some()) - i64::from(pair.back.is_some())),
    }
}

#[cfg(test)]
mod tests {
    use dslag_model::Nanos;

    use super::*;
    use crate::Server;

    #[test]
    fn only_an_offset_beyond_the_tolerance_is_taken_out() {
        let pair = |(a, b, seconds)| Pair::measured(a, b, Nanos::from_seconds(seconds).0);
        let pairs = [(0, 1, 0.1), (1, 2, 7.0), (2, 3, -7.02)].map(pair);
        let clocks = Clocks::estimate(&[Server::default(); 4], pairs.into(), Vec::new(), 0);
        let taken = Vec::from_iter(
            clocks
                .proven()
                .iter()
                .map(|correction| correction.ahead / Nanos::SECOND),
        );
        assert_eq!(taken, [0, 0, 7, 0]);
        assert_eq!(
            clocks
                .proven()
                .iter()
                .filter(|correction| correction.is_nothing())
                .count(),
            3
        );
        assert!(!clocks.agree());
    }
}
