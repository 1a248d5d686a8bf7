//! `dslag check`.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::{Capture, Dslag, assert_contains, dslag, on, temp_dir};

#[track_caller]
fn status_line(check: Dslag, code: i32) -> String {
    let line = check.exits(code).stdout;
    let status = ["OK", "WARNING", "CRITICAL", "UNKNOWN"][code as usize];
    assert!(
        line.starts_with(&format!("REPLICATION {status} - ")) && line.lines().count() == 1,
        "{line}"
    );
    line
}

#[test]
fn lag_and_objective_are_judged() {
    let dataset = Capture::named("fractional").dataset();
    let check =
        |options: &str| dslag(&format!("check {options}")).option("--dataset", dataset.path());
    assert_contains(
        &status_line(check("--objective 99%:5s"), 1),
        "error budget spent",
    );
    let slow = status_line(check("--warn 17s --objective 99%:20s"), 1);
    assert_contains(&slow, "maximum lag 18 s (over 17 s)");
    assert_contains(&slow, "100% of the error budget left");
    status_line(check("--crit 17"), 2);
    assert_contains(&status_line(check("--last 1s --crit 17"), 0), " changes=0;");
}

#[test]
fn old_data_is_unknown() {
    let logs = temp_dir();
    let servers = Capture::named("skew").unpack(logs.path());
    for log in servers.iter().map(|server| server.join("access")) {
        fs::write(
            &log,
            fs::read_to_string(&log)
                .unwrap()
                .replace("/Dec/2026:", "/Dec/2020:"),
        )
        .unwrap();
    }
    assert_contains(
        &status_line(dslag("check --max-age 1d").log_dirs(&servers), 3),
        "--max-age",
    );
    assert_contains(
        &status_line(
            dslag("check --max-age 5000w --last 1h").log_dirs(&servers),
            0,
        ),
        " changes=393;",
    );
}

#[test]
fn one_server_is_unknown_and_fails_a_strict_report() {
    let server = &Capture::named("skew").servers()[..1];
    assert_contains(
        &status_line(dslag("check").log_dirs(server), 3),
        "Only one server",
    );
    let report = dslag("report --strict").option("--output-dir", temp_dir().path());
    assert_contains(&report.log_dirs(server).exits(1).stderr, "only one server");
}

#[test]
fn failure_and_wrong_usage_are_unknown() {
    for (words, named) in [
        ("check", "--dataset"),
        ("check --dataset /no/such/data", "/no/such/data"),
        ("check --dataset data --warn soon", "soon"),
        ("check --dataset data --objective 99", "99"),
        ("check --dataset data --suffixes example.com", "example.com"),
        ("check --dataset data --frobnicate", "--frobnicate"),
        (
            "check --dataset data --output /no/such/file",
            "/no/such/file",
        ),
    ] {
        assert_contains(&status_line(dslag(words), 3), named);
    }
    dslag("check --help").ok();
}

#[test]
fn missing_changes_are_critical_and_metrics_are_never_stale() {
    let out = temp_dir();
    let file = out.path().join("dslag.prom");
    let line = status_line(
        on("cascade", "check --format prometheus").option("--output", &file),
        2,
    );
    assert_contains(&line, "slapd-consumer2");
    assert_contains(&line, " | max_lag=30.512s;60;300;0 ");
    assert_contains(&line, " missing=404;");
    let metrics = fs::read_to_string(&file).unwrap();
    for sample in [
        "dslag_check_status 2",
        "dslag_changes 2341",
        "dslag_global_lag_seconds{statistic=\"maximum\"} 30.511840093",
        "dslag_link_changes{sender=\"slapd-hub1\",receiver=\"slapd-consumer2\"} 1803",
        "dslag_missing_changes{server=\"slapd-consumer2\"} 404",
        "dslag_findings{kind=\"missing\",severity=\"critical\"} 1",
    ] {
        assert_contains(&metrics, &format!("\n{sample}\n"));
    }
    assert_eq!(
        fs::metadata(&file).unwrap().permissions().mode() & 0o777,
        0o644
    );

    status_line(
        dslag("check --dataset /no/such/data --format prometheus").option("--output", &file),
        3,
    );
    assert!(
        fs::read_to_string(&file)
            .unwrap()
            .ends_with("gauge\ndslag_check_status 3\n")
    );
}

#[test]
fn verbose_adds_the_cure_and_then_the_lag_below_the_same_status_line() {
    let said = |words| {
        let text = crate::cases::on_case("bind-fails", words).exits(2).stdout;
        regex::Regex::new(r"data_age=\d+")
            .unwrap()
            .replace(&text, "")
            .into_owned()
    };
    let [plain, once, twice] = ["check", "check -v", "check -vv"].map(said);
    assert_eq!(plain.lines().count(), 1);
    assert!(once.starts_with(&plain) && twice.starts_with(&once) && twice != once);
    assert_contains(&once, "ldapsearch ");
    assert_eq!(twice.matches('|').count(), 1);
}
