//! Commands for a server as a whole.

use super::product::is_ipa;
use super::tools::{by_version, dsctl, has_dsconf, host, instance, ldapmodify, ldapsearch, plain};
use crate::case::Case;
use crate::cure::Step;

const KEYTAB: &str = "/etc/dirsrv/ds.keytab";

/// `start`, `restart` or `status`. FreeIPA's services go together.
pub fn control(case: &Case, server: Option<usize>, action: &str) -> Option<Step> {
    match (is_ipa(case), has_dsconf(case, server)) {
        (true, _) => plain(server, &["ipactl", action]),
        (_, true) => dsctl(case, server, &[action]),
        _ => plain(
            server,
            &[
                "systemctl",
                action,
                &format!("dirsrv@{}", instance(case, server)?),
            ],
        ),
    }
}

pub fn stack_trace(case: &Case, server: Option<usize>) -> Option<Step> {
    let file = shell_words::quote(&format!(
        "/run/dirsrv/slapd-{}.pid",
        instance(case, server)?
    ))
    .into_owned();
    let step = plain(server, &["pstack"])?;
    Some(Step {
        command: format!("pstack \"$(cat {file})\""),
        ..step
    })
}

/// An attribute of `cn=config`.
pub fn show_setting(case: &Case, server: Option<usize>, attribute: &str) -> Option<Step> {
    by_version(case, server, &["config", "get", attribute], || {
        ldapsearch(case, server, &["-s", "base", "-b", "cn=config", attribute])
    })
}

pub fn change_setting(
    case: &Case,
    server: Option<usize>,
    attribute: &str,
    value: &str,
) -> Option<Step> {
    by_version(
        case,
        server,
        &["config", "replace", &format!("{attribute}={value}")],
        || set_on_entry(case, server, "cn=config", attribute, value),
    )
}

pub fn set_on_entry(
    case: &Case,
    server: Option<usize>,
    dn: &str,
    attribute: &str,
    value: &str,
) -> Option<Step> {
    ldapmodify(case, server, dn, &[["replace", attribute, value]])
}

pub fn show_database(case: &Case, server: Option<usize>) -> Option<Step> {
    by_version(case, server, &["backend", "config", "get"], || {
        ldapsearch(
            case,
            server,
            &[
                "-s",
                "base",
                "-b",
                "cn=config,cn=ldbm database,cn=plugins,cn=config",
            ],
        )
    })
}

pub fn list_replicas(case: &Case, server: Option<usize>) -> Option<Step> {
    by_version(case, server, &["replication", "list"], || {
        ldapsearch(
            case,
            server,
            &[
                "-b",
                "cn=mapping tree,cn=config",
                "(objectClass=nsds5Replica)",
                "nsDS5ReplicaRoot",
            ],
        )
    })
}

/// FreeIPA's certificates are certmonger's.
pub fn show_certificate(case: &Case, server: Option<usize>) -> Option<Step> {
    let database = format!("/etc/dirsrv/slapd-{}", instance(case, server)?);
    match (is_ipa(case), has_dsconf(case, server)) {
        (true, _) => plain(server, &["getcert", "list", "-d", &database]),
        (_, true) => dsctl(case, server, &["tls", "show-server-cert"]),
        _ => plain(
            server,
            &["certutil", "-L", "-d", &database, "-n", "Server-Cert"],
        ),
    }
}

/// The ticket is kept in memory, so that it does not replace the administrator's.
pub fn try_keytab(case: &Case, server: Option<usize>) -> impl Iterator<Item = Step> {
    let principal = host(case, server).map(|host| format!("ldap/{host}"));
    let ticket = principal.and_then(|own| {
        plain(
            server,
            &["kinit", "-V", "-c", "MEMORY:", "-kt", KEYTAB, &own],
        )
    });
    plain(server, &["klist", "-kt", KEYTAB])
        .into_iter()
        .chain(ticket)
}
