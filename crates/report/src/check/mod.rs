//! Writes what a monitoring check found, as a plugin's status line or as Prometheus metrics.

mod metrics;
mod status_line;

use dslag_model::{Health, Verdict};
use dslag_options::Levels;

#[derive(Clone, Debug)]
pub enum Check {
    /// With the limits by which it judged the lag.
    Made(Box<Health>, Levels),
    Failed(Verdict),
}

impl Check {
    pub fn failed(why: &str) -> Check {
        Check::Failed(Verdict::unknown(why))
    }

    pub fn verdict(&self) -> &Verdict {
        match self {
            Check::Made(health, _) => &health.summary.verdict,
            Check::Failed(verdict) => verdict,
        }
    }
}
