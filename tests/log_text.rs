//! Text from logs stays text in every output, and stays out of anonymous ones.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Capture, Report, assert_contains, csv_rows, dslag, on, temp_dir};

const CSN: &str = "6b271c00000d000b0000";
const ODD_RDN: &str = "=cn=<b>&\u{1b}[2J\u{9b}";
const ODD_NAME: &str = "@east|\"<i>\\";

/// The capture skew, with an odd DN for one change and an odd name for one server.
fn odd_logs(target: &Path) -> Vec<PathBuf> {
    let mut servers = Capture::named("skew").unpack(target);
    for server in &servers {
        let log = fs::read_to_string(server.join("access")).unwrap();
        fs::write(
            server.join("access"),
            log.replace("cn=user162688108", ODD_RDN),
        )
        .unwrap();
    }
    servers[1] = format!("{ODD_NAME}={}", servers[1].display()).into();
    servers
}

#[test]
fn in_report_files() {
    let logs = temp_dir();
    let report = Report::of(
        dslag("report").log_dirs(&odd_logs(logs.path())),
        "json csv png",
    );
    let cells: Vec<String> = report.csv().into_iter().flatten().flatten().collect();
    assert!(
        cells.contains(&format!("'{ODD_RDN},dc=example,dc=com"))
            && cells.contains(&format!("'{ODD_NAME}"))
    );
    assert!(!cells.iter().any(|cell| cell.starts_with(['=', '@'])));

    let charts = report.charts();
    assert_eq!(
        charts["csnDetails"][CSN]["targetDn"],
        format!("{ODD_RDN},dc=example,dc=com")
    );
    let series = charts["replicationLags"]["series"]
        .as_array()
        .unwrap()
        .iter();
    let points = series.flat_map(|series| series["datapoints"].as_array().unwrap());
    let hovers: String = points
        .map(|point| point["hoverInfo"].as_str().unwrap())
        .collect();
    assert_contains(&hovers, "=cn=&lt;b&gt;&amp;");
    assert!(!hovers.replace("<br>", "").contains('<'));
}

#[test]
fn in_printed_results() {
    let logs = temp_dir();
    let servers = odd_logs(logs.path());
    let printed =
        |words: &str, operand: &str| dslag(words).arg(operand).log_dirs(&servers).run().stdout;
    let sql = format!("SELECT dn, -1 AS number FROM changes WHERE csn = '{CSN}'");
    for text in [printed("trace", CSN), printed("query", &sql)] {
        assert_contains(&text, r"=cn=<b>&\u001b[2J\u009b,dc=example");
    }
    let piped = csv_rows(&printed("query --format csv", &sql));
    assert_eq!(
        piped[1],
        [r"'=cn=<b>&\u001b[2J\u009b,dc=example,dc=com", "-1"]
    );
    let file = logs.path().join("rows.csv");
    let csv = || dslag("query --format csv").arg(&sql).log_dirs(&servers);
    let assert_exact = || {
        let rows = csv_rows(&fs::read_to_string(&file).unwrap());
        assert_eq!(rows[1], [&format!("'{ODD_RDN},dc=example,dc=com"), "-1"]);
    };
    csv().option("--output", &file).ok();
    assert_exact();
    let redirected = fs::File::create(&file).unwrap();
    csv().into_command().stdout(redirected).status().unwrap();
    assert_exact();
    assert_contains(
        &printed("check", "--format=prometheus"),
        r#"dslag_missing_changes{server="@east|\"<i>\\"} 0"#,
    );
}

#[test]
fn anonymous_results_name_no_server_host_address_or_path() {
    let empty = tempfile::Builder::new()
        .prefix("tenant-x")
        .tempdir()
        .unwrap();
    let options = "--anonymous --address slapd-hub1=192.0.2.13 --clock-offset slapd-consumer1=1ms";
    let command = |words: &str| on("cascade", &format!("{words} {options}")).arg(empty.path());

    let report = Report::of(command("report"), Report::ALL_FORMATS);
    assert_eq!(
        report.summary()["analysis_summary"]["skipped_log_dirs"][0],
        "log_dir_5"
    );
    let files = Report::ENDINGS[..4]
        .iter()
        .map(|ending| fs::read_to_string(report.file(ending)).unwrap());
    let mut outputs: Vec<String> = files.collect();
    outputs.push(report.run.stdout.clone());
    outputs.push(command("check --format prometheus").exits(2).stdout);
    outputs.push(command("trace 6b271d2a000700010000").ok().stdout);
    for (index, output) in outputs.iter().enumerate() {
        for secret in [
            "hub1",
            "consumer1",
            "supplier1",
            "192.0.2.",
            "cascade/",
            "tenant-x",
            "access.gz",
        ] {
            assert!(!output.contains(secret), "{secret} is in output {index}");
        }
    }
}
