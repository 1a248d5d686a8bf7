//! One snapshot under one set of options.

use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;

use dslag_store::{Dataset, Snapshot, Table, dn};
use serde::Deserialize;
use tokio::sync::OnceCell;

use crate::analysis::{self, Analysis};
use crate::bands::Bands;
use crate::details::{self, Details};
use crate::engine::{Engine, Lookup};
use crate::findings::Diagnosis;
use crate::model::{
    Change, Charts, Csn, Finding, Health, Nanos, Notable, Row, Summary, Time, nanos, time,
};
use crate::samples::Samples;
use crate::summary::{self, Totals};
use crate::topology::Topology;
use crate::views::Level;
use crate::{
    ClockOffsets, Error, Options, Resources, Result, Rows, Sampling, TableInfo, streams, tables,
};

/// Answers questions about one snapshot. Whatever two answers have in common is computed once,
/// also when they are asked at the same time. Dropping a future stops its work.
pub struct Session {
    options: Options,
    topology: Arc<Topology>,
    analysis: OnceCell<Analysis>,
    totals: OnceCell<Totals>,
    diagnosis: OnceCell<Diagnosis>,
    /// Details that were read along with others. With a change come all of the same CSN.
    at_hand: OnceCell<Details>,
}

/// A row of `notable`.
#[derive(Deserialize)]
struct Listed {
    change: i64,
    missing: bool,
}

impl Session {
    pub async fn open(
        dataset: &Dataset,
        snapshot: &Snapshot,
        options: Options,
        resources: Resources,
    ) -> Result<Session> {
        let engine = Engine::new(dataset, snapshot, &resources).await?;
        let as_logged = Session::new(engine.clone(), options, None).await?;
        if as_logged.options.clock_offsets != ClockOffsets::Auto {
            return Ok(as_logged);
        }
        let clocks = as_logged.analysis().await?.clocks().await?;
        let shifts = clocks.servers.iter().map(|offset| offset.ahead).collect();
        let options = as_logged.options.clone();
        drop(as_logged);
        Session::new(engine, options, Some(shifts)).await
    }

    async fn new(
        engine: Arc<Engine>,
        options: Options,
        shifts: Option<Vec<i64>>,
    ) -> Result<Session> {
        let topology = Arc::new(Topology::new(engine, &options, shifts).await?);
        analysis::set_filters(&topology.scope, &options);
        Ok(Session {
            options,
            topology,
            analysis: OnceCell::new(),
            totals: OnceCell::new(),
            diagnosis: OnceCell::new(),
            at_hand: OnceCell::new(),
        })
    }

