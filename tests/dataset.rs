//! `dslag dataset`, old snapshots, and damaged or foreign datasets.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::cases::{all_cases, on_case};
use crate::ingest::{files, info, row_counts};
use crate::support::{
    Capture, Dslag, TempDir, assert_contains, dslag, ingest, query, summary, temp_dir,
};

/// The middle of the capture `skew`.
const MIDDLE: &str = "2026-12-20T00:06:40Z";

/// The logs of `skew`, as far as the servers had written them at some moment.
struct Growing {
    root: TempDir,
    logs: Vec<PathBuf>,
    whole: Vec<Vec<u8>>,
}

impl Growing {
    fn new() -> Growing {
        let root = temp_dir();
        let logs = Capture::named("skew").unpack(root.path());
        let whole = logs
            .iter()
            .map(|server| fs::read(server.join("access")).unwrap())
            .collect();
        Growing { root, logs, whole }
    }

    fn dataset(&self) -> PathBuf {
        self.root.path().join("data")
    }

    fn ingest(&self, percent: usize) -> &Growing {
        for (server, log) in self.logs.iter().zip(&self.whole) {
            fs::write(server.join("access"), &log[..log.len() * percent / 100]).unwrap();
        }
        ingest(&self.dataset(), &self.logs);
        self
    }

    fn dslag(&self, words: &str) -> Dslag {
        dslag(words).option("--dataset", self.dataset())
    }

    fn report(&self, snapshot: u64) -> Vec<Vec<u8>> {
        let out = temp_dir();
        let words = format!("report --snapshot {snapshot} --output-format json csv");
        self.dslag(&words).option("--output-dir", out.path()).ok();
        files(out.path())
            .iter()
            .map(|file| fs::read(file).unwrap())
            .collect()
    }
}

fn table_files(dataset: &Path, table: &str) -> Vec<PathBuf> {
    let info = info(dataset);
    let table = info["tables"]
        .as_array()
        .unwrap()
        .iter()
        .find(|entry| entry["table"] == table);
    serde_json::from_value(table.unwrap()["files"].clone()).unwrap()
}

#[test]
fn a_snapshot_outlasts_ingests_and_compaction() {
    let logs = Growing::new();
    let report = logs.ingest(30).ingest(60).report(2);
    let rows = row_counts(&info(&logs.ingest(100).dataset()));
    assert_contains(&logs.dslag("dataset compact").ok().stdout, "Snapshot 4");
    assert!(logs.report(2) == report);
    assert_eq!(row_counts(&info(&logs.dataset())), rows);
    assert_eq!(
        table_files(&logs.dataset(), "writes").len(),
        logs.logs.len()
    );
    Capture::named("skew").assert_figures(&summary(logs.dslag("report --clock-offset none")));
    assert_contains(
        &logs.dslag("dataset compact").ok().stdout,
        "No files need merging",
    );

    let count = files(&logs.dataset()).len();
    logs.dslag("dataset release 2").ok();
    logs.dslag("dataset compact --drop-snapshots").ok();
    assert!(files(&logs.dataset()).len() < count / 2);
    assert_contains(
        &logs.dslag("dataset info --snapshot 2").exits(1).stderr,
        "snapshot 2 was pruned",
    );
    assert_contains(
        &logs.dslag("dataset info --snapshot 6").exits(1).stderr,
        "no snapshot 6",
    );
    logs.dslag("dataset verify").ok();
}

