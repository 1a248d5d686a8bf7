//! The options that say how to analyse, whatever is read.

use anyhow::Result;
use chrono::FixedOffset;
use dslag_options::parse;
use dslag_query::model::Nanos;
use dslag_query::{Options, Resources};

use crate::failure::Usage;
use crate::flags::{PRESENTATION, RESOURCES, length_of_time};
use crate::paths::{Paths, is_path};

const ANALYSIS: &str = "Analysis";

#[derive(clap::Args)]
#[group(skip)]
pub struct Analysis {
    /// Analyse only these suffixes [default: all that the logs show]
    #[arg(long, alias = "suffix", value_name = "DN", num_args = 1.., help_heading = ANALYSIS)]
    suffixes: Vec<String>,

    /// What to take out of the lags: the offsets that the logs prove, none, or how far each server's clock is ahead [default: auto]
    #[arg(long, value_name = "auto|none|NAME=SECONDS", num_args = 1.., help_heading = ANALYSIS)]
    clock_offset: Vec<String>,

    /// The address from which others see a server connect, as behind NAT
    #[arg(long, value_name = "NAME=IP", num_args = 1.., help_heading = ANALYSIS)]
    address: Vec<String>,

    /// How long a log must go on without a change before the change is missing
    #[arg(long, value_name = "DURATION", default_value = "30s", value_parser = length_of_time, allow_hyphen_values = true, help_heading = ANALYSIS)]
    grace: Nanos,

    /// Show times at this offset from UTC, and read times without a zone in it: -0500, +05:30
    #[arg(long, value_name = "OFFSET", default_value = "+0000", value_parser = parse::offset, allow_hyphen_values = true, help_heading = PRESENTATION)]
    pub utc_offset: FixedOffset,

    /// Spill to the temporary directory beyond this much memory: 512M, 2G [default: a quarter of what the machine and the cgroup allow]
    #[arg(long, value_name = "SIZE", value_parser = parse::size, help_heading = RESOURCES)]
    memory_limit: Option<usize>,
}

impl Analysis {
    /// The filters are left open.
    pub fn options(&self) -> Result<Options> {
        let of = |option: &'static str| move |invalid| Usage(format!("{option}: {invalid}"));
        let suffixes: Result<_, _> = self
            .suffixes
            .iter()
            .map(|text| parse::suffix(text))
            .collect();
        let addresses: Result<_, _> = self
            .address
            .iter()
            .map(|text| parse::address(text))
            .collect();
        Ok(Options {
            suffixes: suffixes.map_err(of("--suffixes"))?,
            addresses: addresses.map_err(of("--address"))?,
            clock_offsets: parse::clock_offsets(&self.clock_offset)
                .map_err(of("--clock-offset"))?,
            grace: self.grace,
            utc_offset: self.utc_offset,
            ..Options::default()
        })
    }

    /// On this machine.
    pub fn resources(&self) -> Resources {
        Resources {
            memory_limit: self.memory_limit,
            cluster: None,
        }
    }

    /// Takes back the paths and the operand that clap let a list of values swallow, as in
    /// `--clock-offset auto logs/* "SELECT 1"`. Only what cannot belong to its list is taken,
    /// and last of all a DN that follows a suffix.
    pub fn reclaim(
        &mut self,
        paths: &mut Paths,
        is_operand: impl Fn(&str) -> bool,
    ) -> Option<String> {
        type Belongs = fn(&str) -> bool;
        let lists: [(_, Belongs); 3] = [
            (&mut self.clock_offset, |text| {
                parse::clock_offsets(&[text]).is_ok()
            }),
            (&mut self.address, |text| parse::address(text).is_ok()),
            (&mut self.suffixes, |text| {
                parse::suffix(text).is_ok() && !text.contains('/')
            }),
        ];
        let mut operand = None;
        for (list, belongs) in lists.into_iter().filter(|(list, _)| list.len() > 1) {
            let is_stray = |text: &String| is_operand(text) && !belongs(text) && !is_path(text);
            let stray = list[1..].iter().rposition(is_stray);
            operand = operand.or_else(|| Some(list.remove(stray? + 1)));
            let strays = list.extract_if(1.., |text| !belongs(text) && is_path(text));
            paths.extend(strays.map(Into::into));
        }
        let may_be_dn =
            self.suffixes.len() > 1 && !paths.has_operand() && !paths.ends_with(&is_operand);
        operand.or_else(|| self.suffixes.pop_if(|last| may_be_dn && is_operand(last)))
    }
}
