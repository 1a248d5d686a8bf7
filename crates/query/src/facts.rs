//! Gives `dslag-diagnosis` the rows of the views of `sql/findings`, and then its evidence.

use dslag_diagnosis::facts::{self, Reason, Shortfall};
use dslag_diagnosis::{Diagnosis, Facts, Logs, Settings};
use dslag_engine::Result;

use crate::Options;
use crate::analysis::Analysis;
use crate::details::Details;
use crate::model::{Change, Csn, Finding};
use crate::topology::Topology;

pub(crate) async fn diagnose(analysis: &Analysis, options: &Options) -> Result<Diagnosis> {
    let settings = Settings {
        times: analysis.times.clone(),
        grace: options.grace.0,
        utc_offset: options.utc_offset,
    };
    Ok(Diagnosis::of(read(analysis).await?, &settings))
}

/// `details` must have the changes that the diagnosis wanted.
pub(crate) fn findings(
    diagnosis: &Diagnosis,
    topology: &Topology,
    details: &Details,
) -> Vec<Finding> {
    diagnosis.findings(&Evidence { topology, details })
}

async fn read(analysis: &Analysis) -> Result<Facts> {
    let (scope, topology) = (&analysis.scope, &analysis.topology);
    // These two read the writes again, for cases that most logs do not have.
    let gaps = async {
        let shortfalls: Vec<Shortfall> = scope.records("shortfalls").await?;
        let unsent = match shortfalls.iter().any(|row| row.reason == Reason::NotSent) {
            true => scope.records("unsent").await?,
            false => Vec::new(),
        };
        Ok((shortfalls, unsent))
    };
    let apply_errors = async {
        match topology.extent.failures {
            true => scope.records("apply_errors").await,
            false => Ok(Vec::new()),
        }
    };
    let (
        clocks,
        coverage,
        breaks,
        receipts,
        (shortfalls, unsent),
        stalls,
        backlogs,
        refusals,
        slow_operations,
        apply_errors,
        total_inits,
    ) = futures::try_join!(
        analysis.clocks(),
        scope.records("coverage"),
        scope.records("breaks"),
        scope.records("receipts"),
        gaps,
        scope.records("stalls"),
        scope.records("backlogs"),
        scope.records("refusals"),
        scope.records("slow_operations"),
        apply_errors,
        scope.records("total_inits"),
    )?;
    let replicas = topology.replicas.iter().map(|replica| facts::Replica {
        suffix_id: replica.suffix_id,
        replica_id: replica.replica_id,
    });
    Ok(Facts {
        topology: facts::Topology {
            names: topology.names.servers.clone(),
            shifts: topology.shifts.clone(),
            suffixes: topology
                .suffixes
                .iter()
                .map(|suffix| suffix.shown.clone())
                .collect(),
            replicas: replicas.collect(),
            json_writes: topology.extent.json_writes,
        },
        clocks,
        coverage,
        breaks,
        receipts,
        shortfalls,
        unsent,
        stalls,
        backlogs,
        refusals,
        slow_operations,
        apply_errors,
        total_inits,
    })
}

struct Evidence<'a> {
    topology: &'a Topology,
    details: &'a Details,
}

impl Logs for Evidence<'_> {
    fn change(&self, number: i64) -> Option<&Change> {
        self.details.get(&number)
    }

    fn csn(&self, change: i64) -> Csn {
        self.topology.csn(change)
    }

    fn file(&self, server: usize, time: i64, line: u64, read_as: &str) -> Option<String> {
        self.topology.file(server, time, line, read_as)
    }
}
