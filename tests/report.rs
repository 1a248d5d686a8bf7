//! The figures and the files of `dslag report`.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::support::{
    Capture, Report, assert_contains, dslag, file_names, ingest, on, summary, temp_dir,
};

fn gives_the_expected_figures(name: &str) {
    let capture = Capture::named(name);
    let one_shot = summary(on(name, "report --clock-offset none"));
    capture.assert_figures(&one_shot);

    let dataset = capture.dataset();
    assert_eq!(
        summary(dslag("report --clock-offset none").option("--dataset", dataset.path())),
        one_shot
    );

    let sql = "SELECT server, count(*) AS results FROM operations WHERE NOT internal AND err IS NOT NULL GROUP BY server";
    let rows = crate::support::query(dataset.path(), sql);
    let results: Value = rows
        .iter()
        .map(|row| (row["server"].as_str().unwrap(), row["results"].clone()))
        .collect();
    assert_eq!(results, capture.expected()["external_results_by_server"]);
}

#[test]
fn figures_of_cascade() {
    gives_the_expected_figures("cascade");
}

#[test]
fn figures_of_skew() {
    gives_the_expected_figures("skew");
}

#[test]
fn figures_of_mesh() {
    gives_the_expected_figures("mesh");
}

#[test]
fn figures_of_fractional() {
    gives_the_expected_figures("fractional");
}

#[test]
fn all_five_files_are_right_and_the_same_after_a_later_ingest() {
    let dataset = Capture::named("cascade").dataset();
    let report = |words| {
        Report::of(
            dslag(words).option("--dataset", dataset.path()),
            Report::ALL_FORMATS,
        )
    };
    let first = report("report");
    ingest(dataset.path(), &Capture::named("skew").servers());
    let second = report("report --snapshot 1");
    first.assert_same_bytes(&second, &Report::ENDINGS);
    has_the_files_of_cascade(&first);
}

