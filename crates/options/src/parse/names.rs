use std::net::IpAddr;

use crate::ClockOffsets;

use super::{Invalid, duration};

/// Checks that a suffix is a DN, and trims it. Its case and inner spacing are the analysis's to ignore.
pub fn suffix(text: &str) -> Result<String, Invalid> {
    let dn = text.trim();
    match rdns(dn).is_some_and(|rdns| rdns.into_iter().all(is_rdn)) {
        true => Ok(dn.to_owned()),
        false => Err(Invalid::new(
            text,
            "a DN",
            "Write a suffix as dc=example,dc=com, in quotes if it has spaces.",
        )),
    }
}

/// Splits at the commas that are neither escaped nor quoted.
fn rdns(dn: &str) -> Option<Vec<&str>> {
    let (mut escaped, mut quoted) = (false, false);
    let rdns = dn
        .split(|c| {
            let plain = !escaped;
            escaped = plain && c == '\\';
            quoted ^= plain && c == '"';
            plain && !quoted && c == ','
        })
        .collect();
    (!escaped && !quoted).then_some(rdns)
}

fn is_rdn(rdn: &str) -> bool {
    rdn.split_once('=').is_some_and(|(attribute, value)| {
        let attribute = attribute.trim();
        let named = attribute
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
        named && !attribute.is_empty() && !value.trim().is_empty()
    })
}

/// Reads `NAME=IP`.
pub fn address(text: &str) -> Result<(String, String), Invalid> {
    named(text)
        .and_then(|(name, address)| {
            let address: IpAddr = address.trim_matches(['[', ']']).parse().ok()?;
            Some((name, address.to_canonical().to_string()))
        })
        .ok_or_else(|| {
            Invalid::new(
                text,
                "a server with its address",
                "Write it as slapd-ldap1=192.0.2.11.",
            )
        })
}

/// Reads `auto`, or any number of `NAME=SECONDS`. No values leave the clocks as logged.
pub fn clock_offsets(values: &[impl AsRef<str>]) -> Result<ClockOffsets, Invalid> {
    const ADVICE: &str = "Write auto or none alone, or how far each server's clock is ahead: slapd-ldap1=7.5 slapd-ldap2=-400ms.";
    let given = |text: &str| {
        named(text)
            .and_then(|(name, offset)| Some((name, duration(offset).ok()?)))
            .ok_or_else(|| Invalid::new(text, "a server with its clock offset", ADVICE))
    };
    match values {
        [] => Ok(ClockOffsets::Auto),
        [only] if only.as_ref().trim().eq_ignore_ascii_case("none") => Ok(ClockOffsets::AsLogged),
        [only] if only.as_ref().trim().eq_ignore_ascii_case("auto") => Ok(ClockOffsets::Auto),
        _ => {
            let offsets: Result<_, _> = values.iter().map(|text| given(text.as_ref())).collect();
            offsets.map(ClockOffsets::Given)
        }
    }
}

fn named(text: &str) -> Option<(String, &str)> {
    let (name, value) = text.rsplit_once('=')?;
    let name = name.trim();
    (!name.is_empty()).then(|| (name.to_owned(), value.trim()))
}

#[cfg(test)]
mod tests {
    use dslag_model::Nanos;

    use super::*;

    #[test]
    fn suffixes() {
        for text in [
            "o=ipaca",
            "DC=Example, DC = Com",
            r"o=a\,b,c=US",
            r#"o="a,b",c=US"#,
        ] {
            assert_eq!(suffix(text).as_deref(), Ok(text));
        }
        for text in [
            "",
            "example.com",
            "dc=example,",
            "dc=,dc=com",
            "=x",
            "a b=c",
            r"o=a\",
            r#"o="a"#,
        ] {
            assert!(suffix(text).is_err(), "{text}");
        }
    }

    #[test]
    fn addresses_take_the_form_that_logs_have() {
        assert_eq!(
            address("a=[2001:DB8:0::1]"),
            Ok(("a".into(), "2001:db8::1".into()))
        );
        assert_eq!(
            address("a=::ffff:192.0.2.1"),
            Ok(("a".into(), "192.0.2.1".into()))
        );
        assert!(address("a=ldap.example.com").is_err());
    }

    #[test]
    fn auto_stands_alone() {
        assert_eq!(clock_offsets(&["AUTO"]), Ok(ClockOffsets::Auto));
        let given = ClockOffsets::Given(vec![("a".into(), Nanos(-400_000_000))]);
        assert_eq!(clock_offsets(&["a=-400ms"]), Ok(given));
        assert!(clock_offsets(&["auto", "a=1"]).is_err());
    }
}
