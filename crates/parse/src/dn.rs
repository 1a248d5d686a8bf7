//! Distinguished names in a normal form that ignores case, spaces and the spelling of escapes.
//!
//! In normal form every character that has a meaning in a DN is written as `\xx` inside a value,
//! so each comma separates two RDNs and "is under" is a comparison of string ends.

use crate::decode;

/// The normal form of `dn`. Text that is no DN is treated as far as it resembles one.
pub fn normalize(dn: &str) -> String {
    let mut normal = String::new();
    normalize_into(dn, &mut normal, &mut Vec::new());
    normal
}

/// Whether `dn` is a non-empty list of `attribute=value` parts with whole escapes and quotes.
pub fn is_valid(dn: &str) -> bool {
    normalize_into(dn, &mut String::new(), &mut Vec::new())
}

/// A normal DN less its first RDN. It stays whole if that RDN is the only one or is of a type
/// that names suffixes, so that a suffix's own entry falls in its suffix.
#[inline]
pub fn branch(normal: &str) -> &str {
    match normal.as_bytes() {
        [b'd', b'c', b'=', ..]
        | [b'o', b'u', b'=', ..]
        | [b's', b't', b'=', ..]
        | [b'o' | b'c' | b'l', b'=', ..] => normal,
        bytes => memchr::memchr(b',', bytes).map_or(normal, |comma| &normal[comma + 1..]),
    }
}

/// Whether a normal DN is `suffix`, also normal, or lies under it.
pub fn is_under(normal: &str, suffix: &str) -> bool {
    normal
        .strip_suffix(suffix)
        .is_some_and(|rest| rest.is_empty() || rest.ends_with(','))
}

/// A normal DN itself, and then each one above it.
pub fn ancestors(normal: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(normal), |dn| Some(dn.split_once(',')?.1))
}

/// The normal DN that a MODRDN gives an entry. `new_name` is an RDN, or a whole DN if the entry moves.
pub fn renamed(normal: &str, new_name: &str) -> String {
    let name = normalize(new_name);
    match normal.split_once(',') {
        Some((_, parent)) if !name.contains(',') => format!("{name},{parent}"),
        _ => name,
    }
}

/// Normalises many DNs without allocating for each.
#[derive(Default)]
pub struct Normalizer {
    normal: String,
    value: Vec<u8>,
}

impl Normalizer {
    /// The normal form of `dn`, unless that is `dn` itself.
    #[inline]
    pub fn respell(&mut self, dn: &str) -> Option<&str> {
        if is_plainly_normal(dn.as_bytes()) {
            return None;
        }
        normalize_into(dn, &mut self.normal, &mut self.value);
        (self.normal != dn).then_some(&self.normal)
    }
}

/// A quick test that passes only for DNs that are their own normal form, and for most of those.
#[inline]
fn is_plainly_normal(dn: &[u8]) -> bool {
    let is_plain = |byte: u8| {
        (byte.wrapping_sub(b'a') < 26)
            | (byte.wrapping_sub(b',') < 14)
            | (byte == b'=')
            | (byte == b'_')
            | (byte == b'@')
    };
    // Whole blocks without early exit are vectorised. The last one overlaps the others.
    let are_plain = |block: &[u8; 16]| {
        block
            .iter()
            .fold(true, |plain, &byte| plain & is_plain(byte))
    };
    match dn.last_chunk() {
        Some(last) => are_plain(last) && dn.as_chunks().0.iter().all(are_plain),
        None => dn.iter().copied().all(is_plain),
    }
}

/// Replaces `normal`, using `value` as scratch space, and tells whether `dn` was valid.
fn normalize_into(dn: &str, normal: &mut String, value: &mut Vec<u8>) -> bool {
    normal.clear();
    let (mut rest, mut valid) = (dn.as_bytes(), true);
    let (mut rdn_start, mut multi_valued) = (0, false);
    loop {
        let end = rest
            .iter()
            .position(|byte| b"=,;+".contains(byte))
            .unwrap_or(rest.len());
        let attribute = rest[..end].trim_ascii();
        valid &= attribute.first().is_some_and(u8::is_ascii_alphanumeric)
            && attribute
                .iter()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(byte));
        push_folded(attribute, normal);
        rest = &rest[end..];
        if let [b'=', after @ ..] = rest {
            rest = after;
            valid &= unescape(&mut rest, value);
            normal.push('=');
            push_folded(value, normal);
        } else {
            valid = false;
        }
        if let [b'+', after @ ..] = rest {
            normal.push('+');
            (rest, multi_valued) = (after, true);
            continue;
        }
        if std::mem::take(&mut multi_valued) {
            let rdn = normal.split_off(rdn_start);
            let mut parts: Vec<&str> = rdn.split('+').collect();
            parts.sort_unstable();
            normal.push_str(&parts.join("+"));
        }
        let [_, after @ ..] = rest else { return valid };
        normal.push(',');
        (rest, rdn_start) = (after, normal.len());
    }
}

