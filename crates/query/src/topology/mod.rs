//! What holds for a whole snapshot: its servers, suffixes and origins, and how changes are numbered.

mod decisions;
mod exclusions;
mod files;
mod hosts;
mod inherited;
mod kinds;
mod names;
mod revealing;
mod routes;
mod senders;
mod suffixes;

use std::sync::Arc;

use dslag_store::{Table, dn};
use serde::Deserialize;

pub(crate) use names::Names;
pub(crate) use suffixes::{Suffix, discover as discover_suffixes};

use crate::model::{Csn, Nanos};
use crate::source::{Source, Ticks};
use crate::variables::{Correction, Filters, Numbering, Servers, Specials, Thresholds};
use crate::{ClockOffsets, Error, Options, Result};
use dslag_engine::{Code, Engine, Level, Lookup, Scope};
use futures::TryFutureExt;

#[derive(Clone)]
pub(crate) struct Topology {
    pub scope: Arc<Scope>,
    pub source: Arc<Source>,
    pub names: Names,
    pub extent: Extent,
    /// By `suffix_id`.
    pub suffixes: Vec<Suffix>,
    /// By `replica_no`.
    pub replicas: Vec<Replica>,
    /// By `server_id`: how far the options say that each clock is ahead. Absent where the deliveries are to tell.
    pub given_offsets: Option<Vec<i64>>,
    /// The most by which an arrival's time differs from the logged one.
    pub largest_correction: i64,
    files: Arc<files::Files>,
}

