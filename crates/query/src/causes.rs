//! The facts that tell why. Each view is run only if there is something for it to explain.

use std::collections::HashMap;

use dslag_diagnosis::Facts;
use dslag_diagnosis::facts::{Causes, Sign, SignKind};
use dslag_engine::Result;
use dslag_store::{Table, dn};

use crate::analysis::Analysis;
use crate::topology::Topology;

/// What does not depend on the other facts. It is computed from now on.
pub(crate) fn read(analysis: &Analysis) -> impl Future<Output = Result<Causes>> {
    let topology = &analysis.topology;
    let has = |table| topology.source.snapshot.files(table).next().is_some();
    let events = analysis.facts_if(has(Table::Events), "event_facts");
    let traffic = analysis.facts("traffic");
    let signs = analysis.facts_if::<Sign>(has(Table::Signs), "sign_facts");
    async move {
        let mut signs = signs.await?;
        let is_on_link = |sign: &Sign| {
            sign.kind == SignKind::AgreementEdited
                || sign.sender_id.is_some() && sign.kind != SignKind::HungWrite
        };
        let lapses = analysis.facts_if(signs.iter().any(is_on_link), "lapses");
        let mut suffixes = HashMap::new();
        for edit in (signs.iter_mut()).filter(|sign| sign.kind == SignKind::AgreementEdited) {
            let agreement = edit.dn.as_deref().unwrap_or_default();
            let suffix = || suffix_of_agreement(topology, agreement);
            edit.suffix_id = *suffixes.entry(agreement).or_insert_with(suffix);
        }
        Ok(Causes {
            lapses: lapses.await?,
            events: events.await?,
            traffic: traffic.await?,
            signs,
            ..Causes::default()
        })
    }
}

/// Adds what does.
pub(crate) async fn complete(analysis: &Analysis, facts: &mut Facts) -> Result<()> {
    let has_inits = facts.total_inits.iter().any(|init| init.ended.is_some());
    (facts.causes.bursts, facts.causes.cured) = futures::try_join!(
        analysis.facts_if(!facts.backlogs.is_empty(), "bursts"),
        analysis.facts_if(has_inits, "cured"),
    )?;
    Ok(())
}

/// An agreement's DN has its suffix as the value of an RDN.
fn suffix_of_agreement(topology: &Topology, agreement: &str) -> Option<usize> {
    let agreement = dn::normalize(agreement);
    (topology.suffixes.iter()).position(|suffix| dn::is_under(&agreement, &suffix.replica_entry()))
}
