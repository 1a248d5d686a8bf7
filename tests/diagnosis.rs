//! The diagnosis of the captures, against what is known to have happened in them.

use serde_json::{Value, json};

use crate::support::{
    Capture, assert_contains, assert_near, dslag, ingest, on, query, summary, temp_dir,
};

pub fn findings<'a>(summary: &'a Value, kind: &str) -> Vec<&'a Value> {
    let all = summary["findings"].as_array().unwrap();
    all.iter().filter(|found| found["kind"] == kind).collect()
}

#[track_caller]
pub fn only<'a>(summary: &'a Value, kind: &str) -> &'a Value {
    let found = findings(summary, kind);
    assert_eq!(found.len(), 1, "{kind} in {:#}", summary["findings"]);
    found[0]
}

#[track_caller]
pub fn assert_none(summary: &Value, kinds: &str) {
    for kind in kinds.split(' ') {
        assert_eq!(findings(summary, kind), Vec::<&Value>::new());
    }
}

pub fn message(finding: &Value) -> &str {
    finding["message"].as_str().unwrap()
}

/// A server's row of `servers` or `clocks`.
pub fn of<'a>(rows: &'a Value, server: &str) -> &'a Value {
    let mut rows = rows.as_array().unwrap().iter();
    rows.find(|row| row["server"] == format!("slapd-{server}"))
        .unwrap()
}

/// The summary of a capture whose links, received and missing changes are as expected.
fn checked(name: &str, more_links: usize) -> Value {
    let (summary, expected) = (
        summary(on(name, "report --clock-offset none")),
        Capture::named(name).expected(),
    );
    let links = summary["links"].as_array().unwrap();
    let expected_links = expected["links"].as_object().unwrap();
    assert_eq!(links.len(), expected_links.len() + more_links);
    for (pair, expected) in expected_links {
        let (sender, receiver) = pair.split_once(" -> ").unwrap();
        let link = links
            .iter()
            .find(|link| link["sender"] == sender && link["receiver"] == receiver)
            .unwrap();
        for figure in ["changes", "minimum", "median", "maximum"] {
            assert_near(&link[figure], expected[figure].as_f64().unwrap(), 1e-6);
        }
    }
    for server in summary["servers"].as_array().unwrap() {
        let name = server["server"].as_str().unwrap();
        assert_eq!(
            server["received"],
            expected["received_by_server"][name].as_u64().unwrap_or(0)
        );
        assert_eq!(
            server["missing"],
            expected["missing_by_server"][name].as_u64().unwrap_or(0)
        );
    }
    summary
}

#[test]
fn cascade_has_a_dead_link_a_stall_and_a_restart() {
    let summary = checked("cascade", 0);
    let missing = only(&summary, "missing");
    assert_eq!(missing, &summary["findings"][0]);
    assert_eq!(missing["severity"], "critical");
    assert_eq!(missing["servers"], json!(["slapd-hub1", "slapd-consumer2"]));
    assert_eq!(missing["changes"], 404);
    let stalls: Vec<&str> = findings(&summary, "stall")
        .into_iter()
        .map(message)
        .collect();
    assert_eq!(
        stalls,
        [
            "slapd-hub1 → slapd-consumer2 stalled for 30 s at 00:09:32",
            "slapd-hub1 → slapd-consumer1 stalled for 23 s at 00:10:16, while slapd-consumer1 restarted",
        ]
    );
    assert_eq!(findings(&summary, "total_init").len(), 5);
    assert_none(
        &summary,
        "clock_skew not_sent log_coverage backlog apply_error",
    );
}

#[test]
fn evidence_leads_to_the_line_after_a_rotation() {
    let logs = temp_dir();
    let servers = Capture::named("cascade").unpack(logs.path());
    let dataset = temp_dir();
    ingest(dataset.path(), &servers);
    // The server rotates the log that has the evidence, and goes on in a new one.
    let live = logs.path().join("slapd-consumer2/access");
    std::fs::rename(&live, live.with_extension("20261220-000842")).unwrap();
    let line = "[20/Dec/2026:00:12:04.123456789 +0000] conn=999 op=1 UNBIND\n";
    std::fs::write(&live, line).unwrap();
    ingest(dataset.path(), &servers);
    let summary = summary(dslag("report").option("--dataset", dataset.path()));
    for finding in summary["findings"].as_array().unwrap() {
        let evidence = finding["evidence"].as_array().unwrap();
        assert!(!evidence.is_empty(), "{finding}");
        for proof in evidence {
            let log = std::fs::read_to_string(proof["file"].as_str().unwrap()).unwrap();
            let line = log
                .lines()
                .nth(proof["line"].as_u64().unwrap() as usize - 1)
                .unwrap();
            // The fraction of the second is the same in any time zone.
            assert_contains(
                line,
                proof["time"].as_str().unwrap()[19..].trim_end_matches('Z'),
            );
            assert_contains(line, proof["csn"].as_str().unwrap_or("conn="));
        }
    }
}

#[test]
fn skew_is_measured_and_corrected() {
    let as_logged = checked("skew", 0);
    let corrected = summary(on("skew", "report"));
    let given = summary(on(
        "skew",
        "report --clock-offset central=-4 --clock-offset slapd-west=7.5 --clock-offset edge=-2",
    ));
    for summary in [&as_logged, &corrected, &given] {
        for (name, server) in Capture::named("skew").truth()["servers"]
            .as_object()
            .unwrap()
        {
            assert_near(
                &of(&summary["clocks"], name)["offset_seconds"],
                server["clock_offset_s"].as_f64().unwrap_or(0.0),
                0.05,
            );
        }
        assert_eq!(findings(summary, "clock_skew").len(), 3);
        assert_none(summary, "stall missing backlog log_coverage not_sent");
    }
    assert_contains(
        as_logged["caveats"][0].as_str().unwrap(),
        "The clocks differ",
    );
    assert_near(&corrected["analysis_summary"]["average_lag"], 0.51, 0.05);
    assert_near(&given["analysis_summary"]["average_lag"], 0.509678013, 1e-6);
}

