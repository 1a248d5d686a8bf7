//! Every output of every case and sample tells the same verdict, states, counts and lags.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use dslag_query::model::Nanos;
use regex::Regex;
use serde_json::{Value, json};

use crate::cases::all_cases;
use crate::support::{Capture, Report, assert_contains, assert_near, dslag, file_names};

const SQL: &str = "
    SELECT count(*) AS changes, count(global_lag) AS measured, avg(global_lag) AS average, max(global_lag) AS maximum FROM changes;
    SELECT count(*) AS missing FROM (SELECT DISTINCT suffix, csn FROM gaps WHERE status = 'missing');
    SELECT server, count(*) AS missing FROM gaps WHERE status = 'missing' GROUP BY server;
    SELECT server, suffix, state, waiting FROM replicas;
    SELECT sender, receiver, count(lag) AS changes, max(lag) AS maximum FROM links GROUP BY 1, 2";

struct Outputs {
    report: Report,
    json: Value,
    page: Value,
    status_line: String,
    code: i32,
    /// By name and labels.
    metrics: BTreeMap<String, f64>,
    /// For each statement of [`SQL`].
    rows: Vec<Vec<Value>>,
}

impl Outputs {
    fn of(logs: &Path) -> Outputs {
        let on = |words| dslag(words).log_dirs(&[logs]);
        let report = Report::of(on("report").env("COLUMNS", "500"), "json csv html");
        let html = fs::read_to_string(report.file(".html")).unwrap();
        let page: Value =
            serde_json::from_str(dslag_report::html::embedded_view(&html).unwrap()).unwrap();
        let (check, metrics) = (
            on("check").run(),
            on("check --format prometheus").run().stdout,
        );
        let metrics = metrics
            .lines()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| line.rsplit_once(' '));
        let rows = on("query --format json").arg(SQL).ok().stdout;
        Outputs {
            json: report.summary(),
            report,
            page: page["summary"].clone(),
            status_line: check.stdout,
            code: check.code.unwrap(),
            metrics: metrics
                .map(|(name, value)| (name.to_owned(), value.parse().unwrap()))
                .collect(),
            rows: serde_json::Deserializer::from_str(&rows)
                .into_iter()
                .map(Result::unwrap)
                .collect(),
        }
    }

    /// Null where it has no value.
    #[track_caller]
    fn metric(&self, name: &str, labels: &[(&str, &Value)]) -> Value {
        let labels = labels
            .iter()
            .map(|(label, value)| format!("{label}={}", json!(value.as_str().unwrap_or_default())));
        let labels = Vec::from_iter(labels).join(",");
        json!(self.metrics[format!("dslag_{name}{{{labels}}}").trim_end_matches("{}")])
    }

    fn performance(&self, name: &str) -> Value {
        let found = Regex::new(&format!(r" {name}=(U|-?[\d.]+)")).unwrap();
        json!(
            found.captures(&self.status_line).unwrap()[1]
                .parse::<f64>()
                .ok()
        )
    }

    /// The cells of the printed table's row that begins so.
    fn printed(&self, start: &str) -> Option<Vec<&str>> {
        let line = self
            .report
            .run
            .stdout
            .lines()
            .find(|line| line.starts_with(&format!("{start}  ")))?;
        Some(
            line.split("  ")
                .map(str::trim)
                .filter(|cell| !cell.is_empty())
                .collect(),
        )
    }

    fn verdicts_agree(&self) {
        let status = ["ok", "warning", "critical", "unknown"][self.code as usize];
        assert_eq!(self.json["verdict"]["status"], status);
        assert_eq!(self.page["verdict"], self.json["verdict"]);
        assert_eq!(self.metric("check_status", &[]), f64::from(self.code));
        let status = status.to_uppercase();
        assert!(
            self.status_line
                .starts_with(&format!("REPLICATION {status} - "))
        );
        let replicas = list(&self.json["replicas"]);
        let in_sync = replicas
            .iter()
            .filter(|replica| replica["state"] == "in_sync")
            .count();
        assert_contains(
            &self.report.run.stdout,
            &format!("\n{status}: {in_sync} of {} replica", replicas.len()),
        );
        assert_eq!(self.performance("in_sync_replicas"), in_sync as f64);
        assert_eq!(self.page["replicas"], self.json["replicas"]);
        assert_eq!(self.rows[3].len(), replicas.len());
        for row in &self.rows[3] {
            let is_it = |replica: &Value| {
                ["server", "suffix", "state", "waiting"]
                    .iter()
                    .all(|key| replica[key] == row[key])
            };
            assert!(replicas.iter().any(is_it), "{row}");
            let labels = ["server", "suffix", "state"].map(|key| (key, &row[key]));
            assert_eq!(self.metric("replica_state", &labels), 1.0);
            same(
                &row["waiting"],
                &[&self.metric("replica_waiting_changes", &labels[..2])],
                0.0,
            );
        }
    }

    fn counts_agree(&self) {
        let (json, page, figures) = (&self.json, &self.page, &self.json["analysis_summary"]);
        let (metric, line) = (|name| self.metric(name, &[]), |name| self.performance(name));
        same(
            &json["missing_changes"],
            &[
                &page["missing_changes"],
                &line("missing"),
                &metric("incomplete_changes"),
                &self.rows[1][0]["missing"],
            ],
            0.0,
        );
        same(
            &json["failed_changes"],
            &[&page["failed_changes"], &metric("failed_changes")],
            0.0,
        );
        same(
            &json["unchecked_changes"],
            &[&page["unchecked_changes"], &metric("unchecked_changes")],
            0.0,
        );
        assert_eq!(page["servers"], json["servers"]);
        for server in list(&json["servers"])
            .iter()
            .filter(|server| server["retired"] != true)
        {
            let row = self.rows[2]
                .iter()
                .find(|row| row["server"] == server["server"]);
            let metric = self.metric("missing_changes", &[("server", &server["server"])]);
            same(
                &server["missing"],
                &[&metric, row.map_or(&json!(0), |row| &row["missing"])],
                0.0,
            );
        }
        let [arrivals, _] = self.report.csv();
        let in_csv =
            json!(BTreeSet::from_iter(arrivals[1..].iter().map(|row| (&row[2], &row[3]))).len());
        let others = [
            &page["global_lag"]["count"],
            &line("changes"),
            &metric("changes"),
            &self.rows[0][0]["changes"],
            &in_csv,
        ];
        same(&figures["analyzed_logs"], &others, 0.0);
        same(
            &figures["measured_changes"],
            &[
                &page["measured_lag"]["count"],
                &line("measured_changes"),
                &self.rows[0][0]["measured"],
            ],
            0.0,
        );
    }

    fn lags_agree(&self) {
        let (figures, lag, row) = (
            &self.json["analysis_summary"],
            &self.page["measured_lag"],
            &self.rows[0][0],
        );
        let metric = |name| self.metric("global_lag_seconds", &[("statistic", &json!(name))]);
        same(
            &lag["average"],
            &[
                &figures["measured_average_lag"],
                &metric("average"),
                &row["average"],
            ],
            1e-6,
        );
        same(
            &lag["median"],
            &[
                &figures["median_lag"],
                &metric("median"),
                &self.performance("median_lag"),
            ],
            1e-3,
        );
        same(
            &lag["maximum"],
            &[
                &metric("maximum"),
                &row["maximum"],
                &self.performance("max_lag"),
            ],
            1e-3,
        );
        // lib389's keys and columns have zero for no lag.
        let [arrivals, _] = self.report.csv();
        let in_csv = arrivals[1..]
            .iter()
            .map(|row| row[5].parse().unwrap())
            .fold(0.0, f64::max);
        same(
            &json!(lag["maximum"].as_f64().unwrap_or(0.0)),
            &[&figures["maximum_lag"], &json!(in_csv)],
            1e-3,
        );
        if lag["count"] != 0 {
            self.assert_printed("first to last server", lag, &self.json["missing_changes"]);
        }
    }

    fn links_agree(&self) {
        let (links, on_page) = (list(&self.json["links"]), list(&self.page["links"]));
        assert_eq!(links.len(), on_page.len());
        let mut broken = Vec::new();
        for (link, on_page) in links.iter().zip(on_page) {
            for key in ["sender", "receiver", "state", "cause", "missing"] {
                assert_eq!(link[key], on_page[key]);
            }
            let labels = ["sender", "receiver", "state"].map(|key| (key, &link[key]));
            assert_eq!(self.metric("link_state", &labels), 1.0);
            same(
                &link["missing"],
                &[&self.metric("link_missing_changes", &labels[..2])],
                0.0,
            );
            let row = self.rows[4]
                .iter()
                .find(|row| labels[..2].iter().all(|(key, name)| row[key] == **name));
            same(
                &link["changes"],
                &[
                    &on_page["lag"]["count"],
                    row.map_or(&json!(0), |row| &row["changes"]),
                ],
                0.0,
            );
            same(
                &link["maximum"],
                &[
                    &on_page["lag"]["maximum"],
                    row.map_or(&Value::Null, |row| &row["maximum"]),
                ],
                1e-6,
            );
            let name = [&link["sender"], &link["receiver"]]
                .map(|name| name.as_str().unwrap())
                .join(" → ");
            if link["changes"] != 0 && self.printed(&name).is_some_and(|cells| cells.len() == 7) {
                self.assert_printed(&name, link, &link["missing"]);
            }
            broken.extend((link["state"] == "broken").then_some(name));
        }
        let line = self
            .report
            .run
            .stdout
            .lines()
            .find_map(|line| line.strip_prefix("Broken links: "));
        let printed = line
            .into_iter()
            .flat_map(|line| line.split(", "))
            .filter(|name| !name.starts_with("and "));
        let printed = Vec::from_iter(printed.map(str::to_owned));
        assert!(
            broken.starts_with(&printed) && broken.is_empty() == printed.is_empty(),
            "{broken:?}: {printed:?}"
        );
    }

    #[track_caller]
    fn assert_printed(&self, row: &str, lag: &Value, missing: &Value) {
        let cells = self.printed(row).unwrap();
        let spelled = ["median", "average", "p95", "maximum"]
            .map(|key| Nanos::from_seconds(lag[key].as_f64().unwrap()).to_string());
        assert_eq!(cells[2..6], spelled);
        assert_eq!(cells[6].replace(',', ""), missing.to_string());
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[track_caller]
fn same(first: &Value, others: &[&Value], tolerance: f64) {
    for other in others {
        match first.as_f64() {
            Some(first) => assert_near(other, first, tolerance),
            None => assert_eq!(*other, &Value::Null),
        }
    }
}

#[test]
fn all_outputs_of_all_cases_agree() {
    let cases = file_names(&all_cases())
        .into_iter()
        .map(|name| all_cases().join(name));
    let samples = [
        "backlog",
        "cascade",
        "faults",
        "fractional",
        "mesh",
        "skew",
        "v3",
    ]
    .map(|name| Capture::named(name).directory);
    let disagrees = |logs: &PathBuf| {
        let compared = std::panic::catch_unwind(|| {
            let outputs = Outputs::of(logs);
            outputs.verdicts_agree();
            outputs.counts_agree();
            outputs.lags_agree();
            outputs.links_agree();
        });
        compared
            .inspect_err(|_| eprintln!("That was {logs:?}."))
            .is_err()
    };
    let wrong = Vec::from_iter(
        cases
            .filter(|path| path.is_dir())
            .chain(samples)
            .filter(disagrees),
    );
    assert!(wrong.is_empty(), "{wrong:#?}");
}
