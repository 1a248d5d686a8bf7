use serde::{Deserialize, Serialize};

/// How many points the charts get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sampling {
    pub precision: Precision,
    /// Overrides the precision's budget. Zero means no limit.
    pub max_chart_points: Option<u64>,
    pub mode: SamplingMode,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Precision {
    Fast,
    #[default]
    Balanced,
    Full,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SamplingMode {
    #[default]
    Auto,
    None,
}

impl Sampling {
    /// Presets leave this many arrivals unsampled.
    const PRESET_THRESHOLD: u64 = 4_000;

    /// The most points that the charts may hold, where sampling applies.
    pub fn limit(&self) -> Option<u64> {
        match (self.max_chart_points, self.precision) {
            (Some(points), _) => (points > 0).then_some(points),
            (None, Precision::Fast) => Some(2_000),
            (None, Precision::Balanced) => Some(6_000),
            (None, Precision::Full) => None,
        }
    }

    /// The most points that the charts of so many arrivals may hold.
    pub fn budget(&self, arrivals: u64) -> Option<u64> {
        let small = self.max_chart_points.is_none() && arrivals <= Self::PRESET_THRESHOLD;
        self.limit()
            .filter(|_| self.mode == SamplingMode::Auto && !small)
    }
}
