use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde_json::{Value, json};

use super::server::Server;
use crate::support::{Capture, assert_contains, dslag, summary};

#[test]
fn the_summary_is_the_report_commands() {
    let dataset = Capture::named("skew").dataset();
    let server =
        Server::start(dslag("serve --clock-offset auto").option("--dataset", dataset.path()));
    let served = server
        .send(&format!("GET /api/summary?token={}", server.token), &[], "")
        .ok();
    assert_eq!(
        served,
        summary(dslag("report --clock-offset auto").option("--dataset", dataset.path()))
    );
    // The console's process must get the options too.
    let average = server
        .call(
            "sql",
            json!({ "sql": "SELECT avg(global_lag) < 1 FROM changes" }),
        )
        .ok();
    assert_eq!(average["rows"], json!([["true"]]));
}

#[test]
fn the_form_makes_the_commands_files_for_their_owner_alone() {
    let server = Server::start(dslag("serve"));
    let logs = Capture::named("skew").unpack(&server.root);
    let form = json!({
        "source": { "log_dirs": logs }, "name": "first", "formats": ["html", "csv"], "precision": "fast",
        "lag_time_lowest": "1500ms", "replication": "fully", "utc_offset": "-05:00", "anonymous": true,
    });
    let made = server.call("run", form).ok();
    let options = "--output-format html csv --precision fast --lag-time-lowest 1.5 --only-fully-replicated --utc-offset -0500 --anonymous";
    dslag(&format!("report {options}"))
        .log_dirs(&logs)
        .option("--output-dir", &server.outside)
        .ok();

    let opened = server.call("report", json!({ "path": made["path"] })).ok();
    assert_eq!(
        (&opened["analysis"], &opened["view"]["about"]["utc_offset"]),
        (&made["analysis"], &json!(-18_000))
    );
    assert_eq!(opened["csv"].as_array().unwrap().len(), 21);
    let files = opened["files"].as_array().unwrap();
    assert_eq!(files.len(), 3);
    for file in files {
        let download = server.download(Path::new(file["path"].as_str().unwrap()));
        assert_contains(&download.head, "content-disposition: attachment");
        assert!(
            download.body == fs::read(server.outside.join(file["name"].as_str().unwrap())).unwrap(),
            "{file}"
        );
    }
    assert_eq!(
        server
            .output
            .join("first")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o077,
        0
    );
}

#[test]
fn each_bad_field_is_named_and_a_failure_leaves_nothing() {
    let server = Server::start(dslag("serve"));
    let form = json!({
        "source": { "log_dirs": [server.root.join("absent")] }, "suffixes": ["example"], "start_time": "soon",
        "end_time": "later", "utc_offset": "east", "lag_time_lowest": "long", "etime_lowest": "short", "formats": ["pdf"],
    });
    let fields = &server.call("check", form).ok()["fields"];
    let named = [
        ("log_dirs", "absent"),
        ("suffixes", "example"),
        ("start_time", "soon"),
        ("end_time", "later"),
        ("utc_offset", "east"),
        ("lag_time_lowest", "long"),
        ("etime_lowest", "short"),
        ("formats", "pdf"),
    ];
    for (field, value) in named {
        assert_contains(fields[field].as_str().unwrap(), value);
    }
    server
        .call("run", json!({ "source": 7 }))
        .refused(400, "bad parameters");

    let source = json!({ "log_dirs": Capture::named("skew").unpack(&server.root) });
    server
        .call(
            "run",
            json!({ "source": source, "name": "empty", "lag_time_lowest": "1h" }),
        )
        .refused(422, "--lag-time-lowest");
    assert!(!server.output.join("empty").exists());
}

#[test]
fn a_page_left_from_an_earlier_report_is_not_shown() {
    let server = Server::start(dslag("serve"));
    let dataset = Capture::named("skew").dataset();
    for options in [
        "--output-format html",
        "--output-format json --lag-time-lowest 1.5",
    ] {
        dslag(&format!("report {options}"))
            .option("--dataset", dataset.path())
            .option("--output-dir", &server.root)
            .ok();
    }
    let listed = server.call("reports", json!({ "path": server.root })).ok();
    let opened = server
        .call("report", json!({ "path": listed[0]["path"] }))
        .ok();
    assert!(opened["view"].is_null() && opened["charts"].is_object());
}

#[test]
fn a_zoomed_range_has_every_point() {
    let capture = Capture::named("cascade");
    let server = Server::start(dslag("serve").log_dirs(&capture.servers()));
    let points = |timeline: &Value| -> usize {
        let series = timeline["arrivals"].as_array().unwrap().iter();
        series
            .map(|series| series[2].as_array().unwrap().len() / 3)
            .sum()
    };
    let overview = &server.call("view", json!({})).ok()["timeline"];
    assert!(overview["sampled"] == true && points(overview) <= 4_500);
    let epoch = overview["epoch"].as_i64().unwrap();
    let whole = server
        .call(
            "timeline",
            json!({ "start": epoch - 3600, "end": epoch + 3600 }),
        )
        .ok();
    assert_eq!(capture.expected()["total_updates"], points(&whole));
    assert_eq!(
        points(
            &server
                .call("timeline", json!({ "start": 0, "end": 60 }))
                .ok()
        ),
        0
    );
}
