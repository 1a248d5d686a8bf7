//! Cuts a message where a secret could follow.

use super::LONGEST_MESSAGE;

/// Parts of the names of attributes that hold one.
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
    let lower = text.to_ascii_lowercase();
    let named = SECRET.iter().flat_map(|word| {
        let ends = lower.match_indices(word).map(|(at, _)| at + word.len());
        ends.filter(|end| {
            !HARMLESS
                .iter()
                .any(|phrase| lower[..*end].ends_with(phrase))
        })
    });
    // A stored password begins with its scheme: {AES-...}, {PBKDF2_SHA256}.
    let schemes = text.match_indices('{').map(|(at, _)| at);
    let names = (text.split_inclusive(" - ").take(2))
        .take_while(|name| name.ends_with(" - ") && name.matches(' ').count() == 2);
    let after_names = is_debug.then(|| names.map(str::len).sum());
    let cut = (named.chain(schemes).chain(after_names))
        .fold(text.floor_char_boundary(LONGEST_MESSAGE), usize::min);
    match cut < text.len() {
        true => format!("{}…", &text[..cut]),
        false => text.to_owned(),
    }
}
