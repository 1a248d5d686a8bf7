//! The scope in which a range of changes is analysed. Nothing in it is computed until it is read.

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::sync::Arc;

use dslag_clocks::Clocks;
use dslag_engine::{Level, Provider, Result, Scope, Timestamp, slices};
use dslag_store::{DataFile, Table};
use serde::Deserialize;
use tokio::sync::OnceCell;

use crate::model::{Nanos, nanos};
use crate::source::{RIVAL_WRITES, Source, Ticks, has_ticks};
use crate::topology::Topology;
use crate::variables::{Filters, Logged, Period, Rivals};
use crate::{Options, Replication, clocks};

/// The columns of `candidates` that only a reader needs.
const DETAILS: &[&str] = &["etime", "err", "kind", "dn", "file", "line"];

/// Changes this near a time range are analysed with it, so that a stall at its edge is seen whole
/// and a short range still shows the clocks.
const MARGIN_TICKS: i64 = 300 << 16;
/// A change this near them can be the rival of one of them.
const RIVAL_TICKS: i64 = 3_600 << 16;
/// Sessions this near a time range are read with it.
const SESSION_MARGIN: i64 = 3_600 * Nanos::SECOND;
/// The bounds of an open range, with room to add a margin.
pub(crate) const ALWAYS: RangeInclusive<i64> = i64::MIN / 2..=i64::MAX / 10 * 9;

/// The views that the analyses read, which one pass over the slices computes together.
const FACTS: &[&str] = &[
    "arrival_points",
    "odd_arrivals",
    "change_facts",
    "hop_facts",
    "link_facts",
    "absences",
    "csn_spans",
    "unsourced",
];

#[derive(Clone)]
pub(crate) struct Analysis {
    pub topology: Arc<Topology>,
    pub scope: Arc<Scope>,
    /// The time range that was asked for.
    pub times: RangeInclusive<i64>,
    shared: Arc<Shared>,
}

/// What the lazy tables of the scope have in common.
struct Shared {
    topology: Arc<Topology>,
    ticks: Ticks,
    slices: OnceCell<Vec<Ticks>>,
    facts: OnceCell<Vec<Provider>>,
    clocks: OnceCell<Arc<Clocks>>,
}

pub(crate) fn filters(options: &Options) -> Filters {
    let times = times(options);
    Filters {
        start: *times.start(),
        end: *times.end(),
        open_ended: options.end.is_none(),
        grace: options.grace.0,
        etime_lowest: options.etime_lowest.map(|limit| limit.0),
        lag_lowest: options.lag_time_lowest.map(|limit| limit.0),
        complete: match options.replication {
            Replication::Any => None,
            Replication::OnlyFully => Some(true),
            Replication::OnlyNot => Some(false),
        },
    }
}

fn times(options: &Options) -> RangeInclusive<i64> {
    let bound = |time: Option<_>, open: &i64| {
        time.map_or(*open, |time| {
            nanos(time).clamp(*ALWAYS.start(), *ALWAYS.end())
        })
    };
    bound(options.start, ALWAYS.start())..=bound(options.end, ALWAYS.end())
}

fn has_times(file: &DataFile, times: &RangeInclusive<i64>) -> bool {
    file.first_time <= *times.end() && file.last_time >= *times.start()
}

/// `times` and so much more on either side, by any server's own clock.
fn as_logged(topology: &Topology, times: &RangeInclusive<i64>, margin: i64) -> RangeInclusive<i64> {
    let margin = margin.saturating_add(topology.largest_shift());
    times.start().saturating_sub(margin)..=times.end().saturating_add(margin)
}

/// Collisions are found by DN, which is the costliest column, so only the origins' files are read.
fn provide_rivals(scope: &Scope, source: &Arc<Source>, ticks: Ticks) {
    #[derive(Deserialize)]
    struct Route {
        server_id: usize,
    }
    scope.set(Rivals {
        first_rival: *ticks.start(),
        last_rival: *ticks.end(),
    });
    let source = source.clone();
    scope.provide(RIVAL_WRITES, move |scope| {
        let (source, ticks) = (source.clone(), ticks.clone());
        async move {
            let routes: Vec<Route> = scope.records("rival_routes").await?;
            let servers = &source.snapshot.servers;
            let origins: HashSet<&String> = (routes.iter())
                .map(|route| &servers[route.server_id].name)
                .collect();
            source.table(&scope, Table::Writes, |file| {
                has_ticks(file, &ticks) && origins.contains(&file.server)
            })
        }
    });
}

pub(crate) fn set_logged_times(scope: &Scope, logged: &RangeInclusive<i64>) {
    scope.set(Logged {
        logged_start: Timestamp(*logged.start()),
        logged_end: Timestamp(*logged.end()),
    });
}

