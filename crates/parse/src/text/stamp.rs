//! `[04/Mar/2025:10:04:48.123456789 +0000]`

use chrono::NaiveDate;

use super::number::{NANOS, fraction, unsigned};

pub(crate) struct Stamp {
    pub time: i64,
    pub whole_seconds: bool,
}

/// Keeps the last line's minute and offset, which the next line nearly always shares.
#[derive(Default)]
pub(crate) struct Stamps {
    minute: Option<([u8; 19], i64)>,
    offset: Option<([u8; 7], usize, i64)>,
}

impl Stamps {
    /// Of the last stamp, in seconds east of UTC.
    pub fn zone(&self) -> Option<i64> {
        self.offset.map(|(.., offset)| offset)
    }

    #[inline(always)]
    pub fn read<'a>(&mut self, line: &'a [u8]) -> Option<(Stamp, &'a [u8])> {
        let (text, [tens @ b'0'..=b'6', ones @ b'0'..=b'9', rest @ ..]) =
            line.split_first_chunk()?
        else {
            return None;
        };
        let minute = match &self.minute {
            Some((known, minute)) if known == text => *minute,
            _ => self.minute.insert((*text, minute(text)?)).1,
        };
        let (nanos, rest, whole_seconds) = match rest {
            [b'.', digits @ ..] => fraction(digits).map(|(nanos, rest)| (nanos, rest, false))?,
            _ => (0, rest, true),
        };
        // Seven bytes hold all the digits of any offset.
        let rest = rest.strip_prefix(b" ")?;
        let text = rest.first_chunk()?;
        let (length, offset) = match &self.offset {
            Some((known, length, offset)) if known == text => (*length, *offset),
            _ => {
                let (length, offset) = offset(text)?;
                self.offset = Some((*text, length, offset));
                (length, offset)
            }
        };
        let seconds = minute + i64::from((tens - b'0') * 10 + (ones - b'0')) - offset;
        Some((
            Stamp {
                time: seconds * NANOS + nanos,
                whole_seconds,
            },
            rest[length..].strip_prefix(b"]")?,
        ))
    }
}

/// `[04/Mar/2025:10:04:` as seconds, as if it were UTC.
#[cold]
fn minute(text: &[u8; 19]) -> Option<i64> {
    const MONTHS: &[u8] = b"JanFebMarAprMayJunJulAugSepOctNovDec";
    let number = |from: usize, to: usize| match unsigned(&text[from..to])? {
        (number, []) => Some(number as u32),
        _ => None,
    };
    let punctuation = [0, 3, 7, 12, 15, 18].map(|at| text[at]);
    let month = MONTHS
        .chunks(3)
        .position(|name| name.eq_ignore_ascii_case(&text[4..7]))?;
    let year =
        number(8, 12).filter(|year| (1970..2200).contains(year) && &punctuation == b"[//:::")?;
    let date = NaiveDate::from_ymd_opt(year as i32, month as u32 + 1, number(1, 3)?)?;
    Some(
        date.and_hms_opt(number(13, 15)?, number(16, 18)?, 0)?
            .and_utc()
            .timestamp(),
    )
}

/// The length of the offset at the start of `text`, and its seconds east of UTC.
#[cold]
fn offset(text: &[u8; 7]) -> Option<(usize, i64)> {
    let sign = match text[0] {
        b'+' => 1,
        b'-' => -1,
        _ => return None,
    };
    let (hours @ ..24, []) = unsigned(&text[1..3])? else {
        return None;
    };
    let digits = text[3..].strip_prefix(b":").unwrap_or(&text[3..]);
    let (number, rest) = unsigned(digits)?;
    let seconds = match digits.len() - rest.len() {
        2 if number < 60 => number * 60,
        // Builds from before March 2024 write what is left of the hour in seconds.
        3 | 4 if number < 3600 => number,
        _ => return None,
    };
    Some((
        text.len() - rest.len(),
        sign * (hours * 3600 + seconds) as i64,
    ))
}
