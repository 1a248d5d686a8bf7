//! `ssh://[USER@]HOST[:PORT][/PATH]`

use std::fmt;
use std::net::Ipv6Addr;
use std::str::FromStr;

const SCHEME: &str = "ssh://";
const USUAL_PATH: &str = "/var/log/dirsrv";

/// Its user and host hold nothing that ssh could take for an option, or a `ProxyCommand` for shell syntax.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Url {
    user: Option<String>,
    host: String,
    port: Option<u16>,
    path: Option<String>,
}

/// It does not repeat the text, which may hold a password.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("an ssh:// path {0}\n  Write it as ssh://[USER@]HOST[:PORT][/PATH].")]
pub struct BadUrl(&'static str);

fn is_word(text: &str, others: &[char]) -> bool {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c) || others.contains(&c);
    !text.is_empty() && !text.starts_with('-') && text.chars().all(is_plain)
}

pub fn is_user_name(text: &str) -> bool {
    is_word(text, &['@'])
}

impl Url {
    /// Whether it is meant for one, whatever its faults.
    pub fn is_meant(text: &str) -> bool {
        text.get(..SCHEME.len())
            .is_some_and(|scheme| scheme.eq_ignore_ascii_case(SCHEME))
    }

    pub fn host(&self) -> &str {
        &self.host
    }

    pub fn user(&self) -> Option<&str> {
        self.user.as_deref()
    }

    pub fn port(&self) -> Option<u16> {
        self.port
    }

    /// As the host's shell takes it. It begins with `/` or `./`.
    pub fn remote_path(&self) -> String {
        let path = self.path.as_deref().unwrap_or(USUAL_PATH);
        match path.strip_prefix("/~") {
            Some(rest) if rest.is_empty() || rest.starts_with('/') => format!(".{rest}"),
            _ => path.to_owned(),
        }
    }

    /// How to show a file of the host.
    pub fn of_file(&self, remote_path: &str) -> String {
        let path = remote_path
            .strip_prefix("./")
            .map_or(remote_path.to_owned(), |rest| format!("/~/{rest}"));
        Url {
            path: Some(path),
            user: None,
            ..self.clone()
        }
        .to_string()
    }
}

impl FromStr for Url {
    type Err = BadUrl;

    fn from_str(text: &str) -> Result<Url, BadUrl> {
        let rest = text.get(SCHEME.len()..).filter(|_| Url::is_meant(text));
        let rest = rest.ok_or(BadUrl("must begin with ssh://"))?;
        let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        let (user, address) = authority
            .rsplit_once('@')
            .map_or((None, authority), |(user, rest)| (Some(user), rest));
        if user.is_some_and(|user| user.contains(':')) {
            return Err(BadUrl("cannot hold a password. Use a key or Kerberos"));
        }
        let (host, port) = match address
            .strip_prefix('[')
            .and_then(|rest| rest.split_once(']'))
        {
            Some((host, port)) if host.parse::<Ipv6Addr>().is_ok() => (host, port),
            _ => address.split_at(address.find(':').unwrap_or(address.len())),
        };
        if !is_word(host, &[':']) || !user.is_none_or(is_user_name) {
            return Err(BadUrl(
                "has a host or a user that is not letters, digits, dots, dashes and underscores",
            ));
        }
        let port = match port {
            // As scp has it: ssh://ldap1:/var/log/dirsrv
            "" | ":" => None,
            _ => (port
                .strip_prefix(':')
                .and_then(|port| port.parse().ok())
                .filter(|port| *port > 0))
            .map(Some)
            .ok_or(BadUrl("has a port that is no number from 1 to 65535"))?,
        };
        let path = path.trim_end_matches('/');
        if path.contains('\0') {
            return Err(BadUrl("has a NUL in it"));
        }
        Ok(Url {
            user: user.map(str::to_owned),
            host: host.to_owned(),
            port,
            path: (!path.is_empty()).then(|| path.to_owned()),
        })
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(SCHEME)?;
        self.user.iter().try_for_each(|user| write!(f, "{user}@"))?;
        match self.host.contains(':') {
            true => write!(f, "[{}]", self.host)?,
            false => f.write_str(&self.host)?,
        }
        self.port.iter().try_for_each(|port| write!(f, ":{port}"))?;
        f.write_str(self.path.as_deref().unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings() {
        for (text, shown, path) in [
            ("ssh://ldap1/", "ssh://ldap1", "/var/log/dirsrv"),
            (
                "SSH://a@EXAMPLE.COM@[::1]:22/x y/",
                "ssh://a@EXAMPLE.COM@[::1]:22/x y",
                "/x y",
            ),
            ("ssh://ldap1:/~/logs", "ssh://ldap1/~/logs", "./logs"),
        ] {
            let url: Url = text.parse().unwrap();
            assert_eq!((&*url.to_string(), &*url.remote_path()), (shown, path));
        }
    }

    #[test]
    fn whatever_is_accepted_is_no_option_and_no_shell_syntax() {
        let parts = [
            "a", "-", "@", ":", "/", "[", "]", "::1", "22", "$(x)", " ", ";", "é", "%", "\n", "'",
        ];
        let (mut random, mut accepted) = (fastrand::Rng::with_seed(17), 0);
        for _ in 0..50_000 {
            let text: String = (0..random.usize(..7))
                .map(|_| parts[random.usize(..parts.len())])
                .collect();
            let Ok(url) = format!("ssh://{text}").parse::<Url>() else {
                continue;
            };
            accepted += 1;
            for word in url.user.iter().chain([&url.host]) {
                assert!(
                    !word.starts_with('-') && !word.contains(['$', ' ', ';', '%', '\n', '\'', '[']),
                    "{text}"
                );
            }
            assert!(url.remote_path().starts_with(['/', '.']), "{text}");
            assert_eq!(url.to_string().parse(), Ok(url));
        }
        assert!(accepted > 500);
    }
}