fn has_the_files_of_cascade(report: &Report) {
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    assert_eq!(file_names(&report.directory).len(), 5);
    assert_eq!(mode(report.directory.clone()), 0o700);
    assert_eq!(
        Report::ENDINGS.map(|ending| mode(report.file(ending))),
        [0o600; 5]
    );
    assert!(
        fs::read(report.file(".png"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );

    let opening = report.run.stdout.lines().next().unwrap();
    assert!(
        opening.starts_with("critical") && opening.contains("404"),
        "{opening}"
    );
    assert_contains(&report.run.stdout, "2,341 changes on 5 servers");
    assert_eq!(report.run.stderr, "");

    let [arrivals, hops] = report.csv();
    assert_eq!((arrivals.len(), hops.len()), (1 + 10_892, 1 + 8_551));

    let charts = report.charts();
    let sampled = points(&charts);
    assert!(
        (5_000..=6_000).contains(&sampled.len()),
        "{}",
        sampled.len()
    );
    assert_eq!(
        charts["metadata"]["sampling"]["reducedTotalPoints"],
        sampled.len()
    );
    assert_eq!(
        charts["metadata"]["sampling"]["originalTotalPoints"],
        10_892 + 8_551
    );
    let worst = &report.summary()["analysis_summary"]["maximum_lag"];
    assert!(sampled.iter().any(|point| point["y"] == *worst));
    for point in &sampled {
        let details = &charts["csnDetails"][point["csnId"].as_str().unwrap()];
        assert_contains(
            point["hoverInfo"].as_str().unwrap(),
            details["suffix"].as_str().unwrap(),
        );
    }
}

#[test]
fn a_dsconf_command_line_gives_lib389s_shapes() {
    let command = on(
        "skew",
        "lag-report --json --utc-offset -0530 --precision full --suffixes dc=example,dc=com",
    )
    .option("--start-time", "1970-01-01 00:00:00")
    .option("--end-time", "9999-12-31 23:59:59");
    let report = Report::of(command, "CSV json csv");
    let items = json!({ "summary": report.file("_summary.json"), "json": report.file(".json"), "csv": report.file(".csv") });
    assert_eq!(report.run.json(), json!({ "type": "list", "items": items }));

    // slapd-east logged this at 00:06:17.236722523 +0000.
    let (csn, dn) = ("6b271c00000d000b0000", "cn=user162688108,dc=example,dc=com");
    let [arrivals, hops] = report.csv();
    assert_eq!(
        arrivals[0].join(","),
        "Timestamp,Server,CSN,Suffix,Target DN,Global Lag (s),Duration (s),Operation Etime"
    );
    assert_eq!(
        hops[0].join(","),
        "CSN,Supplier,Consumer,Hop Lag (s),Arrival (Consumer),Suffix,Target DN"
    );
    let row = arrivals
        .iter()
        .find(|row| row[1..3] == ["slapd-east", csn])
        .unwrap();
    assert_eq!(
        [&row[0], &row[4], &row[6], &row[7]],
        ["2026-12-19 18:36:17", dn, "0.037", "0.041850166"]
    );

    let charts = report.charts();
    assert_eq!(points(&charts).len(), 1_560 + 1_167);
    assert_eq!(charts["metadata"]["timezone"], "UTC-05:30");
    assert_eq!(charts["metadata"]["sampling"]["samplingMode"], "none");
    let details = &charts["csnDetails"][csn];
    assert_eq!(
        [&details["targetDn"], &details["originServer"]],
        [dn, "slapd-east"]
    );
    let origin = details["arrivals"]
        .as_array()
        .unwrap()
        .iter()
        .find(|arrival| arrival["isOrigin"] == true)
        .unwrap();
    assert_eq!(
        [&origin["timestamp"], &origin["etime"]],
        ["2026-12-19T18:36:17.236722-05:30", "0.041850166"]
    );
}

#[test]
fn filters_choose_changes_and_are_recorded() {
    let changes = |summary: &Value| {
        summary["analysis_summary"]["analyzed_logs"]
            .as_u64()
            .unwrap()
    };
    let fully = summary(on("fractional", "report --only-fully-replicated"));
    let not = summary(on("fractional", "report --only-not-replicated"));
    assert_eq!(changes(&fully) + changes(&not), 1_595);
    assert!((40..50).contains(&changes(&not)));

    let slow = summary(on(
        "fractional",
        "report --lag-time-lowest 5000ms --start-time 2026-12-20 --end-time 2026-12-20",
    ));
    assert!(slow["analysis_summary"]["minimum_lag"].as_f64().unwrap() > 5.0);
    assert_eq!(slow["options"]["lag_time_lowest"], 5.0);
    assert_eq!(slow["options"]["start_time"], "2026-12-20T00:00:00Z");
    assert_eq!(
        (&slow["snapshot"], &slow["version"]),
        (&json!(1), &json!(env!("CARGO_PKG_VERSION")))
    );
}

#[test]
fn a_directory_without_logs_is_skipped_unless_strict() {
    let empty = temp_dir();
    let name = empty.path().to_str().unwrap();
    let report = Report::of(on("skew", "report").arg(name), "csv");
    assert_contains(&report.run.stderr, "warning: ");
    assert_contains(&report.run.stderr, name);
    let figures = &report.summary()["analysis_summary"];
    assert_eq!(figures["skipped_log_dirs"], json!([name]));
    assert_eq!(
        figures["processed_log_dirs"],
        json!(Capture::named("skew").servers())
    );

    let strict = on("skew", "report --strict")
        .arg(name)
        .option("--output-dir", name)
        .exits(1);
    assert_contains(&strict.stderr, "--strict");
    assert!(file_names(empty.path()).is_empty());
}

#[test]
fn a_failed_report_leaves_nothing_and_says_why() {
    let out = temp_dir();
    let nothing = on(
        "skew",
        "report --lag-time-lowest 1h --output-format csv json",
    )
    .option("--output-dir", out.path().join("a/b"));
    assert_contains(&nothing.exits(1).stderr, "--lag-time-lowest");
    assert!(file_names(out.path()).is_empty());

    let absent = dslag("report --log-dirs /no/such/logs").option("--output-dir", out.path());
    assert_contains(&absent.exits(1).stderr, "/no/such/logs");

    fs::create_dir(out.path().join("replication_analysis.csv")).unwrap();
    let blocked = on("skew", "report --output-format json csv").option("--output-dir", out.path());
    assert_contains(&blocked.exits(1).stderr, "replication_analysis.csv");
    assert_eq!(file_names(out.path()), ["replication_analysis.csv"]);
}

fn points(charts: &Value) -> Vec<&Value> {
    let series =
        ["replicationLags", "hopLags"].map(|chart| charts[chart]["series"].as_array().unwrap());
    series
        .into_iter()
        .flatten()
        .flat_map(|series| series["datapoints"].as_array().unwrap())
        .collect()
}
