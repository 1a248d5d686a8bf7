//! Commands that read, save or replace a server's copy of a suffix.

use dslag_dse::Backend;

use super::agreements::{begin_init, suffix};
use super::product::{CA, FIRST_WITH_CHANGELOG_IN_BACKEND, is_ipa, is_older};
use super::servers::{change_setting, set_on_entry};
use super::tools::{
    AS_MANAGER, by_version, has_dsconf, host, instance, ldapsearch, operand, plain, url,
};
use crate::case::Case;
use crate::cure::Step;
use crate::wiring::Link;

/// Longer than most outages and most backups' lives.
const CHANGELOG_DAYS: u64 = 30;

/// Writes a file with the time in its name to the instance's `ldif` directory.
pub fn export(case: &Case, server: usize, link: &Link) -> Option<Step> {
    let (server, suffix) = (Some(server), suffix(case, link)?);
    by_version(case, server, &["backend", "export", suffix], || {
        plain(
            server,
            &[
                "db2ldif.pl",
                "-Z",
                instance(case, server)?,
                "-D",
                AS_MANAGER[1],
                "-w",
                "-",
                "-s",
                suffix,
            ],
        )
    })
}

/// Only `cures::data` may call this: it destroys what the receiver has.
pub fn initialise(case: &Case, link: &Link) -> Option<Step> {
    if !is_ipa(case) {
        return begin_init(case, link);
    }
    let tool = match suffix(case, link)?.eq_ignore_ascii_case(CA) {
        true => "ipa-csreplica-manage",
        false => "ipa-replica-manage",
    };
    plain(
        link.receiver,
        &[tool, "re-initialize", "--from", host(case, link.sender)?],
    )
}

/// Its generation ID, and its newest CSN of each replica id.
pub fn show_ruv(case: &Case, server: usize, link: &Link) -> Option<Step> {
    const RUV: &str =
        "(&(nsuniqueid=ffffffff-ffffffff-ffffffff-ffffffff)(objectclass=nstombstone))";
    ldapsearch(
        case,
        Some(server),
        &["-b", suffix(case, link)?, RUV, "nsds50ruv"],
    )
}

pub fn read_entry(case: &Case, server: Option<usize>, entry: &str) -> Option<Step> {
    ldapsearch(case, server, &["-s", "base", "-b", entry, "nsUniqueId"])
}

/// Lists the entries that differ between a link's ends.
pub fn compare(case: &Case, link: &Link) -> Option<Step> {
    let ends = [
        "-m",
        &url(case, link.sender)?,
        "-r",
        &url(case, link.receiver)?,
    ];
    let tool = ["ds-replcheck", "online", "-b", suffix(case, link)?];
    // The one of 1.3 has no modes.
    let tool = match has_dsconf(case, link.receiver) {
        true => tool.to_vec(),
        false => [&tool[..1], &tool[2..]].concat(),
    };
    // With a directory of certificates it uses StartTLS, and fails where it cannot.
    let certificates = format!("/etc/dirsrv/slapd-{}", instance(case, link.receiver)?);
    plain(
        link.receiver,
        &[&tool[..], &ends, &["-Z", &certificates], &AS_MANAGER].concat(),
    )
}

fn backend<'c>(case: &'c Case, server: usize, link: &Link) -> Option<&'c Backend> {
    let (dse, suffix) = (
        case.topology.hosts[server].dse.as_ref()?,
        suffix(case, link)?,
    );
    let mut replicas = dse.replicas.iter().map(|(_, replica)| replica);
    replicas
        .find(|own| own.suffix.eq_ignore_ascii_case(suffix))?
        .backend
        .as_ref()
}

pub fn make_writable(case: &Case, server: usize, link: &Link) -> Vec<Step> {
    let dse = case.topology.hosts[server].dse.as_ref();
    let whole = dse
        .filter(|dse| dse.is_read_only)
        .and_then(|_| change_setting(case, Some(server), "nsslapd-readonly", "off"));
    let own = suffix(case, link).and_then(|suffix| {
        by_version(
            case,
            Some(server),
            &["backend", "suffix", "set", "--disable-readonly", suffix],
            || {
                let dn = format!(
                    "cn={},cn=ldbm database,cn=plugins,cn=config",
                    backend(case, server, link)?.name
                );
                set_on_entry(case, Some(server), &dn, "nsslapd-readonly", "off")
            },
        )
    });
    whole.into_iter().chain(own).collect()
}

/// Lifts those limits of the sender's changelog that `dse.ldif` shows to be tight. Any other value could shorten it.
pub fn keep_changes_longer(case: &Case, link: &Link) -> Option<Vec<Step>> {
    let (sender, suffix) = (link.sender?, suffix(case, link)?);
    let changelog = backend(case, sender, link)?.changelog;
    let set = |option, attribute, value: &str| {
        let of_suffix: &[&str] = match is_older(case, sender, FIRST_WITH_CHANGELOG_IN_BACKEND) {
            true => &[],
            false => &["--suffix", suffix],
        };
        let words = [
            &["replication", "set-changelog"],
            of_suffix,
            &[option, value],
        ]
        .concat();
        by_version(case, link.sender, &words, || {
            set_on_entry(
                case,
                link.sender,
                "cn=changelog5,cn=config",
                attribute,
                value,
            )
        })
    };
    let age = (changelog
        .max_age_seconds
        .filter(|age| *age < CHANGELOG_DAYS * 86_400))
    .and_then(|_| {
        set(
            "--max-age",
            "nsslapd-changelogmaxage",
            &format!("{CHANGELOG_DAYS}d"),
        )
    });
    // Without an age, nothing would trim it at all.
    let entries = (changelog.max_entries.and(changelog.max_age_seconds))
        .and_then(|_| set("--max-entries", "nsslapd-changelogmaxentries", "0"));
    Some(age.into_iter().chain(entries).collect())
}

/// Takes a replica id out of every RUV. It waits until all servers are up and have that id's changes.
pub fn clean_id(case: &Case, supplier: usize, suffix: usize, id: u16) -> Option<Step> {
    let (server, id) = (Some(supplier), id.to_string());
    if is_ipa(case) {
        return plain(server, &["ipa-replica-manage", "clean-dangling-ruv"]);
    }
    let suffix = operand(&case.topology.suffixes[suffix])?;
    let words = [
        "repl-tasks",
        "cleanallruv",
        "--suffix",
        suffix,
        "--replica-id",
        &id,
    ];
    by_version(case, server, &words, || {
        let options = ["-Z", instance(case, server)?, "-b", suffix, "-r", &id];
        plain(
            server,
            &[
                &["cleanallruv.pl", "-D", "cn=Directory Manager", "-w", "-"][..],
                &options,
            ]
            .concat(),
        )
    })
}
