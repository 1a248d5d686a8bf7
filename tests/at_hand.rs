//! Errors logs with no access log, and access logs with no change.

use std::fs;
use std::path::PathBuf;

use serde_json::json;

use crate::cases::all_cases;
use crate::support::{Capture, Report, assert_contains, dslag, ingest, query, temp_dir};

const FAILED_BIND: &str = "> [02/Mar/2026:09:55:00.000000000 +0000] - ERR - NSMMReplicationPlugin -
> bind_and_check_pwp - agmt=\"cn=to-paris\" (paris:389): Replication bind with
> SIMPLE auth failed: LDAP error 49 (Invalid credentials) ()
";

fn errors_logs(capture: &str) -> Vec<PathBuf> {
    let servers = Capture::named(capture).servers().into_iter();
    servers.map(|own| own.join("errors.gz")).collect()
}

#[test]
fn errors_logs_alone_name_the_broken_link_and_are_never_ok() {
    let broken = errors_logs("password/broken");
    let line = dslag("check").paths(&broken).exits(1).stdout;
    assert_contains(
        &line,
        "slapd-paris → slapd-oslo is broken since 2026-12-21 07:00:59",
    );
    let with_suffix = dslag("report --suffixes dc=example,dc=com").paths(&broken);
    let report = Report::of(with_suffix, "html json csv png");
    assert_contains(&report.run.stdout, "replace: nsDS5ReplicaCredentials");
    assert!(!report.run.stdout.contains("median"));
    let cured = dslag("check")
        .paths(&errors_logs("password/cured"))
        .exits(3);
    assert!(!cured.stdout.contains("broken"));
}

#[test]
fn one_pasted_line_is_enough() {
    let line = dslag("check -").stdin(FAILED_BIND).exits(1).stdout;
    assert_contains(&line, "paris is broken since");
    assert_contains(&line, "error 49");
}

#[test]
fn a_failure_is_over_once_its_sender_has_restarted_without_it() {
    let started = "[02/Mar/2026:09:56:00.000000000 +0000] - INFO - main - 389-Directory/2.4.5 B1 starting up\n";
    let run = dslag("check -")
        .stdin(FAILED_BIND.to_owned() + started)
        .exits(3);
    assert!(!run.stdout.contains("broken"));
}

#[test]
fn a_server_that_is_stopped_is_the_cause() {
    let case = all_cases().join("ghost-stuck");
    let logs = ["hgss1", "hgsc1"].map(|name| case.join(format!("slapd-{name}/errors.gz")));
    let said = Report::of(dslag("report").paths(&logs), "json").run.stdout;
    assert_contains(&said, "slapd-hgsc1 is down since");
    assert_contains(&said, "has waited for slapd-hgsc1");
}

#[test]
fn access_logs_that_come_later_are_of_the_same_servers() {
    let (dataset, capture) = (temp_dir(), Capture::named("password/broken"));
    ingest(dataset.path(), &errors_logs("password/broken"));
    ingest(dataset.path(), &capture.servers());
    let sql = "SELECT count(*) AS servers, count(*) FILTER (WHERE state = 'behind') AS behind FROM replicas";
    assert_eq!(
        query(dataset.path(), sql),
        [json!({"servers": 3, "behind": 1})]
    );
}

#[test]
fn an_access_log_with_no_change_shows_a_sender_that_cannot_bind() {
    let attempt = |conn: usize| {
        let stamp = format!("[02/Mar/2026:09:{conn:02}:00.000000000 +0000] conn={conn}");
        format!(
            "{stamp} fd=64 slot=64 connection from 192.0.2.1 to 192.0.2.2\n\
             {stamp} op=0 BIND dn=\"cn=replication manager,cn=config\" method=128 version=3\n\
             {stamp} op=0 RESULT err=49 tag=97 nentries=0 etime=0.001\n"
        )
    };
    let directory = temp_dir();
    let log = directory.path().join("ldap2-access");
    fs::write(&log, String::from_iter((1..9).map(attempt))).unwrap();
    let line = dslag("check").arg(&log).exits(3).stdout;
    assert_contains(&line, "error 49");
}
