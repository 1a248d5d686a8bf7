//! Applies the rules, and puts their findings in order.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use dslag_model::{
    Agreement, Bottleneck, Finding, GapStatus, LinkState, Nanos, Pace, Replica, Severity,
};
use dslag_thresholds::PEAK_WINDOW;

use crate::agreements::agreements;
use crate::attempts::Attempts;
use crate::bottlenecks::bottlenecks;
use crate::case::{Case, Settings};
use crate::catch_up::FEWEST_DELIVERIES;
use crate::draft::{Draft, Logs};
use crate::explain::{advice, explain};
use crate::facts::{Facts, LinkParts};
use crate::links::{Ends, JudgedLink, links};
use crate::{caveats, clues, cures, peers, present, rules, states};

/// Nobody reads more findings of one kind, and each costs a look-up of its evidence.
const MOST_OF_A_KIND: u64 = 200;

/// The findings, before their evidence is looked up.
pub struct Diagnosis {
    /// Worst first.
    drafts: Vec<Draft>,
    /// Worst first.
    pub replicas: Vec<Replica>,
    pub caveats: Vec<String>,
    /// A sentence that names the peers whose logs were not given.
    pub not_checked: Option<String>,
    pub advice: Option<String>,
    pub agreements: Vec<Agreement>,
    /// By sender and receiver.
    pub links: BTreeMap<Ends, JudgedLink>,
    pub bottlenecks: BTreeMap<(usize, usize), Bottleneck>,
    /// The sender, name and receiver of each agreement of which all three are known.
    pub wires: Vec<(usize, String, usize)>,
    /// What each part of the diagnosis that failed has said.
    pub failures: Vec<String>,
    facts: Facts,
}

impl Diagnosis {
    pub fn of(facts: Facts, settings: &Settings) -> Diagnosis {
        Diagnosis::of_some(facts, true, settings)
    }

    /// Unless the facts `are_all` there, no replica is shown to be in sync, and none is to be initialised.
    pub fn of_some(mut facts: Facts, are_all: bool, settings: &Settings) -> Diagnosis {
        facts.prepare();
        present::undo_setbacks(&mut facts);
        present::add_logged_leaps(&mut facts);
        present::discount_leaps(&mut facts);
        let mut attempts = Attempts::default();
        let mut case = Case::without_clues(&facts, settings);
        case.clues = attempts.of(|| clues::all(&case)).unwrap_or_default();
        let order = |draft: &Draft| {
            let is_over = !draft.stands() || draft.severity == Severity::Info;
            (
                draft.severity,
                is_over,
                draft.only_asks_for_logs(),
                draft.kind,
                Reverse(draft.weight),
                draft.start,
            )
        };
        let found = (rules::ALL.iter()).filter_map(|rule| attempts.of(|| rule(&case)));
        let mut drafts: Vec<Draft> = found.flatten().collect();
        drafts.sort_by_key(order);
        let explained = attempts.of(|| explain(&case, drafts.clone()));
        let mut drafts = explained.unwrap_or(drafts);
        let bottlenecks = attempts.of(|| bottlenecks(&case, &drafts));
        drafts.retain(|draft| {
            let stands = !draft.marks.is_empty() || draft.is_of_now;
            draft.start <= *settings.times.end() && (stands || draft.end >= *settings.times.start())
        });
        drafts.sort_by_key(order);
        let advice = advice(&case, &drafts);
        let caveats = attempts.of(|| caveats::caveats(&case)).unwrap_or_default();
        let not_checked = attempts.of(|| peers::not_checked(&case)).flatten();
        let agreements = attempts.of(|| agreements(&case));
        let mut links = attempts.of(|| links(&case, &drafts)).unwrap_or_default();
        let is_complete = are_all && attempts.0.is_empty();
        cures::withhold_unsound(&case, &mut drafts, is_complete);
        let mut replicas = states::replicas(&case, &drafts, is_complete);
        for link in links.values_mut().filter(|_| !is_complete) {
            link.state = link.state.min(LinkState::Unknown);
        }
        let places = keep_the_worst(&mut drafts);
        for replica in &mut replicas {
            replica.finding = replica.finding.map(|place| places[place]);
        }
        Diagnosis {
            drafts,
            replicas,
            caveats,
            not_checked,
            advice,
            agreements: agreements.unwrap_or_default(),
            links,
            bottlenecks: bottlenecks.unwrap_or_default(),
            failures: attempts.0,
            wires: (case.wiring.wires.iter().map(|wire| wire.link))
                .filter_map(|link| Some((link.sender?, link.name?.to_owned(), link.receiver?)))
                .collect(),
            facts,
        }
    }

    /// The changes whose details [`Diagnosis::findings`] needs.
    pub fn wanted(&self) -> impl Iterator<Item = i64> {
        self.drafts.iter().flat_map(Draft::wanted_changes)
    }

    pub fn findings(&self, logs: &impl Logs) -> Vec<Finding> {
        self.drafts
            .iter()
            .map(|draft| draft.clone().finish(&self.facts.topology, logs))
            .collect()
    }

    /// The first and last time in a server's logs.
    pub fn covered(&self, server: usize) -> Option<(i64, i64)> {
        self.facts
            .coverage(server)
            .map(|log| (log.first_time, log.last_time))
    }

