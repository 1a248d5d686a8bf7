//! What a verdict is judged by, besides the states of the replicas.

use std::str::FromStr;

use dslag_model::Nanos;

use crate::parse::{self, Invalid};
use crate::{Objective, Threshold};

/// The lags at which the verdict is a warning, and critical.
#[derive(Clone, Copy, Debug)]
pub struct Levels {
    pub warn: Threshold,
    pub crit: Threshold,
}

impl Default for Levels {
    /// Five minutes are a sender's longest backoff.
    fn default() -> Levels {
        let [warn, crit] =
            [60, 300].map(|seconds| Threshold::above(Nanos(seconds * Nanos::SECOND)));
        Levels { warn, crit }
    }
}

/// What only a monitoring check asks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Monitoring {
    pub max_age: MaxAge,
    pub objective: Option<Objective>,
}

/// How old logs may be, and still tell how things stand now.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MaxAge {
    Any,
    /// Of the newest line of all the logs.
    OfAll(Nanos),
    /// Of each server's newest line.
    OfEach(Nanos),
}

impl Default for MaxAge {
    /// An idle supplier still writes a keep-alive each hour, so two hours without a line are no idleness.
    fn default() -> MaxAge {
        MaxAge::OfAll(Nanos(2 * 3_600 * Nanos::SECOND))
    }
}

/// Reads `15m` or `none`.
impl FromStr for MaxAge {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<MaxAge, Invalid> {
        match parse::duration(text) {
            Ok(limit) if limit.0 >= 0 => Ok(MaxAge::OfEach(limit)),
            _ if text.trim().eq_ignore_ascii_case("none") => Ok(MaxAge::Any),
            _ => Err(Invalid::new(
                text,
                "an age",
                "Write a duration such as 15m, or none for logs of any age.",
            )),
        }
    }
}
