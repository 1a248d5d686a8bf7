//! `dslag report --again`: what the summary of an earlier report says of how it was made.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use dslag_options::{Levels, Threshold, parse};
use dslag_query::{ClockOffsets, Options, Replication, Sampling};
use dslag_report::{DEFAULT_NAME, Format, HIDDEN, RecordedOptions};
use serde::Deserialize;
use serde_json::Value;

use crate::console;
use crate::failure::Usage;

pub struct Earlier {
    pub snapshot: u64,
    /// Those of the files that lie beside the summary.
    pub formats: Vec<Format>,
    /// Unless another version of dslag wrote it, whose results may differ.
    pub summary: Option<Value>,
    options: RecordedOptions,
}

#[derive(Deserialize)]
struct Recorded {
    version: String,
    snapshot: u64,
    options: RecordedOptions,
}

impl Earlier {
    pub fn read(path: &Path) -> Result<Earlier> {
        let shown = path.display();
        let bytes = fs::read(path).with_context(|| format!("cannot read {shown}"))?;
        let unfit = |cause| {
            Usage(format!(
                "{shown} is not the summary of a report by dslag: {cause}\nGive its {DEFAULT_NAME}_summary.json."
            ))
        };
        let text = encoding_rs::UTF_8.decode(&bytes).0;
        let summary: Value = serde_json::from_str(&text).map_err(unfit)?;
        let Recorded {
            version,
            snapshot,
            options,
        } = Recorded::deserialize(&summary).map_err(unfit)?;
        let is_of_this_version =
            version == env!("CARGO_PKG_VERSION") && summary.get("verdict").is_some();
        if !is_of_this_version {
            console::warn(&format!(
                "{shown} was made by another version of dslag, {version}, so this report may differ from it"
            ));
        }
        let is_beside = |format: &Format| {
            path.with_file_name(format.file_name(DEFAULT_NAME))
                .is_file()
        };
        Ok(Earlier {
            snapshot,
            formats: Format::ALL.into_iter().filter(is_beside).collect(),
            summary: is_of_this_version.then_some(summary),
            options,
        })
    }

    pub fn sampling(&self) -> Sampling {
        Sampling {
            precision: self.options.precision,
            max_chart_points: self.options.max_chart_points,
            mode: self.options.sampling_mode,
        }
    }

    /// What an anonymous report hides is taken from the `given` options.
    pub fn options(&self, given: Options) -> Result<Options> {
        let recorded = &self.options;
        let is_hidden = |option: &str, values: &[String], is_given: bool| match values
            .iter()
            .any(|value| value.starts_with(HIDDEN))
        {
            true if !is_given => Err(Usage(format!(
                "the report is anonymous, and hides the values of its {option}\nGive them again."
            ))),
            is_hidden => Ok(is_hidden),
        };
        let has_offsets = matches!(given.clock_offsets, ClockOffsets::Given(_));
        Ok(Options {
            suffixes: match is_hidden("--suffixes", &recorded.suffixes, !given.suffixes.is_empty())?
            {
                true => given.suffixes,
                false => recorded.suffixes.clone(),
            },
            addresses: match is_hidden("--address", &recorded.address, !given.addresses.is_empty())?
            {
                true => given.addresses,
                false => recorded
                    .address
                    .iter()
                    .map(|text| parse::address(text))
                    .collect::<Result<_, _>>()?,
            },
            clock_offsets: match is_hidden("--clock-offset", &recorded.clock_offset, has_offsets)? {
                true => given.clock_offsets,
                // Up to 0.3 nothing was corrected unless it was asked for.
                false if recorded.clock_offset.is_empty() => ClockOffsets::AsLogged,
                false => parse::clock_offsets(&recorded.clock_offset)?,
            },
            start: recorded.start_time,
            end: recorded.end_time,
            lag_time_lowest: recorded.lag_time_lowest,
            etime_lowest: recorded.etime_lowest,
            replication: Replication::only(
                recorded.only_fully_replicated,
                recorded.only_not_replicated,
            ),
            grace: recorded.grace,
            levels: Levels {
                warn: Threshold::of_upper_limit(recorded.warn),
                crit: Threshold::of_upper_limit(recorded.crit),
            },
            anonymous: recorded.anonymous,
            anonymous_entries: recorded.anonymous_entries,
            utc_offset: parse::offset(&recorded.utc_offset)?,
        })
    }
}
