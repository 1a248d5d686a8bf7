//! Servers that claim one name: cleaned sosreports, and instances that share a syslog tag.

use std::path::Path;

use regex::Regex;
use serde_json::Value;

use super::files::*;
use crate::support::{assert_contains, dslag, ingest, query, temp_dir};

/// As `sos clean` leaves a report that it is given alone.
fn cleaned(server: &Server) -> Files {
    let addresses = Regex::new(r"from \S+ to \S+").unwrap();
    let log = (server.ipa_log()).replacen(&server.host, "host0.obfuscateddomain0.test", 1);
    let log = addresses.replace_all(&log, "from 100.0.0.3/24 to 100.0.0.1");
    let root = format!("sosreport-host0-{}", &server.name[6..]);
    let path = format!("{root}/var/log/dirsrv/slapd-EXAMPLE-COM/access");
    file(format!("{root}.tgz"), gzip(&tar(&file(path, &*log), &[])))
}

/// How many operations each server has, fewest first.
fn operations(dataset: &Path) -> Vec<Value> {
    query(
        dataset,
        "SELECT count(*) AS n FROM operations GROUP BY server ORDER BY 1",
    )
}

fn ingested(files: Files) -> Vec<Value> {
    let dataset = temp_dir();
    ingest(dataset.path(), &Tree::new(files).entries());
    operations(dataset.path())
}

#[test]
fn cleaned_sosreports_are_told_apart_by_their_lines() {
    let tree = Tree::new(each(cleaned));
    tree.assert_clean_figures();

    let dataset = temp_dir();
    for report in tree.entries() {
        assert_eq!(ingest(dataset.path(), &[report]).stderr, "");
    }
    assert_eq!(
        operations(dataset.path()),
        ingested(each(|server| server.access(server.log())))
    );
    let elsewhere = Tree::new(each(cleaned));
    assert_contains(
        &ingest(dataset.path(), &elsewhere.entries()).stdout,
        "Nothing is new",
    );
    let peers = query(dataset.path(), "SELECT DISTINCT client_ip FROM operations");
    assert_eq!(peers, [serde_json::json!({"client_ip": "100.0.0.3"})]);
}

#[test]
fn loose_files_with_one_header_are_told_apart_too() {
    let header = &Server::all()[0].header;
    let loose = |server: &Server| {
        file(
            format!("{}.log", server.host),
            format!("{header}{}", server.body),
        )
    };
    assert_eq!(Tree::new(each(loose)).discover().servers.len(), 4);
}

#[test]
fn one_servers_later_overlapping_or_filtered_copies_stay_one() {
    let east = &Server::all()[1];
    let lines: Vec<&str> = east.body.split_inclusive('\n').collect();
    let third = lines.len() / 3;
    let results = lines.iter().filter(|line| line.contains("RESULT"));
    for copy in [
        lines[2 * third..].concat(),
        lines[third..].concat(),
        results.copied().collect(),
    ] {
        let logs = [("monday", lines[..2 * third].concat()), ("tuesday", copy)];
        let logs = logs.map(|(day, log)| {
            file(
                format!("{day}/slapd-east/access"),
                east.header.clone() + &log,
            )
        });
        assert_eq!(Tree::new(logs.concat()).discover().servers.len(), 1);
    }
}

/// Two servers' lines in order of time, under one host and tag. `process` gets a line's place in
/// its own log, from 0 to 1.
fn one_host(process: impl Fn(usize, f64) -> usize) -> Vec<String> {
    let mut lines = Vec::new();
    for (instance, server) in Server::all()[1..].iter().step_by(2).enumerate() {
        let count = server.body.lines().count() as f64;
        lines.extend(server.body.lines().enumerate().map(|(at, line)| {
            let process = process(instance, at as f64 / count);
            (
                line[..31].to_owned(),
                format!("Dec 20 01:00:00 ldap1 ns-slapd[{process}]: {line}\n"),
            )
        }));
    }
    lines.sort_by(|a, b| a.0.cmp(&b.0));
    lines.into_iter().map(|(_, line)| line).collect()
}

#[test]
fn instances_on_one_syslog_host_are_told_apart_by_process() {
    let servers = Server::all();
    let expected = ingested(
        [1, 3]
            .map(|at| servers[at].access(&*servers[at].body))
            .concat(),
    );
    // The first one restarts, under a number that sorts after the other's.
    let lines = one_host(|instance, place| {
        if instance == 0 && place > 0.3 {
            30
        } else {
            10 + instance
        }
    });
    assert_eq!(ingested(file("messages", lines.concat())), expected);

    // The file is rotated between two ingests, and the other instance is first in the new one.
    let (dataset, tree) = (temp_dir(), Tree::new(Files::new()));
    let cut = (lines.len() / 2..)
        .find(|at| lines[*at].contains("[11]"))
        .unwrap();
    for part in [&lines[..cut], &lines[cut..]] {
        std::fs::write(tree.join("messages"), part.concat()).unwrap();
        assert_eq!(ingest(dataset.path(), &tree.entries()).stderr, "");
    }
    assert_eq!(operations(dataset.path()), expected);
}

#[test]
fn instances_that_restart_together_get_a_warning() {
    let mut lines = one_host(|instance, _| 10 + instance);
    let half = lines.len() / 2;
    lines[half..]
        .iter_mut()
        .for_each(|line| *line = line.replacen("[1", "[2", 1));
    let tree = Tree::new(file("messages", lines.concat()));
    let run = dslag("query")
        .arg("SELECT 1")
        .log_dirs(&tree.entries())
        .ok();
    assert_contains(&run.stderr, "which of its host's instances went on");
}

#[test]
fn a_process_for_each_line_is_still_one_server() {
    let east = &Server::all()[1];
    let line = |(at, line)| format!("Dec 20 01:00:00 ldap1 dirsrv[{at}]: {line}\n");
    let syslog: String = east.body.lines().enumerate().map(line).collect();
    assert_eq!(
        ingested(file("messages", syslog)),
        ingested(east.access(&*east.body))
    );
}
