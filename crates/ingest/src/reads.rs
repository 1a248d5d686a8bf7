//! The few searches and binds that the diagnosis reads, for a dataset that keeps no other operation.
//! `sql/state/searched.sql` and `probes.sql` give the same on these as on all.

use std::collections::VecDeque;
use std::sync::Arc;

use dslag_parse::dn::{self, Normalizer};
use dslag_parse::event::Kind;
use dslag_parse::pair::{Operation, Outcome, Place};
use foldhash::HashMap;

const SECOND: i64 = 1_000_000_000;
/// Of each client, so many of the last seconds in which it asked.
const SECONDS_KEPT: usize = 12;

#[derive(Default)]
pub(crate) struct Reads {
    normalizer: Normalizer,
    /// The last successful search of each branch.
    branches: HashMap<String, Read>,
    clients: HashMap<String, VecDeque<Read>>,
}

#[derive(Default)]
struct Read {
    time: i64,
    is_search: bool,
    dn: String,
    client: String,
    err: i32,
    file: Arc<str>,
    line: u64,
}

impl Reads {
    #[inline]
    pub fn add(&mut self, operation: &Operation) {
        let Some(outcome) = operation.outcome.filter(|_| !operation.internal) else {
            return;
        };
        let is_search = operation.kind == Some(Kind::Search);
        let base = operation.dn.unwrap_or_default();
        if is_search && outcome.err == 0 && !base.is_empty() {
            let branch = dn::branch(self.normalizer.respell(base).unwrap_or(base));
            with_entry(&mut self.branches, branch, |last| {
                if operation.time >= last.time {
                    last.set(operation, outcome.err);
                }
            });
        }
        let is_anonymous_bind = operation.kind == Some(Kind::Bind) && base.is_empty();
        if let Some(client) = operation.peer.filter(|_| is_search || is_anonymous_bind) {
            with_entry(&mut self.clients, client, |reads| {
                let second = operation.time / SECOND;
                if reads.back().is_none_or(|last| last.time / SECOND < second) {
                    let oldest = (reads.len() == SECONDS_KEPT).then(|| reads.pop_front());
                    let mut read = oldest.flatten().unwrap_or_default();
                    read.set(operation, outcome.err);
                    reads.push_back(read);
                }
            });
        }
    }

    /// In order of time.
    pub fn each(&self, mut take: impl FnMut(&Operation)) {
        let mut reads: Vec<&Read> = (self.branches.values())
            .chain(self.clients.values().flatten())
            .collect();
        reads.sort_by_key(|read| (read.time, read.line));
        reads.dedup_by_key(|read| (read.time, read.line));
        reads.into_iter().for_each(|read| take(&read.operation()));
    }
}

/// Allocates only for a new key.
#[inline]
fn with_entry<T: Default>(map: &mut HashMap<String, T>, key: &str, edit: impl FnOnce(&mut T)) {
    match map.get_mut(key) {
        Some(entry) => edit(entry),
        None => edit(map.entry(key.to_owned()).or_default()),
    }
}

impl Read {
    fn set(&mut self, operation: &Operation, err: i32) {
        (self.time, self.line, self.err) = (operation.time, operation.place.line, err);
        self.is_search = operation.kind == Some(Kind::Search);
        operation.dn.unwrap_or_default().clone_into(&mut self.dn);
        (operation.peer.unwrap_or_default()).clone_into(&mut self.client);
        if !Arc::ptr_eq(&self.file, operation.place.file) {
            self.file = operation.place.file.clone();
        }
    }

    fn operation(&self) -> Operation<'_> {
        Operation {
            time: self.time,
            place: Place {
                file: &self.file,
                line: self.line,
            },
            conn: None,
            op: 0,
            internal: false,
            kind: Some(match self.is_search {
                true => Kind::Search,
                false => Kind::Bind,
            }),
            dn: Some(&self.dn),
            detail: None,
            bind_dn: None,
            peer: Some(self.client.as_str()).filter(|client| !client.is_empty()),
            outcome: Some(Outcome {
                err: self.err,
                nentries: None,
                wtime: None,
                optime: None,
                etime: None,
                notes: None,
                csn: None,
            }),
        }
    }
}
