//! What the findings are made from. Most are the rows of a view of the same name.
//!
//! Servers, suffixes and changes are numbers, and a link's `series` is made of two servers'.
//! Times are nanoseconds, by the clock of the server that logged them.

mod causes;
mod flow;
mod incidents;
mod replicas;
mod state;

use std::sync::Arc;

pub use causes::*;
use dslag_clocks::Clocks;
pub use flow::*;
pub use incidents::*;
pub use replicas::*;
pub use state::*;

/// What the numbers stand for.
#[derive(Default)]
pub struct Topology {
    /// By `server_id`: its name as it is shown.
    pub names: Vec<String>,
    pub hosts: Vec<Host>,
    /// No host, address, path, agreement's name, bind DN or message may be shown.
    pub hides_places: bool,
    /// No DN may be shown.
    pub hides_entries: bool,
    /// By `suffix_id`: as it is shown, and as the logs have it.
    pub suffixes: Vec<String>,
    pub spellings: Vec<String>,
    /// Those of them that nothing proves.
    pub guessed: Vec<usize>,
    /// By `replica_no`.
    pub replicas: Vec<Replica>,
    /// Some origin logs its clients' writes without CSNs.
    pub json_writes: bool,
    /// Each server whose log has lost its requests, and how many results it has without one.
    pub results_alone: Vec<(usize, u64)>,
}

pub struct Replica {
    pub suffix_id: usize,
    pub replica_id: u16,
    pub origin_id: Option<usize>,
}

impl Topology {
    pub(crate) fn servers(&self) -> usize {
        self.names.len()
    }

    /// A link's sender and receiver.
    pub(crate) fn split(&self, series: usize) -> (usize, usize) {
        (series / self.servers(), series % self.servers())
    }
}

/// Rows may be in any order.
pub struct Facts {
    pub topology: Topology,
    pub clocks: Arc<Clocks>,
    pub coverage: Vec<Coverage>,
    pub breaks: Vec<Break>,
    pub receipts: Vec<Receipt>,
    pub shortfalls: Vec<Shortfall>,
    pub unsent: Vec<Unsent>,
    pub stalls: Vec<Stall>,
    pub backlogs: Vec<Backlog>,
    pub refusals: Vec<Refusal>,
    pub slow_operations: Vec<SlowOperation>,
    pub apply_errors: Vec<ApplyError>,
    pub failed_changes: Vec<FailedChange>,
    pub total_inits: Vec<TotalInit>,
    pub estimated_stalls: Vec<EstimatedStall>,
    pub csn_leads: Vec<CsnLead>,
    pub conflicts: Vec<Conflict>,
    pub shared_ids: Vec<SharedId>,
    pub standings: Vec<Standing>,
    pub waits: Vec<Wait>,
    pub suspects: Vec<Suspect>,
    pub probes: Vec<Probe>,
    pub causes: Causes,
    pub flow: Flow,
    /// Servers that logged no change in any suffix, analysed or not.
    pub silent_servers: Vec<usize>,
    /// Some change was seen on two servers.
    pub seen_twice: bool,
}

#[derive(Default)]
pub struct Causes {
    pub events: Vec<Event>,
    pub signs: Vec<Sign>,
    pub traffic: Vec<Traffic>,
    pub lapses: Vec<Lapse>,
    pub bursts: Vec<Burst>,
    pub cured: Vec<Cured>,
}

