//! The control that a sender attaches to each replicated write.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::Csn;

pub const UPDATE_INFO_OID: &[u8] = b"2.16.840.1.113730.3.4.13";

const SEQUENCE: u8 = 0x30;
const OCTET_STRING: u8 = 0x04;

/// The CSN in the control's value: a BER sequence of the entry's unique id, the CSN, and more.
///
/// The value may be cut anywhere after the CSN, so the sequence's own length is not checked.
pub fn csn_in_control(ber: &[u8]) -> Option<Csn> {
    let (_, fields) = header(ber, SEQUENCE)?;
    let (len, unique_id) = header(fields, OCTET_STRING)?;
    let (len, csn) = header(unique_id.get(len..)?, OCTET_STRING)?;
    Csn::parse(csn.get(..len)?)
}

/// The same from the inside of a JSON string of base64, in which `/` is written `\/`.
pub fn csn_in_base64(raw: &[u8]) -> Option<Csn> {
    // The CSN ends 65 bytes in, or 73 if every length has the long form.
    const ENOUGH: usize = 112;
    let mut digits = [0; ENOUGH];
    let mut len = 0;
    let kept = raw.iter().filter(|&&byte| byte != b'\\');
    for (slot, &digit) in digits.iter_mut().zip(kept) {
        *slot = digit;
        len += 1;
    }
    let mut ber = [0; ENOUGH / 4 * 3];
    let len = STANDARD
        .decode_slice(&digits[..len / 4 * 4], &mut ber)
        .ok()?;
    csn_in_control(&ber[..len])
}

/// The length of an element with this tag, and the bytes from its content on.
fn header(ber: &[u8], tag: u8) -> Option<(usize, &[u8])> {
    match *ber.strip_prefix(&[tag])? {
        [len @ 0..=0x7f, ref content @ ..] => Some((len.into(), content)),
        [form @ 0x81..=0x84, ref rest @ ..] => {
            let (digits, content) = rest.split_at_checked(usize::from(form & 0x7f))?;
            let len = digits
                .iter()
                .fold(0, |len, &digit| len << 8 | usize::from(digit));
            Some((len, content))
        }
        _ => None,
    }
}
