//! What a range without an end needs of the time before it, if that is long.
//!
//! A fault that stands can be of any age, so every absence and failure that can be one is kept. Of the deliveries and
//! sessions, which show clocks and causes, the views of `sql/past` keep a few in each slot of 1,024 s.
//! Once a block of 32 slots is over, they keep few of its slots. Modifications that were rightly never sent are not kept at all.
//! Their rows are the same whenever they are worked out, so a [`Memo`] keeps them from one check to the next.

mod doubts;
mod memo;
mod rounds;
mod witnesses;

use std::sync::Arc;

use arrow::array::RecordBatch;
use dslag_engine::{Provider, Result, Scope, in_memory};
use dslag_store::{DataFile, Table};
use dslag_thresholds::{SLOT_TICKS, SLOT_TIME};
use tokio::sync::OnceCell;

use crate::reach::{ALWAYS, Times, read_sessions};
use crate::source::TickCounts;
use crate::topology::Topology;
use memo::{Count, Mark, Memo, Premises, SESSIONS, Slots, VIEWS};
use rounds::{is_lasting, work_out};
use witnesses::Witnesses;

/// A past with fewer writes is analysed in full, which takes no longer.
const FEWEST_WRITES: u64 = 20_000;

pub(crate) struct Past {
    topology: Arc<Topology>,
    /// The first slots that are not of the past.
    until: Slots,
    writes: u64,
    /// From its end on.
    pub later_writes: TickCounts,
    recalled: OnceCell<Recalled>,
    witnesses: OnceCell<Witnesses>,
}

struct Recalled {
    /// By [`VIEWS`].
    tables: Vec<Provider>,
    /// Those of the stored memo, which may end earlier.
    witnesses: Option<Witnesses>,
    /// Unless it is the stored one.
    new: Option<Memo>,
}

impl Past {
    /// The CSNs of a JSON origin's writes are matched over the whole snapshot, and a cluster has no slices.
    pub fn may_be_long(topology: &Topology) -> bool {
        let extent = &topology.extent;
        let is_long = extent.csn_writes >= FEWEST_WRITES;
        is_long && !extent.json_writes && !topology.scope.engine.is_cluster()
    }

    /// The whole slots before a tick, and those of sessions before a time, if they have many writes.
    pub async fn before(
        topology: &Arc<Topology>,
        tick: i64,
        time: i64,
    ) -> Result<Option<Arc<Past>>> {
        let until = Slots {
            changes: tick.div_euclid(SLOT_TICKS),
            sessions: time.div_euclid(SLOT_TIME),
        };
        if until.tick() <= *topology.ticks().start() {
            return Ok(None);
        }
        let (writes, later_writes) = writes_around(topology, until.changes).await?;
        Ok((writes >= FEWEST_WRITES).then(|| {
            Arc::new(Past {
                topology: topology.clone(),
                until,
                writes,
                later_writes,
                recalled: OnceCell::new(),
                witnesses: OnceCell::new(),
            })
        }))
    }

    /// The first tick after it.
    pub fn end(&self) -> i64 {
        self.until.tick()
    }

    /// From this logged time on, no session is of the past.
    pub fn sessions_end(&self) -> i64 {
        self.until.time()
    }

    /// Adds it to the scope that analyses what came after it.
    pub fn extend(self: &Arc<Self>, scope: &Scope) {
        for (index, (_, view, _)) in VIEWS.into_iter().enumerate() {
            let past = self.clone();
            scope.extend(view, move || {
                let past = past.clone();
                async move { Ok(past.recalled().await?.tables[index].clone()) }
            });
        }
        let past = self.clone();
        scope.provide("witnesses", move |scope| past.clone().witnesses(scope));
        doubts::provide(scope, &self.topology, self.sessions_end());
    }

    /// Stores what had to be worked out, if the dataset can be written to.
    pub fn remember(&self) {
        let new = self.recalled.get().and_then(|own| own.new.as_ref());
        if let Some((new, witnesses)) = new.zip(self.witnesses.get()) {
            new.store(witnesses, &self.topology.source.dataset);
        }
    }

    async fn recalled(&self) -> Result<&Recalled> {
        self.recalled.get_or_try_init(|| self.recall()).await
    }

