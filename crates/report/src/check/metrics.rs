//! Prometheus's text format. Every metric is a gauge over the period checked. A figure of no changes is NaN.

use dslag_model::{
    CatchUp, Finding, FindingKind, Health, LinkState, Nanos, Part, Replica, Severity, State,
    Statistics, Summary, Time,
};

use super::Check;
use crate::text::printable;

type Labels<'a> = Vec<(&'static str, &'a str)>;

impl Check {
    /// Metrics for a textfile collector, below the status as a comment.
    pub fn metrics(&self) -> String {
        let mut metrics = Metrics(format!("# {}\n", self.headline()));
        let status = f64::from(self.verdict().status.exit_code());
        metrics.single(
            "check_status",
            "0 OK, 1 warning, 2 critical, 3 unknown.",
            status,
        );
        if let Check::Made(health, _) = self {
            metrics.single(
                "check_timestamp_seconds",
                "When the check ran.",
                unix(health.checked),
            );
            metrics.overall(health);
            metrics.lags(&health.summary);
            metrics.servers(&health.summary);
            metrics.replicas(&health.summary, health.newest);
        }
        metrics.0
    }
}

struct Metrics(String);

impl Metrics {
    fn overall(&mut self, health: &Health) {
        let summary = &health.summary;
        if let Some(newest) = health.newest {
            self.single(
                "newest_log_timestamp_seconds",
                "The time of the last line of any log.",
                unix(newest),
            );
        }
        self.single(
            "changes",
            "Changes in the period.",
            summary.global_lag.count as f64,
        );

        // Zeros are written too, so that no series comes and goes.
        let findings = &summary.findings;
        let counts = FindingKind::ALL.into_iter().flat_map(|kind| {
            [Severity::Critical, Severity::Warning, Severity::Info].map(|severity| {
                let found = findings
                    .iter()
                    .filter(|found| (found.kind, found.severity) == (kind, severity));
                (
                    vec![("kind", kind.name()), ("severity", severity.name())],
                    Finding::count(found) as f64,
                )
            })
        });
        self.gauge("findings", "Findings in the period.", counts);

        self.single(
            "unchecked_changes",
            "Changes in the period that cannot be checked on some server.",
            summary.unchecked as f64,
        );
        self.single(
            "incomplete_changes",
            "Changes that are missing on some server. Each counts once.",
            summary.missing as f64,
        );
        self.single(
            "failed_changes",
            "Changes that some server failed to apply, and lacks for that.",
            summary.failed as f64,
        );
        self.single(
            "csn_lead_seconds",
            "How far the newest CSNs are ahead of the clocks, if by 90 minutes or more. Replication halts at a day.",
            summary.csn_lead.unwrap_or_default().seconds(),
        );
        if let Some(outcome) = health.objective {
            self.single(
                "objective_ratio",
                "The share of changes that should be on time.",
                outcome.percent / 100.0,
            );
            self.single(
                "objective_lag_seconds",
                "The global lag that is still on time.",
                outcome.within.seconds(),
            );
            self.single(
                "on_time_ratio",
                "The share of changes that were on time.",
                outcome.on_time.unwrap_or(f64::NAN),
            );
            self.single(
                "error_budget_left_ratio",
                "The unspent share of the late changes allowed.",
                outcome.budget_left,
            );
        }
    }

    fn lags(&mut self, summary: &Summary) {
        self.single(
            "unmeasured_changes",
            "Changes in the period that only one server logged. The lag leaves them out.",
            summary.unmeasured() as f64,
        );
        let global = statistics(Vec::new(), &summary.measured_lag);
        self.gauge(
            "global_lag_seconds",
            "From a change's first arrival to its last.",
            global,
        );
        self.single(
            "estimated_lag_seconds",
            "The greatest lag of a change that its origin did not log, judging by its CSN.",
            seconds(summary.estimated_lag.maximum),
        );
        let links = (summary.links.iter()).map(|link| {
            (
                vec![("sender", &*link.sender), ("receiver", &*link.receiver)],
                link,
            )
        });
        let states = links.clone().flat_map(|(labels, link)| {
            LinkState::ALL.map(|state| {
                (
                    [&labels[..], &[("state", state.name())]].concat(),
                    f64::from(link.state == state),
                )
            })
        });
        self.gauge("link_state", "1 for the link's state.", states);
        let lags = links
            .clone()
            .flat_map(|(labels, link)| statistics(labels, &link.lag));
        self.gauge(
            "link_lag_seconds",
            "From a change's arrival on the sender to that on the receiver.",
            lags,
        );
        let changes = links
            .clone()
            .map(|(labels, link)| (labels, link.lag.count as f64));
        self.gauge("link_changes", "Changes that the link delivered.", changes);
        let parts = links.clone().flat_map(|(labels, link)| {
            Part::ALL.map(|part| {
                let labels = [&labels[..], &[("part", part.name())]].concat();
                (labels, seconds(link.part(part)))
            })
        });
        self.gauge(
            "link_lag_part_seconds",
            "Where the link's average lag went.",
            parts,
        );
        self.gauge(
            "link_capacity_changes_per_second",
            "What the link carried while it had a backlog, if it had one.",
            (links.clone()).filter_map(|(labels, link)| Some((labels, link.pace.carries?))),
        );
        self.gauge(
            "link_writes_per_second",
            "What the link had to carry.",
            links.clone().flat_map(|(labels, link)| {
                [
                    ("average", link.pace.writes),
                    ("maximum", link.pace.peak_writes),
                ]
                .map(|(name, rate)| ([&labels[..], &[("statistic", name)]].concat(), rate))
            }),
        );
        let missing = links.map(|(labels, link)| (labels, link.missing as f64));
        self.gauge(
            "link_missing_changes",
            "Missing changes that the link should have delivered.",
            missing,
        );
    }

