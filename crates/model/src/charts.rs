use serde::Serialize;

use super::{Change, Csn, Nanos, Parts, Time};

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
    /// Global lag of the changes that two servers logged, by when the change was first seen.
    pub global_bands: Vec<Band>,
    /// Link lag, by when the change was delivered.
    pub link_bands: Vec<LinkBands>,
    /// Hop lag between any two servers, by the later arrival.
    pub hop_bands: Vec<Band>,
    /// Duration on any server, by the arrival.
    pub duration_bands: Vec<Band>,
    pub waiting: Waiting,
    pub writers: Writers,
}

/// The changes that had been made for a second or more, and were not yet on a server. Times are by the reference clock.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Waiting {
    /// Of a bucket.
    pub width: Nanos,
    /// Each in order of time. A bucket in which nothing waited is left out.
    pub servers: Vec<(String, Vec<Wait>)>,
}

/// The worst moments of one bucket.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Wait {
    pub start: Time,
    pub changes: u64,
    pub oldest: Nanos,
}

/// Clients' writes in buckets of time. Those that wrote most, in a bucket or in all, are named.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Writers {
    pub width: Nanos,
    pub all: Vec<Tally>,
    pub clients: Vec<Writer>,
    pub subtrees: Vec<Writer>,
}

/// A client, or a subtree.
#[derive(Clone, Debug, Serialize)]
pub struct Writer {
    /// A client's bind DN, or the subtree's DN.
    pub dn: Option<String>,
    /// A client's address, and the server that it wrote to.
    pub address: Option<String>,
    pub server: Option<String>,
    /// In order of time.
    pub tallies: Vec<Tally>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Tally {
    pub start: Time,
    pub writes: u64,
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
    pub parts: Vec<PartsBand>,
}

/// The average parts of one bucket's deliveries.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct PartsBand {
    pub start: Time,
    pub count: u64,
    pub parts: Parts,
}
