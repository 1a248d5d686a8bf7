//! The command line takes what people type, and fits what it prints to their terminal.

use std::fs;
use std::process::Command;

use crate::support::{Capture, Report, all_of, assert_contains, dslag, on, temp_dir};

#[test]
fn paths_work_with_or_without_log_dirs_and_wherever_they_stand() {
    let (logs, work) = (Capture::named("skew").servers(), temp_dir());
    let data = work.path().join("data");
    dslag("ingest")
        .option("--data", &data)
        .arg("--log-dir")
        .paths(&logs)
        .ok();
    let sql = "SELECT count(*) AS n FROM changes";
    let query = || dslag("query --format csv");
    for command in [
        query().paths(&logs).arg(sql),
        query().arg(sql).paths(&logs),
        query().arg("--log-dir").paths(&logs).arg(sql),
        query()
            .args(["--clock-offset", "auto"])
            .paths(&logs)
            .arg(sql),
        query()
            .args(["--suffixes", "dc=example,dc=com"])
            .paths(&logs)
            .arg(sql),
        query().arg(&data).arg(sql),
        query().paths(&logs).stdin(sql),
    ] {
        assert_eq!(command.ok().stdout, "n\n393\n");
    }
    dslag("check").paths(&logs).ok();
    let report = dslag("report").option("--output-dir", work.path());
    let report = report
        .args(["--output-form", "json", "csv"])
        .paths(&logs)
        .ok();
    assert_contains(&report.stdout, "393 changes on 4 servers");
}

#[test]
fn what_cannot_be_meant_is_wrong_usage() {
    for (words, named) in [
        ("report", "nothing to read"),
        ("ingest --dataset data", "nothing to read"),
        ("report . --dataset data", "beside --dataset"),
        ("report . --snapshot 1", "--snapshot"),
        ("report . --output x", "--output"),
        ("report . --last 1h --start-time 2026-12-20", "--last"),
        ("trace .", "nothing to trace"),
    ] {
        assert_contains(&dslag(words).exits(2).stderr, named);
    }
}

#[test]
fn last_limits_a_report_and_every_table_with_a_time() {
    let summary = Report::of(on("cascade", "report --last 70s"), "json").summary();
    assert_contains(
        summary["options"]["start_time"].as_str().unwrap(),
        "T00:11:0",
    );
    assert!(summary["analysis_summary"]["analyzed_logs"].as_u64() < Some(404));
    assert_eq!(summary["replicas"][0]["waiting"], 404);
    let sql = "SELECT (SELECT min(time) FROM operations) AS a, (SELECT min(started) FROM sessions) AS b, \
               (SELECT min(last_seen) FROM changes) AS c";
    let rows = on("cascade", "query --last 70s --format json")
        .arg(sql)
        .ok()
        .json();
    for first in rows[0].as_object().unwrap().values() {
        assert_contains(first.as_str().unwrap(), "T00:11:0");
    }
}

#[test]
fn check_takes_the_conventions_of_plugins() {
    assert_contains(&dslag("check -V").ok().stdout, env!("CARGO_PKG_VERSION"));
    let warned = on("skew", "check -t 600 -w 0:2 -c ~:5m").exits(1).stdout;
    assert_contains(&warned, "(over 2.0 s)");
    assert_contains(&warned, ";0:2;300;0 ");
    assert_contains(
        &on("skew", "check -c @1:10").exits(2).stdout,
        "(within @1:10)",
    );
    assert_contains(&on("skew", "check -w 10:5").exits(3).stdout, "10:5");
}

