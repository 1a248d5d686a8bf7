use std::str::FromStr;

use dslag_model::Nanos;

use dslag_options::parse::{self, Invalid};

/// That so many percent of the changes reach every server within a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Objective {
    pub percent: f64,
    pub within: Nanos,
}

/// Both are fractions of one.
pub(super) struct Outcome {
    pub on_time: f64,
    /// Of the late changes that the objective allows; negative once there are more.
    pub budget_left: f64,
}

impl Objective {
    /// Unchecked changes are neither on time nor late.
    pub(super) fn outcome(self, late: u64, unchecked: u64, all: u64) -> Outcome {
        let changes = all.saturating_sub(unchecked);
        // In parts per million, so that exactly 1 in 1,000 meets 99.9%.
        let allowed = ((100.0 - self.percent) * 1e4).round() * changes as f64 / 1e6;
        Outcome {
            on_time: match changes {
                0 if all > 0 => 0.0,
                _ => 1.0 - late as f64 / changes.max(1) as f64,
            },
            budget_left: match late {
                0 => 1.0,
                _ if allowed == 0.0 => -(late as f64),
                _ => 1.0 - late as f64 / allowed,
            },
        }
    }
}

/// Reads `99%:5s` or `99% within 5s`.
impl FromStr for Objective {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Objective, Invalid> {
        let read = || {
            let (percent, within) = (["within", ":", "/", "@", ",", "%"].iter())
                .find_map(|mark| text.split_once(mark))?;
            let percent: f64 = percent.trim().trim_end_matches('%').trim().parse().ok()?;
            let within = parse::duration(within).ok()?;
            (percent > 0.0 && percent <= 100.0 && within.0 >= 0)
                .then_some(Objective { percent, within })
        };
        read().ok_or_else(|| {
            Invalid::new(
                text,
                "an objective",
                "Write 99% within 5 seconds as 99%:5s.",
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings() {
        let objective = Objective {
            percent: 99.9,
            within: Nanos::from_seconds(5.0),
        };
        for text in [
            "99.9%:5s",
            "99.9:5",
            "99.9% within 5 s",
            "99.9%/5000ms",
            "99.9% 5s",
        ] {
            assert_eq!(text.parse(), Ok(objective), "{text}");
        }
        for text in ["", "99%", "5s", "101%:5s", "0:5", "nan:5", "99%:-5s"] {
            assert!(text.parse::<Objective>().is_err(), "{text}");
        }
    }

    #[test]
    fn the_budget_is_spent_only_beyond_the_objective() {
        let left = |text: &str, late, changes| {
            text.parse::<Objective>()
                .unwrap()
                .outcome(late, 0, changes)
                .budget_left
        };
        assert_eq!(left("99.9:5", 1, 1_000), 0.0);
        assert_eq!(left("99:5", 5, 1_000), 0.5);
        assert_eq!(left("99:5", 20, 1_000), -1.0);
        assert_eq!(left("100:5", 0, 0), 1.0);
        assert_eq!(left("100:5", 1, 1_000), -1.0);
    }
}
