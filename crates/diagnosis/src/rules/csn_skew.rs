//! `csn_skew`: the time in a suffix's CSNs runs hours ahead of the clocks.

use dslag_model::{FindingKind, Nanos, Severity};

use crate::case::Case;
use crate::cures::everywhere;
use crate::draft::Draft;
use crate::facts::CsnLead;
use crate::words::{distinct, seconds};

/// Replication halts where a session finds CSNs so far ahead. Beyond it the logs would show that, unless the check is turned off.
const HALT: i64 = seconds(24 * 3_600);
/// One more mistake of a time zone could then be enough.
const NEAR_HALT: i64 = HALT / 2;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let suffixes = (case.facts.csn_leads).chunk_by(|a, b| a.suffix_id == b.suffix_id);
    suffixes.filter_map(|leads| finding(case, leads)).collect()
}

/// Each supplier takes over the others' lead, so there is one finding for a suffix.
fn finding(case: &Case, leads: &[CsnLead]) -> Option<Draft> {
    let has_origin = leads.iter().any(|lead| lead.is_origin);
    let leads = || leads.iter().filter(|lead| lead.is_origin == has_origin);
    let (first, last) = (leads().next()?, leads().max_by_key(|lead| lead.end)?);
    let servers = distinct(leads().map(|lead| lead.server_id));
    let message = format!(
        "The CSNs {} {}{} have run ahead of the clock since {}, by {} at last; at 24 h replication halts",
        if has_origin { "of" } else { "that reach" },
        case.names(&servers),
        case.for_suffix(first.suffix_id),
        case.at(first.start),
        Nanos(last.lead)
    );
    let is_open = |lead: &CsnLead| {
        case.facts
            .acknowledged(lead.server_id, Some(lead.suffix_id))
            < Some(first.start)
    };
    let is_near = last.lasts && (NEAR_HALT..HALT).contains(&last.lead) && leads().all(is_open);
    let next_step = format!(
        "A supplier's clock was once ahead, and the lead never shrinks by itself. {} Keep the clocks synchronised, so that it does not grow.",
        match is_near {
            true =>
                "Turn nsslapd-ignore-time-skew on, on every replica, and say so with dslag dataset acknowledge.",
            false =>
                "It does no harm below a day, or while nsslapd-ignore-time-skew is on, on every replica.",
        }
    );
    let mut draft = Draft::new(
        FindingKind::CsnSkew,
        Severity::Warning,
        servers,
        (first.start, last.end),
        message,
        next_step,
    );
    if is_near {
        draft.is_of_now = true;
        (draft.cure.steps).extend(everywhere(case, "nsslapd-ignore-time-skew", "on"));
    }
    Some(draft.with_arrival(Some(first.server_id), first.change, "the first such CSN"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires_once_and_names_the_suppliers() {
        let lead = |(server_id, is_origin)| CsnLead {
            server_id,
            is_origin,
            lead: at(23 * 3_600),
            ..CsnLead::default()
        };
        let said = said(findings, |facts| {
            (facts.csn_leads).extend([(0, true), (1, true), (2, false)].map(lead));
        });
        assert_eq!(
            said,
            "warning: The CSNs of ldap1 and ldap2 have run ahead of the clock since 00:00:00, by 23.0 h at last; at 24 h replication halts"
        );
    }

    #[test]
    fn is_silent_about_wrong_clocks() {
        assert_eq!(said(findings, |facts| set_clocks(facts, [60, 0])), "");
    }
}
