//! Times and lengths of time as lib389's files spell them, without chrono's cost per value.

use std::fmt;

use chrono::{Datelike, FixedOffset, Timelike};
use dslag_model::{Nanos, Time};
use serde::{Serialize, Serializer};

/// `2026-12-20 10:00:00`.
pub(crate) fn to_the_second(time: Time, zone: FixedOffset) -> [u8; 19] {
    let local = time.with_timezone(&zone).naive_local();
    let year = local.year().unsigned_abs();
    let mut text = *b"0000-00-00 00:00:00";
    let pairs = [
        (0, year / 100 % 100),
        (2, year % 100),
        (5, local.month()),
        (8, local.day()),
        (11, local.hour()),
        (14, local.minute()),
        (17, local.second()),
    ];
    for (at, pair) in pairs {
        text[at] += (pair / 10) as u8;
        text[at + 1] += (pair % 10) as u8;
    }
    text
}

/// `UTC` or `UTC-05:00`.
pub(crate) fn zone_name(zone: FixedOffset) -> String {
    match zone.local_minus_utc() {
        0 => "UTC".to_owned(),
        _ => format!("UTC{zone}"),
    }
}

/// A time in one of Python's spellings.
#[derive(Clone, Copy)]
pub(crate) enum Stamp {
    /// `2026-12-20 10:00:00`
    Short(Time, FixedOffset),
    /// `2026-12-20 10:00:00.123456+00:00`
    Long(Time, FixedOffset),
    /// `2026-12-20T10:00:00.123456+00:00`
    Iso(Time, FixedOffset),
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Stamp::Short(time, zone) | Stamp::Long(time, zone) | Stamp::Iso(time, zone)) = *self;
        let mut text = to_the_second(time, zone);
        if let Stamp::Iso(..) = self {
            text[10] = b'T';
        }
        f.write_str(&String::from_utf8_lossy(&text))?;
        match (self, time.timestamp_subsec_micros()) {
            (Stamp::Short(..), _) => Ok(()),
            (_, 0) => write!(f, "{zone}"),
            (_, micros) => write!(f, ".{micros:06}{zone}"),
        }
    }
}

impl Serialize for Stamp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Seconds, rounded to `PLACES` decimals, from 1 to 9.
#[derive(Clone, Copy)]
pub(crate) struct Decimal<const PLACES: u32>(pub Nanos);

impl<const PLACES: u32> Decimal<PLACES> {
    /// The text, which ends where `buffer` ends.
    pub(crate) fn spell(self, buffer: &mut [u8; 24]) -> &[u8] {
        let unit = 10_u64.pow(9 - PLACES);
        let rounded = (self.0.0.unsigned_abs() + unit / 2) / unit;
        let (mut rest, mut at) = (rounded, buffer.len());
        let mut put = |byte: u8| {
            at -= 1;
            buffer[at] = byte;
        };
        for place in 0.. {
            if place == PLACES {
                put(b'.');
            } else if place > PLACES && rest == 0 {
                break;
            }
            put(b'0' + (rest % 10) as u8);
            rest /= 10;
        }
        if self.0.0 < 0 && rounded > 0 {
            put(b'-');
        }
        &buffer[at..]
    }
}

impl<const PLACES: u32> fmt::Display for Decimal<PLACES> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(self.spell(&mut [0; 24])))
    }
}

impl<const PLACES: u32> Serialize for Decimal<PLACES> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_agree_with_the_slow_ways() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..5_000 {
            let time = Time::from_timestamp_nanos(random.i64(0..));
            let zone = FixedOffset::east_opt(random.i32(-48..=56) * 900).unwrap();
            let slow = time.with_timezone(&zone).format("%Y-%m-%dT%H:%M:%S%.6f%:z");
            assert_eq!(Stamp::Iso(time, zone).to_string(), slow.to_string());

            let nanos = Nanos(random.i64(-1_000_000_000_000..1_000_000_000_000) >> random.u8(..20));
            assert_eq!(
                Decimal::<9>(nanos).to_string(),
                format!("{:.9}", nanos.seconds())
            );
        }
    }

    #[test]
    fn edges() {
        for (nanos, text) in [
            (0, "0.000"),
            (-400_000, "0.000"),
            (999_500_000, "1.000"),
            (i64::MIN, "-9223372036.855"),
        ] {
            assert_eq!(Decimal::<3>(Nanos(nanos)).to_string(), text);
        }
        let zone = FixedOffset::west_opt(1_800).unwrap();
        assert_eq!(
            Stamp::Long(Time::UNIX_EPOCH, zone).to_string(),
            "1969-12-31 23:30:00-00:30"
        );
    }
}
