//! Where a dataset lives.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use crate::Error;

/// A directory, or a prefix in an S3 bucket.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Location {
    Directory(PathBuf),
    /// `prefix` has no slash at either end, and may be empty.
    S3 {
        bucket: String,
        prefix: String,
    },
}

impl FromStr for Location {
    type Err = Error;

    fn from_str(text: &str) -> Result<Location, Error> {
        let refuse = |given: &str, reason| {
            Err(Error::Location {
                given: given.to_owned(),
                reason,
            })
        };
        let is_scheme = |scheme: &str| scheme.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let Some((scheme, rest)) = text
            .split_once("://")
            .filter(|(scheme, _)| is_scheme(scheme))
        else {
            return match text {
                "" => refuse("\"\"", "it is empty"),
                _ => Ok(Location::Directory(text.into())),
            };
        };
        if scheme == "file" {
            return match url::Url::parse(text)
                .ok()
                .and_then(|url| url.to_file_path().ok())
            {
                Some(path) => Ok(Location::Directory(path)),
                None => refuse("the file:// URL", "it names no local directory"),
            };
        }
        // A secret key can hold a slash, so no part of such a URL is safe to repeat.
        if rest.contains(['@', '?']) {
            let reason = "credentials belong in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY";
            return refuse("a URL with @ or ?", reason);
        }
        if !scheme.eq_ignore_ascii_case("s3") {
            return refuse(text, "the only kind of URL supported is s3://");
        }
        let (bucket, prefix) = rest.split_once('/').unwrap_or((rest, ""));
        if bucket.is_empty()
            || !bucket
                .bytes()
                .all(|b| b.is_ascii_alphanumeric() || b"-._".contains(&b))
        {
            return refuse(text, "it has no valid bucket name");
        }
        let prefix = prefix.trim_matches('/');
        if object_store::path::Path::parse(prefix).is_err() {
            return refuse(text, "its prefix has an empty, . or .. part");
        }
        Ok(Location::S3 {
            bucket: bucket.to_owned(),
            prefix: prefix.to_owned(),
        })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Location::Directory(path) => path.display().fmt(f),
            Location::S3 { bucket, prefix } if prefix.is_empty() => write!(f, "s3://{bucket}"),
            Location::S3 { bucket, prefix } => write!(f, "s3://{bucket}/{prefix}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_directories_and_buckets() {
        for (text, shown) in [
            ("a/b", "a/b"),
            ("s3://b/p/q/", "s3://b/p/q"),
            ("s3://b", "s3://b"),
            ("file:///a%20b", "/a b"),
        ] {
            assert_eq!(text.parse::<Location>().unwrap().to_string(), shown);
        }
        for text in ["", "gs://b/p", "s3://", "s3://b/../p"] {
            assert!(text.parse::<Location>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_secret_in_a_url_is_not_repeated() {
        let message = "s3://key:hun/ter2@bucket/p"
            .parse::<Location>()
            .unwrap_err()
            .to_string();
        assert!(
            !message.contains("ter2") && !message.contains("hun"),
            "{message}"
        );
    }
}
