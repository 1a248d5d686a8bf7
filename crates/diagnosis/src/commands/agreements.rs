//! Commands for an agreement, and for the entry as which it binds.

use super::product::{CA, is_ipa};
use super::tools::{by_version, dsconf, ldapmodify, ldapsearch, operand, plain, replace_secret};
use crate::case::Case;
use crate::cure::Step;
use crate::wiring::Link;

/// What is shown of an agreement. `dsconf repl-agmt get` and `list` would print its password too, in a form that can be decrypted.
const SHOWN: [&str; 9] = [
    "nsDS5ReplicaHost",
    "nsDS5ReplicaPort",
    "nsDS5ReplicaTransportInfo",
    "nsDS5ReplicaBindMethod",
    "nsDS5ReplicaBindDN",
    "nsds5ReplicaEnabled",
    "nsds5ReplicaUpdateSchedule",
    "nsDS5ReplicatedAttributeList",
    "nsds5replicaLastUpdateStatus",
];

pub fn suffix<'a>(case: &'a Case, link: &Link) -> Option<&'a str> {
    let configured = case.wiring.wire(link).and_then(|wire| wire.config);
    let suffixes = &case.topology.suffixes;
    let id = link.suffix.or((suffixes.len() == 1).then_some(0));
    (configured.map(|agreement| &*agreement.suffix))
        .or(id.map(|id| &*suffixes[id]))
        .and_then(operand)
}

fn replica_dn(suffix: &str) -> String {
    let escaped = suffix
        .replace('\\', "\\5C")
        .replace('=', "\\3D")
        .replace(',', "\\2C");
    format!("cn=replica,cn={escaped},cn=mapping tree,cn=config")
}

/// The link with all that is known of its agreement, if it has a name that can be spelled.
fn named<'a>(case: &Case<'a>, link: &Link<'a>) -> Option<(Link<'a>, &'a str)> {
    let link = (case.wiring.wire(link)).map_or(*link, |wire| wire.link.or(*link));
    Some((link, link.name.filter(|name| !name.contains(['\\', '"']))?))
}

fn agreement_dn(case: &Case, link: &Link) -> Option<String> {
    let (link, name) = named(case, link)?;
    let rdn = Some(name).filter(|name| !name.contains([',', '+', ';', '<', '>']))?;
    Some(format!("cn={rdn},{}", replica_dn(suffix(case, &link)?)))
}

/// `dsconf SENDER TOPIC ACTION --suffix SUFFIX OPTIONS... NAME`. Without dsconf, `old` gets the agreement's DN.
fn on_agreement(
    case: &Case,
    link: &Link,
    words: &[&str],
    old: impl FnOnce(&str) -> Option<Step>,
) -> Option<Step> {
    let (link, name) = named(case, link)?;
    let (suffix, (action, options)) = (suffix(case, &link)?, words.split_at(2));
    let fence: &[&str] = if name.starts_with('-') { &["--"] } else { &[] };
    let words = [action, &["--suffix", suffix], options, fence, &[name]].concat();
    by_version(case, link.sender, &words, || {
        old(&agreement_dn(case, &link)?)
    })
}

fn change(case: &Case, link: &Link, words: &[&str], changes: &[[&str; 3]]) -> Option<Step> {
    on_agreement(case, link, words, |dn| {
        ldapmodify(case, link.sender, dn, changes)
    })
}

/// Shows a link's agreement with its last update status, or all of its sender's.
pub fn look_up(case: &Case, link: &Link) -> Option<Step> {
    let one = agreement_dn(case, link)
        .and_then(|dn| search(case, named(case, link)?.0.sender, "base", &dn));
    one.or_else(|| list_agreements(case, link))
}

pub fn windows_sync_status(case: &Case, link: &Link) -> Option<Step> {
    on_agreement(case, link, &["repl-winsync-agmt", "status"], |dn| {
        search(case, link.sender, "base", dn)
    })
}

pub fn list_agreements(case: &Case, link: &Link) -> Option<Step> {
    search(case, link.sender, "one", &replica_dn(suffix(case, link)?))
}

fn search(case: &Case, server: Option<usize>, scope: &str, base: &str) -> Option<Step> {
    ldapsearch(
        case,
        server,
        &[&["-LLL", "-s", scope, "-b", base][..], &SHOWN].concat(),
    )
}

pub fn init_status(case: &Case, link: &Link) -> Option<Step> {
    on_agreement(case, link, &["repl-agmt", "init-status"], |dn| {
        ldapsearch(
            case,
            link.sender,
            &["-s", "base", "-b", dn, "nsds5replicaLastInitStatus"],
        )
    })
}

pub(super) fn begin_init(case: &Case, link: &Link) -> Option<Step> {
    change(
        case,
        link,
        &["repl-agmt", "init"],
        &[["replace", "nsds5BeginReplicaRefresh", "start"]],
    )
}

/// dsconf turns it off and on, so one that is disabled is left alone.
pub fn poke(case: &Case, link: &Link) -> Option<Step> {
    let config = case.wiring.wire(link).and_then(|wire| wire.config);
    let changes = ["off", "on"].map(|value| ["replace", "nsds5ReplicaEnabled", value]);
    change(case, link, &["repl-agmt", "poke"], &changes)
        .filter(|_| config.is_none_or(|own| own.enabled))
}

pub fn enable(case: &Case, link: &Link) -> Option<Step> {
    change(
        case,
        link,
        &["repl-agmt", "enable"],
        &[["replace", "nsds5ReplicaEnabled", "on"]],
    )
}

pub fn open_schedule(case: &Case, link: &Link) -> Option<Step> {
    const ALWAYS: &str = "0000-2359 0123456";
    change(
        case,
        link,
        &["repl-agmt", "set", "--schedule", ALWAYS],
        &[["replace", "nsds5ReplicaUpdateSchedule", ALWAYS]],
    )
}

/// dsconf takes it only as an argument in most versions.
pub fn set_password(case: &Case, link: &Link) -> Option<Step> {
    let sender = named(case, link)?.0.sender;
    replace_secret(
        case,
        sender,
        &agreement_dn(case, link)?,
        "nsDS5ReplicaCredentials",
    )
}

/// FreeIPA's topology plugin makes the agreements from these.
pub fn list_segments(case: &Case, link: &Link) -> Option<Step> {
    let is_ca = suffix(case, link).is_some_and(|own| own.eq_ignore_ascii_case(CA));
    let words = [
        "ipa",
        "topologysegment-find",
        if is_ca { "ca" } else { "domain" },
        "--all",
    ];
    plain(link.sender, &words).filter(|_| is_ipa(case))
}

/// Changes the replica of a link's suffix on one server.
fn set_on_replica(
    case: &Case,
    server: Option<usize>,
    link: &Link,
    option: &str,
    change: [&str; 3],
) -> Option<Step> {
    let suffix = suffix(case, link)?;
    by_version(
        case,
        server,
        &["replication", "set", "--suffix", suffix, option, change[2]],
        || ldapmodify(case, server, &replica_dn(suffix), &[change]),
    )
}

pub fn permit(case: &Case, link: &Link, dn: &str) -> Option<Step> {
    set_on_replica(
        case,
        link.receiver,
        link,
        "--repl-add-bind-dn",
        ["add", "nsDS5ReplicaBindDN", dn],
    )
}

/// dsconf asks for its password.
pub fn create_bind_entry(case: &Case, link: &Link, dn: &str) -> Option<Step> {
    dsconf(
        case,
        link.receiver,
        &["replication", "create-manager", "--name", dn],
    )
}
