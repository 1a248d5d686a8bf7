//! The attributes that hold a secret, and their values in a search filter.

use std::ops::Range;

/// How the names of such attributes end. The last is the OID of `userPassword`.
const ENDINGS: [&str; 15] = [
    "password",
    "passwd",
    "pwd",
    "pw",
    "passphrase",
    "credential",
    "credentials",
    "secret",
    "key",
    "nthash",
    "passwordhistory",
    "pwdhistory",
    "krbextradata",
    "pkcs12",
    "2.5.4.35",
];

/// Whether a text ends in the name of one.
pub(crate) fn is_secret_attribute(name: &[u8]) -> bool {
    let ends_in = |ending: &&str| {
        let start = name.len().checked_sub(ending.len());
        start.is_some_and(|start| name[start..].eq_ignore_ascii_case(ending.as_bytes()))
    };
    // Every search's filter comes here, and most of its names end in another letter.
    name.last()
        .is_some_and(|last| b"adehlstwy25".contains(&last.to_ascii_lowercase()))
        && ENDINGS.iter().any(ends_in)
}

/// Where a filter, or a part of a line that has one, compares such an attribute with something.
fn values(filter: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let starts = [0]
        .into_iter()
        .chain(memchr::memchr2_iter(b'(', b'"', filter).map(|at| at + 1));
    let mut end = 0;
    starts.filter_map(move |start| {
        let item = filter.get(start..).filter(|_| start >= end)?;
        let name = item.iter().position(|byte| b"=~<>:;()\"".contains(byte))?;
        if b"()\"".contains(&item[name]) || !is_secret_attribute(item[..name].trim_ascii_end()) {
            return None;
        }
        let value = start + memchr::memchr(b'=', item)? + 1;
        // A value has its own parentheses escaped.
        end = memchr::memchr(b')', &filter[value..]).map_or(filter.len(), |length| value + length);
        (!matches!(&filter[value..end], b"" | b"*")).then_some(value..end)
    })
}

/// Appends a filter with `…` in place of each secret.
pub(crate) fn push_filter(text: &mut String, filter: &str) {
    let mut rest = 0;
    for value in values(filter.as_bytes()) {
        text.extend([&filter[rest..value.start], "…"]);
        rest = value.end;
    }
    text.push_str(&filter[rest..]);
}

/// Overwrites the secrets in the first part of a line, which keeps its length so that it still fits its rest.
pub fn blot_out(line: &mut [u8]) {
    let Some(start) = memchr::memmem::find(line, b"filter") else {
        return;
    };
    let filter = &mut line[start..];
    for value in Vec::from_iter(values(filter)) {
        filter[value].fill(b'x');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stored(filter: &str) -> String {
        let mut text = String::new();
        push_filter(&mut text, filter);
        text
    }

    #[test]
    fn only_the_values_of_secret_attributes_go() {
        for (filter, expected) in [
            (
                "(&(uid=ann)(userPassword=hush))",
                "(&(uid=ann)(userPassword=…))",
            ),
            (
                "(|(USERPASSWORD;x~=h\\29u\"sh)(krbMKey:2.5.13.17:=hush)(cn=a))",
                "(|(USERPASSWORD;x~=…)(krbMKey:2.5.13.17:=…)(cn=a))",
            ),
            ("unicodePwd=hush", "unicodePwd=…"),
            ("(2.5.4.35>=hush...", "(2.5.4.35>=…"),
        ] {
            assert_eq!(stored(filter), expected);
        }
        for filter in [
            "(&(userPassword=*)(cn=password))",
            "(krbPasswordExpiration<=20270101000000Z)",
            "(cn=\"key\")(sn=a)",
        ] {
            assert_eq!(stored(filter), filter);
        }
        assert!(
            ENDINGS
                .iter()
                .all(|name| is_secret_attribute(name.as_bytes()))
        );
    }

    #[test]
    fn no_secret_survives_any_filter_around_it_or_any_cut() {
        let parts = [
            "(",
            ")",
            "&",
            "|",
            "(cn=é)",
            "\"",
            "=",
            "(key",
            "(userPassword=*)",
            ":",
            "\\28",
        ];
        let mut dice = fastrand::Rng::with_seed(1);
        for _ in 0..5_000 {
            let mut noise = || {
                String::from_iter((0..dice.usize(..5)).map(|_| parts[dice.usize(..parts.len())]))
            };
            let filter = format!("{}(userPassword=zzzz){}", noise(), noise());
            assert!(!stored(&filter).contains('z'), "{filter}");
            let mut line = format!("op=1 SRCH filter=\"{filter}\"").into_bytes();
            line.truncate(dice.usize(..=line.len()));
            blot_out(&mut line);
            assert!(!line.contains(&b'z'), "{filter}");
        }
    }
}
