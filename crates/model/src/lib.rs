//! The typed results of the analyses. Under `anonymous` they are already anonymous.
//!
//! A [`Summary`] has the [`Verdict`], the figures, the [`Replica`]s and the [`Finding`]s,
//! [`Charts`] has the sampled series, and a
//! [`Change`] is one change's way through the servers. Lengths of time are [`Nanos`].

mod agreement;
mod cause;
mod change;
mod charts;
mod finding;
mod line;
mod pace;
mod replica;
mod summary;
mod table;
mod units;
mod verdict;

pub use agreement::Agreement;
pub use cause::{Cause, Command, Initialisation};
pub use change::{Arrival, ArrivalRow, Change, Gap, GapStatus, HopRow, Row};
pub use charts::{
    Band, Charts, LinkBands, PairSeries, PartsBand, Point, ServerSeries, Tally, Wait, Waiting,
    Writer, Writers,
};
pub use finding::{Evidence, Finding, FindingKind, Severity};
pub use line::LogLine;
pub use pace::{Bottleneck, CatchUp, Pace, Part, Parts, per_second};
pub use replica::{Replica, Spell, State};
pub use summary::{Clock, EstimatedLag, Link, LinkState, Notable, Server, Statistics, Summary};
pub use table::{ColumnInfo, TableInfo};
pub use units::{Csn, Nanos, Time, nanos, time};
pub use verdict::{Health, Outcome, Status, Verdict};
