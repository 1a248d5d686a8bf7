//! LDAP result codes of replicated writes.

/// "Unwilling to perform".
pub(crate) const UNWILLING: i32 = 53;

/// After these a sender never sends that change again. After any other it retries.
pub const PASSED_OVER: [(i32, &str); 15] = [
    (16, "no such attribute"),
    (17, "undefined attribute type"),
    (19, "constraint violation"),
    (20, "value exists"),
    (21, "invalid syntax"),
    (32, "no such object"),
    (34, "invalid DN"),
    (35, "is a leaf"),
    (50, "insufficient access"),
    (64, "naming violation"),
    (65, "object class violation"),
    (66, "not allowed on a non-leaf"),
    (67, "not allowed on the RDN"),
    (68, "already exists"),
    (69, "object class change prohibited"),
];

/// A modification that fails so has found its value gone or there already, as when a plugin on the receiver came first.
pub(crate) fn finds_its_work_done(err: i32) -> bool {
    matches!(err, 16 | 20)
}

pub(crate) fn passed_over(err: i32) -> Option<&'static str> {
    let known = PASSED_OVER.iter().find(|(code, _)| *code == err);
    known.map(|(_, name)| *name)
}
