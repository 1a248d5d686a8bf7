//! OK speaks for every replica that should be there, also those that are out of sight.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::cases::{all_cases, on_case};
use crate::support::story::{DAY, FOREVER, HOUR, MINUTE, Story};
use crate::support::{Dslag, assert_contains, dslag, ingest, query, summary, temp_dir};

fn chain(length: i64) -> Story {
    let story = Story::of("ldap1 > ldap2, ldap2 > ldap3", length);
    story.writes("ldap1", length / 60)
}

fn on(dataset: &Path, words: &str) -> Dslag {
    dslag(words).option("--dataset", dataset)
}

/// The server, suffix, state and reason of each replica that is not in sync.
fn troubled(command: Dslag) -> Vec<String> {
    let sql = "SELECT concat_ws(' ', server, suffix, state, reason) AS row FROM replicas WHERE state <> 'in_sync' ORDER BY 1";
    let rows = command.args(["--format", "csv", sql]).ok().stdout;
    let rows = rows.lines().skip(1);
    rows.map(|row| row.trim_matches('"').to_owned()).collect()
}

#[test]
fn a_server_whose_path_gives_no_log_has_one_unknown_row() {
    const DSE: &str = "dn: cn=config\nnsslapd-localhost: ldap3.example.com\n\ndn: cn=replica\nobjectClass: nsds5replica\nnsDS5ReplicaRoot: o=a\n";
    const ERRORS: &str = "[02/Mar/2026:00:00:01.000000000 +0000] - INFO - main - slapd stopped.\n";
    let forms: [(&[(&str, &str)], &str); 8] = [
        (&[("ldap3/access", "")], "ldap3"),
        (
            &[("ldap3/access", "\t389-Directory/2.4.5 B2024.018.0000\n")],
            "ldap3",
        ),
        (
            &[("ldap3/access", "Connection closed by remote host\n")],
            "ldap3",
        ),
        (
            &[("ldap3/access.gz", "\u{1f}"), ("ldap3/access", "")],
            "ldap3",
        ),
        (&[("slapd-ldap3/audit", "")], "slapd-ldap3"),
        (&[("ldap3-access.log", "")], "ldap3"),
        (&[("ldap3/dse.ldif", DSE)], "ldap3.example.com"),
        (
            &[
                ("ldap3/access", ""),
                ("ldap3/errors", ERRORS),
                ("etc/slapd-ldap3/dse.ldif", DSE),
            ],
            "ldap3",
        ),
    ];
    for (files, name) in forms {
        let logs = chain(HOUR).logs().directory;
        fs::remove_dir_all(logs.path().join("ldap3")).unwrap();
        for (file, text) in files {
            let path = logs.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let rows = troubled(dslag("query").log_dirs(&[logs.path()]));
        assert_eq!(rows, [format!("{name} unknown no_log")], "{files:?}");
    }
}

#[test]
fn what_is_no_servers_leaves_the_status_alone() {
    let logs = chain(HOUR).logs().directory;
    for file in [
        "slapd-old.removed/access",
        "httpd/access_log",
        "ldap1/access.1",
        "ldap1/audit",
        "notes.txt",
    ] {
        let path = logs.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, "").unwrap();
    }
    dslag("check").arg(logs.path()).ok();
    let files = [
        "ldap1/access",
        "ldap1/audit",
        "ldap1/access.1",
        "ldap2",
        "ldap3",
    ];
    dslag("check").args(files).within(logs.path()).ok();
}

#[test]
fn a_dataset_misses_a_server_until_it_gives_a_log_or_is_retired() {
    let (whole, dataset) = (chain(HOUR).logs().directory, temp_dir());
    let logs = chain(HOUR).emptied("ldap3").logs().directory;
    let (dataset, paths) = (dataset.path(), [logs.path()]);
    ingest(dataset, &paths);
    let line = on(dataset, "check").exits(3).stdout;
    assert_contains(&line, "ldap3/access was not read: empty");
    assert_contains(&line, "2 of 3 replicas in sync");
    assert!(
        !on(dataset, "check --anonymous")
            .exits(3)
            .stdout
            .contains("ldap")
    );

    on(dataset, "dataset retire ldap3").ok();
    ingest(dataset, &paths);
    on(dataset, "check").ok();
    on(dataset, "dataset retire ldap3 --undo").ok();
    ingest(dataset, &paths);
    on(dataset, "check").exits(3);

    ingest(dataset, &[whole.path().join("ldap3")]);
    assert_contains(&on(dataset, "check").ok().stdout, "3 of 3 replicas in sync");
}

#[test]
fn a_declared_replica_that_gets_nothing_is_behind() {
    let story = chain(HOUR).with_ca("ldap1", 5 * MINUTE);
    let logs = story.cut_off_ca("ldap3", 0..FOREVER).declared().logs();
    let rows = troubled(dslag("query").log_dirs(&[logs.directory.path()]));
    assert_eq!(rows, ["ldap3 o=ipaca behind missing"]);
}

