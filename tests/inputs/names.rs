//! Which logs are one server's, and what it is called.

use std::fs;

use dslag_parse::input::discover;

use super::files::*;
use crate::support::{assert_contains, ingest, query, temp_dir};

const HOSTS: [&str; 4] = [
    "central.example.com",
    "east.example.com",
    "edge.example.com",
    "west.example.com",
];
const INSTANCES: [&str; 4] = ["slapd-central", "slapd-east", "slapd-edge", "slapd-west"];
const SHORT: [&str; 4] = ["central", "east", "edge", "west"];

#[track_caller]
fn check(expected: [&str; 4], form: impl Fn(&Server, &str) -> Files) {
    let tree = Tree::new(each(|server| form(server, &server.name[6..])));
    assert_eq!(names(&tree.discover()), expected);
    assert_eq!(names(&discover(&[tree.path()]).unwrap()), expected);
}

fn ipa_path(top: &str) -> String {
    format!("{top}/var/log/dirsrv/slapd-EXAMPLE-COM/access")
}

fn on_localhost(server: &Server) -> String {
    server
        .ipa_log()
        .replacen(&server.host, "localhost.localdomain", 1)
}

#[test]
fn the_directory_names_the_server() {
    check(INSTANCES, |server, _| server.access(server.log()));
    check(SHORT, |server, short| {
        file(format!("{short}/access"), server.ipa_log())
    });
    check(SHORT, |server, short| {
        file(format!("{short}.zip"), zip(&file("access", server.tail())))
    });
}

#[test]
fn the_host_names_it_where_the_directory_cannot() {
    check(HOSTS, |server, short| {
        file(ipa_path(short), server.ipa_log())
    });
    check(HOSTS, |server, short| {
        file(format!("access-{short}.log"), server.ipa_log())
    });
    check(HOSTS, |server, _| {
        file(format!("access ({})", server.body.len()), server.ipa_log())
    });
    check(HOSTS, |server, _| sosreport(server));
    check(HOSTS, |server, short| {
        let host_name = file(format!("{short}/hostname"), &*server.host);
        [file(ipa_path(short), server.tail()), host_name].concat()
    });
}

#[test]
fn without_a_host_the_path_names_it() {
    check(SHORT, |server, short| {
        file(ipa_path(short), on_localhost(server))
    });
    check(SHORT, |server, short| file(ipa_path(short), server.tail()));
    check(SHORT, |server, short| {
        file(format!("{short}-access.log"), on_localhost(server))
    });
    check(SHORT, |server, short| {
        let (old, new) = server.body.split_at(server.body.len() / 2);
        [
            file(format!("{short}_access.1"), old),
            file(format!("{short}_access"), new),
        ]
        .concat()
    });
}

#[test]
fn instances_on_one_host_stay_apart() {
    check(INSTANCES, |server, short| {
        file(
            format!("{short}.txt"),
            server.log().replacen(&server.host, "ldap.example.com", 1),
        )
    });
}

#[test]
fn containers_with_one_address_stay_apart() {
    check(SHORT, |server, short| {
        let own = server
            .body
            .lines()
            .next()
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap();
        file(
            ipa_path(short),
            on_localhost(server).replace(own, "10.88.0.2"),
        )
    });
}

#[test]
fn a_name_can_be_given() {
    let tree = Tree::new(each(|server| server.access(server.log())));
    let named = |name: &str, path: &str| format!("{name}={}", tree.join(path).display());
    let found = discover(&[
        named("Paris", "slapd-east"),
        named("Lima", "slapd-west/access"),
    ])
    .unwrap();
    assert_eq!(names(&found), ["Lima", "Paris"]);
    let error = discover(&[named("Paris", "")]).unwrap_err();
    assert_contains(&error.to_string(), "holds the logs of 4 servers");

    fs::rename(tree.join("slapd-east"), tree.join("host=east")).unwrap();
    assert_eq!(
        names(&discover(&[tree.join("host=east")]).unwrap()),
        ["host=east"]
    );
}

#[test]
fn a_server_given_twice_counts_once() {
    let east = &Server::all()[1];
    let copies = [
        east.access(east.log()),
        file("copy/access", east.log()),
        file("x.zip", zip(&east.access(east.log()))),
    ];
    let found = Tree::new(copies.concat()).discover();
    assert_eq!(found.servers.len(), 1);
    assert_contains(&found.warnings[0], "the same server, given twice");
}

#[test]
fn names_hold_from_one_ingest_to_the_next() {
    let keep: [fn(&Server) -> String; 3] =
        [Server::ipa_log, on_localhost, |server| server.body.clone()];
    for content in keep {
        let servers = Server::all();
        let dataset = temp_dir();
        // Each day's copy lands in a new place, and has grown.
        for (server, lines) in [(1, 300), (3, 300), (3, 600), (1, 600)] {
            let log: String = content(&servers[server])
                .split_inclusive('\n')
                .take(lines)
                .collect();
            let tree = Tree::new(file("slapd-EXAMPLE-COM/access", log));
            ingest(dataset.path(), &tree.entries());
        }
        let sql =
            "SELECT count(*) AS operations, max(line) AS last FROM operations GROUP BY server";
        let rows = query(dataset.path(), sql);
        assert_eq!(rows.len(), 2, "{rows:?}");
        for row in &rows {
            assert!(
                (250..310).contains(&row["operations"].as_u64().unwrap()),
                "{rows:?}"
            );
        }
    }
}

#[test]
fn a_log_that_rotates_after_it_was_found_is_still_read() {
    let east = &Server::all()[1];
    let tree = Tree::new(east.access(east.log()));
    let found = tree.discover();
    fs::rename(
        tree.join("slapd-east/access"),
        tree.join("slapd-east/access.20261220-000000"),
    )
    .unwrap();
    fs::write(tree.join("slapd-east/access"), &east.header).unwrap();
    assert!(text_of(&found.servers[0].logs[0]) == east.log());
}

#[test]
fn a_renamed_directory_is_one_server_with_or_without_a_header() {
    let east = &Server::all()[1];
    for logs in [[&east.log(), east.tail()], [east.tail(), &east.log()]] {
        let (tree, dataset) = (Tree::new(file("slapd-paris/access", "")), temp_dir());
        for log in logs {
            fs::write(tree.join("slapd-paris/access"), log).unwrap();
            ingest(dataset.path(), &tree.entries());
        }
        let rows = query(dataset.path(), "SELECT DISTINCT server FROM operations");
        assert_eq!(rows, [serde_json::json!({"server": "slapd-paris"})]);
    }
}