    /// The time of the last line of any log in a snapshot.
    pub async fn newest(_: &Dataset, snapshot: &Snapshot) -> Result<Option<Time>> {
        Ok(snapshot
            .files(Table::Spans)
            .map(|file| time(file.last_time))
            .max())
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// As they are shown, in the snapshot's order.
    pub fn server_names(&self) -> Vec<String> {
        self.topology.names.servers.clone()
    }

    /// The given or discovered suffixes.
    pub fn suffixes(&self) -> Vec<String> {
        let mut suffixes: Vec<String> = self
            .topology
            .suffixes
            .iter()
            .map(|suffix| suffix.shown.clone())
            .collect();
        suffixes.sort();
        suffixes
    }

    /// Fails with [`Error::NothingMatches`] or [`Error::NoChanges`] where there is nothing to report.
    pub async fn summary(&self) -> Result<Summary> {
        Ok(self.summary_and_charts(None, false).await?.0)
    }

    /// The sampled series with their changes, and the bands.
    pub async fn charts(&self, sampling: Sampling) -> Result<Charts> {
        let (analysis, totals) = (self.analysis().await?, self.totals().await?);
        let (samples, bands) = futures::try_join!(
            Samples::of(analysis, totals, sampling),
            Bands::of(analysis, totals)
        )?;
        let details = details::fetch(
            &self.topology,
            &samples.wanted().chain(bands.wanted()).collect::<Vec<_>>(),
        )
        .await?;
        let charts = bands.into_charts(&self.topology, &details);
        samples.add_to(charts, analysis, details).await
    }

    /// Both at less cost than each on its own. Without `sampling` the charts have no series. With
    /// `illustrated` they have bands, and [`Session::notable`] and the bands' changes are then at hand.
    pub async fn summary_and_charts(
        &self,
        sampling: Option<Sampling>,
        illustrated: bool,
    ) -> Result<(Summary, Charts)> {
        let analysis = self.analysis().await?;
        let samples = async {
            match sampling {
                Some(sampling) => Samples::of(analysis, self.totals().await?, sampling).await,
                None => Ok(Samples::default()),
            }
        };
        let illustrations = async {
            match illustrated {
                true => {
                    futures::try_join!(Bands::of(analysis, self.totals().await?), self.listed())
                }
                false => Ok(Default::default()),
            }
        };
        let fetched = async {
            let (diagnosis, samples, (bands, listed)) =
                futures::try_join!(self.diagnosis(), samples, illustrations)?;
            let shown: Vec<i64> = diagnosis
                .wanted()
                .chain(bands.wanted())
                .chain(listed.iter().map(|row| row.change))
                .collect();
            let details = details::fetch(
                &self.topology,
                &samples.wanted().chain(shown.clone()).collect::<Vec<_>>(),
            )
            .await?;
            if illustrated {
                let same_tick = shown
                    .iter()
                    .flat_map(|change| self.topology.changes_of(self.topology.csn(*change)));
                let _ = self.at_hand.set(details::pick(&details, same_tick));
            }
            let findings = diagnosis.findings(&self.topology, &details);
            let charts = bands.into_charts(&self.topology, &details);
            Ok((findings, samples.add_to(charts, analysis, details).await?))
        };
        let (summary, (findings, charts)) = futures::try_join!(
            summary::summary(analysis, self.totals(), self.diagnosis()),
            fetched
        )?;
        Ok((
            Summary {
                findings,
                ..summary
            },
            charts,
        ))
    }

    pub async fn notable(&self) -> Result<Notable> {
        let listed = self.listed().await?;
        let details = self
            .with_gaps(listed.iter().map(|row| row.change).collect())
            .await?;
        let list = |missing| -> Vec<Change> {
            listed
                .iter()
                .filter(|row| row.missing == missing)
                .filter_map(|row| details.get(&row.change).cloned())
                .collect()
        };
        let mut notable = Notable {
            slowest: list(false),
            missing: list(true),
        };
        notable
            .slowest
            .sort_by_key(|change| std::cmp::Reverse(change.global_lag));
        Ok(notable)
    }

    /// The changes of these [`Change::id`]s, which must lie in the time range, in order of CSN.
    pub async fn changes(&self, ids: &[String]) -> Result<Vec<Change>> {
        let numbers = ids
            .iter()
            .filter_map(|id| self.numbers(id))
            .flatten()
            .collect();
        Ok(self.with_gaps(numbers).await?.into_values().collect())
    }

    /// Every chosen arrival and then every hop, each in order of CSN and server.
    pub async fn each_row(&self, take: impl FnMut(Row<'_>) -> io::Result<()> + Send) -> Result<()> {
        streams::each_row(self.analysis().await?, take).await
    }

    /// The changes of a CSN or [`Change::id`], or all those to one entry, whatever the filters choose.
    pub async fn trace(&self, csn_or_dn: &str) -> Result<Vec<Change>> {
        let text = csn_or_dn.trim();
        let numbers = match self.numbers(text.strip_prefix("csn=").unwrap_or(text)) {
            Some(numbers) => numbers,
            None if dn::is_valid(text) => self.changes_to(text).await?,
            None => return Err(Error::NotTraceable(text.to_owned())),
        };
        let mut details = self.details(numbers).await?;
        let times: BTreeSet<i64> = details
            .values()
            .flat_map(|change| &change.arrivals)
            .map(|arrival| nanos(arrival.time))
            .collect();
        if let (Some(ticks), Some(first), Some(last)) = (
            details::tick_range(&self.topology, &details),
            times.first(),
            times.last(),
        ) {
            details::add_gaps(
                &Analysis::new(self.topology.clone(), ticks, *first..=*last),
                &mut details,
            )
            .await?;
        }
        Ok(details.into_values().collect())
    }

    /// `objective` is the global lag above which a change counts as late.
    pub async fn health(&self, objective: Option<Nanos>) -> Result<Health> {
        #[derive(Deserialize)]
        struct Late {
            late: u64,
        }
        let scope = self
            .analysis()
            .await?
            .scope
            .with(&[("objective", &objective.map_or(i64::MAX, |limit| limit.0))]);
        let (summary, late) = futures::join!(self.summary(), scope.record::<Late>("late_changes"));
        let summary = match summary {
            Err(Error::NothingMatches { filter, .. }) if filter != "--suffixes" => None,
            summary => Some(summary?),
        };
        let engine = &scope.engine;
        Ok(Health {
            summary,
            newest: Session::newest(&engine.dataset, &engine.snapshot).await?,
            late: late?.late,
        })
    }

    /// Runs one statement of the user's over [`Session::tables`]. It can change nothing and reach no file.
    pub async fn sql(&self, sql: &str) -> Result<Rows> {
        tables::run(self, sql).await
    }

    pub async fn tables(&self) -> Result<Vec<TableInfo>> {
        Ok(tables::described())
    }

    pub(crate) async fn analysis(&self) -> Result<&Analysis> {
        self.analysis
            .get_or_try_init(|| Analysis::of_range(self.topology.clone(), &self.options))
            .await
    }

    async fn diagnosis(&self) -> Result<&Diagnosis> {
        self.diagnosis
            .get_or_try_init(|| async {
                Diagnosis::of(self.analysis().await?, &self.options).await
            })
            .await
    }

    async fn totals(&self) -> Result<&Totals> {
        self.totals
            .get_or_try_init(|| async { Totals::of(self.analysis().await?, &self.options).await })
            .await
    }

    pub(crate) async fn findings(&self) -> Result<Vec<Finding>> {
        let diagnosis = self.diagnosis().await?;
        let details = self.details(diagnosis.wanted().collect()).await?;
        Ok(diagnosis.findings(&self.topology, &details))
    }

    async fn listed(&self) -> Result<Vec<Listed>> {
        let mut listed: Vec<Listed> = self.analysis().await?.scope.records("notable").await?;
        listed.sort_by_key(|row| row.change);
        Ok(listed)
    }

    /// Those of the changes that exist, without their gaps.
    async fn details(&self, mut numbers: Vec<i64>) -> Result<Details> {
        let mut details = details::pick(
            self.at_hand.get().unwrap_or(&Details::new()),
            numbers.clone(),
        );
        let known: BTreeSet<Csn> = details.values().map(|change| change.csn).collect();
        numbers.retain(|number| !known.contains(&self.topology.csn(*number)));
        details.extend(details::pick(
            &details::fetch(&self.topology, &numbers).await?,
            numbers,
        ));
        Ok(details)
    }

    async fn with_gaps(&self, numbers: Vec<i64>) -> Result<Details> {
        let mut details = self.details(numbers).await?;
        details::add_gaps(self.analysis().await?, &mut details).await?;
        Ok(details)
    }

    /// The numbers that a CSN or id can stand for; `None` if it is neither.
    fn numbers(&self, id: &str) -> Option<Vec<i64>> {
        let (csn, suffix) = id.split_once('@').map_or((id, None), |(csn, suffix)| {
            (csn, Some(dn::normalize(suffix)))
        });
        let in_suffix = |change: &i64| {
            let own = &self.topology.suffixes[self.topology.replica(*change).suffix_id];
            suffix.as_ref().is_none_or(|suffix| *suffix == own.normal)
        };
        Some(
            self.topology
                .changes_of(Csn::parse(csn)?)
                .filter(in_suffix)
                .collect(),
        )
    }

    async fn changes_to(&self, entry: &str) -> Result<Vec<i64>> {
        #[derive(Deserialize)]
        struct Found {
            change: i64,
        }
        let scope = self
            .topology
            .scope
            .child(Level::Changes, self.topology.scope.engine.cores);
        scope.bind(
            "wanted_entry",
            Lookup::default().texts("normal", [dn::normalize(entry)]),
        )?;
        Ok(scope
            .records::<Found>("entry_changes")
            .await?
            .into_iter()
            .map(|row| row.change)
            .collect())
    }
}