impl Analysis {
    /// Of the changes that have an arrival in the options' time range. A range without an end asks
    /// about now, and a fault that still stands can be of any age, so then it is of all changes.
    pub async fn of_range(topology: Arc<Topology>, options: &Options) -> Result<Analysis> {
        #[derive(Deserialize)]
        struct Range {
            first_tick: Option<i64>,
            last_tick: Option<i64>,
        }
        let times = times(options);
        let mut range = Range {
            first_tick: topology.extent.first_tick,
            last_tick: topology.extent.last_tick,
        };
        let read = options.end.map_or(ALWAYS, |_| times.clone());
        if read != ALWAYS {
            let logged = as_logged(&topology, &read, 0);
            let scope = topology.scope.child(Level::Slice, 1);
            set_logged_times(&scope, &logged);
            topology
                .source
                .bind(&scope, Table::Writes, |file| has_times(file, &logged));
            range = scope.record("tick_range").await?;
        }
        let ticks = range.first_tick.unwrap_or(0)..=range.last_tick.unwrap_or(0);
        Ok(Analysis {
            times,
            ..Analysis::new(topology, ticks, read)
        })
    }

    /// Of the changes of `ticks`, which arrived within `times`.
    pub fn new(topology: Arc<Topology>, ticks: Ticks, times: RangeInclusive<i64>) -> Analysis {
        let ticks = ticks.start() - MARGIN_TICKS..=ticks.end() + MARGIN_TICKS;
        // A report runs about four queries at a time.
        let partitions = topology.scope.engine.cores.div_ceil(4);
        let source = &topology.source;
        let scope = source.slice(&topology.scope, &ticks, partitions);

        let logged = as_logged(&topology, &times, 0);
        set_logged_times(&scope, &logged);
        source.bind(&scope, Table::Writes, |file| {
            has_ticks(file, &ticks) || has_times(file, &logged)
        });

        provide_rivals(
            &scope,
            source,
            ticks.start() - RIVAL_TICKS..=ticks.end() + RIVAL_TICKS,
        );

        let sessions = as_logged(&topology, &times, SESSION_MARGIN);
        source.bind(&scope, Table::Sessions, |file| {
            file.last_time >= *sessions.start()
        });
        let length = times
            .end()
            .min(&topology.shared_until())
            .saturating_sub(*times.start().max(&topology.extent.first_time));
        scope.set(Period {
            sessions_start: Timestamp(*sessions.start()),
            sessions_end: Timestamp(*sessions.end()),
            window: Clocks::window(length),
        });

        let shared = Arc::new(Shared {
            topology: topology.clone(),
            ticks,
            slices: OnceCell::new(),
            facts: OnceCell::new(),
            clocks: OnceCell::new(),
        });
        match scope.engine.is_cluster() {
            true => scope.provide("hop_facts", |scope| scope.table("windowed_hops")),
            false => shared.provide_slices(&scope),
        }
        shared.provide_clocks(&scope);
        Analysis {
            topology,
            scope,
            times,
            shared,
        }
    }

    pub async fn clocks(&self) -> Result<Arc<Clocks>> {
        self.shared.clocks(&self.scope).await
    }

    pub async fn slices(&self) -> Result<Vec<Arc<Scope>>> {
        self.shared.slices(&self.scope).await
    }
}

impl Shared {
    fn provide_slices(self: &Arc<Self>, scope: &Scope) {
        for (index, view) in FACTS.iter().enumerate() {
            let shared = self.clone();
            scope.provide(view, move |scope| {
                let shared = shared.clone();
                async move {
                    let gather = || async {
                        slices::gather(&scope, shared.slices(&scope).await?, FACTS, DETAILS).await
                    };
                    Ok(shared.facts.get_or_try_init(gather).await?[index].clone())
                }
            });
        }
        for views in [&["arrival_entries"], &["change_entries"]] {
            let shared = self.clone();
            scope.provide(views[0], move |scope| {
                let shared = shared.clone();
                async move {
                    Ok(
                        slices::gather(&scope, shared.slices(&scope).await?, views, &[])
                            .await?
                            .remove(0),
                    )
                }
            });
        }
    }

    fn provide_clocks(self: &Arc<Self>, scope: &Scope) {
        for (name, table) in clocks::TABLES {
            let shared = self.clone();
            scope.provide(name, move |scope| {
                let shared = shared.clone();
                async move { table(&*shared.clocks(&scope).await?).into_table() }
            });
        }
    }

    /// A new scope for each slice.
    async fn slices(&self, scope: &Arc<Scope>) -> Result<Vec<Arc<Scope>>> {
        let slices = self.slices.get_or_try_init(|| self.cut(scope)).await?;
        let source = &self.topology.source;
        Ok(slices
            .iter()
            .map(|ticks| source.slice(scope, ticks, 1))
            .collect())
    }

    async fn cut(&self, scope: &Arc<Scope>) -> Result<Vec<Ticks>> {
        let files = self.topology.source.snapshot.files(Table::Writes);
        let writes = files
            .filter(|file| has_ticks(file, &self.ticks))
            .map(|file| file.rows)
            .sum();
        Ok(match slices::are_needed(&scope.engine, writes) {
            true => slices::cut(
                &scope.engine,
                &self.ticks,
                scope.records("tick_counts").await?,
            ),
            false => vec![self.ticks.clone()],
        })
    }

    async fn clocks(&self, scope: &Arc<Scope>) -> Result<Arc<Clocks>> {
        let estimate = || async { Ok(Arc::new(clocks::estimate(scope, &self.topology).await?)) };
        self.clocks.get_or_try_init(estimate).await.cloned()
    }
}
