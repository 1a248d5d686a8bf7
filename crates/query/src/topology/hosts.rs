//! What the logs, `dse.ldif` and state say of each server itself.

use dslag_diagnosis::facts::{Dse, Host, ServerState};
use dslag_engine::Result;
use dslag_store::{Reported, Server, Table};

use super::Topology;
use crate::Options;
use crate::model::Nanos;

impl Topology {
    /// By `server_id`.
    pub(crate) async fn hosts(&self, options: &Options) -> Result<Vec<Host>> {
        #[derive(serde::Deserialize)]
        struct Lease {
            server_id: usize,
            address: String,
            loopback: bool,
        }
        let leases: Vec<Lease> = self.scope.records("leases").await?;
        let snapshot = &self.source.snapshot;
        let host = |(id, server): (usize, &Server)| {
            let configured = server.dse.as_ref().and_then(|dse| dse.config.host.clone());
            let reported = server.reported.as_ref();
            let own = leases
                .iter()
                .filter(|own| own.server_id == id && !own.loopback);
            let given = (options.addresses.iter()).filter(|(name, _)| {
                self.names
                    .find("--address", name)
                    .is_ok_and(|own| own == id)
            });
            Host {
                host: configured
                    .or(reported.and_then(|own| own.state.host.clone()))
                    .or(server.host.clone()),
                instance: (reported.and_then(|own| own.state.instance.clone()))
                    .or_else(|| server.instance()),
                state: reported.map(|own| state(self, own)),
                version: server.version.clone(),
                addresses: own
                    .map(|own| own.address.clone())
                    .chain(given.map(|(_, address)| address.clone()))
                    .collect(),
                has_errors_log: snapshot
                    .files(Table::Events)
                    .any(|file| file.server == server.name),
                dse: (server.dse.as_ref()).map(|stored| dse(self, stored, options)),
            }
        };
        Ok(snapshot.servers.iter().enumerate().map(host).collect())
    }
}

fn state(topology: &Topology, reported: &Reported) -> ServerState {
    let of_agreements = reported.state.agreements.iter().map(|own| &own.suffix);
    let suffixes = (reported.state.ruvs.iter().map(|own| &own.suffix)).chain(of_agreements);
    let with_id = |suffix: &String| Some((suffix.clone(), topology.suffix_id(suffix)?));
    ServerState {
        reported: reported.clone(),
        suffixes: suffixes.filter_map(with_id).collect(),
    }
}

fn dse(topology: &Topology, stored: &dslag_store::Dse, options: &Options) -> Dse {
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
        seen: stored.seen,
        to_local: stored.zone.map(|zone| zone * Nanos::SECOND),
    }
}
