//! What deletes stored rows, and the snapshots that reports keep from it.

use std::fs;
use std::path::Path;

use crate::ingest::info;
use crate::support::{Capture, Report, TempDir, assert_contains, dslag, ingest, temp_dir};

/// Ingests one server's log in so many parts that upkeep compacts, and calls `between` after the fifth.
fn grown<T>(between: impl FnOnce(&Path) -> T) -> (TempDir, T) {
    let (work, data) = (temp_dir(), temp_dir());
    let servers = Capture::named("skew").unpack(work.path());
    let live = servers[0].join("access");
    let text = fs::read(&live).unwrap();
    let add = |part: usize| {
        fs::write(&live, &text[..text.len() * part / 25]).unwrap();
        ingest(data.path(), &servers);
    };
    (1..=5).for_each(add);
    let made = between(data.path());
    (6..=25).for_each(add);
    (data, made)
}

#[test]
fn a_time_to_keep_needs_a_plain_unit_and_a_day() {
    let (data, work) = (Capture::named("mesh").dataset(), temp_dir());
    let (before, file) = (info(data.path()), work.path().join("dslag.toml"));
    for keep in ["90", "'90'", "'6M'", "'6m'", "'23h'", "'0d'"] {
        let upkeep = || dslag("dataset upkeep").option("--dataset", data.path());
        assert_contains(
            &upkeep()
                .option("--keep", keep.trim_matches('\''))
                .exits(2)
                .stderr,
            "90d",
        );
        fs::write(&file, format!("dataset = {:?}\nkeep = {keep}", data.path())).unwrap();
        assert_contains(&upkeep().option("--config", &file).exits(2).stderr, "90d");
    }
    assert_eq!(info(data.path()), before);
}

#[test]
fn a_report_can_be_made_again_after_upkeep_until_its_snapshot_is_released() {
    let words = "report --utc-offset -0500 --precision fast --lag-time-lowest 0.01 --warn 3s";
    let (data, first) =
        grown(|data| Report::of(dslag(words).option("--dataset", data), Report::ALL_FORMATS));
    let on = |words| dslag(words).option("--dataset", data.path());
    assert_contains(&on("dataset upkeep --keep 520w").ok().stdout, "Deleted");
    on("dataset verify").ok();
    let kept = &info(data.path())["kept"];
    assert_eq!(kept[0]["snapshot"], 5, "{kept}");
    assert!(kept[0]["bytes"].as_u64().unwrap() > 0);
    assert_contains(&on("dataset info").ok().stdout, "report");

    let out = temp_dir();
    let again = || {
        on("report")
            .option("--again", first.file("_summary.json"))
            .option("--output-dir", out.path())
    };
    again().ok();
    for ending in Report::ENDINGS {
        let file = first.file(ending);
        assert!(
            fs::read(out.path().join(file.file_name().unwrap())).unwrap()
                == fs::read(file).unwrap(),
            "{ending}"
        );
    }
    on("dataset release 5").ok();
    on("dataset compact --drop-snapshots").ok();
    assert_contains(&again().exits(1).stderr, "snapshot 5");
}

#[test]
fn another_dataset_does_not_pass_for_the_reports_own() {
    let ([own, other], out) = (
        ["mesh", "skew"].map(|name| Capture::named(name).dataset()),
        temp_dir(),
    );
    let first = Report::of(dslag("report").option("--dataset", own.path()), "json");
    let again = dslag("report")
        .option("--again", first.file("_summary.json"))
        .option("--output-dir", out.path());
    assert_contains(
        &again.option("--dataset", other.path()).exits(1).stderr,
        "nothing was written",
    );
    assert_eq!(fs::read_dir(out.path()).unwrap().count(), 0);
}

#[test]
fn a_prune_by_hand_lets_the_snapshot_go() {
    let data = Capture::named("skew").dataset();
    let on = |words| dslag(words).option("--dataset", data.path());
    Report::of(on("report"), "json");
    assert_eq!(info(data.path())["kept"].as_array().unwrap().len(), 1);
    on("dataset prune --yes --before 2026-12-20T00:06:30Z").ok();
    assert_eq!(info(data.path())["kept"].as_array().unwrap().len(), 0);
}

#[test]
fn a_report_that_cannot_keep_its_snapshot_says_so() {
    let data = Capture::named("mesh").dataset();
    fs::write(data.path().join("kept"), "in the way").unwrap();
    let report = Report::of(dslag("report").option("--dataset", data.path()), "json");
    assert_contains(&report.run.stderr, "cannot keep snapshot 1");
}

#[test]
fn a_prune_by_hand_forgets_no_loss_until_it_is_acknowledged() {
    let data = Capture::named("faults").dataset();
    let on = |words| dslag(words).option("--dataset", data.path());
    let prune = || on("dataset prune --yes --before 2100-01-01");
    assert_contains(&prune().exits(1).stderr, "slapd-diverged is diverged");
    on("dataset acknowledge slapd-diverged").ok();
    assert_contains(&prune().ok().stdout, "Deleted");
}

#[test]
fn a_snapshot_of_each_released_format_can_be_kept() {
    for format in ["format-1", "format-2", "format-3"] {
        let (data, out) = (temp_dir(), temp_dir());
        let fixture = crate::cases::all_cases()
            .with_file_name("fixtures")
            .join(format);
        for file in crate::ingest::files(&fixture) {
            let copy = data.path().join(file.strip_prefix(&fixture).unwrap());
            fs::create_dir_all(copy.parent().unwrap()).unwrap();
            fs::copy(file, copy).unwrap();
        }
        let on = |words| dslag(words).option("--dataset", data.path());
        let first = Report::of(on("report"), "json");
        ingest(
            data.path(),
            &[crate::cases::all_cases().join("add-conflict")],
        );
        on("dataset compact --drop-snapshots").ok();
        let again = on("report").option("--again", first.file("_summary.json"));
        again.option("--output-dir", out.path()).ok();
        on("dataset verify").ok();
    }
}
