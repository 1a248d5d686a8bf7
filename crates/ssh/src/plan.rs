//! Decides how much of each file to ask for.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::listing::{Kind, Listed};

/// A log is known by its beginning, and read on from its last record. These many bytes show both.
const HEAD: u64 = 40 << 10;
const OVERLAP: u64 = 24 << 10;

/// A file as it was when it was last stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Known {
    pub path: String,
    size: u64,
    tag: String,
    /// Whoever reads it can go on from where it ended. That is for them to say.
    pub resumes: bool,
}

impl Known {
    pub(crate) fn of(file: &Listed, resumes: bool) -> Known {
        Known {
            path: file.path.clone(),
            size: file.size,
            tag: file.tag.clone(),
            resumes: resumes && !file.is_packed(),
        }
    }

    pub(crate) fn is(&self, file: &Listed) -> bool {
        (&self.path, self.size, &self.tag) == (&file.path, file.size, &file.tag)
    }
}

#[derive(Debug, PartialEq)]
pub(crate) enum Want {
    Nothing,
    Whole,
    /// All of its text but this part, which is stored already.
    Around(Range<u64>),
}

/// For each file. Where anything is new, each server's current log comes too, since the others
/// are told by it whose they are; and so does each `dse.ldif`. A state is always new.
pub(crate) fn plan(files: &[Listed], known: &[Known]) -> Vec<Want> {
    let is_wanted = |file: &Listed| match file.kind {
        Kind::Log => file.size > 0 && !is_being_packed(file, files),
        Kind::Config | Kind::State => true,
        Kind::Denied => false,
    };
    let is_known = |file: &Listed| file.kind != Kind::State && known.iter().any(|old| old.is(file));
    let is_new = |file: &Listed| is_wanted(file) && !is_known(file);
    let has_news = files.iter().any(is_new);
    let want = |file: &Listed| {
        let is_needed =
            has_news && is_wanted(file) && (file.kind == Kind::Config || is_current(file, files));
        if !is_new(file) && !is_needed {
            return Want::Nothing;
        }
        let is_start_of_it = |old: &&Known| {
            old.resumes
                && file.has_whole_tag()
                && old.tag == file.tag
                && (file.is_packed() || old.size <= file.size)
        };
        match known
            .iter()
            .filter(is_start_of_it)
            .map(|old| old.size)
            .max()
        {
            Some(size) if size > HEAD + OVERLAP => Want::Around(HEAD..size - OVERLAP),
            _ => Want::Whole,
        }
    };
    files.iter().map(want).collect()
}

/// While the server packs a rotated log, the log and part of its `.gz` lie side by side.
fn is_being_packed(file: &Listed, files: &[Listed]) -> bool {
    let original = file.path.strip_suffix(".gz");
    (files.iter()).any(|other| {
        Some(&*other.path) == original && other.kind == Kind::Log && other.name().contains('-')
    })
}

/// Of the access logs whose names differ only after `access`: the one with none of that, or else the last.
/// One that has just been begun may not yet tell whose it is, so then both count.
fn is_current(file: &Listed, files: &[Listed]) -> bool {
    fn stem(file: &Listed) -> Option<&str> {
        let end = file
            .path
            .rfind("access")
            .filter(|_| file.kind == Kind::Log && file.name().contains("access"))?;
        Some(&file.path[..end])
    }
    let family = files
        .iter()
        .filter(|other| other.size > 0 && stem(other).is_some() && stem(other) == stem(file));
    let is_live = |own: &Listed| own.path.ends_with("access") || own.path.ends_with("access.log");
    let has_live = family
        .clone()
        .any(|own| is_live(own) && own.has_whole_tag());
    let rotated = family.filter(|own| !is_live(own) && !is_being_packed(own, files));
    stem(file).is_some()
        && (is_live(file) || !has_live && rotated.map(|own| &own.path).max() == Some(&file.path))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn log(path: &str, size: u64, tag: u8) -> Listed {
        Listed {
            kind: Kind::Log,
            size,
            tag: format!("{tag} {}", size.min(4096)),
            path: format!("/logs/{path}"),
        }
    }

    #[test]
    fn a_file_is_followed_as_it_grows_and_is_rotated_and_packed() {
        use Want::{Around, Nothing, Whole};
        let before = [
            log("access", 1 << 20, 1),
            log("access.1-1", 1 << 20, 2),
            log("errors", 5_000, 3),
        ];
        let known = before.each_ref().map(|file| Known::of(file, true));
        let rest = || Around(HEAD..(1 << 20) - OVERLAP);
        assert_eq!(plan(&before, &known), [Nothing, Nothing, Nothing]);

        let grown = [
            before[0].clone(),
            before[1].clone(),
            log("errors", 6_000, 3),
        ];
        assert_eq!(plan(&grown, &known), [rest(), Nothing, Whole]);
        let packing = [
            log("access", 9_000, 4),
            log("access.1-2", 2 << 20, 1),
            log("access.1-2.gz", 700, 1),
        ];
        assert_eq!(plan(&packing, &known), [Whole, rest(), Nothing]);
        assert_eq!(plan(&[log("access.1-2.gz", 99_000, 1)], &known), [rest()]);
        assert_eq!(plan(&[log("access", 1 << 19, 1)], &known), [Whole]);
    }
}
