//! What a collector puts around a line: the prefixes of syslog, kubectl, CRI and grep, and Docker's JSON.

use std::borrow::Cow;
use std::sync::LazyLock;

use chrono::{DateTime, Datelike, FixedOffset, NaiveDateTime, TimeDelta, Utc};
use regex::bytes::{CaptureLocations, Regex};
use serde::Deserialize;

use crate::sniff::Line;

/// A line with its wrapping taken off.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Unwrapped<'a> {
    /// The host, pod or service that wrote it.
    pub source: &'a [u8],
    /// The instance, where a syslog tag names one.
    pub instance: &'a [u8],
    /// The file in which `grep -H` found it.
    pub file: &'a [u8],
    /// The process id in a syslog tag.
    pub process: Option<u32>,
    /// A container wrote it to stderr. Its lines can come between the parts of one on stdout.
    pub stderr: bool,
    /// When the collector took it.
    pub stamp: &'a [u8],
    pub text: Cow<'a, [u8]>,
    /// The collector cut a long line here, and the source's next line goes on with it.
    pub continues: bool,
}

const ISO: &str = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?";
const BSD: &str = r"[A-Z][a-z]{2} [ \d]?\d \d\d:\d\d:\d\d(?:\.\d+)?";

static PREFIXES: LazyLock<[Regex; 5]> = LazyLock::new(|| {
    let tag = r"(?:[^\s\[]*?(?<instance>slapd-[\w.-]+)|[^\s\[]+?)";
    [
        // The container runtime's files under /var/log/pods.
        format!(r"(?<stamp>{ISO}) std(?:out|(?<stderr>err)) (?:F|(?<partial>P))(?: |$)"),
        // RFC 5424.
        format!(
            r#"<\d+>1 (?<stamp>\S+) (?<source>\S+) {tag} (?<process>\S+) \S+ (?:-|(?:\[(?:[^\]\\]|\\.)*\])+)(?: |$)"#
        ),
        // RFC 3164, rsyslog's file format and journalctl. Forwarders may leave the colon out.
        format!(
            r"(?:<\d+>)?(?<stamp>{BSD}|{ISO}) (?<source>\w[\w.:-]*) {tag}(?:\[(?<process>\d+)\])?(?:: ?| |$)"
        ),
        // kubectl logs --prefix and docker compose logs, each with or without --timestamps.
        format!(
            r"(?:\[pod/(?<source>[^/\]]+)/[^\]]*\]|(?<service>\w[\w.-]*) +\|)(?: |$)(?:(?<stamp>{ISO})(?: |$))?"
        ),
        // --timestamps alone.
        format!(r"(?<stamp>{ISO})(?: |$)"),
    ]
    .map(|prefix| Regex::new(&format!("(?-u)^{prefix}")).expect("the patterns are constant"))
});

/// Takes the wrapping off lines of any of the known kinds.
pub struct Unwrapper {
    prefixes: Vec<Prefix>,
}

struct Prefix {
    pattern: &'static Regex,
    found: CaptureLocations,
    groups: [Option<usize>; GROUPS.len()],
}

const GROUPS: [&str; 7] = [
    "source", "service", "instance", "process", "stderr", "stamp", "partial",
];

impl Unwrapper {
    pub fn new() -> Unwrapper {
        let prefix = |pattern: &'static Regex| Prefix {
            pattern,
            found: pattern.capture_locations(),
            groups: GROUPS.map(|name| {
                pattern
                    .capture_names()
                    .position(|group| group == Some(name))
            }),
        };
        Unwrapper {
            prefixes: PREFIXES.iter().map(prefix).collect(),
        }
    }

    /// `line` has no line ending. `None` if nothing is wrapped around it.
    pub fn unwrap<'a>(&mut self, line: &'a [u8]) -> Option<Unwrapped<'a>> {
        match line {
            [b'{', ..] => docker(line),
            [] | [b'\t' | b' ' | b'}', ..] | [b'[', b'0'..=b'9', ..] => None,
            _ => (self.prefixes.iter_mut())
                .find_map(|prefix| prefix.strip(line))
                .or_else(|| grep(line)),
        }
    }
}

