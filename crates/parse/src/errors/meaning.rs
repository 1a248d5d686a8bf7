//! What a message says about replication.

use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::Entry;
use super::redact::redacted;

const SEVERITIES: [&str; 8] = [
    "EMERG", "ALERT", "CRIT", "ERR", "WARN", "NOTICE", "INFO", "DEBUG",
];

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

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident $name:literal: $($fragment:literal)*;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Kind { $($(#[$doc])* $kind,)* }

        impl Kind {
            pub fn name(self) -> &'static str {
                match self { $(Kind::$kind => $name,)* }
            }
        }

        /// The first that a message has, in lower case, decides.
        const FRAGMENTS: &[(&str, Kind)] = &[$($(($fragment, Kind::$kind),)*)*];
    };
}

kinds! {
    Started "started": " starting up";
    Stopping "stopping": "slapd shutting down - signaling operation threads";
    Stopped "stopped": "slapd stopped";
    /// Logged at the next start.
    Crashed "crashed": "disorderly shutdown";
    Resumed "resumed": "auth resumed";
    InitStarted "init_started": "beginning total update";
    InitFinished "init_finished": "finished total update";
    InitFailed "init_failed": "total update failed";
    Offline "offline": "is going offline; disabling replication";
    Online "online": "is coming online; enabling replication";
    Imported "imported": ": import complete.";
    GenerationId "generation_id": "different database generation id" "different generation id" "has no update vector";
    ChangelogPurged "changelog_purged": "has been purged" "can't locate csn" "or we purged";
    DuplicateReplicaId "duplicate_replica_id": "same replica id" "duplicate replica id";
    TimeSkew "time_skew": "excessive clock skew" "too much time skew" "adjustment limit exceeded";
    Halted "halted": "requires administrator action";
    NotPermitted "not_permitted": "acquire replica: permission denied" "acquire replica: error: permission denied";
    NoReplica "no_replica": "no replicated area" "error: no such replica";
    CertificateExpired "certificate_expired": "certificate has expired";
    TlsFailed "tls_failed": "could not send starttls request: error -11" "tls error" "certificate verify failed" "tls: hostname does not match";
    Unreachable "unreachable": "could not send bind request" "could not send starttls request" "auth failed: ldap error -1 " "auth failed: ldap error 91 ";
    BindFailed "bind_failed": "auth failed" "could not bind id" "could not perform interactive bind" "could not get initial credentials";
    /// A session broke off. That alone tells no cause.
    ConnectionLost "connection_lost": "unable to receive the response for a startreplication" "unable to receive endreplication"
        "timed out waiting for responses" "can't contact ldap server";
    TooLarge "too_large": "incoming ber element was";
    DiskFull "disk_full": "disk full" "disk space is too low" "critically low" "no space left on device";
    OutOfLocks "out_of_locks": "lock table is out of available" "db locks threshold";
    OutOfDescriptors "out_of_descriptors": "too many fds open" "max open connections" "too many open files";
    ApplyFailed "apply_failed": "failed to apply update" "can't add a change" "failed to replay change";
    /// An entry was brought back or made up, to be the parent of one that was added meanwhile.
    Glue "glue": "resurrected tombstone" "created glue entry";
    CleanAllRuv "cleanallruv": "cleanallruv task";
    Other "other": ;
}

static FINDERS: LazyLock<Vec<(Finder, Kind)>> = LazyLock::new(|| {
    let finder = |(fragment, kind): &(&'static str, Kind)| (Finder::new(*fragment), *kind);
    FRAGMENTS.iter().map(finder).collect()
});

impl Entry {
    pub fn message(&self) -> Message {
        let text = self.text.strip_prefix("- ").unwrap_or(&self.text);
        let severe =
            |word: &'static str| Some((word, text.strip_prefix(word)?.strip_prefix(" - ")?));
        let (severity, rest) = SEVERITIES.into_iter().find_map(severe).unzip();
        let text = rest.unwrap_or(text);
        let lower = without_quotes(text).to_ascii_lowercase();
        let found = (FINDERS.iter()).find(|(finder, _)| finder.find(lower.as_bytes()).is_some());
        let mut kind = found.map_or(Kind::Other, |(_, kind)| *kind);
        let code = ["network error ", "ldap error ", "]: error "]
            .iter()
            .find_map(|label| number_after(&lower, label));
        kind = match (kind, code) {
            // Other threads and tasks start up too.
            (Kind::Started, _)
                if !lower.contains("-directory/") && !lower.contains("-enterprise/") =>
            {
                Kind::Other
            }
            (Kind::BindFailed, Some(-1 | -5 | 85 | 91)) => Kind::ConnectionLost,
            // GnuTLS leaves EAGAIN behind when a handshake fails.
            (Kind::Unreachable, Some(11)) => Kind::TlsFailed,
            _ => kind,
        };
        let (agreement, short_peer) = agreement(text).unzip();
        let suffix = ["replica=\"", "repl=\""]
            .iter()
            .find_map(|label| between(text, label, "\""));
        let suffix = suffix.or(between(text, "Replica ", " is ")
            .filter(|_| matches!(kind, Kind::Offline | Kind::Online)));
        let known = |text: Option<&str>| text.filter(|text| text.len() < 512).map(str::to_owned);
        Message {
            severity,
            kind,
            agreement: known(agreement),
            peer: known(between(text, "host \"", "\"").or(short_peer.flatten())),
            suffix: known(suffix),
            code: code.filter(|_| kind != Kind::Other),
            text: redacted(text, severity == Some("DEBUG") && kind == Kind::Other),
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

fn number_after(text: &str, label: &str) -> Option<i32> {
    text.split_once(label)?.1.split(' ').next()?.parse().ok()
}