#[test]
fn a_prune_forgets_no_replica() {
    let story = chain(10 * DAY).with_ca("ldap1", 7 * DAY);
    let (logs, dataset) = (story.cut_off_ca("ldap3", DAY..FOREVER).logs(), temp_dir());
    let dataset = dataset.path();
    ingest(dataset, &[logs.directory.path()]);
    assert_contains(
        &on(dataset, "dataset upkeep --keep 5d").ok().stdout,
        "Deleted",
    );
    assert_eq!(
        troubled(on(dataset, "query")),
        ["ldap3 o=ipaca behind missing"]
    );

    on(dataset, "dataset prune --yes --before 2026-03-10T00:00:00").ok();
    let quiet = ["ldap1", "ldap2", "ldap3"].map(|name| format!("{name} o=ipaca unknown quiet"));
    assert_eq!(troubled(on(dataset, "query")), quiet);
}

#[test]
fn a_server_that_has_left_stays_retired_after_a_prune() {
    let dataset = temp_dir();
    ingest(dataset.path(), &[all_cases().join("shrink")]);
    let sql = "SELECT server FROM replicas ORDER BY 1";
    let replicas = query(dataset.path(), sql);
    let end = "SELECT max(last_seen) - INTERVAL '40 seconds' AS time FROM servers";
    let end = query(dataset.path(), end).remove(0);
    (on(dataset.path(), "dataset prune --yes").option("--before", end["time"].as_str().unwrap()))
        .ok();
    assert_eq!(query(dataset.path(), sql), replicas);
    on(dataset.path(), "check").ok();
}

#[test]
fn suppliers_alone_show_their_broken_links_and_name_their_peers() {
    let paths = ["slapd-ldap1", "slapd-ldap2"].map(|name| all_cases().join("causes").join(name));
    let line = dslag("check").log_dirs(&paths).exits(1).stdout;
    assert_contains(&line, "(and 5 more broken links)");
    assert_contains(&line, "Not checked: cons1, cons2, cons3");
    let summary = summary(dslag("report").log_dirs(&paths));
    assert_eq!(summary["caveats"][0], summary["not_checked"]);
    let wipes = |own: &Value| own["initialisation"]["needed"] == true;
    assert!(!summary["findings"].as_array().unwrap().iter().any(wipes));
    let hidden = dslag("check --anonymous").log_dirs(&paths).exits(1).stdout;
    assert!(
        hidden.contains("Not checked: 9 peers") && !hidden.contains("cons"),
        "{hidden}"
    );
}

#[test]
fn a_peer_that_is_not_given_leaves_the_status_alone() {
    let case = all_cases().join("ipa");
    let paths = [
        "slapd-ipa1",
        "slapd-ipa2",
        "etc/slapd-ipa1",
        "etc/slapd-ipa2",
    ]
    .map(|own| case.join(own));
    let line = dslag("check").log_dirs(&paths).ok().stdout;
    assert_contains(&line, "Not checked: ipa3.");
}

#[test]
fn a_broken_link_can_be_acknowledged() {
    let dataset = temp_dir();
    ingest(dataset.path(), &[all_cases().join("dead-peer")]);
    let line = on(dataset.path(), "check").exits(1).stdout;
    assert_contains(&line, "WARNING - ipa1 → ipa2.example.com is broken");
    on(dataset.path(), "dataset acknowledge ipa1").ok();
    on(dataset.path(), "check").ok();
}

#[test]
fn a_server_that_logged_its_stop_is_behind() {
    let sql =
        "SELECT state, reason, waiting > 0 AS waits FROM replicas WHERE server = 'slapd-z22h1'";
    let rows = on_case("random-22", "query --format json")
        .arg(sql)
        .ok()
        .json();
    assert_eq!(
        rows,
        json!([{"state": "behind", "reason": "silent", "waits": true}])
    );
}

#[test]
fn passwords_that_wait_are_unknown_without_a_word_on_their_link() {
    let case = all_cases().join("passwords-only");
    let paths = ["slapd-hpws1/access.gz", "slapd-hpws2/access.gz"].map(|own| case.join(own));
    let state = |state| [format!("slapd-hpws1 dc=example,dc=com {state} passwords")];
    assert_eq!(troubled(dslag("query").log_dirs(&paths)), state("unknown"));
    assert_eq!(troubled(dslag("query").log_dirs(&[case])), state("behind"));
}

#[test]
fn a_lag_over_the_limit_names_its_link_and_cause() {
    let line = on_case("glue", "check --crit 20s --warn 10s")
        .exits(2)
        .stdout;
    let (_, lag) = line.split_once(", worst on slapd-hgls").unwrap();
    assert_contains(lag, "could not connect to");
}
