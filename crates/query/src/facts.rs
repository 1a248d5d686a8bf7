//! Gives `dslag-diagnosis` the rows of the views of `sql/findings`, `sql/state`, `sql/pace` and `sql/causes`, and then its evidence.

use dslag_diagnosis::facts::{self, Reason, Receipt, Shortfall, Standing};
use dslag_diagnosis::{Diagnosis, Facts, Logs, Settings};
use dslag_engine::Result;
use futures::FutureExt;
use serde::Deserialize;

use crate::analysis::Analysis;
use crate::details::Details;
use crate::model::{Change, Csn, Finding};
use crate::topology::Topology;
use crate::{Options, causes, probes, suspects};

pub(crate) async fn diagnose(analysis: &Analysis, options: &Options) -> Result<Diagnosis> {
    let settings = Settings {
        times: analysis.times.clone(),
        is_open_ended: options.end.is_none(),
        grace: options.grace.0,
        utc_offset: options.utc_offset,
    };
    let facts = read(analysis, options).await?;
    let failures = &analysis.topology.source.failures;
    let diagnosis = Diagnosis::of_some(facts, failures.is_empty(), &settings);
    for cause in &diagnosis.failures {
        failures.add("a rule of the diagnosis", cause.clone());
    }
    Ok(diagnosis)
}

/// `details` must have the changes that the diagnosis wanted.
pub(crate) fn findings(
    diagnosis: &Diagnosis,
    topology: &Topology,
    details: &Details,
) -> Vec<Finding> {
    diagnosis.findings(&Evidence { topology, details })
}

async fn read(analysis: &Analysis, options: &Options) -> Result<Facts> {
    #[derive(Deserialize)]
    struct Spread {
        seen_twice: bool,
    }
    let topology = &analysis.topology;
    // Each is computed from the moment that it is asked for.
    let (coverage, breaks) = (analysis.facts("coverage"), analysis.facts("breaks"));
    let (receipts, shared_ids) = (analysis.facts("receipts"), analysis.facts("shared_ids"));
    let (shortfalls, unsent) = (analysis.facts("shortfalls"), analysis.facts("unsent"));
    let (stalls, backlogs) = (analysis.facts("stalls"), analysis.facts("backlogs"));
    let (refusals, total_inits) = (analysis.facts("refusals"), analysis.facts("total_inits"));
    let (csn_leads, conflicts) = (analysis.facts("csn_leads"), analysis.facts("conflicts"));
    let slow_operations = analysis.facts("slow_operations");
    let estimated_stalls = analysis.facts("estimated_stalls");
    let apply_errors = analysis.facts_if(topology.extent.failures, "apply_errors");
    let failed_changes = analysis.facts_if(topology.extent.failures, "failed_changes");
    let (waits, spread) = (analysis.facts("waits"), analysis.facts::<Spread>("spread"));
    let silent_servers = analysis.facts::<(usize, String)>("silent_servers");
    let results_alone = analysis.facts("results_alone");
    let (parts, paces) = (analysis.facts("link_parts"), analysis.facts("link_paces"));
    let (long_waits, queues) = (analysis.facts("long_waits"), analysis.facts("queues"));
    let causes = causes::read(analysis);

    let standings: Vec<Standing> = analysis.facts("standings").await?;
    let (coverage, mut receipts): (_, Vec<Receipt>) = (coverage.await?, receipts.await?);
    for receipt in &mut receipts {
        receipt.stranger = topology.names.place(receipt.stranger.take());
    }
    let mut shortfalls: Vec<Shortfall> = shortfalls.await?;
    for row in &mut shortfalls {
        row.entry = row.entry.take().map(|entry| topology.entry(&entry));
    }
    let (causes, hosts, suspects, probes) = futures::try_join!(
        causes,
        topology.hosts(options),
        suspects::read(analysis, &standings).map(|rows| analysis.spare(rows)),
        probes::read(analysis, &standings, &coverage, options.grace.0)
            .map(|rows| analysis.spare(rows))
    )?;
    let mut facts = Facts {
        topology: facts::Topology {
            results_alone: results_alone.await?,
            ..names(topology, hosts, options)
        },
        causes,
        clocks: analysis.clocks().await?,
        coverage,
        breaks: breaks.await?,
        receipts,
        shortfalls,
        unsent: unsent.await?,
        stalls: stalls.await?,
        backlogs: backlogs.await?,
        refusals: refusals.await?,
        slow_operations: slow_operations.await?,
        apply_errors: apply_errors.await?,
        failed_changes: failed_changes.await?,
        total_inits: total_inits.await?,
        estimated_stalls: estimated_stalls.await?,
        csn_leads: csn_leads.await?,
        conflicts: conflicts.await?,
        shared_ids: shared_ids.await?,
        standings,
        waits: waits.await?,
        suspects,
        probes,
        flow: facts::Flow {
            parts: parts.await?,
            paces: paces.await?,
            long_waits: long_waits.await?,
            queues: queues.await?,
            upstream_arrivals: Vec::new(),
        },
        silent_servers: (silent_servers.await?.iter()).map(|row| row.0).collect(),
        seen_twice: spread.await?.iter().any(|row| row.seen_twice),
    };
    let is_behind = (facts.shortfalls.iter()).any(|row| row.reason == Reason::Missing)
        || facts.flow.queues.iter().any(|row| row.deliveries > 0);
    let upstream_arrivals = analysis.facts_if(is_behind, "upstream_arrivals");
    causes::complete(analysis, &mut facts).await?;
    facts.flow.upstream_arrivals = upstream_arrivals.await?;
    Ok(facts)
}

fn names(topology: &Topology, hosts: Vec<facts::Host>, options: &Options) -> facts::Topology {
    let replicas = topology.replicas.iter().map(|replica| facts::Replica {
        suffix_id: replica.suffix_id,
        replica_id: replica.replica_id,
        origin_id: replica.origin_id,
    });
    let suffixes = &topology.suffixes;
    facts::Topology {
        names: topology.names.servers.clone(),
        hosts,
        hides_places: options.anonymous,
        hides_entries: options.anonymous_entries,
        suffixes: suffixes.iter().map(|suffix| suffix.shown.clone()).collect(),
        spellings: suffixes
            .iter()
            .map(|suffix| suffix.spelled.clone())
            .collect(),
        guessed: (0..suffixes.len())
            .filter(|id| suffixes[*id].is_guess)
            .collect(),
        replicas: replicas.collect(),
        json_writes: topology.extent.json_writes,
        results_alone: Vec::new(),
    }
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
