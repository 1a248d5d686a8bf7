use dslag_model::Nanos;

use super::Invalid;

/// A century, which leaves room to add a duration to a time without overflow.
const LONGEST_SECONDS: f64 = 100.0 * 365.0 * 86_400.0;

/// Reads `90` (seconds), `500ms`, `5m`, `1h30m` or `-4.5`.
pub fn duration(text: &str) -> Result<Nanos, Invalid> {
    seconds(&text.trim().to_lowercase())
        .filter(|seconds| seconds.abs() <= LONGEST_SECONDS)
        .map(Nanos::from_seconds)
        .ok_or_else(|| {
            Invalid::new(
                text,
                "a duration",
                "Write seconds, or add a unit: 90, 500ms, 5m, 1h30m, 7d.",
            )
        })
}

/// Reads how long data is kept: `90d`, `12w` or `36h`. What is older is deleted, so a number without a unit is refused.
/// So is `m`, which people write for months as well as for minutes.
pub fn retention(text: &str) -> Result<Nanos, Invalid> {
    const HOUR: f64 = 3_600.0;
    const DAY: Nanos = Nanos(86_400 * Nanos::SECOND);
    let lower = text.trim().to_lowercase();
    let mut units = lower
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|unit| !unit.is_empty())
        .peekable();
    let is_plain = units.peek().is_some() && units.all(|unit| seconds_in(unit) >= Some(HOUR));
    let advice = "Write at least a day, in hours, days or weeks: 36h, 90d, 26w.";
    (duration(text)
        .ok()
        .filter(|length| is_plain && *length >= DAY))
    .ok_or_else(|| Invalid::new(text, "a time to keep data for", advice))
}

fn seconds(text: &str) -> Option<f64> {
    if let Ok(seconds) = text.parse() {
        return Some(seconds);
    }
    let (sign, mut rest) = match text.strip_prefix('-') {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    let mut total = 0.0;
    loop {
        let (number, unit, after) = number_and_unit(rest)?;
        total += number * seconds_in(unit)?;
        rest = after;
        if rest.is_empty() {
            return Some(sign * total);
        }
    }
}

fn seconds_in(unit: &str) -> Option<f64> {
    Some(match unit {
        "ns" => 1e-9,
        "us" | "µs" | "μs" => 1e-6,
        "ms" | "msec" => 1e-3,
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hrs" | "hour" | "hours" => 3_600.0,
        "d" | "day" | "days" => 86_400.0,
        "w" | "week" | "weeks" => 604_800.0,
        _ => return None,
    })
}

/// Reads a number of bytes above zero: `512M`, `1.5GiB`, `2 gb`. Every unit is a power of 1,024.
pub fn size(text: &str) -> Result<usize, Invalid> {
    let bytes = || {
        let lower = text.trim().to_lowercase();
        let (number, unit, "") = number_and_unit(&lower)? else {
            return None;
        };
        let prefix = unit.trim_end_matches('b').trim_end_matches('i');
        let power = ["", "k", "m", "g", "t"]
            .iter()
            .position(|known| *known == prefix)?;
        Some((number * 1024_f64.powi(power as i32)) as usize).filter(|bytes| *bytes > 0)
    };
    bytes().ok_or_else(|| Invalid::new(text, "a size", "Write it as 512M or 2G."))
}

fn number_and_unit(text: &str) -> Option<(f64, &str, &str)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number = text[..text.len() - rest.len()].parse().ok()?;
    let rest = rest.trim_start();
    let after = rest.trim_start_matches(char::is_alphabetic);
    Some((
        number,
        &rest[..rest.len() - after.len()],
        after.trim_start(),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations() {
        let cases = [
            ("90", 90.0),
            ("1e-3", 0.001),
            ("500ms", 0.5),
            (" 5 M ", 300.0),
            ("1h30m", 5400.0),
            ("1 hour 1 sec", 3601.0),
            ("-4s", -4.0),
            ("+7.5", 7.5),
            (".5d", 43_200.0),
        ];
        for (text, seconds) in cases {
            assert_eq!(duration(text), Ok(Nanos::from_seconds(seconds)), "{text}");
        }
        for text in [
            "", "-", "m", "5x", "1h30", "1,5", "nan", "inf", "1e30", "1..2s",
        ] {
            assert!(duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn what_deletes_needs_a_plain_unit_and_a_day() {
        for text in ["90d", "1 day", "24h", "26 weeks", "1d12h"] {
            assert_eq!(retention(text), duration(text), "{text}");
        }
        for text in [
            "90", "9000000", "1e9", "6M", "6000m", "23h", "0d", "-90d", "1d6m", "6mo",
        ] {
            assert!(retention(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes() {
        for (text, bytes) in [
            ("512M", 512 << 20),
            ("1.5GiB", 3 << 29),
            ("2 gb", 2 << 30),
            ("4096", 4096),
        ] {
            assert_eq!(size(text), Ok(bytes), "{text}");
        }
        for text in ["", "0", "-1G", "lots", "1X", "1G1"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
