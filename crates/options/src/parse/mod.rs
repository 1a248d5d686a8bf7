//! Options as people type them, on a command line or in a form.

mod names;
mod quantity;
mod time;

use crate::{Precision, Sampling, SamplingMode};
pub use names::{address, clock_offsets, suffix};
pub use quantity::{duration, retention, size};
pub use time::{TypedTime, offset, range, time};

/// A value that cannot be read. The message names it and shows what would do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(pub(crate) String);

impl Invalid {
    /// Says that `text` is not `wanted`.
    pub fn new(text: &str, wanted: &str, advice: &str) -> Invalid {
        Invalid(format!("{text:?} is not {wanted}\n  {advice}"))
    }
}

/// The sampling that the three options ask for. A budget of zero or less means no limit.
pub fn sampling(
    precision: Precision,
    max_chart_points: Option<i64>,
    mode: Option<SamplingMode>,
) -> Sampling {
    let max_chart_points = max_chart_points.map(|points| points.max(0).unsigned_abs());
    let unlimited = precision == Precision::Full && max_chart_points.unwrap_or(0) == 0;
    let implied = if unlimited {
        SamplingMode::None
    } else {
        SamplingMode::Auto
    };
    Sampling {
        precision,
        max_chart_points,
        mode: mode.unwrap_or(implied),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_panics_a_parser() {
        let parts = [
            "",
            " ",
            "+",
            "-",
            ":",
            ".",
            ",",
            "=",
            "\\",
            "\"",
            "[",
            "]",
            "/",
            "T",
            "Z",
            "0",
            "05",
            "1e99",
            "é",
            "99999999999999999999",
            "2026-12-20",
            "20/Dec/2026:10:00:00",
            "10:00",
            "ms",
            "h",
            "G",
            "dc",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut accepted = 0;
        for _ in 0..20_000 {
            let text: String = (0..random.usize(1..6))
                .map(|_| parts[random.usize(..parts.len())])
                .collect();
            let outcomes = [
                offset(&text).is_ok(),
                time(&text).is_ok(),
                duration(&text).is_ok(),
                retention(&text).is_ok(),
                size(&text).is_ok(),
                suffix(&text).is_ok(),
                address(&text).is_ok(),
                clock_offsets(&[&text]).is_ok(),
            ];
            accepted += usize::from(outcomes.contains(&true));
        }
        assert!((100..10_000).contains(&accepted), "{accepted}");
    }
}
