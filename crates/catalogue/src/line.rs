//! What one line says.

use dslag_csn::Csn;

use crate::kind::Kind;
use crate::message::Message;
use crate::search::find;

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Line<'a> {
    pub message: Option<&'static Message>,
    pub agreement: Option<&'a str>,
    /// The receiver, as `HOST:PORT`. After an agreement's name, the server cuts it at its first dot.
    pub peer: Option<&'a str>,
    pub suffix: Option<&'a str>,
    /// The LDAP result of a bind, or else the system's error.
    pub code: Option<i32>,
    pub csn: Option<Csn>,
    /// The bytes of what was too large.
    pub size: Option<u64>,
    /// Its agreement leads to Active Directory. Such agreements log in the words of the others.
    pub is_windows_sync: bool,
    pub is_kerberos: bool,
}

impl<'a> Line<'a> {
    /// `text` is what follows the stamp and the severity.
    pub fn read(text: &'a str) -> Line<'a> {
        let mut lower = without_quotes(text).to_ascii_lowercase();
        let (agreement, short_peer) = agreement(text).unzip();
        let peer = between(text, "host \"", "\"").or(short_peer.flatten());
        let port = peer.and_then(|peer| peer.rsplit_once(':')?.1.parse::<u16>().ok());
        lower.extend(port.map(|port| format!(" port {port}")));
        let message = find(&lower);
        let is_switch = message.is_some_and(|own| matches!(own.kind, Kind::Offline | Kind::Online));
        let suffix = ["replica=\"", "repl=\""]
            .iter()
            .find_map(|label| between(text, label, "\""));
        Line {
            message,
            agreement,
            peer,
            suffix: suffix.or(between(text, "Replica ", " is ").filter(|_| is_switch)),
            code: word_after(&lower, &["network error ", "ldap error ", "]: error "])
                .filter(|_| message.is_some()),
            csn: word_after(&lower, &["csn "]),
            size: word_after(&lower, &["(length=", "ber element was "]),
            is_windows_sync: lower.contains("windows sync - "),
            is_kerberos: lower.contains("gssapi"),
        }
    }

    pub fn kind(&self) -> Kind {
        self.message.map_or(Kind::Other, |message| message.kind)
    }
}

/// A client chooses the DNs and filters that a message quotes, so they must not decide its kind.
fn without_quotes(text: &str) -> String {
    let quoted = text
        .find("filter=\"")
        .or(text.find("base=\""))
        .or(text.find("Entry \""));
    let parts = text[..quoted.unwrap_or(text.len())].split('"');
    parts.step_by(2).collect()
}

/// The name in `agmt="cn=NAME" (HOST:PORT)`, and what follows it.
fn agreement(text: &str) -> Option<(&str, Option<&str>)> {
    let (name, rest) = text.split_once("agmt=\"")?.1.split_once('"')?;
    let has_type = name
        .get(..3)
        .is_some_and(|start| start.eq_ignore_ascii_case("cn="));
    let peer = rest
        .strip_prefix(" (")
        .and_then(|rest| rest.split_once(')'));
    Some((
        &name[if has_type { 3 } else { 0 }..],
        peer.map(|(peer, _)| peer),
    ))
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

/// By the first of the labels that is followed by one.
fn word_after<T: std::str::FromStr>(text: &str, labels: &[&str]) -> Option<T> {
    let word = |label: &&str| text.split_once(label)?.1.split([' ', ',', ')']).next();
    labels.iter().find_map(|label| word(label)?.parse().ok())
}
