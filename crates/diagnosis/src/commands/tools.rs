//! How each tool is called. Whatever comes from a log stays one word, and is never taken for an option.

use super::product::{FIRST_WITH_DSCONF, is_older};
use crate::case::Case;
use crate::cure::Step;

pub const AS_MANAGER: [&str; 3] = ["-D", "cn=Directory Manager", "-W"];

pub fn plain(server: Option<usize>, words: &[&str]) -> Option<Step> {
    Some(Step {
        server: server?,
        command: shell_words::join(words),
        needs_version: false,
    })
}

pub fn has_dsconf(case: &Case, server: Option<usize>) -> bool {
    server.is_none_or(|server| !is_older(case, server, FIRST_WITH_DSCONF))
}

/// Such as `EXAMPLE-COM`.
pub fn instance<'c>(case: &'c Case, server: Option<usize>) -> Option<&'c str> {
    let instance = case.topology.hosts[server?].instance.as_deref()?;
    instance.strip_prefix("slapd-").and_then(operand)
}

pub fn host<'c>(case: &'c Case, server: Option<usize>) -> Option<&'c str> {
    case.topology.hosts[server?]
        .host
        .as_deref()
        .and_then(operand)
}

pub fn operand(word: &str) -> Option<&str> {
    (!word.starts_with('-')).then_some(word)
}

fn on_instance(case: &Case, server: Option<usize>, tool: &str, words: &[&str]) -> Option<Step> {
    let step = plain(server, &[&[tool, instance(case, server)?], words].concat())?;
    has_dsconf(case, server).then_some(Step {
        needs_version: true,
        ..step
    })
}

pub fn dsconf(case: &Case, server: Option<usize>, words: &[&str]) -> Option<Step> {
    on_instance(case, server, "dsconf", words)
}

pub fn dsctl(case: &Case, server: Option<usize>, words: &[&str]) -> Option<Step> {
    on_instance(case, server, "dsctl", words)
}

/// Where a server takes plain LDAP.
pub fn url(case: &Case, server: Option<usize>) -> Option<String> {
    let dse = case.topology.hosts[server?].dse.as_ref();
    let port = dse.and_then(|dse| dse.ports.first()).unwrap_or(&389);
    Some(format!("ldap://{}:{port}", host(case, server)?))
}

pub fn ldapsearch(case: &Case, server: Option<usize>, words: &[&str]) -> Option<Step> {
    let tool = ["ldapsearch", "-x", "-H", &url(case, server)?];
    plain(server, &[&tool[..], &AS_MANAGER, words].concat())
}

/// Each change is `add` or `replace`, an attribute and a value, and is made after the one before.
pub fn ldapmodify(
    case: &Case,
    server: Option<usize>,
    dn: &str,
    changes: &[[&str; 3]],
) -> Option<Step> {
    let record = |[how, attribute, value]: &[&str; 3]| {
        let change = [
            format!("{how}: {attribute}"),
            format!("{attribute}: {value}"),
        ];
        [format!("dn: {dn}"), "changetype: modify".to_owned()]
            .into_iter()
            .chain(change)
            .chain([String::new()])
    };
    let lines = shell_words::join(changes.iter().flat_map(record));
    let tool = ["ldapmodify", "-x", "-H", &url(case, server)?];
    let step = plain(server, &[&tool[..], &AS_MANAGER].concat())?;
    let command = format!("printf '%s\\n' {lines} | {}", step.command);
    Some(Step { command, ..step })
}

/// dsconf's way where the server has it, and otherwise the other.
pub fn by_version(
    case: &Case,
    server: Option<usize>,
    words: &[&str],
    old: impl FnOnce() -> Option<Step>,
) -> Option<Step> {
    match has_dsconf(case, server) {
        true => dsconf(case, server, words),
        false => old(),
    }
}
