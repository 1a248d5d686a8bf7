//! The json and json-pretty formats, on the logs of real 3.3 servers.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::files::*;
use crate::support::{Capture, ingest, query, temp_dir};

fn counts(dataset: &std::path::Path, rows: &str) -> Value {
    let sql = format!("SELECT server, count(*) AS n FROM {rows} GROUP BY server");
    let pair = |row: Value| (row["server"].as_str().unwrap().to_owned(), row["n"].clone());
    json!(
        query(dataset, &sql)
            .into_iter()
            .map(pair)
            .collect::<BTreeMap<_, _>>()
    )
}

#[test]
fn every_format_fills_the_same_tables() {
    let capture = Capture::named("v3");
    let (dataset, expected) = (capture.dataset(), capture.expected());
    let results = counts(
        dataset.path(),
        "operations WHERE err IS NOT NULL AND NOT internal",
    );
    assert_eq!(results, expected["external_results_by_server"]);
    let received = counts(dataset.path(), "arrivals WHERE replicated");
    assert_eq!(received, expected["received_by_server"]);

    let own = counts(dataset.path(), "arrivals WHERE NOT replicated");
    assert!(
        (110..=112).contains(&own["slapd-json1"].as_u64().unwrap()),
        "{own}"
    );
    let odd_names = counts(
        dataset.path(),
        r"operations WHERE kind = 'ADD' AND (dn LIKE 'cn=Zoë%' OR starts_with(dn, 'cn=Doe\2C'))",
    );
    assert_eq!(odd_names["slapd-json1"], 2);
    assert_eq!(odd_names["slapd-pretty1"], 2);
}

#[test]
fn pretty_events_survive_windows_and_a_copy_in_mid_event() {
    let log = gunzip(
        &Capture::named("v3")
            .directory
            .join("slapd-pretty1/access.gz"),
    )
    .replace('\n', "\r\n");
    let cut = log.match_indices("\"tag\":103").nth(50).unwrap().0;
    let dataset = temp_dir();
    for copy in [&log[..cut], &log] {
        let tree = Tree::new(file("slapd-pretty1/access", copy));
        let run = ingest(dataset.path(), &tree.entries());
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    }
    let results = counts(dataset.path(), "operations WHERE err IS NOT NULL");
    assert_eq!(results, json!({"slapd-pretty1": 400}));
}
