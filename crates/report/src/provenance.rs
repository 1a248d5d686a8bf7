use chrono::FixedOffset;
use dslag_model::{Nanos, Time};
use dslag_options::{ClockOffsets, Options, Precision, Replication, Sampling, SamplingMode};
use serde::{Deserialize, Serialize};

/// What made a report, and would make it again. Under `anonymous` it is already anonymous.
/// It holds nothing of the run itself, such as its time or the dataset's place.
#[derive(Clone, Debug)]
pub struct Provenance {
    pub version: &'static str,
    pub sources: Sources,
    pub options: RecordedOptions,
    pub utc_offset: FixedOffset,
    pub sampling: Sampling,
}

/// Where a snapshot's rows came from.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub snapshot: u64,
    pub configured: Vec<String>,
    pub processed: Vec<String>,
    pub skipped: Vec<String>,
    pub warnings: Vec<String>,
}

/// The options of `dslag report` that shape its files, under their own names.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RecordedOptions {
    /// Empty where they were discovered.
    pub suffixes: Vec<String>,
    pub start_time: Option<Time>,
    pub end_time: Option<Time>,
    pub lag_time_lowest: Option<Nanos>,
    pub etime_lowest: Option<Nanos>,
    pub only_fully_replicated: bool,
    pub only_not_replicated: bool,
    pub grace: Nanos,
    pub address: Vec<String>,
    pub clock_offset: Vec<String>,
    pub anonymous: bool,
    pub anonymous_entries: bool,
    pub utc_offset: String,
    pub precision: Precision,
    pub max_chart_points: Option<u64>,
    pub sampling_mode: SamplingMode,
    /// The limits of the verdict's lag.
    pub warn: Option<Nanos>,
    pub crit: Option<Nanos>,
}

/// Stands for a name, an address or a suffix in an anonymous report.
pub const HIDDEN: &str = "(hidden)";

impl Provenance {
    pub fn new(sources: Sources, options: &Options, sampling: Sampling) -> Provenance {
        Provenance {
            version: env!("CARGO_PKG_VERSION"),
            sources: if options.anonymous {
                sources.anonymous()
            } else {
                sources
            },
            options: RecordedOptions::new(options, sampling),
            utc_offset: options.utc_offset,
            sampling,
        }
    }
}

impl Sources {
    /// Numbers the paths. A warning is free text that names files, so only their count is kept.
    fn anonymous(self) -> Sources {
        let mut seen = Vec::new();
        let mut numbered = |paths: Vec<String>| {
            let number = |path: String| {
                let index = seen
                    .iter()
                    .position(|known| *known == path)
                    .unwrap_or_else(|| {
                        seen.push(path);
                        seen.len() - 1
                    });
                format!("log_dir_{index}")
            };
            paths.into_iter().map(number).collect()
        };
        let warning = format!(
            "Warnings from reading the logs: {}. An anonymous report leaves their text out.",
            self.warnings.len()
        );
        Sources {
            snapshot: self.snapshot,
            configured: numbered(self.configured),
            processed: numbered(self.processed),
            skipped: numbered(self.skipped),
            warnings: Vec::from_iter((!self.warnings.is_empty()).then_some(warning)),
        }
    }
}

impl RecordedOptions {
    fn new(options: &Options, sampling: Sampling) -> RecordedOptions {
        let shown = |text: &str| if options.anonymous { HIDDEN } else { text }.to_owned();
        let address =
            |(name, address): &(String, String)| format!("{}={}", shown(name), shown(address));
        let offset =
            |(name, offset): &(String, Nanos)| format!("{}={}", shown(name), offset.seconds());
        RecordedOptions {
            suffixes: match options.anonymous_entries {
                true => vec![HIDDEN.to_owned(); options.suffixes.len()],
                false => options.suffixes.clone(),
            },
            start_time: options.start,
            end_time: options.end,
            lag_time_lowest: options.lag_time_lowest,
            etime_lowest: options.etime_lowest,
            only_fully_replicated: options.replication == Replication::OnlyFully,
            only_not_replicated: options.replication == Replication::OnlyNot,
            grace: options.grace,
            address: options.addresses.iter().map(address).collect(),
            clock_offset: match &options.clock_offsets {
                ClockOffsets::AsLogged => vec!["none".to_owned()],
                ClockOffsets::Auto => vec!["auto".to_owned()],
                ClockOffsets::Given(offsets) => offsets.iter().map(offset).collect(),
            },
            anonymous: options.anonymous,
            anonymous_entries: options.anonymous_entries,
            utc_offset: options.utc_offset.to_string().replace(':', ""),
            precision: sampling.precision,
            max_chart_points: sampling.max_chart_points,
            sampling_mode: sampling.mode,
            warn: options.levels.warn.upper_limit(),
            crit: options.levels.crit.upper_limit(),
        }
    }
}
