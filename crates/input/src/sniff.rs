//! Tells an access log from other files, and who wrote it, by its first lines.

use std::net::IpAddr;

use memchr::memmem;
use xxhash_rust::xxh3::xxh3_64;

use crate::without_margin;

/// How much of a file decides what it is.
pub const HEAD_LEN: usize = 32 << 10;

/// What a line is, judged alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    Access,
    /// The first line of a header: `389-Directory/2.4.5 B2024.018.0000`.
    Version,
    /// The second: `ldap1.example.com:636 (/etc/dirsrv/slapd-EXAMPLE-COM)`.
    Instance,
    Foreign(Foreign),
    Unknown,
}

/// A log that is easily mistaken for an access log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foreign {
    Errors,
    Audit,
    Security,
    RotationInfo,
    OpenLdap,
    OpenDj,
    Web,
}

impl Foreign {
    pub fn reason(self) -> &'static str {
        match self {
            Foreign::Errors => "an errors log, not an access log. Give the file named access",
            Foreign::Audit => "an audit log, not an access log. Give the file named access",
            Foreign::Security => "a security log, not an access log. Give the file named access",
            Foreign::RotationInfo => "a list of rotated logs. Give the file named access",
            Foreign::OpenLdap => "an OpenLDAP log. dslag reads the logs of 389 Directory Server",
            Foreign::OpenDj => "an OpenDJ log. dslag reads the logs of 389 Directory Server",
            Foreign::Web => "a web server's log. dslag reads the logs of 389 Directory Server",
        }
    }
}

impl Line {
    pub fn of(line: &[u8]) -> Line {
        let trimmed = without_margin(line).trim_ascii();
        if let Some(message) = after_stamp(trimmed) {
            return Line::of_message(message);
        }
        if trimmed.starts_with(b"{") || trimmed.starts_with(b"\"") {
            return Line::of_json(trimmed);
        }
        if trimmed.starts_with(b"LOGINFO:") {
            Line::Foreign(Foreign::RotationInfo)
        } else if trimmed.starts_with(b"changetype: ") {
            Line::Foreign(Foreign::Audit)
        } else if is_openldap(trimmed) {
            Line::Foreign(Foreign::OpenLdap)
        } else if has(trimmed, " HTTP/") && has(trimmed, "] \"") {
            Line::Foreign(Foreign::Web)
        } else if version(trimmed).is_some() {
            Line::Version
        } else if instance(trimmed).is_some() {
            Line::Instance
        } else {
            Line::Unknown
        }
    }

    fn of_message(message: &[u8]) -> Line {
        if message.starts_with(b"conn=") {
            Line::Access
        } else if has(message, " REQ conn=") || message.starts_with(b"CONNECT conn=") {
            Line::Foreign(Foreign::OpenDj)
        } else if message.starts_with(b"- ") || is_old_error(message) {
            Line::Foreign(Foreign::Errors)
        } else {
            Line::Unknown
        }
    }

    /// A whole event, or one member of a pretty one.
    fn of_json(line: &[u8]) -> Line {
        if has(line, "\"operation\":") {
            Line::Access
        } else if has(line, "\"severity\":") {
            Line::Foreign(Foreign::Errors)
        } else if has(line, "\"gm_time\":") {
            Line::Foreign(Foreign::Audit)
        } else if has(line, "\"utc_time\":") {
            Line::Foreign(Foreign::Security)
        } else if json_text(line, "version").is_some_and(|text| version(&text).is_some()) {
            Line::Version
        } else if json_text(line, "instance").is_some_and(|text| instance(&text).is_some()) {
            Line::Instance
        } else {
            Line::Unknown
        }
    }
}

/// What the first lines of a file show.
#[derive(Clone, Debug, Default)]
pub struct Head {
    pub access_lines: usize,
    pub foreign: Option<Foreign>,
    pub unknown_lines: usize,
    /// An unknown line holds an access line, behind a prefix or with a time of an unknown kind.
    pub near_miss: bool,
    /// It is JSON that was pasted with a margin, which hides where a record ends.
    pub indented_json: bool,
    pub version: Option<String>,
    pub host: Option<String>,
    pub port: Option<u16>,
    pub instance: Option<String>,
    /// Where the server took connections, loopback aside.
    pub addresses: Vec<IpAddr>,
    /// A hash of the first events. Two logs that share it are copies.
    pub fingerprint: Option<u64>,
}

impl Head {
    pub fn of(bytes: &[u8]) -> Head {
        const FINGERPRINT_LEN: usize = 400;
        let mut head = Head::default();
        let mut events = Vec::new();
        let (mut any_object, mut object_at_the_edge) = (false, false);
        for pasted in bytes.split(|&byte| byte == b'\n') {
            let line = without_margin(pasted).trim_ascii();
            let kind = Line::of(line);
            any_object |= line.starts_with(b"{");
            object_at_the_edge |= pasted.starts_with(b"{") || pasted.starts_with(b"}");
            head.near_miss |= kind == Line::Unknown && is_near_miss(line);
            match kind {
                Line::Access => head.access_lines += 1,
                Line::Version | Line::Instance => head.read_header(line),
                Line::Foreign(foreign) => head.foreign = head.foreign.or(Some(foreign)),
                Line::Unknown => head.unknown_lines += usize::from(line.len() > 12),
            }
            if head.access_lines > 0 && events.len() < FINGERPRINT_LEN {
                events.extend_from_slice(line);
            }
            if let Some(address) = own_address(line)
                && !head.addresses.contains(&address)
            {
                head.addresses.push(address);
            }
        }
        head.indented_json = any_object && !object_at_the_edge;
        head.fingerprint = events.get(..FINGERPRINT_LEN).map(xxh3_64);
        head
    }

