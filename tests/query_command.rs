//! Where `dslag query` takes its SQL from, and how it writes rows.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use parquet::arrow::arrow_reader::ParquetRecordBatchReader;
use serde_json::json;

use crate::support::{Capture, assert_contains, dslag, file_names, on, temp_dir};

#[test]
fn every_format() {
    let dataset = Capture::named("skew").dataset();
    let query = |words: &str, sql: &str| {
        dslag(words)
            .option("--dataset", dataset.path())
            .arg(sql)
            .ok()
    };
    let sql = "SELECT server, first_seen, 7 AS n, NULL AS nothing FROM servers WHERE server = 'slapd-east'";

    let row = query("query --format json --utc-offset +05:30", sql).json()[0].take();
    assert_eq!(
        (&row["server"], &row["n"], row.get("nothing")),
        (&json!("slapd-east"), &json!(7), Some(&json!(null)))
    );
    let time = row["first_seen"].as_str().unwrap();
    assert!(
        time.starts_with("2026-12-20T05:3") && time.ends_with("+05:30"),
        "{time}"
    );

    let csv = query("query --format csv", sql).stdout;
    assert!(
        csv.starts_with("server,first_seen,n,nothing\nslapd-east,2026-12-20T00:0")
            && csv.ends_with("Z,7,\n"),
        "{csv}"
    );
    let table = query("query", "SELECT 'a' AS letter, 10 AS n, NULL AS x").stdout;
    assert_eq!(
        table,
        "letter   n  x\n------  --  ----\na       10  NULL\n(1 row)\n"
    );

    let none = "SELECT a.server, b.server FROM servers a, servers b WHERE false";
    assert_eq!(query("query --format json", none).stdout, "[]\n");
    assert_eq!(
        query("query --format csv", none).stdout,
        "server,server_2\n"
    );

    let out = temp_dir();
    let file = out.path().join("rows.parquet");
    let parquet = || {
        dslag("query --format parquet")
            .option("--dataset", dataset.path())
            .arg("SELECT * FROM servers ORDER BY 1")
    };
    parquet().option("--output", &file).ok();
    let reader = ParquetRecordBatchReader::try_new(fs::File::open(&file).unwrap(), 100).unwrap();
    assert_eq!(
        reader.map(|batch| batch.unwrap().num_rows()).sum::<usize>(),
        4
    );
    assert!(parquet().into_command().output().unwrap().stdout == fs::read(&file).unwrap());
}

#[test]
fn sql_comes_from_an_argument_a_file_or_stdin() {
    let script = "-- two statements\n.format csv\nSELECT ';\n.quit' AS a;\nSELECT count(*) AS b\nFROM servers";
    let rows = "a\n\";\n.quit\"\nb\n4\n";
    assert_eq!(on("skew", "query").stdin(script).ok().stdout, rows);

    let out = temp_dir();
    let file = out.path().join("script.sql");
    fs::write(&file, format!("\u{feff}{script}")).unwrap();
    assert_eq!(
        on("skew", "query").option("--file", &file).ok().stdout,
        rows
    );

    // The SQL follows a list of paths here.
    assert_eq!(
        on("skew", "query --format csv")
            .arg("select 1 / 1 as one")
            .ok()
            .stdout,
        "one\n1\n"
    );
}

#[test]
fn tables_are_listed_and_described() {
    let listed = on("skew", "query")
        .arg(".tables\n.describe LINKS")
        .ok()
        .stdout;
    for table in [
        "operations",
        "arrivals",
        "changes",
        "hops",
        "links",
        "gaps",
        "sessions",
        "clocks",
        "servers",
    ] {
        assert!(
            listed
                .lines()
                .any(|line| line.starts_with(&format!("{table}  "))),
            "{listed}"
        );
    }
    assert_contains(&listed, "\n  receiver  ");
}

#[test]
fn bad_sql_is_named_and_leaves_no_file() {
    let out = temp_dir();
    let run = on("skew", "query")
        .arg("SELECT lagg FROM links")
        .option("--output", out.path().join("rows"))
        .exits(1);
    assert_contains(&run.stderr, "lagg");
    assert!(file_names(out.path()).is_empty());
    assert_contains(
        &on("skew", "query --file /no/such.sql").exits(1).stderr,
        "/no/such.sql",
    );
    assert_contains(&on("skew", "query").exits(2).stderr, "no SQL");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut command = on("skew", "query --format csv")
        .arg("SELECT * FROM operations")
        .into_command();
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(0), &b""[..])
    );
}

#[test]
fn a_signal_removes_temporary_data() {
    for (signal, code) in [("INT", 130), ("TERM", 143)] {
        let scratch = temp_dir();
        let query = on("skew", "query --format csv").arg("SELECT * FROM operations");
        let mut child = query
            .env("TMPDIR", scratch.path())
            .into_command()
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        // It now waits on the full pipe.
        let mut rows = child.stdout.take().unwrap();
        rows.read_exact(&mut [0; 10]).unwrap();
        assert_eq!(file_names(scratch.path()).len(), 1);

        let kill = format!("kill -{signal} {}", child.id());
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(child.wait().unwrap().code(), Some(code));
        assert!(file_names(scratch.path()).is_empty());
    }
}

/// `tests/differential.py` has many more.
#[test]
fn a_join_key_that_spans_two_tables_counts() {
    let sql = "SELECT count(*) AS n FROM servers a JOIN servers b ON a.server <> b.server \
               JOIN links l ON l.sender = a.server AND l.sender || l.receiver = a.server || b.server";
    assert_eq!(
        on("cascade", "query --format json").arg(sql).ok().json()[0]["n"],
        8550
    );
}