#[test]
fn prune_asks_first_and_deletes_exactly_the_old_rows() {
    let logs = Growing::new();
    let dataset = logs.ingest(20).ingest(90).dataset();
    let count = |condition: &str| {
        query(
            &dataset,
            &format!("SELECT count(*) AS n FROM operations WHERE {condition}"),
        )[0]["n"]
            .clone()
    };
    let (old, new) = (
        count(&format!("time < '{MIDDLE}'")),
        count(&format!("time >= '{MIDDLE}'")),
    );
    assert!(old != 0 && new != 0);
    let before = files(&dataset);
    let asked = logs
        .dslag("dataset prune")
        .option("--before", MIDDLE)
        .exits(1);
    assert_contains(
        &asked.stdout.replace(',', ""),
        &format!("{old} rows of operations"),
    );
    assert_contains(&asked.stderr, "--yes");
    assert_contains(
        &logs.dslag("dataset prune --before 2001-01-01").ok().stdout,
        "Nothing",
    );
    assert_eq!(files(&dataset), before);

    logs.dslag("dataset prune --yes")
        .option("--before", MIDDLE)
        .ok();
    assert_eq!(count("true"), new);
    assert_eq!(info(&dataset)["first_time"], MIDDLE);
    assert_contains(
        &logs
            .dslag("query --snapshot 1")
            .arg("SELECT 1")
            .exits(1)
            .stderr,
        "snapshot 1 was pruned",
    );
    let listed: usize = info(&dataset)["tables"]
        .as_array()
        .unwrap()
        .iter()
        .map(|table| table["files"].as_array().unwrap().len())
        .sum();
    assert_eq!(files(&dataset.join("data")).len(), listed);
    logs.ingest(100).dslag("dataset verify").ok();
    assert_eq!(count(&format!("time < '{MIDDLE}' AND err IS NOT NULL")), 0);

    assert_contains(
        &logs
            .dslag("dataset prune --yes --before 2100-01-01")
            .ok()
            .stdout,
        "EVERYTHING",
    );
    assert_eq!(
        (count("true"), &info(&dataset)["bytes"]),
        (json!(0), &json!(0))
    );
}

#[test]
fn an_absent_or_damaged_file_is_an_error_that_names_it() {
    let dataset = Capture::named("skew").dataset();
    let file = table_files(dataset.path(), "writes").remove(0);
    let name = file.file_name().unwrap().to_str().unwrap();
    let sound = fs::read(&file).unwrap();
    let mut flipped = sound.clone();
    flipped[sound.len() / 4] ^= 4;
    for damaged in [Some(&flipped[..]), Some(&sound[..100]), None] {
        damaged
            .map_or_else(|| fs::remove_file(&file), |bytes| fs::write(&file, bytes))
            .unwrap();
        for command in [
            dslag("dataset verify"),
            dslag("query").arg("SELECT max(time) FROM arrivals"),
        ] {
            assert_contains(
                &command.option("--dataset", dataset.path()).exits(1).stderr,
                name,
            );
        }
    }
}

#[test]
fn a_damaged_or_newer_manifest_is_refused() {
    let dataset = temp_dir();
    let logs = &Capture::named("skew").servers()[..1];
    ingest(dataset.path(), logs);
    for (name, from, to, message) in [
        (
            "snapshots/0000000001.json",
            "\"rows\":",
            "\"rows\":1",
            "0000000001.json is damaged",
        ),
        (
            "snapshots/0000000001.json",
            "\"format\":3",
            "\"format\":99",
            "newer than this dslag",
        ),
        ("dslag-dataset.json", "1", "99", "newer than this dslag"),
    ] {
        let path = dataset.path().join(name);
        let sound = fs::read_to_string(&path).unwrap();
        fs::write(&path, sound.replace(from, to)).unwrap();
        for command in [
            dslag("dataset info"),
            dslag("dataset verify"),
            dslag("ingest").paths(logs),
        ] {
            assert_contains(
                &command.option("--dataset", dataset.path()).exits(1).stderr,
                message,
            );
        }
        fs::write(&path, sound).unwrap();
    }
}

