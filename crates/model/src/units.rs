use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// An instant, to the nanosecond.
pub type Time = chrono::DateTime<chrono::Utc>;

/// The instant so many nanoseconds after 1970 began.
pub fn time(nanos: i64) -> Time {
    Time::from_timestamp_nanos(nanos)
}

/// Times beyond what nanoseconds can count become the first or last that they can.
pub fn nanos(time: Time) -> i64 {
    let beyond = if time.timestamp() < 0 {
        i64::MIN
    } else {
        i64::MAX
    };
    time.timestamp_nanos_opt().unwrap_or(beyond)
}

/// A length of time, which is negative where clocks disagree. It serialises as seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Nanos(pub i64);

impl Nanos {
    pub const SECOND: i64 = 1_000_000_000;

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

impl<'de> Deserialize<'de> for Nanos {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Nanos, D::Error> {
        f64::deserialize(deserializer).map(Nanos::from_seconds)
    }
}

/// A change sequence number, unique within one suffix only. It displays as 20 hex digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Csn(dslag_csn::Csn);

impl Csn {
    pub fn new(tick: i64, replica_id: u16, subsequence: u16) -> Csn {
        Csn(dslag_csn::Csn {
            seconds: (tick >> 16) as u32,
            sequence: tick as u16,
            replica_id,
            subsequence,
        })
    }

    pub fn parse(text: &str) -> Option<Csn> {
        dslag_csn::Csn::parse(text.as_bytes()).map(Csn)
    }

    /// Its seconds and sequence, as one number.
    pub fn tick(self) -> i64 {
        self.0.tick()
    }

    /// The time that the CSN spells. It is no clock: it can run hours ahead.
    pub fn time(self) -> Time {
        time(i64::from(self.0.seconds) * Nanos::SECOND)
    }

    pub fn replica_id(self) -> u16 {
        self.0.replica_id
    }

    /// The 20 hex digits, without the cost of formatting.
    pub fn digits(self) -> [u8; 20] {
        self.0.digits()
    }
}

impl fmt::Display for Csn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Serialize for Csn {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
