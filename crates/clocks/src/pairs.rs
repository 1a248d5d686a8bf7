//! The offset between two linked servers' clocks, and whether it holds still.

use serde::Deserialize;

use crate::course::{Level, levels};

/// What an offset rests on, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    Reference,
    TwoWay,
    IdleFloor,
    EarlyArrivals,
    Assumed,
    NoLink,
}

impl Basis {
    pub fn name(self) -> &'static str {
        match self {
            Basis::Reference => "reference",
            Basis::TwoWay => "two_way",
            Basis::IdleFloor => "idle_floor",
            Basis::EarlyArrivals => "early_arrivals",
            Basis::Assumed => "assumed",
            Basis::NoLink => "no_link",
        }
    }
}

/// A row of `pair_clocks`.
#[derive(Debug, Deserialize)]
pub struct Pair {
    pub a: usize,
    pub b: usize,
    pub beats: u64,
    /// How far b is ahead of a.
    pub ahead: i64,
    pub basis: Basis,
    /// A delivery that shows it, and its receiver.
    pub change: i64,
    pub receiver_id: usize,
    /// The fastest deliveries from a to b, and from b to a.
    pub there: Option<i64>,
    pub back: Option<i64>,
    pub two_way: bool,
    #[serde(skip)]
    pub unsteady: Option<Unsteady>,
    /// Where it moved: `ahead` in the last window.
    #[serde(skip)]
    pub latest: Option<i64>,
    /// Where it moved: its whole course.
    #[serde(skip)]
    pub(crate) levels: Vec<Level>,
}

/// A row of `pair_windows`.
#[derive(Debug, Deserialize)]
pub struct Window {
    pub a: usize,
    pub b: usize,
    /// It is cut by b's clock.
    pub by_b: bool,
    pub slot: i64,
    pub start: i64,
    pub end: i64,
    pub ahead: i64,
}

/// How an offset moved. Times are by a's clock.
#[derive(Clone, Copy, Debug)]
pub struct Unsteady {
    pub lowest: i64,
    pub highest: i64,
    /// When it was, or may have been, away from its usual value.
    pub away: (i64, i64),
    /// Absent if only the fastest deliveries show it, by contradicting each other.
    pub course: Option<Course>,
}

/// How far an offset moved and between which times: in one step, or else over the whole time.
#[derive(Clone, Copy, Debug)]
pub struct Course {
    pub moved: i64,
    pub between: (i64, i64),
    pub stepped: bool,
}

impl Pair {
    /// Two servers between which deliveries take no time, and of which b is so far ahead.
    pub fn measured(a: usize, b: usize, ahead: i64) -> Pair {
        Pair {
            a,
            b,
            beats: 1,
            ahead,
            basis: Basis::TwoWay,
            change: 0,
            receiver_id: b,
            there: Some(ahead),
            back: Some(-ahead),
            two_way: true,
            unsteady: None,
            latest: None,
            levels: Vec::new(),
        }
    }

    pub fn has(&self, server: usize) -> bool {
        self.a == server || self.b == server
    }

    /// The move that a round trip of less than no time proves.
    pub(crate) fn contradiction(&self) -> Option<Unsteady> {
        let (there, back) = self
            .there
            .zip(self.back)
            .filter(|(there, back)| self.basis == Basis::Assumed && there + back < 0)?;
        Some(Unsteady {
            lowest: there.min(0),
            highest: (-back).max(0),
            away: (i64::MIN, i64::MAX),
            course: None,
        })
    }

    /// Looks at the pair's windows, in order of time, for a move of more than `tolerance`.
    pub(crate) fn follow(&mut self, windows: &[Window], tolerance: i64) {
        let mut sorted: Vec<i64> = windows.iter().map(|window| window.ahead).collect();
        sorted.sort_unstable();
        // The link was too busy for a floor overall, but was idle at times.
        if self.basis == Basis::Assumed && sorted.len() >= 2 && self.contradiction().is_none() {
            self.basis = Basis::IdleFloor;
            self.ahead = sorted
                .iter()
                .copied()
                .min_by_key(|ahead| ahead.abs())
                .unwrap_or_default();
        }
        // One window of a one-way link can mislead, so each extreme needs a second.
        let doubted = usize::from(!self.two_way);
        if sorted.len() < 2 + 2 * doubted
            || sorted[sorted.len() - 1 - doubted] - sorted[doubted] <= tolerance
        {
            return;
        }
        let (lowest, highest, last) = (sorted[0], sorted[sorted.len() - 1], windows.len() - 1);
        self.ahead = sorted[sorted.len() / 2];
        self.latest = Some(windows[last].ahead);
        let measured = windows.iter().map(|window| Level {
            slot: window.slot,
            during: (window.start, window.end),
            ahead: window.ahead,
            stepped: false,
        });
        self.levels = levels(measured.collect(), self.two_way, tolerance);
        self.basis = if self.two_way {
            Basis::TwoWay
        } else {
            Basis::IdleFloor
        };

        let is_away = |window: &Window| (window.ahead - self.ahead).abs() > tolerance / 2;
        let away_from = windows
            .iter()
            .position(is_away)
            .and_then(|at| at.checked_sub(1));
        let away_to = windows
            .iter()
            .rposition(is_away)
            .and_then(|at| windows.get(at + 1));
        let jump = |at: &usize| (windows[at + 1].ahead - windows[*at].ahead).abs();
        let step = (0..last)
            .max_by_key(jump)
            .filter(|at| jump(at) * 3 > (highest - lowest) * 2);
        let (from, to) = step.map_or((&windows[0], &windows[last]), |at| {
            (&windows[at], &windows[at + 1])
        });
        self.unsteady = Some(Unsteady {
            lowest,
            highest,
            away: (
                away_from.map_or(i64::MIN, |at| windows[at].start),
                away_to.map_or(i64::MAX, |window| window.end),
            ),
            course: Some(Course {
                moved: match step {
                    Some(_) => to.ahead - from.ahead,
                    None => (highest - lowest) * if to.ahead < from.ahead { -1 } else { 1 },
                },
                between: (from.start, to.end),
                stepped: step.is_some(),
            }),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn followed(two_way: bool, offsets: &[i64]) -> Pair {
        let mut pair = Pair {
            basis: Basis::Assumed,
            two_way,
            ..Pair::measured(0, 1, 0)
        };
        let windows: Vec<Window> = (0..)
            .zip(offsets)
            .map(|(n, &ahead)| Window {
                a: 0,
                b: 1,
                by_b: false,
                slot: n,
                start: n * 10,
                end: n * 10 + 10,
                ahead,
            })
            .collect();
        pair.follow(&windows, 250);
        pair
    }

    #[test]
    fn tells_a_step_from_a_drift() {
        let unsteady = followed(true, &[0, 3, 1, -4000, -4002]).unsteady.unwrap();
        let step = unsteady.course.unwrap();
        assert_eq!(
            (step.stepped, step.moved, step.between),
            (true, -4001, (20, 40))
        );
        assert_eq!(unsteady.away, (20, i64::MAX));
        let drift = followed(true, &[0, 200, 400, 600, 800])
            .unsteady
            .unwrap()
            .course
            .unwrap();
        assert_eq!((drift.stepped, drift.moved), (false, 800));
    }

    #[test]
    fn one_odd_window_of_a_one_way_link_is_no_step() {
        assert!(followed(false, &[0, 1, 3000, 2, 1]).unsteady.is_none());
        assert!(followed(false, &[0, 1, 3000, 3001]).unsteady.is_some());
        assert!(followed(true, &[]).unsteady.is_none());
    }
}