    fn servers(&mut self, summary: &Summary) {
        let servers = summary
            .servers
            .iter()
            .map(|server| (vec![("server", &*server.server)], server));
        let missing = servers
            .clone()
            .map(|(labels, server)| (labels, server.missing as f64));
        self.gauge(
            "missing_changes",
            "Changes that never arrived on the server.",
            missing,
        );
        let last_seen =
            servers.filter_map(|(labels, server)| Some((labels, unix(server.last_seen?))));
        self.gauge(
            "server_log_timestamp_seconds",
            "The time of the last line of the server's log.",
            last_seen,
        );
        self.single(
            "unreached_hosts",
            "Hosts and servers that gave no logs when they were last asked.",
            summary.unreached.len() as f64,
        );
        let offsets = (summary.clocks.iter())
            .filter_map(|clock| Some((vec![("server", &*clock.server)], clock.offset?.seconds())));
        self.gauge(
            "clock_offset_seconds",
            "How far the server's clock is ahead of the reference.",
            offsets,
        );
    }

    fn replicas(&mut self, summary: &Summary, newest: Option<Time>) {
        fn labels(replica: &Replica) -> Labels<'_> {
            let suffix = replica.suffix.as_deref().unwrap_or_default();
            vec![("server", &replica.server), ("suffix", suffix)]
        }
        let each = || summary.replicas.iter();
        let states = each().flat_map(|own| {
            State::ALL.map(|state| {
                let labels = [labels(own), vec![("state", state.name())]].concat();
                (labels, f64::from(own.state == state))
            })
        });
        self.gauge("replica_state", "1 for the replica's state.", states);
        self.gauge(
            "replica_state_timestamp_seconds",
            "Since when it has had that state.",
            each().map(|own| (labels(own), unix(own.since))),
        );
        self.gauge(
            "replica_waiting_changes",
            "Changes that the replica lacks, or is not shown to have.",
            each().map(|own| (labels(own), own.waiting as f64)),
        );
        let age = |own: &Replica| Some((unix(newest?) - unix(own.oldest_waiting?)).max(0.0));
        self.gauge(
            "replica_oldest_waiting_seconds",
            "The age of the oldest of them at the last line of any log.",
            each().map(|own| (labels(own), age(own).unwrap_or_default())),
        );
        let takes = |own: &CatchUp| own.takes.map_or(f64::INFINITY, Nanos::seconds);
        self.gauge(
            "replica_catch_up_seconds",
            "How long a replica that is working off a backlog will need at its pace; +Inf if it will not catch up.",
            each().filter_map(|own| Some((labels(own), takes(own.catch_up.as_ref()?)))),
        );
    }

    fn single(&mut self, name: &str, help: &str, value: f64) {
        self.gauge(name, help, [(Vec::new(), value)]);
    }

    fn gauge<'a>(
        &mut self,
        name: &str,
        help: &str,
        samples: impl IntoIterator<Item = (Labels<'a>, f64)>,
    ) {
        self.0 += &format!("# HELP dslag_{name} {help}\n# TYPE dslag_{name} gauge\n");
        for (labels, value) in samples {
            let labels: Vec<String> = labels
                .iter()
                .map(|(label, text)| format!("{label}=\"{}\"", quoted(text)))
                .collect();
            let value = value.to_string().replace("inf", "+Inf");
            self.0 += &match labels.is_empty() {
                true => format!("dslag_{name} {value}\n"),
                false => format!("dslag_{name}{{{}}} {value}\n", labels.join(",")),
            };
        }
    }
}

fn statistics<'a>(labels: Labels<'a>, lag: &Statistics) -> Vec<(Labels<'a>, f64)> {
    let figures = lag
        .figures()
        .into_iter()
        .filter(|(name, _)| *name != "minimum");
    let sample = |(name, value)| {
        (
            [&labels[..], &[("statistic", name)]].concat(),
            seconds(value),
        )
    };
    figures.map(sample).collect()
}

fn seconds(length: Option<Nanos>) -> f64 {
    length.map_or(f64::NAN, Nanos::seconds)
}

fn quoted(text: &str) -> String {
    printable(text).replace('\\', r"\\").replace('"', "\\\"")
}

fn unix(time: Time) -> f64 {
    time.timestamp_millis() as f64 / 1e3
}
