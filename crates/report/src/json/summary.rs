use std::io::{self, Write};

use dslag_model::{Link, Part};
use serde_json::{Value, json};

use super::{Object, TimeRange};
use crate::Report;

/// Writes the summary JSON.
pub fn write_summary(report: &Report, mut out: impl Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut out, &summary_document(report))?;
    writeln!(out)
}

pub(crate) fn summary_document(report: &Report) -> Value {
    let Report {
        summary,
        provenance,
        ..
    } = report;
    json!({
        "analysis_summary": figures(report),
        "verdict": summary.verdict,
        "missing_changes": summary.missing,
        "failed_changes": summary.failed,
        "unchecked_changes": summary.unchecked,
        "caveats": summary.caveats,
        "unreached": summary.unreached,
        "not_checked": summary.not_checked,
        "failures": summary.failures,
        "replicas": summary.replicas,
        "findings": summary.findings,
        "advice": summary.advice,
        "links": summary.links.iter().map(link).collect::<Vec<_>>(),
        "agreements": summary.agreements,
        "estimated_lag": summary.estimated_lag,
        "clocks": summary.clocks,
        "servers": summary.servers,
        "logs_end": summary.logs_end,
        "warnings": provenance.sources.warnings,
        "version": provenance.version,
        "snapshot": provenance.sources.snapshot,
        "options": provenance.options,
    })
}

fn figures(report: &Report) -> Value {
    let (summary, sources) = (&report.summary, &report.provenance.sources);
    let (lag, hop_lag) = (&summary.global_lag, &summary.hop_lag);
    // Of no changes, lib389's keys are zero and ours are null.
    let measured = &summary.measured_lag;
    json!({
        "total_servers": summary.servers.len(),
        "configured_log_dirs": sources.configured,
        "processed_log_dirs": sources.processed,
        "skipped_log_dirs": sources.skipped,
        "analyzed_logs": lag.count,
        "total_updates": summary.arrivals,
        "minimum_lag": lag.minimum,
        "maximum_lag": lag.maximum,
        "average_lag": lag.average,
        "median_lag": measured.known(measured.median),
        "p95_lag": measured.known(measured.p95),
        "p99_lag": measured.known(measured.p99),
        "measured_changes": summary.measured_lag.count,
        "unmeasured_changes": summary.unmeasured(),
        "measured_minimum_lag": measured.known(measured.minimum),
        "measured_average_lag": measured.known(measured.average),
        "minimum_hop_lag": hop_lag.minimum,
        "maximum_hop_lag": hop_lag.maximum,
        "average_hop_lag": hop_lag.average,
        "median_hop_lag": hop_lag.known(hop_lag.median),
        "p95_hop_lag": hop_lag.known(hop_lag.p95),
        "p99_hop_lag": hop_lag.known(hop_lag.p99),
        "total_hops": hop_lag.count,
        "updates_by_suffix": Object(summary.arrivals_by_suffix.iter().cloned()),
        "time_range": TimeRange::of(report),
    })
}

fn link(link: &Link) -> Value {
    json!({
        "sender": link.sender,
        "receiver": link.receiver,
        "state": link.state,
        "cause": link.cause,
        "changes": link.lag.count,
        "missing": link.missing,
        "minimum": link.lag.known(link.lag.minimum),
        "average": link.lag.known(link.lag.average),
        "median": link.lag.known(link.lag.median),
        "p95": link.lag.known(link.lag.p95),
        "p99": link.lag.known(link.lag.p99),
        "maximum": link.lag.known(link.lag.maximum),
        "waited": link.part(Part::Waited),
        "queued": link.part(Part::Queued),
        "applied": link.part(Part::Applied),
        "carries_per_second": link.pace.carries,
        "writes_per_second": link.pace.writes,
        "peak_writes_per_second": link.pace.peak_writes,
        "bottleneck": link.bottleneck,
    })
}
