//! The commands of 389 Directory Server and FreeIPA. Each is `None` unless all its parts are known.

use super::Step;
use crate::case::Case;
use crate::wiring::Link;

/// The suffix of FreeIPA's certificate authority.
pub const CA: &str = "o=ipaca";
const AS_MANAGER: [&str; 3] = ["-D", "cn=Directory Manager", "-W"];

fn step(server: usize, words: &[&[&str]]) -> Option<Step> {
    Some((
        server,
        words.concat().into_iter().map(str::to_owned).collect(),
    ))
}

/// `TOOL INSTANCE WORDS...`
pub fn on(case: &Case, server: Option<usize>, tool: &str, words: &[&str]) -> Option<Step> {
    let instance = case.topology.hosts[server?].instance.as_deref()?;
    let bare = instance
        .strip_prefix("slapd-")
        .filter(|bare| !bare.starts_with('-'))?;
    step(server?, &[&[tool, bare], words])
}

/// `dsconf INSTANCE WORDS... --suffix SUFFIX OPTIONS...`
pub fn on_suffix(
    case: &Case,
    server: Option<usize>,
    link: &Link,
    words: &[&str],
    options: &[&str],
) -> Option<Step> {
    on(
        case,
        server,
        "dsconf",
        &[words, &["--suffix", suffix(case, link)?], options].concat(),
    )
}

/// `dsconf SENDER repl-agmt ACTION --suffix SUFFIX OPTIONS... NAME`
pub fn on_agreement(case: &Case, link: &Link, action: &str, options: &[&str]) -> Option<Step> {
    let link = case
        .wiring
        .wire(link)
        .map_or(*link, |wire| wire.link.or(*link));
    let name = link.name.filter(|name| !name.contains(['\\', '"']))?;
    let fence: &[&str] = if name.starts_with('-') { &["--"] } else { &[] };
    on_suffix(
        case,
        link.sender,
        &link,
        &["repl-agmt", action],
        &[options, fence, &[name]].concat(),
    )
}

/// Shows a link's agreement with its last update status, or all of its sender's.
pub fn look_up(case: &Case, link: &Link) -> Option<Step> {
    on_agreement(case, link, "get", &[])
        .or_else(|| on_suffix(case, link.sender, link, &["repl-agmt", "list"], &[]))
}

pub fn initialise(case: &Case, link: &Link) -> Option<Step> {
    if !is_ipa(case) {
        return on_agreement(case, link, "init", &[]);
    }
    let tool = match suffix(case, link)?.eq_ignore_ascii_case(CA) {
        true => "ipa-csreplica-manage",
        false => "ipa-replica-manage",
    };
    let from = case.topology.hosts[link.sender?]
        .host
        .as_deref()
        .filter(|host| !host.starts_with('-'))?;
    step(link.receiver?, &[&[tool, "re-initialize", "--from", from]])
}

/// `start`, `restart` or `status`. FreeIPA's services go together.
pub fn control(case: &Case, server: Option<usize>, action: &str) -> Option<Step> {
    match is_ipa(case) {
        true => step(server?, &[&["ipactl", action]]),
        false => on(case, server, "dsctl", &[action]),
    }
}

/// Where a server takes plain LDAP.
fn url(case: &Case, server: Option<usize>) -> Option<String> {
    let own = &case.topology.hosts[server?];
    let port = own
        .dse
        .as_ref()
        .and_then(|dse| dse.ports.first())
        .unwrap_or(&389);
    Some(format!("ldap://{}:{port}", own.host.as_ref()?))
}

/// Reads an entry from one server.
pub fn read_entry(case: &Case, server: Option<usize>, entry: &str) -> Option<Step> {
    let wanted = ["-s", "base", "-b", entry, "nsUniqueId"];
    step(
        server?,
        &[
            &["ldapsearch", "-x", "-H", &url(case, server)?],
            &AS_MANAGER,
            &wanted,
        ],
    )
}

/// Lists the entries that differ between a link's ends.
pub fn compare(case: &Case, link: &Link) -> Option<Step> {
    let ends = [
        "-m",
        &url(case, link.sender)?,
        "-r",
        &url(case, link.receiver)?,
    ];
    step(
        link.receiver?,
        &[
            &["ds-replcheck", "online", "-b", suffix(case, link)?],
            &ends,
            &AS_MANAGER,
        ],
    )
}

pub fn plain(server: Option<usize>, words: &[&str]) -> Option<Step> {
    step(server?, &[words])
}

pub fn suffix<'a>(case: &'a Case, link: &Link) -> Option<&'a str> {
    let configured = case.wiring.wire(link).and_then(|wire| wire.config);
    let suffixes = &case.topology.suffixes;
    let id = link.suffix.or((suffixes.len() == 1).then_some(0));
    (configured.map(|agreement| &*agreement.suffix)).or(id.map(|id| &*suffixes[id]))
}

/// Its CA's suffix and the names of its agreements are FreeIPA's alone.
fn is_ipa(case: &Case) -> bool {
    let mut names = case.wiring.wires.iter().filter_map(|wire| wire.link.name);
    (case.topology.hosts.iter()).any(|host| host.dse.as_ref().is_some_and(|dse| dse.is_ipa))
        || case
            .topology
            .spellings
            .iter()
            .any(|suffix| suffix.eq_ignore_ascii_case(CA))
        || names.any(|name| name.starts_with("meTo") && name.contains('.'))
}
