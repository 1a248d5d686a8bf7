use serde::Serialize;

use super::{Change, Csn, Nanos, Time};

/// Sampled series, and percentile bands from all the data.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Charts {
    /// Global lag and duration at each arrival, ordered by suffix and server.
    pub arrivals: Vec<ServerSeries>,
    /// Hop lag, ordered by the two servers.
    pub hops: Vec<PairSeries>,
    /// The changes behind the points, worst first, at most 10,000.
    pub changes: Vec<Change>,
    /// Whether any point was left out.
    pub sampled: bool,
    /// The width of a band's bucket.
    pub band_width: Nanos,
    /// Global lag, by when the change was first seen.
    pub global_bands: Vec<Band>,
    /// Link lag, by when the change was delivered.
    pub link_bands: Vec<LinkBands>,
    /// Hop lag between any two servers, by the later arrival.
    pub hop_bands: Vec<Band>,
    /// Duration on any server, by the arrival.
    pub duration_bands: Vec<Band>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ServerSeries {
    pub suffix: String,
    pub server: String,
    pub points: Vec<Point>,
}

#[derive(Clone, Debug, Serialize)]
pub struct PairSeries {
    pub from: String,
    pub to: String,
    pub points: Vec<Point>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Point {
    pub time: Time,
    pub lag: Nanos,
    pub duration: Option<Nanos>,
    /// The `id` of its [`Change`].
    pub change: String,
    pub csn: Csn,
    pub suffix: String,
    pub dn: Option<String>,
}

/// The lags, or durations, of one bucket of time. An empty bucket has no band.
/// The percentiles are within 3%, and the other figures are exact.
#[derive(Clone, Debug, Serialize)]
pub struct Band {
    pub start: Time,
    pub count: u64,
    pub minimum: Nanos,
    pub median: Nanos,
    pub p95: Nanos,
    pub maximum: Nanos,
    /// The `id` of the change that has the maximum.
    pub worst: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct LinkBands {
    pub sender: String,
    pub receiver: String,
    pub bands: Vec<Band>,
}
