//! Numbers at the start of a slice. Each function also returns what follows.

pub(super) const NANOS: i64 = 1_000_000_000;

/// Up to 18 digits, which fit an `i64`.
#[inline(always)]
pub(super) fn unsigned(text: &[u8]) -> Option<(u64, &[u8])> {
    if let Some(&eight) = text.first_chunk() {
        let (digits, others) = split_digits(eight);
        let count = others.trailing_zeros() / 8;
        if (1..8).contains(&count) {
            return Some((convert(digits << (64 - 8 * count)), &text[count as usize..]));
        }
    }
    let (mut number, mut rest) = (0u64, text);
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        number = number
            .wrapping_mul(10)
            .wrapping_add(u64::from(digit - b'0'));
        rest = after;
    }
    (1..=18)
        .contains(&(text.len() - rest.len()))
        .then_some((number, rest))
}

#[inline(always)]
pub(super) fn signed(text: &[u8]) -> Option<(i64, &[u8])> {
    match text {
        [b'-', digits @ ..] => unsigned(digits).map(|(number, rest)| (-(number as i64), rest)),
        _ => unsigned(text).map(|(number, rest)| (number as i64, rest)),
    }
}

/// The digits after a decimal point, as nanoseconds.
#[inline(always)]
pub(super) fn fraction(text: &[u8]) -> Option<(i64, &[u8])> {
    if let Some((eight, [ninth @ b'0'..=b'9', rest @ ..])) = text.split_first_chunk()
        && !rest.first().is_some_and(u8::is_ascii_digit)
        && let Some(number) = eight_digits(*eight)
    {
        return Some((number as i64 * 10 + i64::from(ninth - b'0'), rest));
    }
    let (number, rest) = unsigned(text)?;
    let nanos = match (text.len() - rest.len()) as u32 {
        digits @ ..=9 => number * 10u64.pow(9 - digits),
        // Some versions pad a count of nanoseconds to ten digits.
        10 => number,
        digits => number / 10u64.pow(digits - 9),
    };
    Some((nanos as i64, rest))
}

/// Seconds as nanoseconds. Negative garbage is `None`.
#[inline(always)]
pub(super) fn duration(text: &[u8]) -> Option<(i64, &[u8])> {
    let (seconds, rest) = match text {
        [digit @ b'0'..=b'9', b'.', ..] => (u64::from(digit - b'0'), &text[1..]),
        _ => unsigned(text)?,
    };
    let (nanos, rest) = match rest {
        [b'.', digits @ ..] => fraction(digits)?,
        _ => (0, rest),
    };
    Some((
        (seconds as i64).checked_mul(NANOS)?.checked_add(nanos)?,
        rest,
    ))
}

/// Exactly `d.ddddddddd`, as nanoseconds.
#[inline(always)]
pub(super) fn short_duration(text: &[u8; 11]) -> Option<i64> {
    let [seconds @ b'0'..=b'9', b'.', eight @ .., ninth @ b'0'..=b'9'] = *text else {
        return None;
    };
    Some(
        i64::from(seconds - b'0') * NANOS
            + eight_digits(eight)? as i64 * 10
            + i64::from(ninth - b'0'),
    )
}

#[inline(always)]
fn eight_digits(text: [u8; 8]) -> Option<u64> {
    let (digits, others) = split_digits(text);
    (others == 0).then(|| convert(digits))
}

/// Each byte's value as a digit, and bits that are set from the first byte that is none.
#[inline(always)]
fn split_digits(text: [u8; 8]) -> (u64, u64) {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let digits = u64::from_le_bytes(text) ^ (EACH * 0x30);
    (
        digits,
        (digits | digits.wrapping_add(EACH * 6)) & (EACH * 0xf0),
    )
}

/// Eight digits at once, within one register.
#[inline(always)]
fn convert(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}
