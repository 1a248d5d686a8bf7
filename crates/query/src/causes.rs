//! The facts that tell why. Each view is run only if there is something for it to explain.

use std::collections::HashMap;

use dslag_diagnosis::Facts;
use dslag_diagnosis::facts::{Causes, Dse, Host, ServerState, Sign, SignKind};
use dslag_engine::Result;
use dslag_store::{Reported, Server, Table, dn};

use crate::Options;
use crate::analysis::Analysis;
use crate::model::Nanos;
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

pub(crate) async fn hosts(topology: &Topology, options: &Options) -> Result<Vec<Host>> {
    #[derive(serde::Deserialize)]
    struct Tenure {
        server_id: usize,
        address: String,
        loopback: bool,
    }
    let tenures: Vec<Tenure> = topology.scope.records("tenures").await?;
    let snapshot = &topology.source.snapshot;
    let host = |(id, server): (usize, &Server)| {
        let configured = server.dse.as_ref().and_then(|dse| dse.config.host.clone());
        let reported = server.reported.as_ref();
        let own = tenures
            .iter()
            .filter(|own| own.server_id == id && !own.loopback);
        let given = (options.addresses.iter()).filter(|(name, _)| {
            topology
                .names
                .find("--address", name)
                .is_ok_and(|own| own == id)
        });
        Host {
            host: configured
                .or(reported.and_then(|own| own.state.host.clone()))
                .or(server.host.clone()),
            instance: (reported.and_then(|own| own.state.instance.clone()))
                .or_else(|| server.instance()),
            state: reported.map(|own| state(topology, own, topology.shifts[id])),
            version: server.version.clone(),
            addresses: own
                .map(|own| own.address.clone())
                .chain(given.map(|(_, address)| address.clone()))
                .collect(),
            has_errors_log: snapshot
                .files(Table::Events)
                .any(|file| file.server == server.name),
            dse: (server.dse.as_ref())
                .map(|stored| dse(topology, stored, topology.shifts[id], options)),
        }
    };
    Ok(snapshot.servers.iter().enumerate().map(host).collect())
}

fn state(topology: &Topology, reported: &Reported, shift: i64) -> ServerState {
    let of_agreements = reported.state.agreements.iter().map(|own| &own.suffix);
    let suffixes = (reported.state.ruvs.iter().map(|own| &own.suffix)).chain(of_agreements);
    let with_id = |suffix: &String| Some((suffix.clone(), topology.suffix_id(suffix)?));
    ServerState {
        reported: reported.clone(),
        suffixes: suffixes.filter_map(with_id).collect(),
        shift,
    }
}

fn dse(topology: &Topology, stored: &dslag_store::Dse, shift: i64, options: &Options) -> Dse {
    let id = |suffix: &str| topology.suffix_id(suffix);
    let config = &stored.config;
    let agreements = config
        .agreements
        .iter()
        .map(|own| (id(&own.suffix), own.clone()));
    Dse {
        ports: config.ports.clone(),
        is_ipa: config.is_ipa,
        is_read_only: config.is_read_only,
        replicas: (config.replicas.iter())
            .map(|own| (id(&own.suffix), own.clone()))
            .collect(),
        agreements: agreements
            .filter(|(id, _)| id.is_some() || options.suffixes.is_empty())
            .collect(),
        seen: stored.seen - shift,
        to_local: stored.zone.map(|zone| zone * Nanos::SECOND + shift),
    }
}
