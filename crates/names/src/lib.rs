//! How hosts and the paths of their logs are named, compared and shown: `NAME=PATH`, and the [`Url`] of an `ssh://` path.

mod url;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub use url::{BadUrl, Url, is_user_name};

/// The two parts of `NAME=PATH`, if it has that form.
pub fn split_name(typed: &OsStr) -> Option<(&str, &Path)> {
    let bytes = typed.as_bytes();
    let equals = bytes.iter().position(|&byte| byte == b'=')?;
    let name = str::from_utf8(&bytes[..equals]).ok()?.trim();
    let path = Path::new(OsStr::from_bytes(&bytes[equals + 1..]));
    (!name.is_empty() && !name.contains('/')).then_some((name, path))
}

/// syslog, sosreports and agreements often give the short name of a host. An address has none.
pub fn same_host(a: &str, b: &str) -> bool {
    let is_short_for = |short: &str, full: &str| {
        (full.split_once('.')).is_some_and(|(first, _)| {
            first.eq_ignore_ascii_case(short) && first.parse::<u8>().is_err()
        })
    };
    a.eq_ignore_ascii_case(b) || is_short_for(a, b) || is_short_for(b, a)
}

/// Control characters in a file's name, or in what another host says, would act on the terminal that shows it.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

#[test]
fn a_host_is_known_by_its_short_name_and_an_address_is_not() {
    assert!(same_host("LDAP1", "ldap1.example.com"));
    assert!(!same_host("ldap1.example.org", "ldap1.example.com"));
    assert!(!same_host("192", "192.0.2.1"));
}
