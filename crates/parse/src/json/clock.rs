//! `local_time`: a configurable `strftime` text, then `.NANOSECONDS +HHMM`.

use chrono::NaiveDateTime;

/// The default of `nsslapd-accesslog-time-format` first, then what people set it to.
const FORMATS: [&str; 18] = [
    "%Y-%m-%dT%H:%M:%S",
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%d_%H:%M:%S",
    "%d/%b/%Y:%H:%M:%S",
    "%d/%b/%Y %H:%M:%S",
    "%d %b %Y %H:%M:%S",
    "%a, %d %b %Y %H:%M:%S",
    "%a %b %e %H:%M:%S %Y",
    "%b %e %Y %H:%M:%S",
    "%Y%m%d%H%M%S",
    "%Y%m%dT%H%M%S",
    "%Y%m%d-%H%M%S",
    "%Y/%m/%d %H:%M:%S",
    "%m/%d/%y %H:%M:%S",
    "%d/%m/%y %H:%M:%S",
    "%m/%d/%Y %H:%M:%S",
    "%d/%m/%Y %H:%M:%S",
    "%d.%m.%Y %H:%M:%S",
];

const DAY: i64 = 86_400;
/// The year 2200.
const LATEST: i64 = 7_258_118_400;

/// Remembers the last second, which most events share with the one before.
#[derive(Default)]
pub struct Clock {
    text: Vec<u8>,
    local_seconds: i64,
}

pub struct Time {
    pub nanoseconds: i64,
    pub whole_seconds: bool,
}

impl Clock {
    /// `key` begins with the Unix time at which the connection opened. That settles whether 03/04
    /// is in March or April.
    pub fn read(&mut self, stamp: &[u8], key: &[u8]) -> Option<Time> {
        let (stamp, offset) = split_offset(stamp)?;
        let (text, fraction) = split_fraction(stamp);
        let seconds = if text == self.text && !text.is_empty() {
            self.local_seconds - offset
        } else {
            self.read_seconds(text, offset, key)?
        };
        (0..LATEST).contains(&seconds).then(|| Time {
            nanoseconds: seconds * 1_000_000_000 + fraction.unwrap_or(0),
            whole_seconds: fraction.is_none(),
        })
    }

    #[cold]
    fn read_seconds(&mut self, raw: &[u8], offset: i64, key: &[u8]) -> Option<i64> {
        if raw.len() == 10 {
            return digits(raw);
        }
        let unescaped;
        let mut text = str::from_utf8(raw).ok()?.trim_end_matches('Z');
        if text.contains('\\') {
            unescaped = text.replace('\\', "");
            text = &unescaped;
        }
        let parse = |format| {
            Some(
                NaiveDateTime::parse_from_str(text, format)
                    .ok()?
                    .and_utc()
                    .timestamp(),
            )
        };
        let mut readings = FORMATS
            .into_iter()
            .filter_map(parse)
            .filter(|seconds| *seconds >= 0);
        let first = readings.next()?;
        let second = text
            .contains('/')
            .then(|| readings.find(|other| *other != first))
            .flatten();
        if let Some(second) = second {
            let opened = digits(key.split(|&byte| byte == b'-').next()?)?;
            let plausible = [first, second]
                .into_iter()
                .filter(|local| *local > opened - DAY);
            return plausible.min().map(|local| local - offset);
        }
        self.text.clear();
        self.text.extend_from_slice(raw);
        self.local_seconds = first;
        Some(first - offset)
    }
}

/// Seconds east of UTC.
pub fn split_offset(stamp: &[u8]) -> Option<(&[u8], i64)> {
    let sign = stamp.iter().rposition(|byte| matches!(byte, b'+' | b'-'))?;
    let (hours, rest) = stamp[sign + 1..].split_at_checked(2)?;
    let rest = match rest {
        [b':', minutes @ ..] | minutes @ [_, _] => {
            digits(minutes).filter(|minutes| *minutes < 60)? * 60
        }
        // Some builds write the part after the hours in seconds.
        seconds => digits(seconds).filter(|seconds| *seconds < 3600)?,
    };
    let offset = digits(hours)? * 3600 + rest;
    let offset = if stamp[sign] == b'-' { -offset } else { offset };
    Some((stamp[..sign].trim_ascii_end(), offset))
}

fn split_fraction(stamp: &[u8]) -> (&[u8], Option<i64>) {
    let dot = stamp.iter().rposition(|&byte| byte == b'.');
    let fraction = |dot: usize| Some((&stamp[..dot], Some(nanoseconds(&stamp[dot + 1..])?)));
    dot.and_then(fraction).unwrap_or((stamp, None))
}

/// `1.500000000` as nanoseconds; `None` if it is negative, as some are.
pub fn duration(text: &[u8]) -> Option<i64> {
    let (seconds, fraction) = match text.iter().position(|&byte| byte == b'.') {
        Some(dot) => (&text[..dot], nanoseconds(&text[dot + 1..])?),
        None => (text, 0),
    };
    digits(seconds)?
        .checked_mul(1_000_000_000)?
        .checked_add(fraction)
}

/// Ten digits are a count of nanoseconds too.
fn nanoseconds(fraction: &[u8]) -> Option<i64> {
    let scale = 10_i64.pow(9_usize.saturating_sub(fraction.len()) as u32);
    Some(digits(fraction)? * scale).filter(|count| *count < 1_000_000_000)
}

pub fn digits(text: &[u8]) -> Option<i64> {
    if text.is_empty() || text.len() > 18 {
        return None;
    }
    let push = |number: i64, byte: &u8| {
        byte.is_ascii_digit()
            .then(|| number * 10 + i64::from(byte - b'0'))
    };
    text.iter().try_fold(0, push)
}
