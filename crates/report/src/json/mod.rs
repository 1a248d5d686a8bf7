//! The two JSON files. They hold every key that lib389 writes, with its meaning and type.

mod charts;
mod details;
mod summary;

pub use charts::write_charts;
use serde::{Serialize, Serializer};
#[cfg(feature = "session")]
pub(crate) use summary::summary_document;
pub use summary::write_summary;

use crate::Report;
use crate::clock::Stamp;

#[derive(Serialize)]
struct TimeRange {
    start: Stamp,
    end: Stamp,
}

impl TimeRange {
    fn of(report: &Report) -> TimeRange {
        let zone = report.provenance.utc_offset;
        TimeRange {
            start: Stamp::Long(report.summary.start, zone),
            end: Stamp::Long(report.summary.end, zone),
        }
    }
}

/// An array whose items are made as they are written.
struct Array<I>(I);

/// An object whose members are made as they are written.
struct Object<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Array<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

impl<K: Serialize, V: Serialize, I: Iterator<Item = (K, V)> + Clone> Serialize for Object<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}
