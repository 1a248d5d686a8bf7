use std::str::FromStr;

use dslag_model::Nanos;

use crate::parse::{self, Invalid};

/// That so many percent of the changes reach every server within a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Objective {
    pub percent: f64,
    pub within: Nanos,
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
}
