//! The diagnosis. The views of `sql/findings` find each incident; here those that have one cause
//! become one finding, in words, with the log lines that show it.

mod causes;
mod caveats;
mod clocks;
mod coverage;
mod delays;
mod draft;
mod errors;
mod facts;
mod gaps;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::analysis::Analysis;
use crate::details::Details;
use crate::model::{Finding, GapStatus, time};
use crate::topology::Topology;
use crate::{Options, Result};
use draft::{Case, Draft, count};
use facts::Facts;

/// Nobody reads more findings of one kind, and each costs a look-up of its evidence.
const MOST_OF_A_KIND: u64 = 200;

pub(crate) struct Diagnosis {
    /// Worst first.
    drafts: Vec<Draft>,
    pub caveats: Vec<String>,
    /// By sender and receiver.
    pub missing_on_links: BTreeMap<(usize, usize), u64>,
    facts: Facts,
}

impl Diagnosis {
    pub async fn of(analysis: &Analysis, options: &Options) -> Result<Diagnosis> {
        let facts = Facts::read(analysis).await?;
        let day = |nanos: Option<i64>| {
            nanos.map(|nanos| time(nanos).with_timezone(&options.utc_offset).date_naive())
        };
        let case = Case {
            topology: &analysis.topology,
            facts: &facts,
            grace: options.grace.0,
            utc_offset: options.utc_offset,
            dated: day(facts.coverage.iter().map(|log| log.first_time).min())
                != day(facts.coverage.iter().map(|log| log.last_time).max()),
        };
        let (mut drafts, missing_on_links) = gaps::findings(&case);
        drafts.extend(errors::findings(&case));
        drafts.extend(delays::findings(&case));
        drafts.extend(clocks::findings(&case));
        drafts.extend(coverage::findings(&case));
        drafts.retain(|draft| {
            draft.start <= *analysis.times.end() && draft.end >= *analysis.times.start()
        });
        drafts.sort_by_key(|draft| {
            (
                draft.severity,
                draft.kind,
                Reverse(draft.weight),
                draft.start,
            )
        });

        keep_the_worst(&mut drafts);
        let caveats = caveats::caveats(&case);
        Ok(Diagnosis {
            drafts,
            caveats,
            missing_on_links,
            facts,
        })
    }

    /// The changes whose details [`Diagnosis::findings`] needs.
    pub fn wanted(&self) -> impl Iterator<Item = i64> {
        self.drafts.iter().flat_map(Draft::wanted_changes)
    }

    pub fn findings(&self, topology: &Topology, details: &Details) -> Vec<Finding> {
        self.drafts
            .iter()
            .map(|draft| draft.clone().finish(topology, details))
            .collect()
    }

    /// The first and last time in a server's logs.
    pub fn covered(&self, server: usize) -> Option<(i64, i64)> {
        self.facts
            .coverage(server)
            .map(|log| (log.first_time, log.last_time))
    }

    /// How many of the chosen changes have such a gap on a server.
    pub fn gaps(&self, server: usize, status: GapStatus) -> u64 {
        let own = self
            .facts
            .shortfalls
            .iter()
            .filter(|row| row.server_id == server && row.status == status);
        own.map(|row| row.chosen).sum()
    }
}

/// The last one that is kept of a kind tells how many are not.
fn keep_the_worst(drafts: &mut Vec<Draft>) {
    let mut counts = BTreeMap::new();
    drafts.retain(|draft| {
        let seen = counts.entry(draft.kind).or_insert(0);
        *seen += 1;
        *seen <= MOST_OF_A_KIND
    });
    for (kind, seen) in counts
        .into_iter()
        .filter(|(_, seen)| *seen > MOST_OF_A_KIND)
    {
        if let Some(last) = drafts.iter_mut().rfind(|draft| draft.kind == kind) {
            let rest = count(seen - MOST_OF_A_KIND, "lesser finding", "lesser findings");
            last.message += &format!("; a shorter time range shows {rest} of this kind");
        }
    }
}
