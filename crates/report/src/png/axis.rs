//! Where a value falls on an axis, and which round values label it.

use chrono::FixedOffset;
use dslag_model::{Nanos, Time};

const SECOND: i64 = 1_000_000_000;
const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;

/// The least round length of time that cuts `span` into at most `parts`.
fn round_step(span: i64, parts: i64) -> i64 {
    let fractions = (3..9).flat_map(|power| [1, 2, 5].map(|times| times * 10_i64.pow(power)));
    let sixtieths = [SECOND, MINUTE]
        .into_iter()
        .flat_map(|unit| [1, 2, 5, 10, 15, 30].map(|times| times * unit));
    let hours = [1, 2, 3, 6, 12].map(|times| times * HOUR);
    let days = [1, 2, 7, 14, 30, 90, 365, 3_650, 36_500].map(|times| times * DAY);
    let mut steps = fractions.chain(sixtieths).chain(hours).chain(days);
    steps
        .find(|step| span / parts <= *step)
        .unwrap_or(36_500 * DAY)
}

/// In the largest unit that divides `step`, so that an axis has one unit.
fn label(nanos: i64, step: i64) -> String {
    let units = [
        (DAY, "d"),
        (HOUR, "h"),
        (MINUTE, "min"),
        (SECOND, "s"),
        (1_000_000, "ms"),
    ];
    let (unit, name) = units
        .into_iter()
        .find(|(unit, _)| step % unit == 0)
        .unwrap_or((1_000, "µs"));
    match nanos {
        0 => "0".to_owned(),
        _ => format!("{} {name}", nanos / unit).replace('-', "−"),
    }
}

/// A vertical axis of lengths of time.
pub(super) struct Scale {
    logarithmic: bool,
    /// Rising, and at least two. The first and the last are the axis's ends.
    pub ticks: Vec<(Nanos, String)>,
}

impl Scale {
    pub(super) fn linear(values: impl Iterator<Item = Nanos>) -> Scale {
        let (low, high) = values.fold((0, 1_000_000), |(low, high), value| {
            (value.0.min(low), value.0.max(high))
        });
        let step = round_step(high.saturating_sub(low), 5);
        // A receiver can log a change a moment before its sender. That deserves no step of its own.
        let first = if low > -step / 50 {
            0
        } else {
            low.div_euclid(step)
        };
        let ticks = (first..=(high - 1) / step + 1).map(|index| index.saturating_mul(step));
        Scale {
            logarithmic: false,
            ticks: ticks.map(|tick| (Nanos(tick), label(tick, step))).collect(),
        }
    }

    pub(super) fn logarithmic(values: impl Iterator<Item = Nanos>) -> Scale {
        let powers = values.map(|value| value.0.clamp(100_000, 10_i64.pow(17)).ilog10());
        let (low, high) = powers.fold((6, 6), |(low, high), power| {
            (power.min(low), power.max(high))
        });
        let ticks = (low..=high + 1).map(|power| 10_i64.pow(power));
        Scale {
            logarithmic: true,
            ticks: ticks.map(|tick| (Nanos(tick), label(tick, tick))).collect(),
        }
    }

    /// From 0 at the bottom to 1 at the top.
    pub(super) fn fraction(&self, value: Nanos) -> f64 {
        let place = |value: Nanos| {
            if self.logarithmic {
                (value.0.max(1) as f64).ln()
            } else {
                value.0 as f64
            }
        };
        let (low, high) = (
            place(self.ticks[0].0),
            place(self.ticks[self.ticks.len() - 1].0),
        );
        ((place(value) - low) / (high - low)).clamp(0.0, 1.0)
    }
}

/// The horizontal axis.
#[derive(Clone, Copy)]
pub(super) struct Timeline {
    start: i64,
    end: i64,
    zone: FixedOffset,
}

impl Timeline {
    pub(super) fn new(start: Time, end: Time, zone: FixedOffset) -> Timeline {
        let [start, end] = [start, end].map(nanos);
        let padding = (end.saturating_sub(start) / 100).max(SECOND);
        Timeline {
            start: start.saturating_sub(padding),
            end: end.saturating_add(padding),
            zone,
        }
    }

    /// From 0 at the left to 1 at the right.
    pub(super) fn fraction(&self, time: Time) -> f64 {
        let since_start = |nanos: i64| nanos.saturating_sub(self.start) as f64;
        (since_start(nanos(time)) / since_start(self.end)).clamp(0.0, 1.0)
    }

    /// Round times in the report's zone.
    pub(super) fn ticks(&self) -> Vec<(Time, String)> {
        let span = self.end.saturating_sub(self.start);
        let step = round_step(span, 9).max(SECOND);
        let format = match step {
            ..MINUTE => "%H:%M:%S",
            MINUTE..DAY if span < DAY => "%H:%M",
            MINUTE..DAY => "%b %-d %H:%M",
            DAY.. => "%Y-%m-%d",
        };
        let local_start = self
            .start
            .saturating_add(i64::from(self.zone.local_minus_utc()) * SECOND);
        let first = self.start.checked_add(step - local_start.rem_euclid(step));
        std::iter::successors(first, |tick| tick.checked_add(step))
            .take_while(|tick| *tick < self.end)
            .map(Time::from_timestamp_nanos)
            .map(|time| {
                (
                    time,
                    time.with_timezone(&self.zone).format(format).to_string(),
                )
            })
            .collect()
    }
}

fn nanos(time: Time) -> i64 {
    time.timestamp_nanos_opt().unwrap_or(i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_range_gets_a_few_distinct_labels() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..2_000 {
            let values = [(); 2].map(|()| Nanos(random.i64(..) >> random.u8(4..64)));
            let linear = Scale::linear(values.into_iter());
            assert!((2..=8).contains(&linear.ticks.len()), "{values:?}");
            assert!(
                linear.ticks.windows(2).all(|pair| pair[0].1 != pair[1].1),
                "{values:?}"
            );
            assert!(
                values
                    .iter()
                    .all(|value| *value <= linear.ticks.last().unwrap().0)
            );
            assert!(
                Scale::logarithmic(values.into_iter())
                    .fraction(values[0])
                    .is_finite()
            );

            let start = Time::from_timestamp_nanos(random.i64(0..1 << 61));
            let end = start + chrono::TimeDelta::nanoseconds(values[0].0.abs());
            let ticks = Timeline::new(start, end, FixedOffset::east_opt(19_800).unwrap()).ticks();
            assert!((1..=10).contains(&ticks.len()), "{start} {end}");
        }
    }
}
