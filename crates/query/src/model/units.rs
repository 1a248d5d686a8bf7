use std::fmt;

use serde::{Serialize, Serializer};

/// An instant, to the nanosecond.
pub type Time = chrono::DateTime<chrono::Utc>;

/// A length of time, which is negative where clocks disagree. It serialises as seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Nanos(pub i64);

impl Nanos {
    pub fn from_seconds(seconds: f64) -> Nanos {
        Nanos((seconds * 1e9).round() as i64)
    }

    pub fn seconds(self) -> f64 {
        self.0 as f64 / 1e9
    }

    /// How long after `from` is `to`.
    pub fn between(from: Time, to: Time) -> Nanos {
        Nanos((to - from).num_nanoseconds().unwrap_or(i64::MAX))
    }
}

/// As a person says it: `12 ms`, `7.9 s`, `30 s`, `5 min`.
impl fmt::Display for Nanos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.seconds();
        f.pad(&match seconds.abs() {
            0.0 => "0 s".to_owned(),
            s if s < 0.00995 => format!("{:.1} ms", seconds * 1e3),
            s if s < 0.9995 => format!("{:.0} ms", seconds * 1e3),
            s if s < 9.95 => format!("{seconds:.1} s"),
            s if s < 180.0 => format!("{seconds:.0} s"),
            s if s < 7_200.0 => format!("{:.0} min", seconds / 60.0),
            s if s < 172_800.0 => format!("{:.1} h", seconds / 3_600.0),
            _ => format!("{:.1} days", seconds / 86_400.0),
        })
    }
}

impl Serialize for Nanos {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.seconds())
    }
}

/// A change sequence number, unique within one suffix only. It displays as 20 hex digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Csn {
    /// The seconds and the sequence.
    pub(crate) tick: i64,
    pub(crate) replica_id: u16,
    pub(crate) subsequence: u16,
}

impl Csn {
    pub fn parse(text: &str) -> Option<Csn> {
        if text.len() != 20 || !text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return None;
        }
        Some(Csn {
            tick: i64::from_str_radix(&text[..12], 16).ok()?,
            replica_id: u16::from_str_radix(&text[12..16], 16).ok()?,
            subsequence: u16::from_str_radix(&text[16..], 16).ok()?,
        })
    }

    /// The time that the CSN spells. It is no clock: it can run hours ahead.
    pub fn time(self) -> Time {
        Time::from_timestamp(self.tick >> 16, 0).unwrap_or_default()
    }

    pub fn replica_id(self) -> u16 {
        self.replica_id
    }

    /// The 20 hex digits, without the cost of formatting.
    pub fn digits(self) -> [u8; 20] {
        let bits = (self.tick as u128) << 32
            | u128::from(self.replica_id) << 16
            | u128::from(self.subsequence);
        std::array::from_fn(|at| b"0123456789abcdef"[(bits >> (76 - 4 * at)) as usize & 15])
    }
}

impl fmt::Display for Csn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(&self.digits()))
    }
}

impl Serialize for Csn {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
