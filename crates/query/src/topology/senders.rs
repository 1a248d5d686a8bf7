//! The lookups by which a sender is recognised, besides its address.

use std::collections::BTreeMap;

use base64::Engine as _;
use dslag_store::Server;

use super::Suffix;
use dslag_engine::Lookup;

/// The start of the session ids that each server would send. A log's header has only one of the
/// two ports that go into them, so the usual ports stand in for the other.
pub(super) fn sid_owners(servers: &[Server], suffixes: &[Suffix]) -> Lookup {
    let mut sids = Vec::new();
    for (id, server) in servers.iter().enumerate() {
        let (Some(host), Some(known)) = (&server.host, server.port) else {
            continue;
        };
        let as_plain = [636, 3636, 0].map(|secure| (known, secure));
        let as_secure = [389, 3389, 0].map(|plain| (plain, known));
        for (plain, secure) in as_plain.into_iter().chain(as_secure) {
            for spelling in suffixes
                .iter()
                .flat_map(|suffix| [&suffix.spelled, &suffix.normal])
            {
                let hash =
                    sha1_smol::Sha1::from(format!("{spelling}{host}{plain}{secure}")).digest();
                let mut sid = base64::engine::general_purpose::STANDARD.encode(hash.bytes());
                sid.truncate(11);
                sids.push((sid, id));
            }
        }
    }
    unique_owners("sid", sids)
}

/// The hosts that a Kerberos principal can name.
pub(super) fn host_owners(servers: &[Server]) -> Lookup {
    let hosts = servers
        .iter()
        .enumerate()
        .filter_map(|(id, server)| Some((server.host.as_ref()?.to_lowercase(), id)));
    unique_owners("host", hosts)
}

fn unique_owners(
    column: &'static str,
    claims: impl IntoIterator<Item = (String, usize)>,
) -> Lookup {
    let mut owners = BTreeMap::new();
    for (key, id) in claims {
        let owner = owners.entry(key).or_insert(Some(id));
        owner.take_if(|other| *other != id);
    }
    owners.retain(|_, owner| owner.is_some());
    Lookup::default()
        .texts(column, owners.keys())
        .ids("sender_id", owners.values().flatten().copied())
}
