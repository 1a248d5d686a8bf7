//! `dslag ingest`: what it stores, and that no accident damages a dataset.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};

use crate::support::{Capture, assert_contains, dslag, ingest, query, temp_dir};

/// Every file below a directory.
pub fn files(directory: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(directory)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect();
    files.sort();
    files
}

pub fn info(dataset: &Path) -> Value {
    dslag("dataset info --json")
        .option("--dataset", dataset)
        .ok()
        .json()
}

/// The number of rows of each stored table.
pub fn row_counts(info: &Value) -> Vec<Value> {
    info["tables"]
        .as_array()
        .unwrap()
        .iter()
        .map(|table| json!([table["table"], table["rows"]]))
        .collect()
}

fn start(dataset: &Path, logs: &[PathBuf]) -> Child {
    let mut command = dslag("ingest")
        .option("--dataset", dataset)
        .paths(logs)
        .into_command();
    command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

/// The dataset verifies, and one more ingest makes it whole with nothing left over.
fn assert_recovers(dataset: &Path, logs: &[PathBuf], whole: &Path) {
    dslag("dataset verify").option("--dataset", dataset).ok();
    ingest(dataset, logs);
    assert_eq!(row_counts(&info(dataset)), row_counts(&info(whole)));
    assert_eq!(
        files(dataset).len(),
        files(whole).len(),
        "{:#?}",
        files(dataset)
    );
}

#[test]
fn operations_hold_every_external_result() {
    for name in ["cascade", "skew", "mesh", "fractional"] {
        let capture = Capture::named(name);
        let sql = "SELECT server, count(err) AS results FROM operations WHERE NOT internal GROUP BY server";
        let rows = query(capture.dataset().path(), sql).into_iter();
        let counts = rows.map(|row| {
            (
                row["server"].as_str().unwrap().to_owned(),
                row["results"].clone(),
            )
        });
        assert_eq!(
            Value::Object(counts.collect()),
            capture.expected()["external_results_by_server"]
        );
    }
}

#[test]
fn the_same_lines_in_other_files_make_no_snapshot() {
    let (capture, plain) = (Capture::named("cascade"), temp_dir());
    let dataset = capture.dataset();
    let before = files(dataset.path());
    assert_contains(
        &ingest(dataset.path(), &capture.unpack(plain.path())).stdout,
        "Nothing is new",
    );
    assert_eq!(files(dataset.path()), before);
}

#[test]
fn a_pending_request_is_replaced_by_its_completed_operation() {
    let root = temp_dir();
    let (dataset, logs) = (root.path().join("data"), [root.path().join("slapd-a")]);
    let request = "[04/Mar/2025:10:04:48.1 +0000] conn=7 op=5 MOD dn=\"uid=ann,o=x\"\n";
    let result = "[04/Mar/2025:10:04:48.2 +0000] conn=7 op=5 RESULT err=0 tag=103 nentries=0 etime=0.1 csn=67c6d040000000010000\n";
    fs::create_dir(&logs[0]).unwrap();
    for (written, err) in [(&result[..60], Value::Null), (result, json!(0))] {
        fs::write(logs[0].join("access"), [request, written].concat()).unwrap();
        assert_eq!(ingest(&dataset, &logs).stderr, "");
        let rows = query(&dataset, "SELECT dn, err, line FROM operations");
        assert_eq!(rows, [json!({"dn": "uid=ann,o=x", "err": err, "line": 1})]);
    }
}

#[test]
fn a_killed_ingest_is_completed_by_the_next() {
    let logs = Capture::named("skew").servers();
    let whole = temp_dir();
    ingest(whole.path(), &logs[..1]);
    let began = Instant::now();
    ingest(whole.path(), &logs);
    let duration = began.elapsed();
    for eighth in 1..=8 {
        let dataset = temp_dir();
        ingest(dataset.path(), &logs[..1]);
        let mut child = start(dataset.path(), &logs);
        std::thread::sleep(duration * eighth / 8);
        child.kill().unwrap();
        child.wait().unwrap();
        assert_recovers(dataset.path(), &logs, whole.path());
    }
}

#[test]
fn writes_that_the_system_refuses_store_nothing() {
    let logs = Capture::named("skew").servers();
    let (whole, dataset) = (temp_dir(), temp_dir());
    for dataset in [&whole, &dataset] {
        ingest(dataset.path(), &logs[..1]);
    }
    ingest(whole.path(), &logs);
    let before = files(dataset.path());
    for blocks in [0, 1, 20] {
        let mut limited = Command::new("sh");
        limited.args([
            "-c",
            &format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$@\""),
            "sh",
            env!("CARGO_BIN_EXE_dslag"),
        ]);
        let output = limited
            .args(["ingest", "--dataset"])
            .arg(dataset.path())
            .args(&logs)
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert_contains(
            &String::from_utf8_lossy(&output.stderr),
            "Nothing was stored",
        );
        assert_eq!(files(dataset.path()), before);
    }
    assert_recovers(dataset.path(), &logs, whole.path());
}

