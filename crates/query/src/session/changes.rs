//! Finds single changes in a session, by CSN or by entry.

use std::collections::BTreeSet;

use dslag_store::dn;

use super::Session;
use crate::analysis::Analysis;
use crate::details::{self, Details};
use crate::model::{Change, Csn, nanos};
use crate::{Error, Result, entries};

impl Session {
    /// The changes of these [`Change::id`]s, which must lie in the time range, in order of CSN.
    pub async fn changes(&self, ids: &[String]) -> Result<Vec<Change>> {
        let numbers = ids
            .iter()
            .filter_map(|id| self.numbers(id))
            .flatten()
            .collect();
        Ok(self.with_gaps(numbers).await?.into_values().collect())
    }

    /// The changes of a CSN or [`Change::id`], or all those to an entry under any of its names, whatever the
    /// filters choose. An entry is given by its DN, its first RDNs, or the value of its `uid` or `cn`.
    pub async fn trace(&self, csn_or_dn: &str) -> Result<Vec<Change>> {
        let text = csn_or_dn.trim();
        let numbers = match self.numbers(text.strip_prefix("csn=").unwrap_or(text)) {
            Some(numbers) => numbers,
            None => match entries::leading_rdns(text) {
                Some(rdns) => entries::changes(&self.topology, rdns).await?,
                None => return Err(Error::NotTraceable(text.to_owned())),
            },
        };
        let mut details = details::pick(
            &details::fetch(&self.topology, &numbers).await?,
            numbers.clone(),
        );
        let arrivals = details.values().flat_map(|change| &change.arrivals);
        let times = BTreeSet::from_iter(arrivals.map(|arrival| nanos(arrival.time)));
        let (Some(ticks), Some(first), Some(last)) = (
            details::tick_range(&self.topology, &details),
            times.first(),
            times.last(),
        ) else {
            return Ok(Vec::new());
        };
        let near = Analysis::new(self.topology.clone(), ticks, *first..=*last);
        let corrected = self.topology_near(&near).await?;
        if corrected.largest_correction > 0 {
            details = details::pick(&details::fetch(&corrected, &numbers).await?, numbers);
        }
        details::add_parts(&corrected, &mut details).await?;
        details::add_gaps(&near, &mut details).await?;
        Ok(details.into_values().collect())
    }

    /// Those of the changes that exist, without their gaps.
    async fn details(&self, mut numbers: Vec<i64>) -> Result<Details> {
        let mut details = details::pick(
            self.at_hand.get().unwrap_or(&Details::new()),
            numbers.clone(),
        );
        let known: BTreeSet<Csn> = details.values().map(|change| change.csn).collect();
        numbers.retain(|number| !known.contains(&self.topology.csn(*number)));
        details.extend(details::pick(
            &details::fetch(&self.figures().await?.topology, &numbers).await?,
            numbers,
        ));
        Ok(details)
    }

    pub(super) async fn with_gaps(&self, numbers: Vec<i64>) -> Result<Details> {
        let mut details = self.details(numbers).await?;
        details::add_gaps(self.analysis().await?, &mut details).await?;
        Ok(details)
    }

    /// The numbers that a CSN or id can stand for; `None` if it is neither.
    fn numbers(&self, id: &str) -> Option<Vec<i64>> {
        let (csn, suffix) = id.split_once('@').map_or((id, None), |(csn, suffix)| {
            (csn, Some(dn::normalize(suffix)))
        });
        let in_suffix = |change: &i64| {
            let own = &self.topology.suffixes[self.topology.replica(*change).suffix_id];
            suffix
                .as_ref()
                .is_none_or(|suffix| *suffix == dn::normalize(&own.shown))
        };
        Some(
            self.topology
                .changes_of(Csn::parse(csn)?)
                .filter(in_suffix)
                .collect(),
        )
    }
}