/// A fixture must never be made again: every later dslag has to read it as it is.
fn copy_fixture(name: &str, dataset: &Path) {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../tests/fixtures")
        .join(name);
    for file in files(&fixture) {
        let copy = dataset.join(file.strip_prefix(&fixture).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    }
}

/// It has the first half of the case `passwords-only`, pruned of its start, and a third server whose log was empty.
#[test]
fn a_dataset_of_format_3_opens_and_can_be_added_to() {
    let dataset = temp_dir();
    copy_fixture("format-3", dataset.path());
    let on = |command: &str| dslag(command).option("--dataset", dataset.path());
    on("dataset verify").ok();
    let line = on("check").exits(3).stdout;
    assert_contains(&line, "slapd-hpws3/access was not read: empty");
    assert_contains(&line, "82 changes on 3 servers (29 seen on one only)");
    assert_contains(&line, "; 2 of 3 replicas in sync");

    let retired = on("dataset retire slapd-hpws3").ok();
    assert_contains(&retired.stdout, "for all suffixes, with no logs of it");
    ingest(dataset.path(), &[all_cases().join("passwords-only")]);
    on("check").exits(2);
    let sql = "SELECT server, state, reason, waiting FROM replicas ORDER BY 1";
    let whole = on_case("passwords-only", "query --format json").arg(sql);
    assert_eq!(json!(query(dataset.path(), sql)), whole.ok().json());
}

/// It has two servers of the case `random-22`, with the first 300 lines of each log, and an acknowledgement.
#[test]
fn a_dataset_of_format_2_opens_and_can_be_added_to() {
    let (dataset, whole) = (temp_dir(), temp_dir());
    copy_fixture("format-2", dataset.path());
    dslag("dataset verify")
        .option("--dataset", dataset.path())
        .ok();
    let counts = |dataset: &Path| {
        let sql = "SELECT (SELECT count(*) FROM changes) AS changes, (SELECT sum(repeats) FROM events) AS events,
                          (SELECT count(*) FROM agreements) AS agreements";
        query(dataset, sql).remove(0)
    };
    assert_eq!(
        counts(dataset.path()),
        json!({"changes": 48, "events": 187, "agreements": 3})
    );
    assert_eq!(info(dataset.path())["decisions"][0]["note"], "repaired");
    for dataset in [&dataset, &whole] {
        ingest(dataset.path(), &[all_cases().join("random-22")]);
    }
    assert_eq!(counts(dataset.path()), counts(whole.path()));
}

/// The catalogue of its day did not know these messages.
#[test]
fn stored_events_are_read_by_todays_catalogue() {
    let dataset = temp_dir();
    copy_fixture("format-2", dataset.path());
    let sql = "SELECT DISTINCT kind FROM events WHERE message LIKE '%does not match the data%'";
    assert_eq!(
        query(dataset.path(), sql),
        [json!({"kind": "changelog_recreated"})]
    );
}

/// It has two servers that were read over ssh, a host that was not, and an entry that moved.
#[test]
fn a_dataset_of_format_2_keeps_its_hosts_and_renames() {
    let dataset = temp_dir();
    copy_fixture("format-2-hosts", dataset.path());
    let on = |command: &str| dslag(command).option("--dataset", dataset.path());
    on("dataset verify").ok();
    assert_contains(&on("check").exits(3).stdout, "ssh://ldap3 was not read");
    let trace = on("trace uid=new1,ou=staff,dc=example,dc=com").ok().stdout;
    assert_contains(&trace, "MODRDN  uid=user1,ou=people");
    on("dataset retire ssh://ldap3").ok();
    on("check").ok();
}

/// It has 210 changes under as many parents, of which the last ten share their routes.
#[test]
fn a_dataset_of_format_2_tells_the_suffix_of_writes_that_share_a_route() {
    let dataset = temp_dir();
    copy_fixture("format-2-parents", dataset.path());
    let on = |command: &str| dslag(command).option("--dataset", dataset.path());
    on("dataset verify").ok();
    let counts = on("query --format csv")
        .arg("SELECT count(*) AS n FROM arrivals GROUP BY suffix ORDER BY n")
        .args([
            "--suffixes",
            "dc=example,dc=com",
            "ou=u205,dc=example,dc=com",
        ]);
    assert_eq!(counts.ok().stdout, "n\n2\n418\n");
}

#[test]
fn a_dataset_of_format_1_opens_and_can_be_added_to() {
    let logs = Growing::new();
    copy_fixture("format-1", &logs.dataset());
    logs.dslag("dataset verify").ok();
    let changes = |snapshot: &str| -> Value {
        logs.dslag("query --format json")
            .args(["--snapshot", snapshot, "SELECT count(*) AS n FROM changes"])
            .ok()
            .json()[0]["n"]
            .clone()
    };
    assert_eq!([changes("1"), changes("2")], [json!(83), json!(105)]);
    logs.ingest(100);
    let capture = Capture::named("skew");
    capture.assert_figures(&summary(logs.dslag("report --clock-offset none")));
    let counts = |dataset: &Path| row_counts(&info(dataset))[..4].to_vec();
    assert_eq!(counts(&logs.dataset()), counts(capture.dataset().path()));
}
