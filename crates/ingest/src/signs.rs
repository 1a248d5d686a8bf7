//! The rows of `signs` and `tallies`: what the access log tells of causes.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use dslag_parse::dn;
use dslag_parse::event::Kind;
use dslag_parse::pair::{Sign, SignKind, Write};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::folds::{Fold, Folds, Rhythm};
use dslag_encode::Rows;

/// Password changes are counted from a time on, so only those of ten seconds share a row.
const PASSWORD_RUN: i64 = 10_000_000_000;

/// For a column of operations' kinds.
#[inline(always)]
pub(crate) fn label(kind: Kind) -> (usize, &'static str) {
    (kind as usize, kind.name())
}

pub(crate) struct Signs {
    folds: Folds<Shown>,
    /// The latest, which those that touch it join. A filtered log would otherwise have a row for each line.
    tear: Option<Fold<Shown>>,
}

struct Shown {
    kind: SignKind,
    until: i64,
    peer: Option<String>,
    dn: Option<String>,
    err: Option<i32>,
    operation: Option<Kind>,
    file: Arc<str>,
    line: u64,
}

impl Signs {
    pub fn new() -> Signs {
        Signs {
            folds: Folds::new(Rhythm::REPEATS),
            tear: None,
        }
    }

    pub fn add(&mut self, sign: &Sign, rows: &mut Rows) {
        if sign.kind == SignKind::Tear {
            return self.add_tear(sign, rows);
        }
        let repeats = [
            SignKind::BindFailed,
            SignKind::NoBindEntry,
            SignKind::NoBind,
            SignKind::TlsFailed,
            SignKind::TooLarge,
        ];
        let alone = match sign.kind {
            SignKind::PasswordChanged => Some((sign.time / PASSWORD_RUN) as u64),
            kind => (!repeats.contains(&kind)).then_some(sign.place.line),
        };
        let parts = (sign.kind.name(), sign.peer, sign.dn, sign.err, alone);
        let key = BuildHasherDefault::<DefaultHasher>::new().hash_one(parts);
        let ended = self.folds.add(key, sign.time, || Shown::of(sign));
        ended.iter().for_each(|run| sign_row(rows, run));
    }

    fn add_tear(&mut self, sign: &Sign, rows: &mut Rows) {
        match &mut self.tear {
            Some(tear) if sign.time <= tear.last_time && sign.until >= tear.first_time => {
                tear.first_time = tear.first_time.min(sign.time);
                tear.last_time = tear.last_time.max(sign.until);
            }
            last => {
                let tear = Fold {
                    key: 0,
                    first_time: sign.time,
                    last_time: sign.until,
                    count: 1,
                    value: Shown::of(sign),
                };
                last.replace(tear)
                    .iter()
                    .for_each(|run| sign_row(rows, run));
            }
        }
    }

    pub fn finish(&mut self, rows: &mut Rows) {
        let (runs, tear) = (self.folds.finish(), self.tear.take());
        runs.iter().chain(&tear).for_each(|run| sign_row(rows, run));
    }
}

impl Shown {
    fn of(sign: &Sign) -> Shown {
        let is_matched = matches!(sign.kind, SignKind::Unanswered | SignKind::ReplicaDeleted);
        Shown {
            kind: sign.kind,
            until: sign.until,
            peer: sign.peer.map(str::to_owned),
            dn: sign.dn.map(|dn| match is_matched {
                true => dn::normalize(dn).to_string(),
                false => dn.to_owned(),
            }),
            err: sign.err,
            operation: sign.operation,
            file: sign.place.file.clone(),
            line: sign.place.line,
        }
    }
}

fn sign_row(rows: &mut Rows, run: &Fold<Shown>) {
    let sign = &run.value;
    rows.row()
        .constant()
        .number(run.first_time)
        .number(run.last_time.max(sign.until))
        .number(run.count)
        .text(sign.kind.name())
        .text(sign.peer.as_deref())
        .text(sign.dn.as_deref())
        .number(sign.err.map(i64::from))
        .shared(&sign.file)
        .number(sign.line as i64)
        .known(sign.operation.map(label));
}

pub(crate) struct Tallies(Folds<Writer>);

struct Writer {
    peer: Option<String>,
    bind_dn: Option<String>,
    subtree: String,
}

impl Tallies {
    pub fn new() -> Tallies {
        Tallies(Folds::new(Rhythm::TEN_SECONDS))
    }

    /// Takes a client's write under a branch.
    pub fn add(&mut self, write: &Write, branch: &str, rows: &mut Rows) {
        let subtree = subtree(branch);
        let key = xxh3_64_with_seed(subtree.as_bytes(), write.client.hash);
        let ended = self.0.add(key, write.time, || Writer {
            peer: write.client.peer.map(str::to_owned),
            bind_dn: write.client.bind_dn.map(str::to_owned),
            subtree: subtree.to_owned(),
        });
        ended.iter().for_each(|run| tally_row(rows, run));
    }

    pub fn finish(&mut self, rows: &mut Rows) {
        self.0.finish().iter().for_each(|run| tally_row(rows, run));
    }
}

fn tally_row(rows: &mut Rows, run: &Fold<Writer>) {
    rows.row()
        .constant()
        .number(run.first_time)
        .text(run.value.peer.as_deref())
        .text(run.value.bind_dn.as_deref())
        .text(run.value.subtree.as_str())
        .number(run.count);
}

/// Deep enough for FreeIPA's `cn=users,cn=accounts`, and no deeper, since each user can be a parent.
fn subtree(branch: &str) -> &str {
    let rdns = branch.rsplit(',');
    let suffix = rdns
        .clone()
        .take_while(|rdn| rdn.starts_with("dc="))
        .count();
    let length: usize = rdns.take(suffix.max(1) + 2).map(|rdn| rdn.len() + 1).sum();
    &branch[branch.len() + 1 - length..]
}

#[test]
fn a_subtree_lies_at_most_two_levels_below_its_suffix() {
    let branches = [
        "uid=a,cn=users,cn=accounts,dc=b,dc=c",
        "ou=a,dc=b",
        "a=1,b=2,c=3,o=d",
        "",
    ];
    let expected = [
        "cn=users,cn=accounts,dc=b,dc=c",
        "ou=a,dc=b",
        "b=2,c=3,o=d",
        "",
    ];
    assert_eq!(branches.map(subtree), expected);
}
