//! Lines of an errors log or of a status command, whatever mail has made of them.

use dslag_parse::input::without_margin;

use crate::pasted::{Pasted, is_blank, is_status};

/// A tool's labels are shorter, and so are the names of the server's subsystems.
const LONGEST_LABEL: usize = 48;

pub(crate) fn messages(text: &str) -> Vec<Pasted> {
    let bare = |line| str::from_utf8(without_margin(str::as_bytes(line))).map_or(line, str::trim);
    let lines = Vec::from_iter(text.lines().map(bare));
    let has_status = (lines.iter()).any(|line| labelled(line).is_some_and(|own| is_status(own.0)));
    let (mut found, mut peer) = (Vec::<Pasted>::new(), None);
    // Whether a line that begins nothing belongs to the last message. Absent after one that is left out.
    let mut goes_on = Some(false);
    let mut is_stamped = false;
    for line in lines {
        // A function's name looks like a subsystem's, so it begins nothing after a stamp or a dash.
        let is_amid = is_stamped || found.last().is_some_and(|own| own.text.ends_with('-'));
        let begins = is_start(line) && !(is_amid && goes_on == Some(true));
        let label = labelled(line).filter(|_| has_status);
        let start = match (after_stamp(line), label) {
            _ if !line.contains(char::is_alphanumeric) || is_header(line) => {
                goes_on = Some(false);
                continue;
            }
            (Some(text), _) => text,
            (_, Some((label, value))) if is_status(label) && !is_blank(value) => value,
            (_, Some((label, value)))
                if !is_start(line) && (goes_on != Some(true) || is_field(label)) =>
            {
                peer = named_peer(label, value).or(peer);
                goes_on = None;
                continue;
            }
            _ if begins || goes_on == Some(false) => line,
            _ => {
                let last = found.last_mut().filter(|_| goes_on.is_some());
                last.into_iter()
                    .for_each(|own| own.text.extend([" ", line]));
                continue;
            }
        };
        (goes_on, is_stamped) = (Some(true), after_stamp(line).is_some());
        found.push(Pasted {
            text: unquoted(start).trim_start_matches("- ").to_owned(),
            peer: peer.map(str::to_owned),
        });
    }
    found.retain(|own| !own.text.is_empty());
    found
}

/// What follows `[04/Mar/2025:10:04:48 +0000]`, or the journal's `ns-slapd[123]:`.
fn after_stamp(line: &str) -> Option<&str> {
    let is_stamp =
        |at: &usize| matches!(line.as_bytes()[*at..], [_, _, _, b'/', _, _, _, b'/', ..]);
    let stamp = line.match_indices('[').map(|(at, _)| at).find(is_stamp);
    let rest = match stamp {
        Some(at) => line[at..].split_once(']')?.1,
        None => line.split_once("ns-slapd[")?.1.split_once("]:")?.1,
    };
    Some(rest.trim())
}

fn is_header(line: &str) -> bool {
    let first = line.split(' ').next().unwrap_or_default();
    first.contains("-Directory/") && !line.contains("starting up")
        || line.contains(" (/etc/dirsrv/slapd-")
}

/// `SUBSYSTEM - `, an agreement, a status, a CSN, or a result of ipa-healthcheck.
fn is_start(line: &str) -> bool {
    let mut words = line.split(' ');
    let (first, second) = (words.next().unwrap_or_default(), words.next());
    let is_subsystem = second == Some("-")
        && first.contains(|c: char| c.is_uppercase() || c == '_')
        || first == "main";
    let is_severity = first == "-" && second.is_some_and(|own| !own.contains(char::is_lowercase));
    let is_csn = second.is_none() && dslag_csn::Csn::parse(first.as_bytes()).is_some();
    is_subsystem
        || is_severity
        || is_csn
        || line.starts_with("Error (")
        || line.contains(": ipahealthcheck.")
}

fn labelled(line: &str) -> Option<(&str, &str)> {
    let (label, value) = line.split_once(':')?;
    let is_plain = |c: char| c.is_ascii_alphanumeric() || " .-_\"".contains(c);
    (label.len() <= LONGEST_LABEL && label.chars().all(is_plain)).then(|| (label, value.trim()))
}

/// The rest of a wrapped status can have a colon too, as in `LDAP error: ...`.
fn is_field(label: &str) -> bool {
    let lower = label.to_ascii_lowercase();
    let starts = [
        "last ",
        "nsds",
        "dn",
        "\"",
        "status for",
        "number ",
        "reap ",
        "replication lag",
    ];
    starts.iter().any(|own| lower.starts_with(own)) || label.contains('.') && !label.contains(' ')
}

/// From `HOST: replica`, `Status For Agreement: "NAME" (HOST:PORT)` or `nsDS5ReplicaHost: HOST`.
fn named_peer<'a>(label: &'a str, value: &'a str) -> Option<&'a str> {
    match &*label.to_ascii_lowercase() {
        "status for agreement" => value.rsplit_once('(')?.1.strip_suffix(')'),
        "nsds5replicahost" => Some(value),
        _ => (value == "replica").then_some(label),
    }
}

/// The value of a line of JSON, without its quotes. The catalogue reads nothing that is quoted.
fn unquoted(value: &str) -> String {
    let json = serde_json::from_str::<String>(value.trim_end_matches(','));
    json.map_or(
        value
            .strip_prefix('"')
            .unwrap_or(value)
            .replace("\\\"", "\""),
        |text| text.replace('\n', " "),
    )
}