#[test]
fn ingests_at_once_store_each_line_once() {
    let (capture, root) = (Capture::named("skew"), temp_dir());
    let dataset = root.path().join("new");
    let children = [(); 3].map(|()| start(&dataset, &capture.servers()));
    for mut child in children {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(info(&dataset)["snapshot"], 1);
    assert_recovers(&dataset, &capture.servers(), capture.dataset().path());
}

#[test]
fn a_dataset_is_for_its_owner_alone() {
    let root = temp_dir();
    let dataset = root.path().join("new");
    ingest(&dataset, &Capture::named("skew").servers()[..1]);
    for path in files(&dataset)
        .iter()
        .flat_map(|file| file.ancestors())
        .filter(|path| path.starts_with(&dataset))
    {
        assert_eq!(
            path.metadata().unwrap().permissions().mode() & 0o077,
            0,
            "{path:?}"
        );
    }
}

#[test]
fn a_refused_ingest_leaves_nothing_behind() {
    let (root, logs) = (temp_dir(), Capture::named("skew").servers());
    let notes = root.path().join("notes.txt");
    fs::write(&notes, "mine").unwrap();
    for place in [root.path(), &notes] {
        let run = dslag("ingest")
            .option("--dataset", place)
            .paths(&logs)
            .exits(1);
        assert_contains(&run.stderr, "is not a dslag dataset");
    }
    let run = dslag("ingest no-such-logs")
        .option("--dataset", root.path().join("new"))
        .exits(1);
    assert_contains(&run.stderr, "no-such-logs");
    assert_eq!(files(root.path()), [notes]);
}

#[test]
fn strict_stores_nothing_if_a_line_is_unreadable() {
    let root = temp_dir();
    let (dataset, logs) = (
        root.path().join("data"),
        Capture::named("skew").unpack(root.path()),
    );
    let mut log = fs::read(logs[0].join("access")).unwrap();
    let place = format!(
        "access:{}",
        log.iter().filter(|&&byte| byte == b'\n').count() + 1
    );
    log.extend(b"garbage\n");
    fs::write(logs[0].join("access"), log).unwrap();
    assert_contains(
        &dslag("ingest --strict")
            .option("--dataset", &dataset)
            .paths(&logs[..1])
            .exits(1)
            .stderr,
        &place,
    );
    assert_contains(
        &dslag("dataset info")
            .option("--dataset", &dataset)
            .exits(1)
            .stderr,
        "no snapshot yet",
    );
    assert_contains(&ingest(&dataset, &logs[..1]).stderr, &place);
    assert_contains(
        &dslag("dataset info")
            .option("--dataset", &dataset)
            .ok()
            .stdout,
        &place,
    );
}

#[test]
fn root_leaves_a_dataset_to_its_owner() {
    use std::os::unix::fs::{MetadataExt, chown};
    let dataset = temp_dir();
    // Only root can give the directory away, and only root can write to another's dataset.
    let _ = chown(dataset.path(), Some(389), Some(389));
    let owner = |path: &Path| {
        path.metadata()
            .map(|found| (found.uid(), found.gid()))
            .unwrap()
    };
    let logs = Capture::named("cascade").directory.join("slapd-supplier2");
    for (words, path) in [
        ("ingest", Some(logs.join("access.20261220-010821.gz"))),
        ("ingest", Some(logs.clone())),
        ("dataset compact", None),
        ("dataset prune --yes --before 2026-12-20T00:10:00Z", None),
    ] {
        let _ = fs::remove_file(dataset.path().join("dslag.lock"));
        dslag(words)
            .option("--dataset", dataset.path())
            .args(path)
            .ok();
        for file in files(dataset.path()) {
            for path in file.ancestors().take_while(|path| *path != dataset.path()) {
                assert_eq!(owner(path), owner(dataset.path()), "{words}: {path:?}");
            }
        }
    }
}
