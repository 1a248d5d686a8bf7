//! The `dslag-input` crate, which finds logs, joined to this one, which can read them.

use std::ffi::OsStr;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::Read;
use std::ops::ControlFlow;
use std::path::Path;

pub use dslag_input::*;

use crate::event::Body;
use crate::{Batch, Chunks};

/// Finds the servers under `paths`; see [`Discovery::search`].
pub fn discover(paths: &[impl AsRef<OsStr>]) -> Result<Discovery, Error> {
    discover_within(paths, &[], &|_| true)
}

/// The same, with `mirrors` of other hosts. A file outside `paths` is read only if `may_read` allows.
pub fn discover_within(
    paths: &[impl AsRef<OsStr>],
    mirrors: &[Mirror],
    may_read: &dyn Fn(&Path) -> bool,
) -> Result<Discovery, Error> {
    Discovery::search(paths, mirrors, read_records, may_read)
}

fn read_records(bytes: &mut dyn Read, visit: &mut dyn FnMut(Record) -> ControlFlow<()>) {
    let (mut chunks, mut batch) = (Chunks::new(bytes, 0, 16 << 10), Batch::default());
    while chunks.fill(&mut batch).unwrap_or(false) {
        batch.parse();
        for crate::Record { event, .. } in batch.records() {
            let result = match event.body {
                Body::Result(result) => Some((result.etime, result.csn)),
                _ => None,
            };
            // Whole seconds, since a copy may have syslog's stamps in place of the server's.
            let parts = (event.time / 1_000_000_000, event.conn, event.op, result);
            let mark = BuildHasherDefault::<DefaultHasher>::new().hash_one(parts);
            if visit(Record {
                time: event.time,
                mark,
            })
            .is_break()
            {
                return;
            }
        }
    }
}
