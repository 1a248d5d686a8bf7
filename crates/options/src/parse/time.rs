use chrono::{Datelike, FixedOffset, NaiveDate, NaiveTime, TimeDelta};
use dslag_model::Time;

use super::Invalid;

/// A time as typed, which may still lack its zone or its time of day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TypedTime {
    date: NaiveDate,
    clock: Option<NaiveTime>,
    zone: Option<FixedOffset>,
}

impl TypedTime {
    /// As the start of a range: a date alone means its first instant.
    pub fn start(self, default_zone: FixedOffset) -> Time {
        self.resolve(NaiveTime::MIN, default_zone)
    }

    /// As the end of a range: a date alone means its last instant.
    pub fn end(self, default_zone: FixedOffset) -> Time {
        self.resolve(NaiveTime::MIN - TimeDelta::nanoseconds(1), default_zone)
    }

    /// Far times, such as dsconf's default end in 9999, are clamped to 1970 to 2200. That leaves
    /// room to compute with them in 64 bits of nanoseconds.
    fn resolve(self, default_clock: NaiveTime, default_zone: FixedOffset) -> Time {
        const YEAR_2200: i64 = 7_258_118_400_000_000_000;
        let latest = Time::from_timestamp_nanos(YEAR_2200);
        let local = self.date.and_time(self.clock.unwrap_or(default_clock));
        let utc = local.checked_sub_offset(self.zone.unwrap_or(default_zone));
        utc.unwrap_or(local)
            .and_utc()
            .clamp(Time::UNIX_EPOCH, latest)
    }
}

/// Resolves the two ends of a range, which must be in order.
pub fn range(
    start: Option<TypedTime>,
    end: Option<TypedTime>,
    zone: FixedOffset,
) -> Result<(Option<Time>, Option<Time>), Invalid> {
    match (
        start.map(|time| time.start(zone)),
        end.map(|time| time.end(zone)),
    ) {
        (Some(start), Some(end)) if start > end => Err(Invalid(format!(
            "the start time, {}, is after the end time, {}\n  Swap them, or check their dates and zones.",
            start.with_timezone(&zone),
            end.with_timezone(&zone),
        ))),
        range => Ok(range),
    }
}

/// Reads `2026-12-20`, `2026-12-20 10:00[:00[.5]]`, RFC 3339, or a stamp pasted from a log.
pub fn time(text: &str) -> Result<TypedTime, Invalid> {
    const ADVICE: &str = "Write it as 2026-12-20 10:00, 2026-12-20, 2026-12-20T10:00:00-05:00 or [20/Dec/2026:10:00:00 -0500].";
    let stamp = text.trim().trim_start_matches('[');
    let stamp = stamp.split_once(']').map_or(stamp, |(stamp, _line)| stamp);
    typed_time(stamp.trim()).ok_or_else(|| Invalid::new(text, "a time", ADVICE))
}

fn typed_time(text: &str) -> Option<TypedTime> {
    let (date, rest) = ["%Y-%m-%d", "%Y/%m/%d", "%d/%b/%Y"]
        .iter()
        .find_map(|format| NaiveDate::parse_and_remainder(text, format).ok())
        // chrono would read 20-12-26 as a day in the year 20.
        .filter(|(date, _)| date.year() >= 1000)?;
    if rest.is_empty() {
        return Some(TypedTime {
            date,
            clock: None,
            zone: None,
        });
    }
    let rest = rest.strip_prefix([' ', 'T', 't', ':', '_'])?.trim_start();
    let (clock, rest) = ["%H:%M:%S%.f", "%H:%M"]
        .iter()
        .find_map(|format| NaiveTime::parse_and_remainder(rest, format).ok())?;
    let zone = match rest.trim() {
        "" => None,
        zone if zone.starts_with(|c: char| c.is_ascii_digit()) => return None,
        zone => Some(offset(zone).ok()?),
    };
    Some(TypedTime {
        date,
        clock: Some(clock),
        zone,
    })
}

