//! Any view's rows, for those who work on the views.

use std::collections::BTreeSet;

use dslag_engine::Level;

use super::Session;
use crate::tables::lists;
use crate::variables::{Blocks, Carried, Objective};
use crate::views::VIEWS;
use crate::{
    Error, Result, Rows, Sampling, activity, bands, corrections, details, entries, lines, samples,
    statistics,
};

impl Session {
    /// The rows of a view of `sql/`, or of a table that one reads. They hide nothing, and are no part
    /// of the interface. A view that has several uses shows that for global lag, and no change is wanted.
    #[doc(hidden)]
    pub async fn view(&self, name: &str) -> Result<Rows> {
        let analysis = self.analysis().await?;
        let scope = analysis.scope.for_use();
        let level = scope.engine.view(name).map(|view| view.level);
        for scope in [&scope, &analysis.scope] {
            details::bind_wanted(scope, &BTreeSet::new())?;
            activity::bind_stranded(scope, [])?;
            corrections::bind_steps(scope, &[])?;
            entries::bind_rdns(scope, &[])?;
            entries::bind_names(scope, &BTreeSet::new())?;
        }
        if level == Some(Level::Use) {
            let totals = self.totals().await?;
            let budget = Sampling::default().limit().unwrap_or_default();
            let width = bands::width(&*analysis.clocks().await?, totals);
            scope.set(statistics::measure("change_facts", "0", "global_lag"));
            scope.set(samples::variables(
                &self.topology,
                totals,
                "arrival_points",
                totals.arrivals(),
                budget,
            ));
            scope.set(bands::banding(bands::GLOBAL_LAG, totals, width));
            scope.set(Objective {
                objective: i64::MAX,
            });
            scope.set(Blocks {
                open_changes: 0,
                open_sessions: 0,
            });
            scope.set(Carried {
                sampled: "true".into(),
            });
            scope.set(self.topology.names.in_tables());
            scope.set(activity::buckets(totals.start(), totals.end(), 100, 0));
            lines::bind(&scope, &self.topology, self.diagnosis().await?, &[])?;
            let replicas = &self.diagnosis().await?.replicas;
            scope.bind("replica_list", lists::replica_list(replicas))?;
            let agreements = &self.diagnosis().await?.agreements;
            scope.bind("agreement_list", lists::agreement_list(agreements))?;
            scope.bind("ruv_list", lists::ruv_list(&self.topology))?;
            scope.bind("finding_list", lists::finding_list(&self.findings().await?))?;
        }
        if !scope.has(name) {
            let names: Vec<&str> = VIEWS.iter().map(|view| view.name).collect();
            return Err(Error::Sql(format!(
                "there is no view {name}\n  The views are {}.",
                names.join(", ")
            )));
        }
        Ok(Rows(scope.show(name).await?))
    }
}
