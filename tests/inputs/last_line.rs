//! A last line with no newline.

use super::files::*;
use crate::support::{assert_contains, dslag, ingest, query, temp_dir};

const COUNT: &str = "SELECT count(csn) AS n FROM operations";

/// A log that ends with the RESULT of a change, and how many changes it has.
fn up_to_a_change() -> (String, usize) {
    let mut log = Server::all()[1].log();
    log.truncate(log[..20_000].rfind(" csn=").unwrap() + 25);
    let changes = log.matches(" csn=").count();
    (log, changes)
}

#[test]
fn where_nothing_will_follow_it_is_read_if_whole_and_else_named() {
    let (whole, changes) = up_to_a_change();
    let place = format!(":{}, the last line", whole.lines().count());
    // Without its CSN it is still a sound line, and a lost change.
    for lost in [0, 1, 25, 90] {
        let log = &whole[..whole.len() - lost];
        let syslog: Vec<_> = log
            .lines()
            .map(|line| format!("Dec 20 01:00:00 a dirsrv: {line}"))
            .collect();
        let check = |rows: &[serde_json::Value], stderr: &str| {
            assert_eq!(rows[0]["n"], changes - lost.min(1), "{lost}");
            assert_eq!(stderr.contains(&place), lost > 0, "{lost}: {stderr}");
            assert_eq!(stderr.lines().count(), lost.min(1), "{stderr}");
        };
        for once in [log, &syslog.join("\n")] {
            let tree = Tree::new(file("a/access", once));
            let run = dslag("query --format json")
                .arg(COUNT)
                .log_dirs(&tree.entries())
                .ok();
            check(run.json().as_array().unwrap(), &run.stderr);
        }
        for files in [
            file("a/access.20261220-000000", log),
            file("a/access.gz", gzip(log.as_bytes())),
            file("a.tar", tar(&file("access", log), &[])),
        ] {
            let (tree, dataset) = (Tree::new(files), temp_dir());
            let run = ingest(dataset.path(), &tree.entries());
            assert_contains(
                &ingest(dataset.path(), &tree.entries()).stdout,
                "Nothing is new",
            );
            check(&query(dataset.path(), COUNT), &run.stderr);
        }
    }
}

#[test]
fn a_later_copy_adds_it_once() {
    let ((whole, _), east) = (up_to_a_change(), &Server::all()[1]);
    for (name, lost) in [("access", 0), ("access.1", 0), ("access.1", 25)] {
        let dataset = temp_dir();
        let early = Tree::new(file(
            format!("slapd-east/{name}"),
            &whole[..whole.len() - lost],
        ));
        let warned = !ingest(dataset.path(), &early.entries()).stderr.is_empty();
        assert_eq!(warned, lost > 0);
        ingest(
            dataset.path(),
            &Tree::new(east.access(east.log())).entries(),
        );
        assert_eq!(
            query(dataset.path(), COUNT)[0]["n"],
            east.body.matches(" csn=").count()
        );
    }
}

#[test]
fn a_file_of_one_such_line_is_read_or_named() {
    let (whole, _) = up_to_a_change();
    let line = whole.lines().last().unwrap();
    for (line, changes, warning) in [(line, 1, ""), (&line[..70], 0, "no line of")] {
        let tree = Tree::new(file("a/access", line));
        let run = dslag("query --format json")
            .arg(COUNT)
            .log_dirs(&tree.entries())
            .ok();
        assert_eq!(run.json()[0]["n"], changes);
        assert_eq!(run.stderr.is_empty(), warning.is_empty());
        assert_contains(&run.stderr, warning);
    }
}
