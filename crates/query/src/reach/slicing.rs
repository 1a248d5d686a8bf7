//! Computes the views of `sql/changes` for an analysis, slice by slice.

use std::sync::Arc;

use dslag_engine::{Provider, Result, Scope, slices};
use dslag_store::Table;
use dslag_thresholds::COUNTED_TICKS;
use tokio::sync::OnceCell;

use crate::source::{Source, TickCounts, Ticks, has_ticks};

/// The columns of `candidates` that only a reader needs.
const DETAILS: &[&str] = &["etime", "err", "kind", "dn", "file", "line"];

/// The views that the analyses read.
pub(crate) const FACTS: &[&str] = &[
    "arrival_points",
    "odd_arrivals",
    "change_facts",
    "hop_facts",
    "link_facts",
    "absences",
    "unsent_changes",
    "csn_spans",
    "unsourced",
    "origin_beats",
];

/// Those of them that the lag figures read.
pub(crate) const LAGS: &[&str] = &["arrival_points", "change_facts", "hop_facts", "link_facts"];

pub(crate) struct Slicing {
    source: Arc<Source>,
    pub ticks: Ticks,
    counts: OnceCell<TickCounts>,
}

impl Slicing {
    /// `counts` are those of `ticks`, if they are known.
    pub fn new(source: Arc<Source>, ticks: Ticks, counts: Option<TickCounts>) -> Arc<Slicing> {
        Arc::new(Slicing {
            source,
            ticks,
            counts: OnceCell::new_with(counts),
        })
    }

    pub fn provide(self: &Arc<Self>, scope: &Scope, together: &'static [&'static str]) {
        if scope.engine.is_cluster() {
            return scope.provide("hop_facts", |scope| scope.table("windowed_hops"));
        }
        self.provide_pass(scope, together, DETAILS);
        for view in FACTS.chunks(1).filter(|view| !together.contains(&view[0])) {
            self.provide_pass(scope, view, DETAILS);
        }
        self.provide_pass(scope, &["arrival_entries"], &[]);
        self.provide_pass(scope, &["change_entries"], &[]);
    }

    fn provide_pass(
        self: &Arc<Self>,
        scope: &Scope,
        views: &'static [&'static str],
        unused: &'static [&'static str],
    ) {
        let tables: Arc<OnceCell<Vec<Provider>>> = Arc::default();
        for (index, view) in views.iter().enumerate() {
            let (slicing, tables) = (self.clone(), tables.clone());
            scope.provide(view, move |scope| {
                let (slicing, tables) = (slicing.clone(), tables.clone());
                async move {
                    let gather = || async {
                        slices::gather(&scope, slicing.slices(&scope).await?, views, unused).await
                    };
                    Ok(tables.get_or_try_init(gather).await?[index].clone())
                }
            });
        }
    }

    /// A new scope for each slice.
    pub async fn slices(&self, scope: &Arc<Scope>) -> Result<Vec<Arc<Scope>>> {
        let cuts = self.cut(scope).await?;
        let slice = |ticks| self.source.slice(scope, ticks, 1);
        Ok(cuts.iter().map(slice).collect())
    }

    async fn cut(&self, scope: &Arc<Scope>) -> Result<Vec<Ticks>> {
        let files = self.source.snapshot.files(Table::Writes);
        let writes = files
            .filter(|file| has_ticks(file, &self.ticks))
            .map(|file| file.rows)
            .sum();
        let is_long = self.ticks.end() - self.ticks.start() >= COUNTED_TICKS;
        if !(is_long && slices::are_needed(&scope.engine, writes)) {
            return Ok(vec![self.ticks.clone()]);
        }
        let count = || self.source.count_writes(scope, &self.ticks);
        let counts = self.counts.get_or_try_init(count).await?;
        Ok(slices::cut(&scope.engine, &self.ticks, counts.clone()))
    }
}
