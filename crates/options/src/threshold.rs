use std::fmt;
use std::str::FromStr;

use dslag_model::Nanos;

use crate::parse::{self, Invalid};

/// The lags that raise an alert, as monitoring plugins spell them: those outside `LOW:HIGH`, or
/// those inside `@LOW:HIGH`. Both ends belong to the range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Threshold {
    low: Option<Nanos>,
    high: Option<Nanos>,
    inside: bool,
}

impl Threshold {
    pub fn above(limit: Nanos) -> Threshold {
        Threshold {
            low: None,
            high: Some(limit),
            inside: false,
        }
    }

    /// With `None`, one that raises no alert.
    pub fn of_upper_limit(limit: Option<Nanos>) -> Threshold {
        Threshold {
            low: None,
            high: limit,
            inside: false,
        }
    }

    /// The lag above which there is an alert, where there is such a one.
    pub fn ceiling(self) -> Nanos {
        self.upper_limit().unwrap_or(Nanos(i64::MAX))
    }

    pub fn upper_limit(self) -> Option<Nanos> {
        self.high.filter(|_| !self.inside)
    }

    /// How `lag` offends, if it does: `over 60 s`.
    pub fn breach(self, lag: Nanos) -> Option<String> {
        let under = self
            .low
            .filter(|low| lag < *low)
            .map(|low| format!("under {low}"));
        let over = self
            .high
            .filter(|high| lag > *high)
            .map(|high| format!("over {high}"));
        match (self.inside, under.or(over)) {
            (true, None) => Some(format!("within {self}")),
            (true, Some(_)) => None,
            (false, outside) => outside,
        }
    }
}

/// In seconds, as performance data has it.
impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.inside { "@" } else { "" })?;
        if let Some(low) = self.low {
            write!(f, "{}:", low.seconds())?;
        }
        self.high
            .map_or(Ok(()), |high| write!(f, "{}", high.seconds()))
    }
}

/// Reads `60`, `0:60`, `~:5m`, `1:` or `@30:60`.
impl FromStr for Threshold {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Threshold, Invalid> {
        let range = text.trim().strip_prefix('@');
        let (inside, range) = (range.is_some(), range.unwrap_or(text.trim()));
        let (low, high) = range.split_once(':').unwrap_or(("", range));
        let end = |text: &str| {
            (!matches!(text, "" | "~"))
                .then(|| parse::duration(text))
                .transpose()
        };
        let (low, high) = (end(low)?, end(high)?);
        let is_sound =
            low.or(high).is_some() && high.is_none_or(|high| high >= low.unwrap_or_default());
        let advice = "Write a limit such as 60 or 5m, or a range from low to high such as 0:60.";
        (is_sound.then_some(Threshold { low, high, inside }))
            .ok_or_else(|| Invalid::new(text, "a threshold", advice))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_alert_as_the_plugin_guidelines_say() {
        for (text, shown, alerts) in [
            ("10", "10", [false, false, false, true]),
            ("0:10", "0:10", [false, false, false, true]),
            ("~:10s", "10", [false, false, false, true]),
            ("5:", "5:", [true, false, false, false]),
            ("5:10", "5:10", [true, false, false, true]),
            ("@5:10", "@5:10", [false, true, true, false]),
        ] {
            let threshold: Threshold = text.parse().unwrap();
            let breached = [0.0, 5.0, 10.0, 10.5]
                .map(|lag| threshold.breach(Nanos::from_seconds(lag)).is_some());
            assert_eq!(
                (&*threshold.to_string(), breached),
                (shown, alerts),
                "{text}"
            );
        }
        for text in ["", ":", "@", "10:5", "-5", "a:b"] {
            assert!(text.parse::<Threshold>().is_err(), "{text}");
        }
    }
}