/// Reads `-0500`, `+05:30`, `+13`, `Z`, `UTC` or `UTC-5`.
pub fn offset(text: &str) -> Result<FixedOffset, Invalid> {
    offset_seconds(&text.trim().to_uppercase().replace('−', "-"))
        .and_then(FixedOffset::east_opt)
        .ok_or_else(|| {
            Invalid::new(
                text,
                "a UTC offset",
                "Write it as -0500, +05:30 or +1300, within 14 hours of UTC.",
            )
        })
}

fn offset_seconds(text: &str) -> Option<i32> {
    if matches!(text, "Z" | "UTC" | "GMT") {
        return Some(0);
    }
    let text = text.trim_start_matches("UTC").trim_start_matches("GMT");
    let (sign, digits) = match text.strip_prefix('-') {
        Some(digits) => (-1, digits),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    };
    if !digits
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b':')
    {
        return None;
    }
    let number = |digits: &str| digits.parse::<u16>().ok().map(i32::from);
    let (hours, seconds) = match (digits.split_once(':'), digits.len()) {
        (Some((hours, minutes)), _) if minutes.len() == 2 => (hours, number(minutes)? * 60),
        (None, 1 | 2) => (digits, 0),
        (None, length @ (3 | 4)) => (&digits[..length - 2], number(&digits[length - 2..])? * 60),
        // Older servers log +05:30 as +051800: hours, then seconds.
        (None, 6) => (
            &digits[..2],
            number(&digits[2..]).filter(|seconds| seconds % 900 == 0)?,
        ),
        _ => return None,
    };
    let total = number(hours)? * 3_600 + seconds;
    (seconds < 3_600 && total <= 14 * 3_600).then_some(sign * total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets() {
        let cases = [
            ("-0500", -300),
            ("+05:30", 330),
            ("+1300", 780),
            ("0530", 330),
            ("+5:45", 345),
            ("-3", -180),
            ("z", 0),
            ("UTC+2", 120),
            ("-031800", -210),
            ("-0030", -30),
        ];
        for (text, minutes) in cases {
            assert_eq!(
                offset(text).unwrap().local_minus_utc(),
                minutes * 60,
                "{text}"
            );
        }
        for text in ["", "+", "+2500", "+0560", "EST", "+05:3", "+5.5", "+053000"] {
            assert!(offset(text).is_err(), "{text}");
        }
    }

    #[test]
    fn one_instant_in_every_spelling() {
        let zone = offset("-0500").unwrap();
        for text in [
            "2026-12-20 10:00",
            " 2026-12-20  10:00:00 ",
            "2026/12/20 10:00:00.000",
            "2026-12-20T15:00:00Z",
            "2026-12-20t16:00+01:00",
            "2026-12-20 15:00:00 UTC",
            "2026-12-20T20:30:00.000000000 +0530",
            "20/Dec/2026:10:00:00",
            "[20/Dec/2026:20:30:00.000000000 +051800]",
            "[20/Dec/2026:15:00:00 +0000] conn=7 op=5 RESULT err=0",
        ] {
            assert_eq!(
                time(text).unwrap().end(zone).to_rfc3339(),
                "2026-12-20T15:00:00+00:00",
                "{text}"
            );
        }
        for text in [
            "",
            "yesterday",
            "2026-02-30",
            "2026-12-20 25:00",
            "2026-12-20 10:00:61",
            "20-12-26",
            "12/11/2026",
            "10:00",
        ] {
            assert!(time(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_date_alone_is_the_whole_day() {
        let (day, zone) = (time("2026-12-20").ok(), offset("+0100").unwrap());
        let (start, end) = range(day, day, zone).unwrap();
        assert_eq!(start.unwrap().to_rfc3339(), "2026-12-19T23:00:00+00:00");
        assert_eq!(
            end.unwrap().to_rfc3339(),
            "2026-12-20T22:59:59.999999999+00:00"
        );
        assert!(range(time("2026-12-21").ok(), day, zone).is_err());
    }

    #[test]
    fn the_far_future_fits_in_nanoseconds() {
        let end = time("9999-12-31 23:59:59")
            .unwrap()
            .end(offset("-1200").unwrap());
        assert!(end.timestamp_nanos_opt().is_some());
    }
}