#[test]
fn a_check_that_hangs_is_unknown_at_its_timeout_and_leaves_no_old_metrics() {
    let work = temp_dir();
    let (pipe, metrics) = (work.path().join("access"), work.path().join("dslag.prom"));
    assert!(
        Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    fs::write(&metrics, "dslag_check_status 0\n").unwrap();
    let check = dslag("check -t 200ms --format prometheus").option("--output", &metrics);
    assert_contains(
        &check.arg(&pipe).exits(3).stdout,
        "UNKNOWN - the check took longer",
    );
    assert_contains(
        &fs::read_to_string(&metrics).unwrap(),
        "dslag_check_status 3",
    );
}

#[test]
fn text_fits_seventy_columns() {
    let (logs, work) = (
        Capture::named("cascade")
            .directory
            .join("../../tests/cases/causes"),
        temp_dir(),
    );
    let narrow = |words: &str| {
        dslag(words)
            .env("COLUMNS", "70")
            .option("--dataset", work.path().join("data"))
    };
    let runs = [
        narrow("ingest").arg(logs).ok(),
        narrow("dataset info").ok(),
        narrow("report").option("--output-dir", work.path()).ok(),
        narrow("query .describe").ok(),
        narrow("query")
            .arg("SELECT * EXCEPT (commands) FROM findings")
            .ok(),
        narrow("trace --anonymous").arg("cn=repl keep alive 1").ok(),
        narrow("query").arg("SELECT * FROM nowhere").exits(1),
    ];
    for run in &runs {
        let lines = run.stdout.lines().chain(run.stderr.lines());
        // A path and a line of LDIF are one word each.
        let can_break = |line: &&str| {
            !line.contains(work.path().to_str().unwrap())
                && !line.contains("cn=mapping tree")
                && !line.contains(":: ")
        };
        for line in lines.filter(can_break) {
            assert!(line.chars().count() <= 70, "{line}");
        }
    }
    assert_contains(&runs[4].stdout, "-- row 2\nrank ");
}

#[test]
fn a_script_has_views_of_its_own() {
    let run = |sql: &str| on("skew", "query --format csv").arg(sql);
    let script = "CREATE VIEW z AS SELECT * FROM changes; CREATE VIEW a (n) AS SELECT count(*) FROM z; \
                  SELECT * FROM a; CREATE OR REPLACE VIEW z AS SELECT * FROM servers; SELECT * FROM a";
    assert_eq!(run(script).ok().stdout, "n\n393\nn\n4\n");
    for (sql, named) in [
        ("CREATE VIEW links AS SELECT 1", "links is a table"),
        ("CREATE VIEW v AS SELECT nothing FROM links", "nothing"),
        ("CREATE VIEW v AS SELECT * FROM v", "would read itself"),
        ("CREATE VIEW v AS SELECT * FROM '/etc/passwd'", "not found"),
        (
            "CREATE VIEW v AS SELECT 1; CREATE VIEW w AS SELECT * FROM v; DROP VIEW v",
            "w reads v",
        ),
    ] {
        assert_contains(&run(sql).exits(1).stderr, named);
    }
}

#[test]
fn anonymous_entries_hides_the_suffixes_and_changes_no_finding() {
    for (case, words) in [("causes", "--suffixes dc=example,dc=com"), ("ipa", "")] {
        let logs = Capture::named("cascade")
            .directory
            .join("../../tests/cases")
            .join(case);
        let report = |more: &str, formats| {
            Report::of(dslag(&format!("report {words} {more}")).arg(&logs), formats)
        };
        let (hidden, plain) = (
            report("--anonymous-entries", "html json csv"),
            report("--strict", "json"),
        );
        let tables = [
            "arrivals",
            "changes",
            "sessions",
            "replicas",
            "agreements",
            "findings",
            "events",
            "gaps",
        ];
        let script = all_of(&tables);
        let mut texts = vec![
            dslag("query --anonymous-entries --format csv")
                .arg(&logs)
                .arg(script)
                .ok()
                .stdout,
        ];
        let files = ["_summary.json", ".json", ".csv"]
            .map(|ending| fs::read_to_string(hidden.file(ending)).unwrap());
        let page = fs::read_to_string(hidden.file(".html")).unwrap();
        texts.extend(
            files
                .into_iter()
                .chain([dslag_report::html::embedded_view(&page).unwrap().to_owned()]),
        );
        for text in texts.iter().chain([&hidden.run.stdout]) {
            for secret in ["dc=", "example", "ipaca", "slapd-", "192.0.2."] {
                assert!(!text.to_lowercase().contains(secret), "{case}: {secret}");
            }
        }
        let causes = |report: &Report| {
            let findings = report.summary()["findings"].as_array().unwrap().clone();
            Vec::from_iter(
                findings
                    .iter()
                    .map(|own| (own["kind"].clone(), own["cause"].clone())),
            )
        };
        assert_eq!(causes(&hidden), causes(&plain));
    }
}

/// The commands of the manual's first page.
#[test]
fn the_incident_goes_from_critical_to_ok() {
    let (sample, page) = (
        Capture::named("password").directory,
        include_str!("../docs/incident.md"),
    );
    let report = Report::of(
        dslag("report")
            .env("COLUMNS", "90")
            .arg(sample.join("broken")),
        "json",
    );
    assert_contains(page, report.run.stdout.split("\ninfo").next().unwrap());
    let trace = dslag("trace")
        .arg(sample.join("broken"))
        .arg("user906137998")
        .ok();
    assert_contains(&trace.stdout, "not reached slapd-oslo (missing");
    dslag("check --last 1m").arg(sample.join("broken")).exits(2);
    let cured = dslag("check --last 1m").arg(sample.join("cured")).ok();
    assert_contains(page, cured.stdout.split('|').next().unwrap());
}