impl Facts {
    /// Reads the events, and puts each list in a fixed order, so that the findings are too.
    pub(crate) fn prepare(&mut self) {
        self.causes.events.iter_mut().for_each(Event::read);
        self.coverage.sort_by_key(|row| row.server_id);
        self.breaks
            .sort_by_key(|row| (row.to_time, row.server_id, row.line));
        self.receipts
            .sort_by_key(|row| (row.server_id, row.suffix_id, row.replica_id));
        self.shortfalls
            .sort_by_key(|row| (row.server_id, row.replica_no, row.reason));
        self.unsent.sort_by_key(|row| row.origin_id);
        (self.flow.upstream_arrivals).sort_by_key(|row| (row.change, row.server_id));
        self.stalls
            .sort_by_key(|row| (row.start, row.series, row.change));
        self.backlogs
            .sort_by_key(|row| (row.start, row.series, row.change));
        self.refusals
            .sort_by_key(|row| (row.start, row.receiver_id, row.line));
        self.slow_operations
            .sort_by_key(|row| (row.start, row.server_id));
        self.apply_errors.sort_by_key(|row| {
            (
                row.start,
                row.server_id,
                row.err,
                row.sender_id,
                row.suffix_id,
            )
        });
        self.total_inits
            .sort_by_key(|row| (row.start, row.receiver_id, row.line));
        self.estimated_stalls
            .sort_by_key(|row| (row.start, row.server_id, row.change));
        self.csn_leads
            .sort_by_key(|row| (row.suffix_id, row.start, row.server_id, row.change));
        self.conflicts.sort_by_key(|row| row.change);
        self.shared_ids
            .sort_by_key(|row| (row.suffix_id, row.replica_id, row.former_id, row.later_id));
        self.standings
            .sort_by_key(|row| (row.server_id, row.suffix_id));
        self.waits
            .sort_by_key(|row| (row.server_id, row.suffix_id, row.start));
        self.suspects
            .sort_by_key(|row| (row.server_id, row.suffix_id));
        self.probes.sort_by_key(|row| row.server_id);
        (self.flow.queues).sort_by_key(|row| (row.server_id, row.replica_no));
        let causes = &mut self.causes;
        (causes.events).sort_by_key(|row| (row.server_id, row.start, row.line));
        (causes.signs).sort_by_key(|row| (row.server_id, row.start, row.line, row.kind));
        (causes.traffic).sort_by_key(|row| (row.receiver_id, row.sender_id, row.suffix_id));
        (causes.lapses)
            .sort_by_key(|row| (row.start, row.receiver_id, row.sender_id, row.suffix_id));
        (causes.cured).sort_by_key(|row| (row.start, row.receiver_id, row.suffix_id));
    }

    pub(crate) fn standings(&self, server: usize) -> impl Iterator<Item = &Standing> {
        (self.standings.iter()).filter(move |row| row.server_id == server)
    }

    /// The suffixes that a server holds and has not been retired from.
    pub(crate) fn held(&self, server: usize) -> impl Iterator<Item = &Standing> {
        self.standings(server)
            .filter(|row| row.holds && !row.retired)
    }

    /// From some suffix, and it holds no other.
    pub(crate) fn is_retired(&self, server: usize) -> bool {
        self.standings(server).any(|row| row.retired) && self.held(server).next().is_none()
    }

    /// A server's latest acknowledgement, for a suffix or for any.
    pub(crate) fn acknowledged(&self, server: usize, suffix: Option<usize>) -> Option<i64> {
        let own =
            (self.standings(server)).filter(|row| suffix.is_none_or(|id| id == row.suffix_id));
        own.filter_map(|row| row.acknowledged).max()
    }

    pub(crate) fn suffix_of(&self, row: &Shortfall) -> usize {
        self.topology.replicas[row.replica_no].suffix_id
    }

    pub(crate) fn events(&self, server: usize) -> &[Event] {
        of_server(&self.causes.events, server, |event| event.server_id)
    }

    /// In order of time.
    pub(crate) fn signs_on(&self, server: usize) -> &[Sign] {
        of_server(&self.causes.signs, server, |sign| sign.server_id)
    }

    pub(crate) fn signs(&self, kind: SignKind) -> impl Iterator<Item = &Sign> + Clone {
        (self.causes.signs.iter()).filter(move |sign| sign.kind == kind)
    }

    pub(crate) fn coverage(&self, server: usize) -> Option<&Coverage> {
        self.coverage.iter().find(|log| log.server_id == server)
    }
}

/// `rows` are in order of server.
fn of_server<T>(rows: &[T], server: usize, id: fn(&T) -> usize) -> &[T] {
    let from = |server| rows.partition_point(|row| id(row) < server);
    &rows[from(server)..from(server + 1)]
}
