//! The typed results of the analyses. Under `anonymous` they are already anonymous.

mod change;
mod charts;
mod finding;
mod summary;
mod units;

pub use change::{Arrival, ArrivalRow, Change, Gap, GapStatus, HopRow, Row};
pub use charts::{Band, Charts, LinkBands, PairSeries, Point, ServerSeries};
pub use finding::{Evidence, Finding, FindingKind, Severity};
pub use summary::{Clock, Health, Link, Notable, Server, Statistics, Summary};
pub use units::{Csn, Nanos, Time};
pub(crate) use units::{nanos, time};
