//! Finds access logs in whatever the user points at, and says which server wrote each.
//!
//! [`Discovery::search`] runs a `search` through directories (`walk`) and copies (`mirror`). It takes each file through
//! `unpack`, which undoes compression (`decode`) and comes back to itself for each member of an
//! `archive`. What is left is text: `examine` tells access logs from other files by their first
//! bytes (`sniff`), and cuts what a collector wrapped or mixed into one log a server (`wrapper`,
//! `split`, `part`). The logs are then gathered into servers (`group`, `rivals`) and named (`naming`).
//! Errors logs, `dse.ldif` (`config`) and each `state` are given to the servers that they `claim` (`attach`).
//! An errors log or a state that is none of theirs makes a server without access logs (`lone`).
//! A path that promised an access log and gave none is `unread`.
//!
//! The result is a [`Discovery`]: each server's [`Identity`] and its [`Log`]s, which read as the
//! bytes that the server wrote. Their order, and which of them repeat others, is not decided here.

mod archive;
mod argument;
mod attach;
mod candidate;
mod claim;
mod config;
mod decode;
mod error;
mod examine;
mod folded;
mod found;
mod group;
mod identity;
pub mod limits;
mod log;
mod lone;
mod margin;
mod mirror;
mod naming;
mod part;
mod place;
mod rivals;
mod sealed;
mod search;
mod servers;
mod sniff;
mod split;
mod spool;
mod state;
mod unpack;
mod unread;
mod walk;
mod wrapper;

use std::ffi::OsStr;
use std::path::Path;

use argument::Argument;
pub use dslag_dse as dse;
pub use dslag_names::{printable, split_name};
pub use error::{Error, Skipped};
pub use identity::{Identity, Likeness};
pub use log::{Log, LogReader};
pub use margin::without_margin;
pub use mirror::{Guarded, Hole, Mirror, MirroredFile};
pub use rivals::{ReadRecords, Record};
pub use servers::{Discovery, ServerLogs, Unread};
pub use sniff::SEVERITIES;

impl Discovery {
    /// Finds the servers under `paths`: directories, files, archives, `-` and `NAME=PATH`.
    ///
    /// Of plain and compressed logs only the first bytes are read, unless two servers claim one
    /// name; `read` then compares their logs. Archive members, stdin and files with a collector's
    /// prefixes are copied to a temporary directory, which lasts as long as a [`Log`] needs it.
    ///
    /// The `dse.ldif` of logs in `/var/log/dirsrv` lies outside `paths`, and is read if `may_read` allows.
    /// A path of another host is read from its one of the `mirrors`.
    pub fn search(
        paths: &[impl AsRef<OsStr>],
        mirrors: &[Mirror],
        read: ReadRecords,
        may_read: &dyn Fn(&Path) -> bool,
    ) -> Result<Discovery, Error> {
        let arguments: Vec<Argument> = paths
            .iter()
            .map(|path| Argument::parse(path.as_ref(), mirrors))
            .collect::<Result<_, _>>()?;

        let mut discovery = Discovery::default();
        let mut spool = spool::Spool::default();
        let (mut found, mut extras) = (Vec::new(), found::Extras::default());
        for (index, argument) in arguments.iter().enumerate() {
            if arguments[..index].contains(argument) {
                let path = argument.display();
                let warning = format!("{path} is given twice; it is read once");
                discovery.warnings.push(warning);
                continue;
            }
            let mut search = search::Search::new(index, argument.display(), &mut spool);
            match argument.mirror(mirrors) {
                Some(mirror) => search.mirror(mirror)?,
                None => search.argument(argument)?,
            }
            found.extend(search.finish(argument, &mut discovery, &mut extras));
        }
        let is_covered =
            |trace: &found::Trace| found.iter().any(|log| trace.is_covered_by(log, &arguments));
        extras.traces.retain(|trace| !is_covered(trace));
        let mut groups = group::gather(found, &arguments, read, &mut discovery.warnings)?;
        // A host's unchanged files are not copied, so what its mirror lacks says nothing.
        let is_whole = |argument: usize| arguments[argument].mirror(mirrors).is_none();
        let warnings = &mut discovery.warnings;
        extras.add_by_errors_logs(&mut groups, &arguments, read, &is_whole, warnings)?;
        extras.add_states(&mut groups, &arguments, warnings);
        if groups.is_empty() {
            discovery.skipped.extend(extras.idle.into_values());
            return Err(Error::NoLogs(discovery.skipped));
        }
        let mut traces = extras.attach(&mut groups, &arguments, &mut discovery);
        traces.retain(|trace| is_whole(trace.argument));
        config::read_installed(&mut groups, may_read, &mut discovery.warnings);
        discovery.servers = naming::name(groups, &arguments);
        discovery.unread = unread::servers(traces, &arguments, &discovery.servers);
        Ok(discovery)
    }

    /// Makes the names agree with those of a dataset: a server that is `known` gets the name that
    /// it has there, and a new one never gets the name of another.
    pub fn keep_names(&mut self, known: &[Identity]) {
        self.keep_names_by(known, |_, _| Likeness::Unknown);
    }

    /// As [`Discovery::keep_names`]. Where identities leave a doubt, `by_lines` is asked what the
    /// stored lines of a known server say.
    pub fn keep_names_by(
        &mut self,
        known: &[Identity],
        by_lines: impl Fn(&ServerLogs, &Identity) -> Likeness,
    ) {
        naming::keep(&mut self.servers, known, by_lines, &mut self.warnings);
    }
}
