use std::fs;

use dslag_report::html::embedded_view;
use serde_json::Value;

use crate::support::{Capture, Report, assert_near, dslag, on, query};

#[test]
fn an_anonymous_file_names_nothing() {
    let report = Report::of(on("skew", "report --anonymous-entries"), "html");
    let page = fs::read_to_string(report.file(".html")).unwrap();
    for private in ["slapd-", "samples/skew", "192.0.2.", "cn=user"] {
        assert!(!page.contains(private), "{private}");
    }
    assert!(page.contains("server_3"));
}

#[test]
fn each_charts_bands_come_from_all_the_data() {
    let dataset = Capture::named("cascade").dataset();
    let command = dslag("report --max-chart-points 1").option("--dataset", dataset.path());
    let page = fs::read_to_string(Report::of(command, "html").file(".html")).unwrap();
    let view: Value = serde_json::from_str(embedded_view(&page).unwrap()).unwrap();
    let timeline = &view["timeline"];
    assert_eq!(timeline["band_width"], 1_000_000);

    let text = |index: &Value| &timeline["texts"][index.as_u64().unwrap() as usize];
    let links = timeline["link_bands"].as_array().unwrap();
    let stalled = links
        .iter()
        .find(|link| text(&link[1]) == "slapd-consumer2");
    for (bands, rows) in [
        (
            &timeline["global_bands"],
            "first_seen AS time, global_lag AS value FROM changes WHERE servers > 1",
        ),
        (
            &stalled.unwrap()[2],
            "time, lag AS value FROM links WHERE receiver = 'slapd-consumer2'",
        ),
        (&timeline["hop_bands"], "time, lag AS value FROM hops"),
        (
            &timeline["duration_bands"],
            "time, duration AS value FROM arrivals",
        ),
    ] {
        let sql = format!(
            "SELECT CAST(time AS BIGINT) / 1000000000 - {} AS start, array_agg(value ORDER BY value) AS sorted
             FROM (SELECT {rows}) WHERE value IS NOT NULL GROUP BY 1 ORDER BY 1",
            timeline["epoch"]
        );
        let expected = query(dataset.path(), &sql);
        let bands = bands.as_array().unwrap().chunks(5);
        assert!(
            expected.len() > 50 && bands.len() == expected.len(),
            "{rows}"
        );
        for (band, row) in bands.zip(&expected) {
            let seconds = |at: usize| band[at].as_f64().unwrap() / 1e6;
            let sorted = row["sorted"].as_array().unwrap();
            let percentile = |percent: usize| &sorted[(sorted.len() * percent).div_ceil(100) - 1];
            assert_near(&row["start"], seconds(0), 0.0);
            assert_near(&sorted[0], seconds(1), 2e-6);
            assert_near(percentile(50), seconds(2), seconds(2).abs() * 0.03 + 6e-6);
            assert_near(percentile(95), seconds(3), seconds(3).abs() * 0.03 + 6e-6);
            assert_near(percentile(100), seconds(4), 2e-6);
        }
    }
}
