//! Logs in which every entry has a parent of its own, as per-user containers and DNS zones make them.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::support::{Capture, dslag, ingest, query, summary, temp_dir};

const SUFFIX: &str = "dc=example,dc=com";

/// The cascade capture with each `cn=userN` under `ou=userN`.
fn logs(target: &Path) -> Vec<PathBuf> {
    let servers = Capture::named("cascade").unpack(target);
    let user = regex::Regex::new(&format!(r#" dn="cn=(user\d+),{SUFFIX}""#)).unwrap();
    let moved = format!(r#" dn="cn=$1,ou=$1,{SUFFIX}""#);
    for file in servers.iter().flat_map(|server| server.read_dir().unwrap()) {
        let path = file.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        fs::write(&path, &*user.replace_all(&text, &moved)).unwrap();
    }
    servers
}

#[test]
fn the_figures_are_the_same_and_the_routes_stay_few() {
    let (directory, dataset) = (temp_dir(), temp_dir());
    ingest(dataset.path(), &logs(directory.path()));
    let on = |words: &str| dslag(words).option("--dataset", dataset.path());
    Capture::named("cascade").assert_figures(&summary(on("report")));

    let parents = "SELECT count(DISTINCT dn) AS n FROM changes";
    assert!(query(dataset.path(), parents)[0]["n"].as_u64() > Some(600));
    let routes = on("query --format json --view routes").ok().json();
    let branches = routes
        .as_array()
        .unwrap()
        .iter()
        .map(|route| route["branch"].as_str());
    assert!(std::collections::BTreeSet::from_iter(branches).len() < 300);
}

#[test]
fn one_of_the_many_parents_can_be_given_as_a_suffix() {
    let (directory, dataset) = (temp_dir(), temp_dir());
    ingest(dataset.path(), &logs(directory.path()));
    let latest = format!(
        "SELECT dn, count(*) AS n FROM arrivals WHERE dn LIKE 'cn=user%,{SUFFIX}' \
         GROUP BY dn ORDER BY min(time) DESC LIMIT 1"
    );
    let latest = query(dataset.path(), &latest).remove(0);
    let (_, parent) = latest["dn"].as_str().unwrap().split_once(',').unwrap();
    let count = |suffixes: &[&str]| {
        let sql = "SELECT count(*) AS n FROM arrivals GROUP BY suffix ORDER BY n";
        let command = dslag("query --format json")
            .arg(sql)
            .option("--dataset", dataset.path());
        command.arg("--suffixes").args(suffixes).ok().json()
    };
    let [all, own] = [&count(&[SUFFIX])[0], &latest].map(|row| row["n"].as_u64().unwrap());
    assert_eq!(count(&[parent]), json!([{ "n": own }]));
    assert_eq!(
        count(&[SUFFIX, parent]),
        json!([{ "n": own }, { "n": all - own }])
    );
}
