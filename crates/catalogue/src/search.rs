//! Finds a message by a line's text, or by what an access log shows of the same fault.

use std::sync::LazyLock;

use dslag_model::Cause;
use memchr::memmem::Finder;
use serde::Deserialize;

use crate::message::Message;

const ANY_TEXT: &str = " … ";

static MESSAGES: LazyLock<Vec<Message>> = LazyLock::new(|| {
    #[derive(Deserialize)]
    struct File {
        message: Vec<Message>,
    }
    let file = toml::from_str::<File>(include_str!("../messages.toml"));
    file.expect("the crate's tests read this file").message
});

/// The parts of each fragment, in the order in which they are tried.
static FRAGMENTS: LazyLock<Vec<(Vec<Finder>, &Message)>> = LazyLock::new(|| {
    let of_message = |message: &'static Message| {
        let parts = |fragment: &'static String| fragment.split(ANY_TEXT).map(Finder::new).collect();
        (message.fragments.iter()).map(move |fragment| (parts(fragment), message))
    };
    all().iter().flat_map(of_message).collect()
});

pub fn all() -> &'static [Message] {
    &MESSAGES
}

/// `text` is in lower case, and has nothing that a client can choose.
pub(crate) fn find(text: &str) -> Option<&'static Message> {
    let is_in_text = |parts: &[Finder]| {
        let mut rest = text.as_bytes();
        parts.iter().all(|part| {
            let found = part.find(rest);
            rest = &rest[found.map_or(0, |at| at + part.needle().len())..];
            found.is_some()
        })
    };
    let found = FRAGMENTS.iter().find(|(parts, _)| is_in_text(parts));
    found.map(|(_, message)| *message)
}

/// The most general message that has a cause.
pub fn of_cause(cause: Cause) -> Option<&'static Message> {
    all().iter().rfind(|message| message.cause == Some(cause))
}

/// What a sender logs when its bind by `SIMPLE`, `GSSAPI` or `EXTERNAL` fails with an LDAP error.
pub fn of_bind(mechanism: &str, err: i32) -> Option<&'static Message> {
    find(&format!("{mechanism} auth failed: ldap error {err} ").to_ascii_lowercase())
}

/// A regular expression that every line of the catalogue matches in lower case, and few others.
/// It has only letters, digits, spaces, dots and bars, so it can stand in SQL's quotes.
pub fn pattern() -> String {
    let plain = |byte: &u8| match byte {
        b'a'..=b'z' | b'0'..=b'9' | b' ' => char::from(*byte),
        _ => '.',
    };
    let longest = |(parts, _): &(Vec<Finder>, _)| {
        let part = parts.iter().map(Finder::needle).max_by_key(|own| own.len());
        String::from_iter(part.unwrap_or_default().iter().map(plain))
    };
    let mut parts = Vec::from_iter(FRAGMENTS.iter().map(longest));
    parts.dedup();
    parts.join("|")
}
