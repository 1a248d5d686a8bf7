//! Gives `dslag-clocks` what the views measure, and gives the views its offsets.

use std::sync::Arc;

use dslag_clocks::{Clocks, Correction, Server};
use dslag_engine::{Lookup, Result, Scope};

use crate::topology::Topology;

type Table = fn(&Clocks) -> Lookup;

/// The lookups through which the views allow for the clocks.
pub(crate) const TABLES: [(&str, Table); 2] = [("clock_offsets", offsets), ("link_clocks", links)];

pub(crate) async fn estimate(scope: &Arc<Scope>, topology: &Topology) -> Result<Clocks> {
    let measured = futures::try_join!(scope.records("pair_clocks"), scope.records("pair_windows"));
    let (pairs, windows) = topology.source.failures.spare(measured)?;
    let given = topology.given_offsets.as_deref();
    let server = |id| Server {
        given: given.map_or(0, |given| given[id]),
        is_supplier: (topology.replicas.iter()).any(|replica| replica.origin_id == Some(id)),
    };
    let servers = Vec::from_iter((0..topology.servers()).map(server));
    let mut clocks = Clocks::estimate(&servers, pairs, windows, topology.resolution());
    clocks.applied = match given {
        Some(given) => given.iter().copied().map(Correction::steady).collect(),
        None => clocks.proven(),
    };
    Ok(clocks)
}

fn offsets(clocks: &Clocks) -> Lookup {
    let (ids, movers) = (|| 0..clocks.servers.len(), clocks.movers());
    let may_have_moved =
        |id| (movers.iter()).any(|mover| mover.server == id || !mover.sure && mover.other == id);
    Lookup::default()
        .ids("server_id", ids())
        .integers("ahead", clocks.servers.iter().map(|offset| offset.ahead))
        .integers("latest", clocks.servers.iter().map(|offset| offset.latest))
        .texts(
            "basis",
            clocks.servers.iter().map(|offset| offset.basis.name()),
        )
        .integers("doubt", ids().map(|id| clocks.doubt(id)))
        .flags("steady", ids().map(|id| !may_have_moved(id)))
}

fn links(clocks: &Clocks) -> Lookup {
    let (links, servers) = (clocks.links(), clocks.servers.len());
    Lookup::default()
        .ids(
            "series",
            links
                .iter()
                .map(|link| link.sender * servers + link.receiver),
        )
        .integers("usual", links.iter().map(|link| link.usual))
        .integers("highest", links.iter().map(|link| link.highest))
        .integers(
            "unsteady_from",
            links.iter().map(|link| Some(link.unsteady?.0)),
        )
        .integers(
            "unsteady_to",
            links.iter().map(|link| Some(link.unsteady?.1)),
        )
}