impl Prefix {
    fn strip<'a>(&mut self, line: &'a [u8]) -> Option<Unwrapped<'a>> {
        let end = self.pattern.captures_read(&mut self.found, line)?.end();
        let [source, service, instance, process, stderr, stamp, partial] =
            self.groups.map(|group| {
                let (start, end) = group.and_then(|group| self.found.get(group))?;
                Some(&line[start..end])
            });
        // What looks like a host and a tag may be the start of an unstamped access line.
        if source.is_some() && memchr::memmem::find(&line[..end], b" conn=").is_some() {
            return None;
        }
        // RFC 5424 marks a message that is UTF-8.
        let message = &line[end..];
        let message = message
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(message);
        let text = match message.strip_prefix(b"#011") {
            // rsyslog's escape for the tab of a header line.
            Some(rest) => Cow::Owned([b"\t", rest].concat()),
            None => Cow::Borrowed(message),
        };
        Some(Unwrapped {
            source: source.or(service).unwrap_or_default(),
            instance: instance.unwrap_or_default(),
            process: process.and_then(|id| str::from_utf8(id).ok()?.parse().ok()),
            stderr: stderr.is_some(),
            stamp: stamp.unwrap_or_default(),
            text,
            continues: partial.is_some(),
            ..Unwrapped::default()
        })
    }
}

/// `FILE:`, `NUMBER:` or both. Lines of context have `-` in place of each colon.
fn grep(line: &[u8]) -> Option<Unwrapped<'_>> {
    let (prefix, text) = line.split_at(memchr::memchr3(b'[', b'{', b'\t', line)?);
    let (&mark, prefix) = prefix.split_last()?;
    if !matches!(mark, b':' | b'-') || prefix.contains(&b'"') || Line::of(text) == Line::Unknown {
        return None;
    }
    let digits = prefix.iter().rev().take_while(|byte| byte.is_ascii_digit());
    let file = match &prefix[..prefix.len() - digits.count()] {
        [] => &[],
        [file @ .., last] if *last == mark => file,
        _ => prefix,
    };
    Some(Unwrapped {
        file,
        text: text.into(),
        ..Unwrapped::default()
    })
}

fn docker(line: &[u8]) -> Option<Unwrapped<'_>> {
    #[derive(Deserialize)]
    struct Entry<'a> {
        log: String,
        #[serde(default)]
        time: &'a str,
        #[serde(default)]
        stream: &'a str,
    }
    let start = line[1..].trim_ascii_start();
    if start.starts_with(b"\"local_time\"") || !line.ends_with(b"}") {
        return None;
    }
    let Entry {
        mut log,
        time,
        stream,
    } = serde_json::from_slice(line).ok()?;
    // Docker cuts lines at 16 KiB. Shippers that use the same key leave out every newline.
    let continues = !log.ends_with('\n') && log.len() >= 16 << 10;
    log.truncate(log.trim_end_matches(['\r', '\n']).len());
    Some(Unwrapped {
        stderr: stream == "stderr",
        stamp: time.as_bytes(),
        text: Cow::Owned(log.into_bytes()),
        continues,
        ..Unwrapped::default()
    })
}

/// A collector's stamp, as the server would have written it.
pub struct Stamp {
    pub text: String,
    /// The stamp had no zone, and is taken as UTC.
    pub zone_assumed: bool,
}

impl Stamp {
    /// A stamp with no year gets the latest that does not put it after the file was `written`.
    pub fn convert(stamp: &[u8], written: DateTime<Utc>) -> Option<Stamp> {
        let stamp = str::from_utf8(stamp).ok()?;
        let iso = stamp.replacen(' ', "T", 1);
        let zoned = DateTime::<FixedOffset>::parse_from_str(&iso, "%Y-%m-%dT%H:%M:%S%.f%#z").ok();
        let time = zoned.or_else(|| {
            let latest = written.checked_add_signed(TimeDelta::days(2))?.naive_utc();
            let in_year = |year| {
                NaiveDateTime::parse_from_str(&format!("{year} {stamp}"), "%Y %b %e %H:%M:%S%.f")
                    .ok()
            };
            // Four years back reach a 29 February.
            let mut years = (0..=4).filter_map(|back| in_year(latest.year() - back));
            let time = iso
                .parse()
                .ok()
                .or_else(|| years.find(|time| *time <= latest))?;
            Some(time.and_utc().fixed_offset())
        })?;
        let format = match stamp.contains('.') {
            true => "[%d/%b/%Y:%H:%M:%S%.9f %z] ",
            false => "[%d/%b/%Y:%H:%M:%S %z] ",
        };
        Some(Stamp {
            text: time.format(format).to_string(),
            zone_assumed: zoned.is_none(),
        })
    }
}
