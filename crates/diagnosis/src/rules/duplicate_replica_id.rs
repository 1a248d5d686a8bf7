//! `duplicate_replica_id`: two servers took clients' writes under one replica id at the same time.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::cures::of_replica_id;
use crate::draft::Draft;
use crate::facts::{SharedId, Standing};
use crate::trouble::Trouble;
use crate::wiring::Link;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let shared = case.facts.shared_ids.iter();
    let at_once = shared.filter(|id| id.credible && !id.succeeded);
    at_once.filter_map(|id| finding(case, id)).collect()
}

/// It is over when either has been initialised, repaired or retired since its last such write.
fn finding(case: &Case, id: &SharedId) -> Option<Draft> {
    let servers = [id.former_id, id.later_id];
    let is_cured = |own: &Standing| {
        let key = (own.server_id, id.suffix_id, id.replica_id);
        let receipt = (case.facts.receipts.iter())
            .find(|row| (row.server_id, row.suffix_id, row.replica_id) == key);
        let cured = own.initialised.max(own.acknowledged);
        own.retired || cured.is_some() && cured >= receipt.and_then(|row| row.last_own)
    };
    let mut standings = servers.iter().flat_map(|id| case.facts.standings(*id));
    if standings.any(|own| own.suffix_id == id.suffix_id && is_cured(own)) {
        return None;
    }
    let message = format!(
        "{} both take writes under replica id {}{}, and cannot replicate them to each other",
        case.names(&servers),
        id.replica_id,
        case.for_suffix(id.suffix_id)
    );
    let mut draft = Draft::new(
        FindingKind::DuplicateReplicaId,
        Severity::Critical,
        servers,
        (id.start, id.end),
        message,
        "",
    )
    .about(Trouble {
        links: vec![(Some(id.former_id), id.later_id)],
        ..Trouble::cut_off(case, id.later_id, Some(id.suffix_id), id.start)
    });
    draft.cure = of_replica_id(
        case,
        &Link::new(Some(id.former_id), id.later_id, Some(id.suffix_id)),
    );
    let replicas = servers.map(|server| (server, Some(id.suffix_id), id.start));
    Some(draft.marking((State::Diverged, "duplicate_replica_id"), replicas))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn shared(succeeded: bool, initialised: Option<i64>) -> String {
        said(findings, |facts| {
            facts.standings[1].initialised = initialised;
            facts.shared_ids.push(SharedId {
                replica_id: 1,
                later_id: 1,
                succeeded,
                credible: true,
                ..SharedId::default()
            })
        })
    }

    #[test]
    fn fires() {
        assert_eq!(
            shared(false, None),
            "critical: ldap1 and ldap2 both take writes under replica id 1, and cannot replicate them to each other [ldap1 diverged, ldap2 diverged]"
        );
    }

    #[test]
    fn is_silent_about_a_successor_and_after_the_cure() {
        assert_eq!(shared(true, None), "");
        assert_eq!(shared(false, Some(at(900))), "");
    }
}
