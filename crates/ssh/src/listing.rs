//! The files that a host has.

use crate::Error;
use crate::session::Session;

/// Far more than the names of any server's logs take.
const LONGEST: u64 = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Log,
    Config,
    /// No file, but a search of a running server.
    State,
    /// A file or a directory that may not be read.
    Denied,
}

/// The host's shell knows it by its place in the listing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Listed {
    pub kind: Kind,
    pub size: u64,
    /// The checksum and the length of a log's first 4 KiB, unpacked; or of all that is kept of a `dse.ldif`.
    pub tag: String,
    pub path: String,
}

impl Listed {
    pub fn name(&self) -> &str {
        self.path
            .trim_end_matches('/')
            .rsplit('/')
            .next()
            .unwrap_or_default()
    }

    pub fn is_packed(&self) -> bool {
        self.path.ends_with(".gz")
    }

    /// Whether its tag will stay as the file grows.
    pub fn has_whole_tag(&self) -> bool {
        self.kind == Kind::Log && self.tag.ends_with(" 4096")
    }
}

pub(crate) fn list(session: &mut Session) -> Result<Vec<Listed>, Error> {
    let mut answer = Vec::new();
    session.ask("list", LONGEST, &mut |bytes| {
        answer.extend_from_slice(bytes);
        Ok(())
    })?;
    let answer = String::from_utf8_lossy(&answer);
    let fields: Vec<&str> = answer.split_terminator('\0').collect();
    let listed = |fields: &[&str]| {
        let &[kind, size, tag, path] = fields else {
            return None;
        };
        Some(Listed {
            kind: match kind {
                "log" => Kind::Log,
                "config" => Kind::Config,
                "state" => Kind::State,
                "denied" => Kind::Denied,
                _ => return None,
            },
            // A file that was rotated away a moment ago has none.
            size: size.trim().parse().unwrap_or_default(),
            tag: Some(tag).filter(|tag| !tag.is_empty())?.to_owned(),
            path: path.to_owned(),
        })
    };
    fields
        .chunks(4)
        .map(listed)
        .collect::<Option<_>>()
        .ok_or(Error::Garbled)
}
