//! Change sequence numbers, which logs, datasets and results all share.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A change sequence number. Unique within one suffix only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Csn {
    /// Not a clock: it can run hours ahead.
    pub seconds: u32,
    pub sequence: u16,
    pub replica_id: u16,
    pub subsequence: u16,
}

#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not a CSN, which is 20 hexadecimal digits such as 67c6d040000000010000")]
pub struct InvalidCsn(String);

/// A one in each byte.
const EACH: u64 = 0x0101_0101_0101_0101;

/// Eight hexadecimal digits as a number, converted at once within one register.
#[inline(always)]
fn from_hex(digits: &[u8]) -> Option<u32> {
    let text = u64::from_be_bytes(*digits.first_chunk()?);
    let letters = text >> 6 & EACH;
    let nibbles = ((text & (EACH * 15)) + letters * 9) & (EACH * 15);
    let bytes = (nibbles | nibbles >> 4) & 0x00ff_00ff_00ff_00ff;
    let pairs = (bytes | bytes >> 8) & 0x0000_ffff_0000_ffff;
    (spell(nibbles) == text | letters << 5).then_some((pairs | pairs >> 16) as u32)
}

#[inline(always)]
fn to_hex(number: u32) -> [u8; 8] {
    let pairs = (u64::from(number) | u64::from(number) << 16) & 0x0000_ffff_0000_ffff;
    let bytes = (pairs | pairs << 8) & 0x00ff_00ff_00ff_00ff;
    spell((bytes | bytes << 4) & (EACH * 15)).to_be_bytes()
}

/// Turns each byte, which is below 16, into its digit.
#[inline(always)]
fn spell(nibbles: u64) -> u64 {
    let letters = (nibbles + EACH * 6) >> 4 & EACH;
    nibbles + EACH * u64::from(b'0') + letters * u64::from(b'a' - b'9' - 1)
}

impl Csn {
    /// Reads exactly 20 hexadecimal digits.
    #[inline(always)]
    pub fn parse(text: &[u8]) -> Option<Csn> {
        let text: &[u8; 20] = text.try_into().ok()?;
        let (middle, end) = (from_hex(&text[8..])?, from_hex(&text[12..])?);
        Some(Csn {
            seconds: from_hex(text)?,
            sequence: (middle >> 16) as u16,
            replica_id: middle as u16,
            subsequence: end as u16,
        })
    }

    /// The first 12 digits, seconds and sequence, as one number.
    pub fn tick(self) -> i64 {
        i64::from(self.seconds) << 16 | i64::from(self.sequence)
    }

    /// The 20 digits, as the server writes them.
    #[inline]
    pub fn digits(self) -> [u8; 20] {
        let mut digits = [0; 20];
        digits[12..].copy_from_slice(&to_hex(self.subsequence.into()));
        digits[..8].copy_from_slice(&to_hex(self.seconds));
        digits[8..16].copy_from_slice(&to_hex(
            u32::from(self.sequence) << 16 | u32::from(self.replica_id),
        ));
        digits
    }
}

impl FromStr for Csn {
    type Err = InvalidCsn;

    fn from_str(text: &str) -> Result<Csn, InvalidCsn> {
        Csn::parse(text.as_bytes()).ok_or_else(|| InvalidCsn(text.to_owned()))
    }
}

impl fmt::Display for Csn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(&self.digits()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_hexadecimal_digits_pass() {
        for (at, byte) in (0..20).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
            let mut text = *b"0123456789abcdef0f9a";
            text[at] = byte;
            let expected =
                u8::is_ascii_hexdigit(&byte).then(|| text.map(|digit| digit.to_ascii_lowercase()));
            assert_eq!(Csn::parse(&text).map(Csn::digits), expected);
        }
    }

    #[test]
    fn splits_and_prints() {
        let csn: Csn = "67C6D040000a00030001".parse().unwrap();
        assert_eq!(
            (csn.tick(), csn.replica_id, csn.subsequence),
            (0x67c6_d040_000a, 3, 1)
        );
        assert_eq!(csn.to_string(), "67c6d040000a00030001");
        for bad in [
            "",
            "67c6d040000a0003000",
            "67c6d040000a000300011",
            "67c6d040000g00030001",
        ] {
            assert!(bad.parse::<Csn>().is_err(), "{bad}");
        }
    }
}
