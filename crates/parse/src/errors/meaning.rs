//! A message as it is stored: what the catalogue reads in it, and its text.

use dslag_catalogue::{Kind, Line};
use dslag_input::SEVERITIES;

use super::Entry;
use super::redact::redacted;

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    /// Old versions give none.
    pub severity: Option<&'static str>,
    pub kind: Kind,
    pub agreement: Option<String>,
    /// The receiver, as `HOST:PORT`. After an agreement's name, the server cuts it at its first dot.
    pub peer: Option<String>,
    pub suffix: Option<String>,
    /// The LDAP result of a bind, or else the system's error.
    pub code: Option<i32>,
    /// It holds no secret.
    pub text: String,
}

impl Entry {
    pub fn message(&self) -> Message {
        let text = self.text.strip_prefix("- ").unwrap_or(&self.text);
        let severe =
            |word: &'static str| Some((word, text.strip_prefix(word)?.strip_prefix(" - ")?));
        let (severity, rest) = SEVERITIES.into_iter().find_map(severe).unzip();
        let text = rest.unwrap_or(text);
        let line = Line::read(text);
        let tells_cause = line.message.is_some_and(|own| own.cause.is_some());
        let known = |text: Option<&str>| text.filter(|text| text.len() < 512).map(str::to_owned);
        Message {
            severity,
            kind: line.kind(),
            agreement: known(line.agreement),
            peer: known(line.peer),
            suffix: known(line.suffix),
            code: line.code,
            text: redacted(text, severity == Some("DEBUG") && !tells_cause),
        }
    }
}

impl Message {
    /// Its text without the numbers that differ from one repeat to the next: connections, operations and CSNs.
    pub fn shape(&self) -> impl Iterator<Item = &str> {
        let is_csn =
            |word: &str| word.len() == 20 && word.bytes().all(|byte| byte.is_ascii_hexdigit());
        let varies =
            move |word: &str| is_csn(word) || word.starts_with("conn=") || word.starts_with("op=");
        self.text
            .split([' ', ',', ')', '('])
            .filter(move |word| !varies(word))
    }
}
