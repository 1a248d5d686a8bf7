//! How each tool is called. Whatever comes from a log stays one word, and is never taken for an option.
//! No password is on a command line, in what a command prints, or on the network in clear.

use super::product::{FIRST_WITH_DSCONF, is_ipa, is_older};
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

/// Where a server takes LDAP. A bind there needs StartTLS.
pub fn url(case: &Case, server: Option<usize>) -> Option<String> {
    let dse = case.topology.hosts[server?].dse.as_ref();
    let port = dse.and_then(|dse| dse.ports.first()).unwrap_or(&389);
    Some(format!("ldap://{}:{port}", host(case, server)?))
}

/// An OpenLDAP tool that is bound as Directory Manager. LDAPI needs no password, but 1.3 has it on only in FreeIPA.
fn bound(case: &Case, server: Option<usize>, tool: &str, words: &[&str]) -> Option<Step> {
    match instance(case, server).filter(|_| has_dsconf(case, server) || is_ipa(case)) {
        Some(instance) => {
            let socket = format!("ldapi://%2Frun%2Fslapd-{instance}.socket");
            plain(
                server,
                &[&[tool, "-Q", "-Y", "EXTERNAL", "-H", &socket], words].concat(),
            )
        }
        None => plain(
            server,
            &[
                &[tool, "-x", "-ZZ", "-H", &url(case, server)?][..],
                &AS_MANAGER,
                words,
            ]
            .concat(),
        ),
    }
}

pub fn ldapsearch(case: &Case, server: Option<usize>, words: &[&str]) -> Option<Step> {
    bound(case, server, "ldapsearch", words)
}

/// Each change is `add` or `replace`, an attribute and a value, and is made after the one before.
pub fn ldapmodify(
    case: &Case,
    server: Option<usize>,
    dn: &str,
    changes: &[[&str; 3]],
) -> Option<Step> {
    let record = |[how, attribute, value]: &[&str; 3]| {
        format!(
            "{} {} ''",
            opening(dn, how, attribute),
            shell_words::quote(&format!("{attribute}: {value}"))
        )
    };
    piped(
        case,
        server,
        &Vec::from_iter(changes.iter().map(record)).join(" "),
    )
}

/// Asks for the value without showing it. `printf` is built into the shell, so no process has the value among its arguments.
pub fn replace_secret(
    case: &Case,
    server: Option<usize>,
    dn: &str,
    attribute: &str,
) -> Option<Step> {
    let value = format!(r#""{attribute}:: $(printf %s "$pw" | base64 -w0)""#);
    let step = piped(
        case,
        server,
        &format!("{} {value}", opening(dn, "replace", attribute)),
    )?;
    let command = format!("(IFS= read -rsp 'Password: ' pw && {})", step.command);
    Some(Step { command, ..step })
}

/// The first lines of a change in LDIF, as words for a shell.
fn opening(dn: &str, how: &str, attribute: &str) -> String {
    shell_words::join([
        format!("dn: {dn}"),
        "changetype: modify".to_owned(),
        format!("{how}: {attribute}"),
    ])
}

fn piped(case: &Case, server: Option<usize>, lines: &str) -> Option<Step> {
    let step = bound(case, server, "ldapmodify", &[])?;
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
