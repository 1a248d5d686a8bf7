//! What one server holds and another lacks, as far as the logs show.

use crate::case::Case;
use crate::facts::{Reason, Shortfall};
use crate::wiring::agree;

/// These are named as the table `gaps` has them.
const MISSING: [(Reason, &str); 3] = [
    (Reason::Missing, "missing"),
    (Reason::Lost, "lost"),
    (Reason::Rejected, "rejected"),
];
/// Over a link that cannot deliver, the newest changes will not come either.
const TOO_NEW: (Reason, &str) = (Reason::AfterLog, "after_log");
/// And its empty sessions make modifications pass for excluded.
const UNSENT: [(Reason, &str); 3] = [
    (Reason::NotSent, "not_sent"),
    (Reason::HeldBack, "held_back"),
    (Reason::MayBeNotSent, "may_be_not_sent"),
];

/// Two servers' copies of a suffix, or of all suffixes.
pub(crate) struct Holdings<'c, 'a> {
    case: &'c Case<'a>,
    servers: [usize; 2],
    suffix: Option<usize>,
    /// The gaps that count.
    reasons: Vec<(Reason, &'static str)>,
}

impl<'c, 'a> Holdings<'c, 'a> {
    /// `cut_since` is the time of the reference clock since which nothing passes between them.
    pub fn of(
        case: &'c Case<'a>,
        servers: [usize; 2],
        suffix: Option<usize>,
        cut_since: Option<i64>,
    ) -> Self {
        let mut holdings = Holdings {
            case,
            servers,
            suffix,
            reasons: MISSING.to_vec(),
        };
        if let Some(since) = cut_since {
            let is_since = |row: &Shortfall| case.true_time(row.server_id, row.last_made) >= since;
            let is_met = |(reason, _): &(Reason, &str)| {
                let mut rows = servers.iter().flat_map(|server| holdings.gaps(*server));
                rows.any(|row| row.reason == *reason && is_since(row))
            };
            let more = Vec::from_iter(UNSENT.into_iter().chain([TOO_NEW]).filter(is_met));
            holdings.reasons.extend(more);
        }
        holdings
    }

    fn gaps(&self, server: usize) -> impl Iterator<Item = &'a Shortfall> + use<'a> {
        let (facts, suffix) = (self.case.facts, self.suffix);
        (facts.shortfalls.iter()).filter(move |row| {
            row.server_id == server && row.changes > 0 && agree(Some(facts.suffix_of(row)), suffix)
        })
    }

    fn other(&self, server: usize) -> usize {
        self.servers[usize::from(self.servers[0] == server)]
    }

    /// How many changes one of the two has that the other lacks.
    pub fn only_on(&self, holder: usize) -> u64 {
        let counted = |server| {
            self.gaps(server)
                .filter(|row| self.reasons.iter().any(|own| own.0 == row.reason))
        };
        let lacked = Vec::from_iter(counted(self.other(holder)));
        let of_replica = |rows: &[&Shortfall]| {
            // What waits of one replica id is its newest changes, so one server's are among the other's. Losses need not be.
            let is_among = |own: &&Shortfall| {
                own.replica_no == rows[0].replica_no
                    && !self.is_shared(own.replica_no)
                    && match own.reason {
                        Reason::Lost | Reason::Rejected => {
                            rows.iter().any(|row| row.first_change == own.first_change)
                        }
                        _ => rows
                            .iter()
                            .any(|row| !matches!(row.reason, Reason::Lost | Reason::Rejected)),
                    }
            };
            let by_both: u64 = counted(holder)
                .filter(is_among)
                .map(|own| own.changes)
                .sum();
            rows.iter()
                .map(|row| row.changes)
                .sum::<u64>()
                .saturating_sub(by_both)
        };
        lacked
            .chunk_by(|a, b| a.replica_no == b.replica_no)
            .map(of_replica)
            .sum()
    }

    fn is_shared(&self, replica_no: usize) -> bool {
        let replica = &self.case.topology.replicas[replica_no];
        (self.case.facts.shared_ids.iter())
            .any(|id| (id.suffix_id, id.replica_id) == (replica.suffix_id, replica.replica_id))
    }

    /// Its log leaves open whether it has changes that the other has.
    pub fn is_in_doubt(&self, server: usize) -> bool {
        let case = self.case;
        let is_silent = case.end - case.last_line(server) > case.allowed_silence(server);
        let is_open = |row: &&Shortfall| {
            matches!(row.reason, Reason::Unproven | Reason::Hole)
                || is_silent && row.reason == Reason::AfterLog
        };
        let is_its_own = |row: &Shortfall| {
            !(self.gaps(self.other(server))).any(|own| own.first_change == row.first_change)
        };
        case.facts.coverage(server).is_none() || self.gaps(server).filter(is_open).any(is_its_own)
    }

    /// Lists what only these `holders` have.
    pub fn query(&self, holders: &[usize]) -> String {
        let quoted = |text: &str| format!("'{}'", text.replace('\'', "''"));
        let names = |servers: &[usize]| {
            Vec::from_iter(servers.iter().map(|id| quoted(self.case.name(*id)))).join(", ")
        };
        let others = Vec::from_iter(holders.iter().map(|id| self.other(*id)));
        let reasons = Vec::from_iter(self.reasons.iter().map(|own| quoted(own.1)));
        let suffixes = &self.case.topology.suffixes;
        let suffix = (self.suffix.filter(|_| suffixes.len() > 1))
            .map(|id| format!(" AND suffix = {}", quoted(&suffixes[id])));
        format!(
            "SELECT a.server, a.time, a.kind, a.dn FROM arrivals a JOIN gaps g USING (suffix, csn) \
             WHERE a.server IN ({}) AND g.server IN ({}) AND g.reason IN ({}){} ORDER BY a.time",
            names(holders),
            names(&others),
            reasons.join(", "),
            suffix.unwrap_or_default()
        )
    }
}