/// What is taken off the times of arrivals. By default, nothing.
#[derive(Clone, Default)]
pub(crate) struct Offsets {
    /// See [`Correction`].
    pub sql: String,
    pub largest: i64,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Extent {
    pub first_tick: Option<i64>,
    pub last_tick: Option<i64>,
    active_servers: usize,
    pub first_time: i64,
    pub last_time: i64,
    secret: i64,
    pub csn_writes: u64,
    /// There are changes, and none has its request, and so its entry.
    pub no_requests: bool,
    pools: bool,
    /// Changes came over a connection that is older than the log.
    inherited: bool,
    pub json_writes: bool,
    pub failures: bool,
    pub whole_seconds: bool,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Replica {
    replica_no: usize,
    pub suffix_id: usize,
    pub replica_id: u16,
    subsequence: u16,
    pub origin_id: Option<usize>,
    /// Before this tick the replica id had another owner.
    pub since_tick: Option<i64>,
    /// How many servers hold its suffix.
    pub holders: usize,
}

impl Topology {
    /// Its times are as logged, and it has no [`Filters`] yet.
    pub async fn new(
        engine: Arc<Engine>,
        source: Arc<Source>,
        options: &Options,
    ) -> Result<Topology> {
        let scope = Scope::root(engine);
        scope.set(Thresholds);
        for table in Table::all() {
            source.bind(&scope, table, |_| true);
        }
        let (extent, mut suffixes, addresses) = futures::try_join!(
            scope.record::<Extent>("extent").err_into(),
            suffixes::given_or_discovered(&scope, &source, options),
            scope
                .records_if(options.anonymous, "own_addresses")
                .err_into()
        )?;
        if extent.no_requests && suffixes.len() != 1 {
            suffixes = vec![Suffix::unknown()];
        }
        let servers = &source.snapshot.servers;
        let mut names = Names::new(&source.snapshot, options, extent.secret);
        if options.anonymous {
            names.hide_in_entries(&source.snapshot, options, addresses, &suffixes)?;
        }
        let mut given = vec![0; servers.len()];
        if let ClockOffsets::Given(offsets) = &options.clock_offsets {
            for (name, ahead) in offsets {
                given[names.find("--clock-offset", name)?] = ahead.0;
            }
        }
        let mut topology = Topology {
            scope,
            source,
            names,
            extent,
            suffixes,
            replicas: Vec::new(),
            given_offsets: (options.clock_offsets != ClockOffsets::Auto).then_some(given),
            largest_correction: 0,
            files: Arc::default(),
        };
        topology.bind_lookups(options)?;
        topology.skip_what_is_absent().await?;
        inherited::bind(&topology, options).await?;
        let scope = topology.scope.clone();
        let hosts = topology.hosts(options).await?;
        let exclusions = exclusions::lookup(&hosts, topology.suffixes.len());
        scope.bind("exclusions", exclusions)?;
        let (files, ()) = futures::try_join!(files::Files::read(&scope), topology.read_replicas())?;
        topology.files = Arc::new(files);
        topology.set_times(&Offsets::default());
        Ok(topology)
    }

    /// The same servers and senders, for changes that are chosen by `filters` and whose times are corrected by `offsets`.
    pub fn with(&self, filters: Filters, offsets: &Offsets) -> Arc<Topology> {
        let mut topology = Topology {
            scope: self.scope.child(Level::Slice, 1),
            ..self.clone()
        };
        topology.scope.set(filters);
        topology.set_times(offsets);
        Arc::new(topology)
    }

    fn bind_lookups(&self, options: &Options) -> Result<()> {
        let (scope, servers) = (&self.scope, &self.source.snapshot.servers);
        let hosts = || servers.iter().map(|server| server.host.as_deref());
        scope.bind(
            "server_list",
            Lookup::default()
                .ids("server_id", 0..servers.len())
                .texts("stored", servers.iter().map(|server| &server.name))
                .texts("server", &self.names.servers)
                .optional_texts("host", hosts())
                .texts(
                    "host_key",
                    hosts().map(|host| host.unwrap_or_default().to_lowercase()),
                )
                .optional_texts(
                    "version",
                    servers.iter().map(|server| server.version.as_ref()),
                ),
        )?;
        scope.bind(
            "suffix_list",
            Lookup::default()
                .ids("suffix_id", 0..self.suffixes.len())
                .texts("suffix", self.suffixes.iter().map(|suffix| &suffix.shown))
                .texts("normal", self.suffixes.iter().map(|suffix| &suffix.normal))
                .texts(
                    "replica_entry",
                    self.suffixes.iter().map(Suffix::replica_entry),
                ),
        )?;
        let named = options
            .addresses
            .iter()
            .map(|(name, _)| self.names.find("--address", name));
        scope.bind(
            "given_addresses",
            Lookup::default()
                .ids("server_id", named.collect::<Result<Vec<_>>>()?)
                .texts(
                    "address",
                    options.addresses.iter().map(|(_, address)| address),
                ),
        )?;
        scope.bind("decisions", decisions::lookup(self))?;
        scope.bind("sid_owners", senders::sid_owners(servers, &self.suffixes))?;
        scope.bind("host_owners", senders::host_owners(servers))?;
        kinds::provide(scope);
        scope.set(Servers {
            servers: servers.len() as i64,
            suffixes: self.suffixes.len().max(1) as i64,
            only_suffix: self.extent.no_requests.then_some(0),
            resolution: self.resolution(),
        });
        Ok(())
    }

    /// Some views read every write or session for a case that most logs do not have.
    async fn skip_what_is_absent(&self) -> Result<()> {
        #[derive(Deserialize)]
        struct Lease {
            since: Option<i64>,
        }
        let scope = &self.scope;
        let none = || Lookup::default().ids("suffix_id", []).ids("server_id", []);
        if self.extent.active_servers == self.servers() {
            scope.bind("silent_holders", none())?;
        }
        let and_estimates = match self.extent.json_writes {
            true => "UNION ALL SELECT * FROM estimated_candidates",
            false => {
                scope.bind("json_origins", none().ids("replica_id", []))?;
                ""
            }
        };
        let (routes, route) = match routes::turned(self).await? {
            Some(route) => ("all_routes", route),
            None => ("routes", "w.route".to_owned()),
        };
        let passed_over = passed_over();
        let mut and_counted = String::new();
        if self.extent.failures {
            and_counted += &format!(" AND w.err IN (0, {})", passed_over.0);
        }
        let leases: Vec<Lease> = scope.records("leases").await?;
        if leases.iter().any(|lease| lease.since.is_some()) {
            and_counted += " AND coalesce(CAST(w.time AS BIGINT) >= k.since, true)";
            and_counted += " AND coalesce(CAST(w.time AS BIGINT) < k.until, true)";
        }
        scope.set(Specials {
            route: Code(route),
            and_estimates: and_estimates.into(),
            and_counted: Code(and_counted),
            passed_over,
        });
        scope.provide("every_route", move |scope| scope.table(routes));
        Ok(())
    }

    async fn read_replicas(&mut self) -> Result<()> {
        self.replicas = self.scope.records("replicas").await?;
        self.replicas.sort_by_key(|replica| replica.replica_no);
        // The views also number each change on each server.
        let ticks = self.extent.last_tick.unwrap_or_default() - self.base_tick() + 1;
        ticks
            .checked_mul(self.replica_count() * self.servers() as i64)
            .ok_or(Error::TooWide)?;
        Ok(())
    }

    fn set_times(&mut self, offsets: &Offsets) {
        self.largest_correction = offsets.largest;
        self.scope.set(Correction {
            less_offset: Code(offsets.sql.clone()),
        });
        // hop_facts.sql and link_facts.sql pack a time and a replica into one number. Only years of logs from dozens
        // of servers make that too long for nanoseconds.
        let margin = offsets.largest;
        let first = self.extent.first_time.saturating_sub(margin);
        let length = self
            .extent
            .last_time
            .saturating_add(margin)
            .saturating_sub(first);
        let replicas = (self.servers() * self.suffixes.len().max(1)) as i64;
        let time_unit = length / (i64::MAX / (2 * replicas + 1)) + 1;
        self.scope.set(Numbering {
            base_tick: self.base_tick(),
            replicas: self.replica_count(),
            // A cluster computes a view anew for each reader, and would count the changes in another order each time.
            change_no: match self.scope.engine.is_cluster() {
                true => "change".into(),
                false => "CAST(row_number() OVER () AS BIGINT)".into(),
            },
            base_time: first,
            time_unit,
            time_units: length / time_unit + 1,
            largest_correction: margin,
        });
    }

    pub fn servers(&self) -> usize {
        self.names.servers.len()
    }

    /// How to show the file of a line that was read from `read_as`.
    pub fn file(&self, server: usize, time: i64, line: u64, read_as: &str) -> Option<String> {
        self.names.place(Some(
            self.files
                .find(server, time, line)
                .unwrap_or(read_as)
                .to_owned(),
        ))
    }

    /// Of a suffix in any spelling, if it is analysed.
    pub fn suffix_id(&self, suffix: &str) -> Option<usize> {
        let normal = dn::normalize(suffix);
        self.suffixes.iter().position(|own| own.normal == normal)
    }

    /// How to show a normal DN.
    pub fn entry(&self, normal: &str) -> String {
        let suffix = (self.suffixes.iter()).rfind(|suffix| dn::is_under(normal, &suffix.normal));
        match suffix {
            Some(suffix) if suffix.normal == normal => suffix.shown.clone(),
            _ => self
                .names
                .entry(normal, suffix.map_or("o=other-suffix", |own| &own.shown))
                .into_owned(),
        }
    }

    /// The end of the second latest log. One log alone can run on for days, by a clock that jumped.
    pub fn shared_until(&self) -> i64 {
        let snapshot = &self.source.snapshot;
        let end = |server: &dslag_store::Server| {
            let spans = snapshot.files(Table::Spans);
            (spans
                .filter(|file| file.server == server.name)
                .map(|file| file.last_time))
            .max()
        };
        let mut ends: Vec<i64> = snapshot.servers.iter().filter_map(end).collect();
        ends.sort_unstable();
        let second = ends.len().checked_sub(2).map(|at| ends[at]);
        second.unwrap_or(i64::MAX).min(self.extent.last_time)
    }

    /// The owner of a change's replica id, unless that had another then.
    pub fn origin(&self, change: i64) -> Option<usize> {
        let replica = self.replica(change);
        (replica.origin_id).filter(|_| replica.since_tick <= Some(self.tick(change)))
    }

    /// A sentence for each suffix that was asked for, if the logs have changes and none of them, nor any server's settings, shows it.
    pub fn unseen_suffixes(&self) -> Vec<String> {
        let is_seen = |id: usize, suffix: &Suffix| {
            let has_it = |server: &dslag_store::Server| {
                server
                    .declared_suffixes()
                    .any(|declared| dn::normalize(declared) == suffix.normal)
                    || server
                        .remembered
                        .branches
                        .keys()
                        .any(|branch| dn::is_under(branch, &suffix.normal))
            };
            self.replicas.iter().any(|replica| replica.suffix_id == id)
                || self.source.snapshot.servers.iter().any(has_it)
        };
        let unseen = (self.suffixes.iter().enumerate())
            .filter(|(id, suffix)| suffix.is_given && !is_seen(*id, suffix));
        let sentence = |(_, suffix): (usize, &Suffix)| {
            format!(
                "No log has a change of the suffix {}, and no dse.ldif or state has it. Check its spelling in --suffixes.",
                suffix.shown
            )
        };
        unseen
            .filter(|_| self.extent.first_tick.is_some())
            .map(sentence)
            .collect()
    }

    pub fn server(&self, id: usize) -> String {
        self.names.servers[id].clone()
    }

    /// The two numbers of which a series is made; the second is a server.
    pub fn split(&self, series: usize) -> (usize, usize) {
        (series / self.servers(), series % self.servers())
    }

    /// How wrong a difference of two logged times can be, beyond what is of no account.
    pub fn resolution(&self) -> i64 {
        match self.extent.whole_seconds {
            true => Nanos::SECOND,
            false => 0,
        }
    }

    pub fn replica(&self, change: i64) -> &Replica {
        &self.replicas[(change % self.replica_count()) as usize]
    }

    pub fn suffix(&self, change: i64) -> &str {
        &self.suffixes[self.replica(change).suffix_id].shown
    }

    pub fn tick(&self, change: i64) -> i64 {
        change / self.replica_count() + self.base_tick()
    }

    pub fn csn(&self, change: i64) -> Csn {
        let replica = self.replica(change);
        Csn::new(self.tick(change), replica.replica_id, replica.subsequence)
    }

    /// The numbers that a CSN has in each suffix in which it could be a change.
    pub fn changes_of(&self, csn: Csn) -> impl Iterator<Item = i64> {
        let known =
            self.extent.first_tick <= Some(csn.tick()) && Some(csn.tick()) <= self.extent.last_tick;
        let first = known.then(|| (csn.tick() - self.base_tick()) * self.replica_count());
        first
            .into_iter()
            .flat_map(|first| first..first + self.replicas.len() as i64)
            .filter(move |change| self.csn(*change) == csn)
    }

    /// Of all the changes.
    pub fn ticks(&self) -> Ticks {
        self.base_tick()..=self.extent.last_tick.unwrap_or_default()
    }

    fn base_tick(&self) -> i64 {
        self.extent.first_tick.unwrap_or_default()
    }

    fn replica_count(&self) -> i64 {
        self.replicas.len().max(1) as i64
    }
}

pub(crate) fn passed_over() -> Code {
    let codes = dslag_diagnosis::PASSED_OVER.map(|(err, _)| err.to_string());
    Code(codes.join(", "))
}
