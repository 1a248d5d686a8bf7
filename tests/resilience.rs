//! What must not cost the user an answer: a part of dslag that fails, a quiet end, and upkeep in the same moment.

use std::fs;
use std::process::{Command, Stdio};

use crate::cases::on_case;
use crate::support::story::{MINUTE, SECOND, Story};
use crate::support::{
    Capture, Report, assert_contains, dslag, file_names, ingest, on, read_json, temp_dir,
};

const BROKEN_VIEW: &str = "DSLAG_BROKEN_VIEW";

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build can break a view")]
fn a_part_that_fails_is_named_and_the_rest_is_written() {
    let (whole, out) = (
        Report::of(on_case("bind-fails", "report"), "json").summary(),
        temp_dir(),
    );
    for view in ["slow_operations", "sign_facts", "waits"] {
        let report =
            on_case("bind-fails", "report --output-format json html").env(BROKEN_VIEW, view);
        assert_contains(
            &report.option("--output-dir", out.path()).exits(1).stderr,
            view,
        );
        let summary = read_json(out.path().join("replication_analysis_summary.json"));
        assert_eq!(summary["analysis_summary"], whole["analysis_summary"]);
        assert_contains(summary["failures"][0].as_str().unwrap(), view);
        assert_eq!(
            summary["findings"][0]["severity"],
            whole["findings"][0]["severity"]
        );
        assert!(!summary["findings"].to_string().contains("repl-agmt init"));
    }
    let check = on("skew", "check")
        .env(BROKEN_VIEW, "slow_operations")
        .exits(3);
    assert_contains(&check.stdout, "UNKNOWN - dslag failed in slow_operations");
    let query = on("skew", "query").arg("--").arg("SELECT * FROM replicas");
    assert_contains(
        &query.env(BROKEN_VIEW, "slow_operations").exits(1).stdout,
        "slapd-east",
    );
}

#[test]
fn a_quiet_end_reports_the_fault_that_stands() {
    let report = Report::of(
        on_case("quiet-after-loss", "report --last 30m"),
        Report::ALL_FORMATS,
    );
    let summary = report.summary();
    assert_eq!(summary["analysis_summary"]["analyzed_logs"], 0);
    assert_eq!(summary["findings"][0]["severity"], "critical");
    assert_contains(&report.run.stdout, "slapd-ldap3");
    assert_eq!(file_names(&report.directory).len(), Report::ENDINGS.len());
}

#[test]
fn findings_that_are_left_out_are_counted() {
    let story = Story::of("a > b", 1_001 * 3 * MINUTE)
        .writes("a", MINUTE)
        .probed("b", 20 * SECOND);
    let downs = (0..1_000).map(|round| round * 3 * MINUTE + 30 * SECOND);
    let story = downs.fold(story, |story, start| {
        story.down("b", start..start + 2 * MINUTE)
    });
    let logs = story.logs();
    let report = Report::of(dslag("report").arg(logs.directory.path()), "json");
    assert_contains(&report.run.stdout, "and 999 more like it");
}

#[test]
fn a_check_that_meets_a_compaction_reads_the_new_snapshot() {
    let (work, capture) = (temp_dir(), Capture::named("skew"));
    let (data, logs) = (work.path().join("data"), capture.unpack(work.path()));
    let (access, whole) = (
        logs[0].join("access"),
        fs::read_to_string(logs[0].join("access")).unwrap(),
    );
    fs::write(
        &access,
        &whole[..=whole[..whole.len() / 2].rfind('\n').unwrap()],
    )
    .unwrap();
    ingest(&data, &logs);
    fs::write(&access, whole).unwrap();
    ingest(&data, &logs);
    let on_data = |words| dslag(words).option("--dataset", &data);
    let idle = Story::of("idle > idler", MINUTE)
        .probed("idle", SECOND)
        .logs();
    ingest(&data, &[idle.directory.path().join("idle")]);
    let before = on_data("check").run().stdout;
    assert_contains(&before, "max_lag=");

    // For the idle server the check opens this pipe. It has chosen its snapshot by then, and waits there until the compaction is over.
    let pipe = data.join("cache/unsearched");
    fs::create_dir_all(data.join("cache")).unwrap();
    assert!(
        Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    let check = on_data("check")
        .into_command()
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let held = fs::File::options().write(true).open(&pipe).unwrap();
    fs::remove_file(&pipe).unwrap();
    on_data("dataset compact").ok();
    drop(held);
    let after = String::from_utf8(check.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(
        after.split("data_age").next(),
        before.split("data_age").next()
    );
    assert_contains(&dslag("dataset info").arg(&data).ok().stdout, "slapd-east");
}
