//! Lines that a collector has wrapped.

use std::fs::File;
use std::time::{Duration, SystemTime};

use serde_json::json;

use super::files::*;
use crate::support::{Capture, assert_contains, ingest, query, temp_dir};

const TIME: &str = "2026-12-20T01:00:00.000123456Z";

fn prefixed(prefix: &str, log: &str) -> String {
    log.lines()
        .map(|line| format!("{prefix}{line}\n"))
        .collect()
}

fn docker(log: &str) -> String {
    let entry = |line| {
        format!(
            "{}\n",
            json!({"log": line, "stream": "stdout", "time": TIME})
        )
    };
    log.split_inclusive('\n').map(entry).collect()
}

/// The servers' lines in turn, with other programs' between them.
fn central_syslog() -> String {
    let servers = Server::all();
    let mut logs: Vec<_> = servers
        .iter()
        .map(|server| (server, server.body.lines()))
        .collect();
    let mut syslog = "Dec 20 00:59:59 gateway kernel: conn=5 was reset\n".repeat(2000);
    while !logs.is_empty() {
        logs.retain_mut(|(server, lines)| {
            let line = lines.next();
            syslog.extend(
                line.map(|line| format!("Dec 20 01:00:00 {} dirsrv-access: {line}\n", server.host)),
            );
            line.is_some()
        });
        syslog += "Dec 20 01:00:00 east.example.com sshd[7]: Accepted publickey for root\n";
    }
    syslog
}

#[test]
fn container_logs() {
    let tree = Tree::new(each(|server| {
        server.access(match &*server.name {
            "slapd-east" | "slapd-west" => {
                prefixed(&format!("[pod/ldap-0/dirsrv] {TIME} "), &server.log())
            }
            _ => docker(&server.log()),
        })
    }));
    tree.assert_clean_figures();
    assert_eq!(names(&tree.discover())[0], "slapd-central");
}

#[test]
fn several_servers_in_one_syslog_file() {
    let syslog = central_syslog();
    let tree = Tree::new(file("dirsrv.log", &*syslog));
    tree.assert_clean_figures();

    let dataset = temp_dir();
    ingest(dataset.path(), &tree.entries());
    let sql =
        "SELECT server, conn, op, line FROM operations WHERE kind = 'MOD' AND csn IS NOT NULL";
    let lines: Vec<&str> = syslog.lines().collect();
    let rows = query(dataset.path(), sql);
    assert!(rows.len() > 500);
    for row in rows {
        let line = lines[row["line"].as_u64().unwrap() as usize - 1];
        assert_contains(line, row["server"].as_str().unwrap());
        assert_contains(line, &format!("conn={} op={} ", row["conn"], row["op"]));
    }
}

#[test]
fn every_prefix_comes_off() {
    let server = &Server::all()[0];
    let body: String = server.body.split_inclusive('\n').take(20).collect();
    for (prefix, name) in [
        (format!("{TIME} "), "x"),
        (format!("{TIME} stdout F "), "x"),
        ("[pod/ldap-0/dirsrv] ".into(), "ldap-0"),
        ("ldap-1  | ".into(), "ldap-1"),
        (format!("ldap-1  | {TIME} "), "ldap-1"),
        ("Dec  2 01:00:00 ldap2 ns-slapd[77]: ".into(), "ldap2"),
        (
            "<134>Dec 20 01:00:00.123456 ldap2 dirsrv-access ".into(),
            "ldap2",
        ),
        ("2026-12-20T01:00:00.1+01:00 ldap2 dirsrv: ".into(), "ldap2"),
        (
            format!(r#"<134>1 {TIME} ldap3 dirsrv 77 - [a b="\]"] "#),
            "ldap3",
        ),
        (
            format!("<134>1 {TIME} ldap3 dirsrv - - - \u{feff}"),
            "ldap3",
        ),
        ("> Dec  2 01:00:00 ldap2 ns-slapd[77]: ".into(), "ldap2"),
    ] {
        let found = Tree::new(file("x.log", prefixed(&prefix, &body))).discover();
        assert_eq!(names(&found), [name], "{prefix}");
        assert_eq!(text_of(&found.servers[0].logs[0]), body, "{prefix}");
    }
}

#[test]
fn lines_that_the_runtime_cut_are_joined() {
    let line = "[20/Dec/2026:00:05:55.000000000 +0000] conn=1 op=1 UNBIND\n";
    let (start, end) = line.split_at(45);
    let error = "[20/Dec/2026:00:05:55.000000000 +0000] - INFO - main - hello";
    let log = format!(
        "{TIME} stdout F {line}{TIME} stdout P {start}\n{TIME} stderr P {error}\n\
         {TIME} stderr F again\n{TIME} stdout F {end}"
    );
    let found = Tree::new(file("0.log", log)).discover();
    assert_eq!(
        text_of(&found.servers[0].logs[0]),
        format!("{line}\n\n\n{line}")
    );
}

#[test]
fn json_formats_behind_a_prefix() {
    for server in &Capture::named("v3").servers()[..2] {
        let log = gunzip(&server.join("access.gz"));
        for wrapped in [
            prefixed("Dec 20 01:00:00 ldap1 dirsrv: ", &log),
            docker(&log),
            prefixed("    ", &log),
            prefixed("> ", &log),
        ] {
            let found = Tree::new(file("x.log", wrapped)).discover();
            assert!(text_of(&found.servers[0].logs[0]) == log, "{server:?}");
            assert_eq!(found.servers[0].identity.version.as_deref(), Some("3.3.0"));
        }
    }
}

#[test]
fn a_line_without_a_time_gets_that_of_syslog() {
    let read = |stamp: &str| {
        let tree = Tree::new(file(
            "messages",
            format!("{stamp} ldap1 ns-slapd[7]: conn=1 op=1 UNBIND\n"),
        ));
        let new_year_2027 = SystemTime::UNIX_EPOCH + Duration::from_secs(1_798_761_600);
        let written = File::options().write(true).open(tree.join("messages"));
        written.unwrap().set_modified(new_year_2027).unwrap();
        let found = tree.discover();
        (text_of(&found.servers[0].logs[0]), found.warnings)
    };
    let (text, warnings) = read("2026-12-20T01:00:00.5+05:30");
    assert_eq!(
        text,
        "[20/Dec/2026:01:00:00.500000000 +0530] conn=1 op=1 UNBIND\n"
    );
    assert_eq!(warnings, [""; 0]);
    let (text, warnings) = read("Dec 31 23:59:59");
    assert_eq!(text, "[31/Dec/2026:23:59:59 +0000] conn=1 op=1 UNBIND\n");
    assert_contains(&warnings[0], "read as UTC");
}

#[test]
fn the_errors_log_in_a_containers_output_is_left_out() {
    let server = &Server::all()[0];
    let error = "[20/Dec/2026:00:05:55.000000000 +0000] - INFO - main - starting up\n";
    let found = Tree::new(file("out.txt", format!("{error}{}", server.body))).discover();
    let log = &found.servers[0].logs[0];
    assert!(text_of(log) == server.body);
    assert_eq!(log.first_line(), 2);
}
