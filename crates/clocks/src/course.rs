//! The course of an offset that moved, as a few levels with a step or a steady drift from each to the next.

/// How far b was ahead of a in one window of time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    /// The window's number.
    pub slot: i64,
    /// By a's clock.
    pub during: (i64, i64),
    pub ahead: i64,
    /// It was reached from the level before in one step.
    pub stepped: bool,
}

/// Takes at least two windows, in order of time. A jump of more than `tolerance` beyond the usual drift is a step.
pub(crate) fn levels(mut windows: Vec<Level>, two_way: bool, tolerance: i64) -> Vec<Level> {
    if !two_way {
        windows = without_outliers(&windows, tolerance);
    }
    let rates =
        (windows.windows(2)).map(|two| (two[1].ahead - two[0].ahead) / (two[1].slot - two[0].slot));
    let mut rates = Vec::from_iter(rates);
    // Of fewer than three, any may be the step.
    let drift = if rates.len() < 3 {
        0
    } else {
        median(&mut rates)
    };
    let is_smooth = |from: &Level, to: &Level| {
        let jump = to.ahead - from.ahead;
        jump.abs().min((jump - drift * (to.slot - from.slot)).abs()) <= tolerance
    };
    let mut levels = Vec::new();
    for stretch in windows.chunk_by(is_smooth) {
        let usual = median(&mut Vec::from_iter(stretch.iter().map(|level| level.ahead)));
        let mut corners = vec![stretch[0]];
        match stretch
            .iter()
            .all(|level| (level.ahead - usual).abs() <= tolerance / 2)
        {
            true => {
                corners.push(stretch[stretch.len() - 1]);
                corners.iter_mut().for_each(|level| level.ahead = usual);
            }
            false => add_corners(stretch, tolerance / 2, &mut corners),
        }
        corners[0].stepped = !levels.is_empty();
        levels.append(&mut corners);
    }
    levels
}

/// One window of a one-way link can mislead, so each needs a neighbour that bears it out.
fn without_outliers(windows: &[Level], tolerance: i64) -> Vec<Level> {
    let is_borne_out = |at: &usize| {
        let (ahead, before, after) = (windows[*at].ahead, at.checked_sub(1), Some(at + 1));
        let neighbours = [before, after].map(|at| Some(windows.get(at?)?.ahead - ahead));
        let lies_between =
            matches!(neighbours, [Some(before), Some(after)] if before.signum() != after.signum());
        lies_between
            || neighbours
                .iter()
                .flatten()
                .any(|distance| distance.abs() <= tolerance)
    };
    (0..windows.len())
        .filter(is_borne_out)
        .map(|at| windows[at])
        .collect()
}

/// Adds the levels after the first at which straight lines must bend to pass within `error` of all.
fn add_corners(stretch: &[Level], error: i64, corners: &mut Vec<Level>) {
    let (first, last) = (stretch[0], stretch[stretch.len() - 1]);
    let rate = (last.ahead - first.ahead) / (last.slot - first.slot).max(1);
    let miss = |at: &usize| {
        (stretch[*at].ahead - first.ahead - rate * (stretch[*at].slot - first.slot)).abs()
    };
    match (1..stretch.len() - 1)
        .max_by_key(miss)
        .filter(|at| miss(at) > error)
    {
        Some(at) => {
            add_corners(&stretch[..=at], error, corners);
            add_corners(&stretch[at..], error, corners);
        }
        None => corners.push(last),
    }
}

fn median(values: &mut [i64]) -> i64 {
    *values.select_nth_unstable(values.len() / 2).1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(two_way: bool, offsets: &[i64]) -> Vec<(i64, i64, bool)> {
        let window = |(slot, &ahead)| Level {
            slot,
            during: (0, 0),
            ahead,
            stepped: false,
        };
        let levels = levels((0..).zip(offsets).map(window).collect(), two_way, 250);
        levels
            .iter()
            .map(|level| (level.slot, level.ahead, level.stepped))
            .collect()
    }

    #[test]
    fn a_clock_that_drifts_and_is_then_set_right_has_a_slope_and_a_step() {
        assert_eq!(
            of(true, &[0, 200, 400, 600, 800, 3, 1, 2]),
            [(0, 0, false), (4, 800, false), (5, 2, true), (7, 2, false)]
        );
    }

    #[test]
    fn a_fast_drift_is_no_series_of_steps() {
        assert_eq!(
            of(true, &[0, 700, 1_400, 2_100]),
            [(0, 0, false), (3, 2_100, false)]
        );
    }

    #[test]
    fn one_odd_window_of_a_one_way_link_is_passed_over() {
        assert_eq!(
            of(false, &[0, 0, 9_000, 0, 0, 3_000, 3_000]),
            [
                (0, 0, false),
                (4, 0, false),
                (5, 3_000, true),
                (6, 3_000, false)
            ]
        );
    }
}