    /// The end of the latest log by the reference clock, leaps aside.
    pub fn now(&self) -> i64 {
        present::now(&self.facts)
    }

    /// How many changes a server, or else any, lacks because it failed to apply them.
    pub fn failed(&self, server: Option<usize>) -> u64 {
        let failed = (self.facts.failed_changes.iter())
            .filter(|row| server.is_none_or(|id| id == row.server_id))
            .filter(|row| !crate::errors::finds_its_work_done(row.err));
        BTreeSet::from_iter(failed.map(|row| &row.write)).len() as u64
    }

    /// The most by which the newest CSNs are ahead, if that is worth a finding.
    pub fn csn_lead(&self) -> Option<Nanos> {
        let lasting = self.facts.csn_leads.iter().filter(|row| row.lasts);
        lasting.map(|row| Nanos(row.lead)).max()
    }

    pub fn is_retired(&self, server: usize) -> bool {
        self.facts.is_retired(server)
    }

    /// Of what a link `delivered` between two times. What it still owes is not among its deliveries, so then only the time up to the last of those counts.
    pub fn pace(&self, delivered: &LinkParts, (start, end): (i64, i64)) -> Pace {
        let ends = self.facts.topology.split(delivered.series);
        let rate = |changes: u64, length: i64| changes as f64 / Nanos(length).seconds();
        let end = match self.links.get(&ends).is_some_and(|link| link.missing > 0) {
            true => delivered.last_sent,
            false => end,
        };
        let backlog = (self.facts.flow.paces.iter()).find(|row| {
            row.series == delivered.series && row.carried >= FEWEST_DELIVERIES && row.carrying > 0
        });
        let writes = rate(delivered.changes, (end - start).max(PEAK_WINDOW));
        Pace {
            carries: backlog.map(|row| rate(row.carried, row.carrying)),
            writes,
            peak_writes: rate(delivered.most_changes, PEAK_WINDOW).max(writes),
        }
    }

    /// How many changes have such a gap on a server.
    pub fn gaps(&self, server: usize, status: GapStatus) -> u64 {
        let own = self
            .facts
            .shortfalls
            .iter()
            .filter(|row| row.server_id == server && row.status == status);
        own.map(|row| row.gaps).sum()
    }
}

/// A finding that is left out is counted by the last one like it. So the first of its like is always kept.
/// Gives each draft's new place, or that of the one that counts it.
fn keep_the_worst(drafts: &mut Vec<Draft>) -> Vec<usize> {
    let mut places = Vec::new();
    let (mut counts, mut last_like) = (BTreeMap::new(), BTreeMap::<_, usize>::new());
    for draft in std::mem::take(drafts) {
        let seen = counts.entry(draft.kind).or_insert(0);
        *seen += 1;
        let likeness = (
            draft.kind,
            draft.cause,
            draft.severity,
            draft.servers.clone(),
        );
        match last_like.get(&likeness) {
            Some(at) if *seen > MOST_OF_A_KIND => {
                drafts[*at].unlisted += 1;
                places.push(*at);
            }
            _ => {
                last_like.insert(likeness, drafts.len());
                places.push(drafts.len());
                drafts.push(draft);
            }
        }
    }
    places
}

#[cfg(test)]
mod tests {
    use dslag_model::FindingKind;

    use super::*;
    use crate::facts::Reason;
    use crate::testing::*;

    #[test]
    fn a_healthy_chain_has_no_finding_and_no_caveat() {
        let diagnosis = Diagnosis::of(chain(), &settings());
        assert!(diagnosis.drafts.is_empty() && diagnosis.caveats.is_empty());
    }

    #[test]
    fn the_worst_come_first_and_the_rest_of_a_kind_are_counted() {
        let mut facts = chain();
        facts
            .stalls
            .extend((0..205).map(|n| stall((0, 1), n * 100, n * 100 + 20)));
        facts.shortfalls.push(shortfall(2, Reason::Missing, 7));
        let drafts = Diagnosis::of(facts, &settings()).drafts;
        assert_eq!((drafts.len(), drafts[0].kind), (201, FindingKind::Missing));
        assert_eq!((drafts[199].unlisted, drafts[200].unlisted), (0, 5));
    }

    #[test]
    fn a_rule_that_fails_costs_no_other_finding_and_leaves_nothing_in_sync() {
        let mut facts = chain();
        facts.shortfalls.push(shortfall(2, Reason::Lost, 7));
        facts.suspects.push(crate::facts::Suspect {
            suffix_id: 9,
            ..Default::default()
        });
        let diagnosis = Diagnosis::of(facts, &settings());
        assert_eq!((diagnosis.failures.len(), diagnosis.drafts.len()), (1, 1));
        assert!(diagnosis.drafts[0].cure.init.is_none());
        let reasons = diagnosis.replicas.iter().map(|replica| replica.reason);
        assert!(reasons.eq(["lost", "incomplete", "incomplete"]));
    }

    #[test]
    fn what_lies_outside_the_time_range_is_left_out() {
        let mut facts = chain();
        facts
            .stalls
            .extend([stall((0, 1), 100, 130), stall((0, 1), 500, 530)]);
        let settings = Settings {
            times: at(120)..=at(499),
            ..settings()
        };
        let drafts = Diagnosis::of(facts, &settings).drafts;
        assert!(drafts.iter().map(|draft| draft.start).eq([at(100)]));
    }
}
