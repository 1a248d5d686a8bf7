//! Change sequence numbers.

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

const NOT_HEX: u8 = 0xff;
const HEX: [u8; 256] = {
    let mut table = [NOT_HEX; 256];
    let mut value = 0;
    while value < 16 {
        table[b"0123456789abcdef"[value] as usize] = value as u8;
        table[b"0123456789ABCDEF"[value] as usize] = value as u8;
        value += 1;
    }
    table
};

impl Csn {
    /// Reads exactly 20 hexadecimal digits.
    #[inline]
    pub fn parse(text: &[u8]) -> Option<Csn> {
        let text: &[u8; 20] = text.try_into().ok()?;
        let mut seen = 0;
        let mut number = |digits: &[u8]| {
            digits.iter().fold(0u32, |number, &digit| {
                seen |= HEX[digit as usize];
                number << 4 | u32::from(HEX[digit as usize])
            })
        };
        let csn = Csn {
            seconds: number(&text[..8]),
            sequence: number(&text[8..12]) as u16,
            replica_id: number(&text[12..16]) as u16,
            subsequence: number(&text[16..]) as u16,
        };
        (seen != NOT_HEX).then_some(csn)
    }

    /// The first 12 digits, seconds and sequence, as one number.
    pub fn tick(self) -> i64 {
        i64::from(self.seconds) << 16 | i64::from(self.sequence)
    }

    /// The 20 digits, as the server writes them.
    pub fn digits(self) -> [u8; 20] {
        let number = (self.tick() as u128) << 32
            | u128::from(self.replica_id) << 16
            | u128::from(self.subsequence);
        std::array::from_fn(|at| b"0123456789abcdef"[(number >> (76 - 4 * at)) as usize & 15])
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
