//! Cuts a message where a secret could follow.

use super::LONGEST_MESSAGE;
use crate::secrets::is_secret_attribute;

/// Words after which anything may be one.
const SECRET: [&str; 9] = [
    "password",
    "passwd",
    "credential",
    "rootpw",
    "secret",
    "symmetrickey",
    "principalkey",
    "nthash",
    "otpkey",
];
/// These end a phrase of the server's own.
const HARMLESS: [&str; 3] = [
    "invalid credential",
    "initial credential",
    "no kerberos credential",
];

/// A debug message can hold anything, so only the names of its subsystem and function are kept.
pub(super) fn redacted(text: &str, is_debug: bool) -> String {
    let text = &*without_logins(text);
    let lower = text.to_ascii_lowercase();
    let named = SECRET.iter().flat_map(|word| {
        let ends = lower.match_indices(word).map(|(at, _)| at + word.len());
        ends.filter(|end| {
            !HARMLESS
                .iter()
                .any(|phrase| lower[..*end].ends_with(phrase))
        })
    });
    // An attribute and its value, as in LDIF or a filter, or any value in base64.
    let values = text
        .match_indices([':', '='])
        .map(|(at, _)| at)
        .filter(|at| {
            let name = lower[..*at].trim_end_matches(['~', '<', '>', '"', '\'', ' ']);
            let name = name
                .rsplit(' ')
                .next()
                .and_then(|word| word.split(';').next())
                .unwrap_or_default();
            let is_phrase = HARMLESS
                .iter()
                .any(|phrase| lower[..*at].trim_end_matches('s').ends_with(phrase));
            is_secret_attribute(name.as_bytes()) && !is_phrase || text[*at..].starts_with(":: ")
        });
    // A stored password begins with its scheme: {AES-...}, {PBKDF2_SHA256}.
    let schemes = text.match_indices('{').map(|(at, _)| at);
    let names = (text.split_inclusive(" - ").take(2))
        .take_while(|name| name.ends_with(" - ") && name.matches(' ').count() == 2);
    let after_names = is_debug.then(|| names.map(str::len).sum());
    let cut = (named.chain(values).chain(schemes).chain(after_names))
        .fold(text.floor_char_boundary(LONGEST_MESSAGE), usize::min);
    match cut < text.len() {
        true => format!("{}…", &text[..cut]),
        false => text.to_owned(),
    }
}

/// Takes `USER:PASSWORD@` out of each URL. People put a password there as it is, so it may have any character but a space.
fn without_logins(text: &str) -> String {
    let of_word = |word: &str| {
        let (scheme, rest) = word.split_once("://")?;
        Some(format!("{scheme}://…@{}", rest.rsplit_once('@')?.1))
    };
    text.split_inclusive(' ')
        .map(|word| of_word(word).unwrap_or_else(|| word.to_owned()))
        .collect()
}
