//! What a rule looks at.

use std::ops::RangeInclusive;

use chrono::FixedOffset;
use dslag_model::time;

use crate::delays::Delays;
use crate::facts::{Facts, Topology};

/// What the user has asked for.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Findings wholly outside these times are left out.
    pub times: RangeInclusive<i64>,
    /// How long a log must go on without a change before that is missing.
    pub grace: i64,
    /// In which times are spelled.
    pub utc_offset: FixedOffset,
}

pub(crate) struct Case<'a> {
    pub topology: &'a Topology,
    pub facts: &'a Facts,
    pub delays: Delays<'a>,
    pub grace: i64,
    utc_offset: FixedOffset,
    /// Whether the logs cover several days, so that a time needs its date.
    dated: bool,
}

impl<'a> Case<'a> {
    /// The facts must be sorted.
    pub fn new(facts: &'a Facts, settings: &Settings) -> Case<'a> {
        let day = |nanos: Option<i64>| {
            nanos.map(|nanos| time(nanos).with_timezone(&settings.utc_offset).date_naive())
        };
        Case {
            topology: &facts.topology,
            facts,
            delays: Delays::of(facts),
            grace: settings.grace,
            utc_offset: settings.utc_offset,
            dated: day(facts.coverage.iter().map(|log| log.first_time).min())
                != day(facts.coverage.iter().map(|log| log.last_time).max()),
        }
    }

    pub fn name(&self, server: usize) -> &str {
        &self.topology.names[server]
    }

    /// `a`, `a and b`, `a, b and c`; many are cut short.
    pub fn names(&self, servers: &[usize]) -> String {
        let names: Vec<&str> = servers.iter().map(|id| self.name(*id)).collect();
        match names.as_slice() {
            [] => "an unidentified sender".to_owned(),
            [only] => (*only).to_owned(),
            [first @ .., last] if first.len() < 4 => format!("{} and {last}", first.join(", ")),
            _ => format!("{} and {} others", names[..3].join(", "), names.len() - 3),
        }
    }

    pub fn at(&self, nanos: i64) -> String {
        let format = if self.dated { "%F %T" } else { "%T" };
        time(nanos)
            .with_timezone(&self.utc_offset)
            .format(format)
            .to_string()
    }
}
