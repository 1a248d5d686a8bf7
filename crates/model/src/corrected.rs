//! The lag figures once wrong clocks are allowed for.

use crate::{Change, Charts, Link, Statistics, Time};

/// What differs from a report's figures when its clocks are corrected. The diagnosis allows for them in any case.
#[derive(Clone, Debug)]
pub struct Corrected {
    pub corrections: Corrections,
    /// Each is a server whose clock stepped, and the times between which its arrivals are left out for that.
    pub left_out: Vec<(String, Time, Time)>,
    pub global_lag: Statistics,
    pub measured_lag: Statistics,
    pub hop_lag: Statistics,
    /// They have only their lag and its parts.
    pub links: Vec<Link>,
    /// Without what waited and who wrote.
    pub charts: Charts,
    pub slowest: Vec<Change>,
}

/// The offsets of a snapshot's clocks, with how they stepped or drifted.
#[derive(Clone, Debug, Default)]
pub struct Corrections {
    /// By `server_id`. Of a clock that moved, at the end.
    #[doc(hidden)]
    pub shifts: Vec<i64>,
    /// Their times are as logged. They apply to arrivals alone.
    #[doc(hidden)]
    pub moves: Vec<Move>,
}

/// How one server's clock moved.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub server: usize,
    /// Positive: forward.
    pub by: i64,
    /// By its own clock. It moved steadily in between, or else `stepped` at some moment there.
    pub between: (i64, i64),
    pub stepped: bool,
}
