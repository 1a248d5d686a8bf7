use std::collections::HashMap;

use dslag_csn::Csn;
use serde::{Deserialize, Serialize};

use super::suffix_of;
use crate::ldif::Entry;

/// A replica's update vector: the newest change that it has of each replica id.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ruv {
    pub suffix: String,
    /// [`Ruv::READ_ONLY`] for a hub or a consumer. Absent if the search did not ask for it.
    pub own_id: Option<u16>,
    /// Absent, with the elements, if the replica has no data or the search did not ask for them.
    pub generation: Option<String>,
    /// A supplier's own is the first.
    pub elements: Vec<Element>,
    pub line: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Element {
    pub id: u16,
    pub url: Option<String>,
    pub max_csn: Option<Csn>,
    /// When that change arrived. A restart forgets it.
    pub modified: Option<i64>,
}

impl Ruv {
    pub const READ_ONLY: u16 = u16::MAX;

    pub(super) fn of(entry: &Entry) -> Option<Ruv> {
        let own_id = entry.get("nsds5replicaid").and_then(|id| id.parse().ok());
        let mut values = entry.all("nsds50ruv");
        let generation = values.find_map(|value| value.strip_prefix("{replicageneration}"));
        let times = entry.all("nsruvreplicalastmodified").filter_map(parts);
        let times: HashMap<u16, &str> = times.map(|(id, _, time)| (id, time)).collect();
        let modified = |id| {
            let time = u32::from_str_radix(times.get(&id)?, 16).ok()?;
            (time > 0).then_some(i64::from(time))
        };
        let element = |(id, url, csns): (u16, Option<&str>, &str)| Element {
            id,
            url: url.map(str::to_owned),
            max_csn: (csns.split_whitespace().nth(1)).and_then(|csn| Csn::parse(csn.as_bytes())),
            modified: modified(id),
        };
        let root = entry.get("nsds5replicaroot").map(str::to_owned);
        let ruv = Ruv {
            suffix: root.or_else(|| suffix_of(entry.get("dn")?))?,
            own_id,
            generation: generation.map(|own| own.trim().to_owned()),
            elements: (entry.all("nsds50ruv").filter_map(parts))
                .map(element)
                .collect(),
            line: entry.line,
        };
        (generation.is_some() || own_id.is_some()).then_some(ruv)
    }

    pub fn element(&self, id: u16) -> Option<&Element> {
        self.elements.iter().find(|own| own.id == id)
    }
}

impl Element {
    /// The host and port of its URL.
    pub fn place(&self) -> Option<(&str, Option<u16>)> {
        let socket = self.url.as_deref()?.split_once("://")?.1;
        Some(match socket.rsplit_once(':') {
            Some((host, port)) => (host, port.parse().ok()),
            None => (socket, None),
        })
    }
}

/// Of `{replica ID URL} REST`.
fn parts(value: &str) -> Option<(u16, Option<&str>, &str)> {
    let (head, rest) = value.strip_prefix("{replica ")?.split_once('}')?;
    let mut words = head.split_whitespace();
    Some((words.next()?.parse().ok()?, words.next(), rest.trim()))
}