    fn read_header(&mut self, line: &[u8]) {
        let value = |key| json_text(line, key).unwrap_or_else(|| line.to_vec());
        if self.version.is_none() {
            self.version = version(&value("version")).map(str::to_owned);
        }
        if self.instance.is_none()
            && let Some((host, port, name)) = instance(&value("instance"))
        {
            self.host = Some(host.to_owned()).filter(|host| !host.starts_with('<'));
            self.port = port;
            self.instance = Some(name.to_owned());
        }
    }

    /// A header and nothing else, as a quiet server leaves after a rotation.
    pub fn is_header_alone(&self) -> bool {
        self.version.is_some()
            && self.access_lines + self.unknown_lines == 0
            && self.foreign.is_none()
    }
}

/// What follows `[04/Mar/2025:10:04:48.123456789 +0000] `.
pub fn after_stamp(line: &[u8]) -> Option<&[u8]> {
    let [b'[', _, b'0'..=b'9', b'/', _, _, _, b'/', ..] = line else {
        return None;
    };
    let close = memchr::memchr(b']', &line[..line.len().min(48)])?;
    Some(line[close + 1..].trim_ascii_start())
}

/// Old versions give no severity, and begin with a subsystem or an agreement.
fn is_old_error(message: &[u8]) -> bool {
    let mut words = message.split(|&byte| byte == b' ');
    message.starts_with(b"agmt=\"") || words.nth(1) == Some(b"-")
}

/// Of an errors log's messages, as they are logged.
pub const SEVERITIES: [&str; 8] = [
    "EMERG", "ALERT", "CRIT", "ERR", "WARN", "NOTICE", "INFO", "DEBUG",
];

/// Whether a message that syslog has stamped begins with an errors log's severity.
pub fn has_severity(message: &[u8]) -> bool {
    let message = message.strip_prefix(b"- ").unwrap_or(message);
    let mut rests = SEVERITIES
        .iter()
        .filter_map(|word| message.strip_prefix(word.as_bytes()));
    rests.any(|rest| rest.starts_with(b" - "))
}

/// OpenLDAP's lines begin with `conn=` too. These are the ones that 389 never writes.
pub fn is_openldap(line: &[u8]) -> bool {
    let Some(conn) = memmem::find(line, b"conn=") else {
        return false;
    };
    let mut words = line[conn..].split(|&byte| byte == b' ').skip(2);
    match (words.next(), words.next()) {
        (Some(b"ACCEPT"), Some(b"from")) | (Some(b"SEARCH"), Some(b"RESULT")) => true,
        (Some(b"RESULT"), Some(field)) => field.starts_with(b"tag="),
        _ => false,
    }
}

fn is_near_miss(line: &[u8]) -> bool {
    has(line, "conn=") && has(line, " RESULT err=")
}

fn has(line: &[u8], text: &str) -> bool {
    memmem::find(line, text.as_bytes()).is_some()
}

fn version(text: &[u8]) -> Option<&str> {
    let (vendor, rest) = str::from_utf8(text).ok()?.split_once("-Directory/")?;
    let number = rest.split(' ').next()?;
    let is_vendor = vendor
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || c == ' ');
    (is_vendor && number.starts_with(|c: char| c.is_ascii_digit())).then_some(number)
}

fn instance(text: &[u8]) -> Option<(&str, Option<u16>, &str)> {
    let (socket, directory) = str::from_utf8(text).ok()?.split_once(" (/")?;
    let (host, port) = socket.rsplit_once(':').filter(|_| !socket.contains(' '))?;
    let name = directory
        .strip_suffix(')')?
        .rsplit('/')
        .find(|part| !part.is_empty())?;
    (port == "<port>" || port.parse::<u16>().is_ok()).then(|| (host, port.parse().ok(), name))
}

/// The value of a key whose text has no escapes but `\/`.
fn json_text(line: &[u8], key: &str) -> Option<Vec<u8>> {
    let key = format!("\"{key}\":");
    let start = memmem::find(line, key.as_bytes())? + key.len();
    let value = line[start..].trim_ascii_start().strip_prefix(b"\"")?;
    let value = &value[..memchr::memchr(b'"', value)?];
    Some(
        value
            .iter()
            .copied()
            .filter(|&byte| byte != b'\\')
            .collect(),
    )
}

fn own_address(line: &[u8]) -> Option<IpAddr> {
    let text = match after_stamp(line) {
        Some(message) if has(message, " connection from ") && !message.contains(&b'"') => {
            message.rsplit(|&byte| byte == b' ').next()?.to_vec()
        }
        Some(_) => return None,
        None => json_text(line, "server_ip")?,
    };
    // `sos clean` can add a prefix length.
    let address: IpAddr = str::from_utf8(&text)
        .ok()?
        .split('/')
        .next()?
        .parse()
        .ok()?;
    Some(address.to_canonical()).filter(|address| !address.is_loopback())
}
