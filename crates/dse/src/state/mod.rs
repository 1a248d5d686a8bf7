//! A running server's RUVs and the status of its agreements, as `ldapsearch` prints them.
//!
//! Times are seconds since 1970, by that server's clock.

mod ruv;
mod status;
#[cfg(test)]
mod tests;

use std::io::BufRead;

pub use ruv::{Element, Ruv};
use serde::{Deserialize, Serialize};
pub use status::Status;

use crate::{Config, Error, ldif};

/// The search under `cn=config` that gives a state. None of its attributes holds a secret.
pub const FILTER: &str =
    "(|(nsslapd-localhost=*)(objectClass=nsds5Replica)(objectClass=nsds5ReplicationAgreement))";
pub const ATTRIBUTES: &[&str] = &[
    "nsslapd-localhost",
    "nsslapd-port",
    "nsslapd-secureport",
    "nsslapd-errorlog",
    "nsds5replicaroot",
    "nsds5replicaid",
    "nsds50ruv",
    "nsruvreplicalastmodified",
    "nsds5agmtmaxcsn",
    "nsds5replicahost",
    "nsds5replicaport",
    "nsds5replicaenabled",
    "nsds5replicabindmethod",
    "nsds5replicatedattributelist",
    "nsds5replicalastupdatestart",
    "nsds5replicalastupdateend",
    "nsds5replicalastupdatestatus",
    "nsds5replicalastupdatestatusjson",
];
/// What else is read: two comments, and what a search for conflicts gives.
const OTHERS: [&str; 5] = [
    "dn",
    "# taken",
    "# unanswered",
    "objectclass",
    "nsds5replconflict",
];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct State {
    pub host: Option<String>,
    pub ports: Vec<u16>,
    pub instance: Option<String>,
    /// From the comment `# taken: SECONDS`.
    pub taken: Option<i64>,
    /// For so many seconds the server took the connection and gave no answer.
    pub unanswered: Option<i64>,
    pub ruvs: Vec<Ruv>,
    pub agreements: Vec<Status>,
    /// Entries. Both are 0 if they were not searched for.
    pub conflicts: u64,
    pub glue: u64,
}

/// A state, and where and when it is from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reported {
    pub state: State,
    pub file: String,
    /// If the file does not say, the latest time in any state that was given with it.
    pub taken: i64,
}

/// Whether a file that begins so is a state. A `dse.ldif` has RUVs too, and must be ruled out by its name.
pub fn is_state(head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(head).to_ascii_lowercase();
    let has = |name| (head.lines()).any(|line| line.starts_with(name));
    // Exports, audit logs and copies of dse.ldif have these.
    let is_other = has("# entry-id:") || has("changetype:") || has("nsslapd-pluginpath:");
    let is_search = has("dn:") && (has("nsds50ruv:") || has("nsds5replicalastupdatestatus:"));
    !is_other && (is_search || has("# taken:"))
}

impl State {
    pub fn read(text: impl BufRead) -> Result<State, Error> {
        let (mut state, mut config) = (State::default(), Config::default());
        let mut due = Vec::new();
        ldif::entries(text, &[ATTRIBUTES, &OTHERS].concat(), |entry| {
            let number = |name| entry.get(name)?.parse::<u32>().ok().map(i64::from);
            state.taken = state.taken.or(number("# taken"));
            state.unanswered = state.unanswered.or(number("# unanswered"));
            if entry.get("nsslapd-localhost").is_some() {
                config.identify(&entry);
            } else if entry.is("glue") {
                state.glue += 1;
            } else if entry.get("nsds5replconflict").is_some() {
                state.conflicts += 1;
            } else if entry.get("nsds5replicahost").is_some() {
                state.agreements.extend(Status::of(&entry));
            } else if let Some(ruv) = Ruv::of(&entry) {
                due.extend(entry.all("nsds5agmtmaxcsn").map(str::to_owned));
                state.add(ruv);
            }
        })?;
        for agreement in &mut state.agreements {
            agreement.find_due(&due);
        }
        (state.host, state.ports, state.instance) = (config.host, config.ports, config.instance);
        let is_empty = state.ruvs.is_empty() && state.agreements.is_empty();
        match is_empty && state.unanswered.is_none() {
            true => Err(Error::NoState),
            false => Ok(state),
        }
    }

    /// Two searches can each give a part of one replica.
    fn add(&mut self, ruv: Ruv) {
        let mut known = self.ruvs.iter_mut();
        match known.find(|own| own.suffix.eq_ignore_ascii_case(&ruv.suffix)) {
            Some(own) if ruv.generation.is_none() => own.own_id = own.own_id.or(ruv.own_id),
            Some(own) => {
                let own_id = ruv.own_id.or(own.own_id);
                *own = Ruv { own_id, ..ruv };
            }
            None => self.ruvs.push(ruv),
        }
    }

    /// When it was taken, or else the latest time in it, which is no later than that.
    pub fn newest(&self) -> Option<i64> {
        let elements = self.ruvs.iter().flat_map(|ruv| &ruv.elements);
        let sessions = (self.agreements.iter()).flat_map(|own| [own.started, own.ended, own.since]);
        let times = elements.map(|own| own.modified).chain(sessions);
        self.taken.or(times.flatten().max())
    }
}

/// The suffix of `...cn=replica,cn=SUFFIX,cn=mapping tree,cn=config`, or of a RUV's tombstone.
fn suffix_of(dn: &str) -> Option<String> {
    let lower = dn.to_ascii_lowercase();
    if lower.starts_with("nsuniqueid=ffffffff-") {
        return Some(dn.split_once(',')?.1.trim().to_owned());
    }
    let start = lower.find("cn=replica,cn=")? + "cn=replica,cn=".len();
    let value = dn.get(start..lower.rfind(",cn=mapping tree")?)?;
    Some(unescaped(value.trim_matches('"')))
}

fn unescaped(value: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), value.as_bytes());
    while let [first, after @ ..] = rest {
        let hex =
            (after.get(..2)).and_then(|own| u8::from_str_radix(str::from_utf8(own).ok()?, 16).ok());
        let (byte, length) = match (first, hex, after) {
            (b'\\', Some(byte), _) => (byte, 3),
            (b'\\', _, [next, ..]) => (*next, 2),
            _ => (*first, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
