use dslag_model::Nanos;

use super::Threshold;

/// The lags at which a check alerts, which a report draws on its charts.
#[derive(Clone, Copy, Debug)]
pub struct Levels {
    pub warn: Threshold,
    pub crit: Threshold,
}

impl Default for Levels {
    /// Those of `dslag check`. Five minutes are a sender's longest backoff.
    fn default() -> Levels {
        let [warn, crit] =
            [60, 300].map(|seconds| Threshold::above(Nanos(seconds * Nanos::SECOND)));
        Levels { warn, crit }
    }
}