    /// Its own few, and all later writes.
    async fn witnesses(self: Arc<Self>, scope: Arc<Scope>) -> Result<Provider> {
        let (topology, last) = (&self.topology, *self.topology.ticks().end());
        let earlier = self.recalled().await?.witnesses.as_ref();
        let choose = || Witnesses::before(self.end(), earlier, &scope, topology);
        let own = self.witnesses.get_or_try_init(choose).await?;
        witnesses::up_to(last, Some(own), &scope, topology).await
    }

    async fn recall(&self) -> Result<Recalled> {
        let (topology, until) = (&self.topology, self.until);
        let (premises, stored, open) =
            futures::try_join!(Premises::of(topology), self.stored(), self.open_sessions())?;
        let key = |until: Slots| premises.key(until.tick());
        let stored = stored.filter(|memo| memo.mark.key == key(memo.mark.until));
        let is_stored = (stored.as_ref()).is_some_and(|memo| memo.mark.until.covers(until));
        let earlier = stored.map(|memo| memo.before(until)).transpose()?;
        let memo = match earlier {
            Some(memo) if memo.mark.until == until => memo,
            earlier => {
                let witnesses = earlier.as_ref().and_then(|memo| memo.witnesses.clone());
                let (tables, count) =
                    futures::try_join!(work_out(topology, earlier, until), self.count(until))?;
                let mark = Mark {
                    key: key(until),
                    until,
                    count,
                };
                Memo {
                    mark,
                    tables,
                    witnesses,
                }
            }
        };
        let mut tables = memo.tables.clone();
        if let Some(open) = open {
            tables[SESSIONS] = memo::joined(&tables[SESSIONS], &open)?;
        }
        Ok(Recalled {
            tables: tables.into_iter().map(in_memory).collect::<Result<_>>()?,
            witnesses: memo.witnesses.clone(),
            new: (!is_stored).then_some(memo),
        })
    }

    /// The stored memo, unless rows have since been added to its time. Nothing but a prune takes any away.
    async fn stored(&self) -> Result<Option<Memo>> {
        Ok(match Memo::load(&self.topology.source.dataset) {
            Some(memo) if memo.mark.count == self.count(memo.mark.until).await? => Some(memo),
            _ => None,
        })
    }

    async fn count(&self, until: Slots) -> Result<Count> {
        let writes = async {
            match until.changes == self.until.changes {
                true => Ok(self.writes),
                false => Ok(writes_around(&self.topology, until.changes).await?.0),
            }
        };
        let (writes, sessions) = futures::try_join!(writes, self.sessions_before(until.sessions))?;
        Ok(Count { writes, sessions })
    }

    /// Only the files that span the slot's start are read for that.
    async fn sessions_before(&self, slot: i64) -> Result<u64> {
        let start = slot * SLOT_TIME;
        let begins_before = |file: &DataFile| is_lasting(file) && file.first_time < start;
        let files = self.topology.source.snapshot.files(Table::Sessions);
        let rows: u64 = (files
            .filter(|file| begins_before(file))
            .map(|file| file.rows))
        .sum();
        let scope = self.sessions(&(start..=*ALWAYS.end()), begins_before);
        let (later,): (u64,) = scope.record("later_sessions").await?;
        Ok(rows - later)
    }

    /// Those that began in the past and have not ended. Any ingest may change them, so they are not stored.
    async fn open_sessions(&self) -> Result<Option<RecordBatch>> {
        let is_old =
            |file: &DataFile| file.is_provisional() && file.first_time < self.sessions_end();
        if !(self.topology.source.snapshot.files(Table::Sessions)).any(is_old) {
            return Ok(None);
        }
        let rows = self.sessions(&ALWAYS, is_old);
        let rows = rows.rows(VIEWS[SESSIONS].0).await?.into_batch().await?;
        memo::before(&rows, self.until.sessions).map(Some)
    }

    fn sessions(&self, times: &Times, needed: impl Fn(&DataFile) -> bool) -> Arc<Scope> {
        let scope = self.topology.scope.child(dslag_engine::Level::Slice, 1);
        read_sessions(&self.topology, &scope, times, needed);
        scope
    }
}

/// How many writes have a CSN before a slot, and the counts of the later ones. Only those are read.
async fn writes_around(topology: &Topology, slot: i64) -> Result<(u64, TickCounts)> {
    let later = slot * SLOT_TICKS..=*topology.ticks().end();
    let counts = topology
        .source
        .count_writes(&topology.scope, &later)
        .await?;
    let later: u64 = counts.iter().map(|(_, writes)| writes).sum();
    Ok((topology.extent.csn_writes.saturating_sub(later), counts))
}