/// Moves one value from `rest` to `value`, and tells whether its escapes and quotes were whole.
fn unescape(rest: &mut &[u8], value: &mut Vec<u8>) -> bool {
    value.clear();
    *rest = rest.trim_ascii_start();
    let mut quoted = rest.first() == Some(&b'"');
    *rest = &rest[usize::from(quoted)..];
    let hex = |digit: u8| char::from(digit).to_digit(16).unwrap_or(0) as u8;
    loop {
        *rest = match *rest {
            [] => return !quoted,
            [b',' | b';' | b'+', ..] if !quoted => return true,
            [b'\\'] => {
                *rest = &[];
                return false;
            }
            [b'"', after @ ..] if quoted => {
                quoted = false;
                after
            }
            [b'\\', high, low, after @ ..]
                if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() =>
            {
                value.push(hex(*high) << 4 | hex(*low));
                after
            }
            [b'\\', byte, after @ ..] | [byte, after @ ..] => {
                value.push(*byte);
                after
            }
        }
    }
}

/// Appends a value in lower case, trimmed, with single spaces and with its escapes respelled.
fn push_folded(value: &[u8], normal: &mut String) {
    let (start, mut space) = (normal.len(), false);
    for character in decode(value).chars() {
        if character.is_ascii_whitespace() {
            space = normal.len() > start;
            continue;
        }
        if std::mem::take(&mut space) {
            normal.push(' ');
        }
        match character {
            ',' | ';' | '+' | '"' | '\\' | '\0'..='\x1f' => {
                normal.push('\\');
                normal.extend([4, 0].map(|shift| {
                    char::from(b"0123456789abcdef"[character as usize >> shift & 15])
                }));
            }
            ' '..='~' => normal.push(character.to_ascii_lowercase()),
            _ => normal.extend(character.to_lowercase()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_dn_agree() {
        for (dn, normal) in [
            (" DC = Example , dc=COM ", "dc=example,dc=com"),
            (r"cn=Doe\, John;o=X", r"cn=doe\2c john,o=x"),
            (r"cn=Doe\2C  John,o=X", r"cn=doe\2c john,o=x"),
            (r#"cn="Doe, John",o=X"#, r"cn=doe\2c john,o=x"),
            (r"cn=dc\3Dexample\2Cdc\3Dcom", r"cn=dc=example\2cdc=com"),
            (r"cn=Ren\C3\89e", "cn=renée"),
            ("sn=B+cn=A,o=x", "cn=a+sn=b,o=x"),
        ] {
            assert_eq!(normalize(dn), normal);
            assert!(is_valid(dn), "{dn}");
        }
    }

    #[test]
    fn other_text_is_invalid() {
        for text in [
            "",
            "example.com",
            "dc=a,",
            "dc=a,,dc=b",
            "=a",
            "a b=c",
            "cn=a\\",
            "cn=\"a",
        ] {
            assert!(!is_valid(text), "{text}");
        }
    }

    #[test]
    fn a_suffix_entry_is_in_its_own_branch() {
        assert_eq!(branch("uid=a,ou=people,dc=x"), "ou=people,dc=x");
        assert_eq!(branch("dc=example,dc=com"), "dc=example,dc=com");
        assert_eq!(branch("cn=changelog"), "cn=changelog");
        assert!(is_under("uid=a,dc=x", "dc=x") && is_under("dc=x", "dc=x"));
        assert!(!is_under("uid=a,adc=x", "dc=x"));
        assert!(!is_under(&normalize(r"cn=a\,dc=x"), "dc=x"));
    }

    #[test]
    fn the_normal_form_is_stable_and_the_quick_test_is_sound() {
        let alphabet: Vec<char> = "aZ2c=,;+\"\\ é-".chars().collect();
        let mut dice = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let text: String = (0..dice.usize(..12))
                .filter_map(|_| dice.choice(&alphabet))
                .collect();
            let normal = normalize(&text);
            if is_valid(&text) {
                assert_eq!(normalize(&normal), normal, "{text}");
            }
            if is_plainly_normal(text.as_bytes()) {
                assert_eq!(normal, text);
            }
        }
    }
}