#[test]
fn fractional_replication_is_no_alarm() {
    let summary = checked("fractional", 0);
    let unsent = only(&summary, "not_sent");
    assert_eq!(
        (&unsent["severity"], &unsent["changes"]),
        (&json!("info"), &json!(40))
    );
    assert_contains(
        message(only(&summary, "contention")),
        "slapd-idm3 waited 18 s for slapd-idm2",
    );
    assert_contains(
        message(only(&summary, "slow_operation")),
        "ADD of cn=everyone,dc=example,dc=com",
    );
    assert_none(&summary, "missing stall backlog clock_skew");
}

#[test]
fn a_healthy_mesh_has_no_warning() {
    let summary = checked("mesh", 0);
    assert!(
        summary["findings"]
            .as_array()
            .unwrap()
            .iter()
            .all(|finding| finding["severity"] == "info")
    );
    assert!(!findings(&summary, "contention").is_empty());
}

#[test]
fn a_json_origin_gets_estimates_and_links() {
    let summary = checked("v3", 2);
    let json1 = of(&summary["servers"], "json1");
    assert_eq!(
        (&json1["estimated"], &json1["replica_ids"]),
        (&json!(112), &json!([2]))
    );
    for link in summary["links"].as_array().unwrap() {
        assert_near(&link["minimum"], 0.002, 0.002);
        assert_near(&link["maximum"], 0.5, 0.5);
    }
}

#[test]
fn a_standing_backlog_is_told_from_a_clock() {
    let summary = checked("backlog", 0);
    assert_eq!(
        only(&summary, "backlog")["servers"],
        json!(["slapd-relay", "slapd-behind"])
    );
    assert_eq!(
        only(&summary, "clock_skew")["servers"],
        json!(["slapd-ahead"])
    );
    assert_near(
        &of(&summary["clocks"], "ahead")["offset_seconds"],
        6.0,
        0.05,
    );
    assert_near(
        &of(&summary["clocks"], "behind")["offset_seconds"],
        0.0,
        0.05,
    );
    assert_eq!(of(&summary["clocks"], "behind")["basis"], "assumed");
    assert_none(&summary, "stall missing");
}

#[test]
fn each_fault_is_one_finding() {
    let summary = checked("faults", 0);
    assert_contains(
        message(only(&summary, "apply_error")),
        "slapd-diverged failed to apply 5 changes from slapd-main2 with err=32",
    );
    assert_contains(
        message(only(&summary, "clock_skew")),
        "slapd-stepped stepped forward by 20 s",
    );
    assert_contains(
        message(only(&summary, "log_coverage")),
        "slapd-dead end at 01:36:40",
    );
    // The changes that its link held back came with the initialisation.
    assert_eq!(of(&summary["servers"], "reloaded")["skipped"], 0);
    assert_none(&summary, "stall backlog missing not_sent");
}

#[test]
fn the_tables_agree_with_the_expected_figures() {
    let capture = Capture::named("cascade");
    let (dataset, expected) = (capture.dataset(), capture.expected());
    let row = &query(dataset.path(), "SELECT
        (SELECT count(*) FROM changes WHERE origin IS NOT NULL AND dn IS NOT NULL) AS analyzed_logs,
        (SELECT avg(coalesce(global_lag, 0)) FROM changes) AS average_lag,
        (SELECT count(*) FROM arrivals WHERE replicated = (sender IS NOT NULL)) AS total_updates,
        (SELECT avg(lag) FROM hops) AS average_hop_lag,
        (SELECT median(lag) FROM links WHERE sender = 'slapd-hub1' AND receiver = 'slapd-consumer2') AS link,
        (SELECT count(*) FROM gaps JOIN changes USING (suffix, csn) WHERE status = 'missing') AS missing,
        (SELECT sum(changes) FROM sessions WHERE receiver = 'slapd-consumer2' AND sender = 'slapd-hub1') AS sent,
        (SELECT count(*) FROM clocks JOIN servers USING (server) WHERE abs(offset_seconds) < 0.05) AS clocks,
        (SELECT kind FROM findings WHERE rank = 1) AS worst")[0];
    for figure in [
        "analyzed_logs",
        "average_lag",
        "total_updates",
        "average_hop_lag",
    ] {
        assert_near(&row[figure], expected[figure].as_f64().unwrap(), 1e-6);
    }
    assert_near(&row["link"], 0.150080475, 1e-6);
    assert_eq!(
        [&row["missing"], &row["sent"], &row["clocks"], &row["worst"]],
        [&json!(404), &json!(1803), &json!(5), &json!("missing")]
    );
}

#[test]
fn anonymous_tables_name_no_server() {
    let tables = "operations arrivals changes hops links gaps sessions clocks servers findings";
    let script: String = tables
        .split(' ')
        .map(|table| format!("SELECT * FROM {table};"))
        .collect();
    let output = on("skew", "query --anonymous --anonymous-entries --format csv")
        .stdin(script)
        .ok()
        .stdout;
    assert_contains(&output, "server_3");
    for secret in [
        "central",
        "west",
        "192.0.2.",
        "samples",
        "cn=user",
        "example.com",
    ] {
        assert!(!output.contains(secret), "{secret}");
    }
}
