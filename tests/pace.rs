//! Lag's figures and parts, a link's headroom, and when a replica will have caught up.

use std::fs;

use chrono::{DateTime, TimeDelta};
use serde_json::Value;

use crate::cut_logs::{cut_to, rows};
use crate::support::story::{HOUR, MINUTE, Story, Writes};
use crate::support::{
    Capture, Report, assert_contains, assert_near, dslag, on, query, summary, temp_dir,
};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn link<'a>(summary: &'a Value, sender: &str, receiver: &str) -> &'a Value {
    let is_it = |link: &&Value| {
        link["sender"] == format!("slapd-{sender}")
            && link["receiver"] == format!("slapd-{receiver}")
    };
    summary["links"]
        .as_array()
        .unwrap()
        .iter()
        .find(is_it)
        .unwrap()
}

#[test]
fn the_parts_add_up_and_waiting_ends_where_a_session_began() {
    let sql = "
        SELECT count(*) AS deliveries, max(abs(lag - waited - queued - applied)) AS rest,
               count(*) FILTER (WHERE waited IS NULL OR queued < 0 OR applied < 0 OR (waited < 0 AND lag >= 0)) AS odd,
               count(*) FILTER (WHERE waited > 0 AND started IS NULL) AS without_session, count(started) AS with_session
        FROM links l LEFT JOIN (SELECT DISTINCT receiver, started FROM sessions WHERE changes > 0) s
          ON s.receiver = l.receiver AND CAST(s.started AS BIGINT) = CAST(l.time AS BIGINT) - CAST(round((queued + applied) * 1e9) AS BIGINT)";
    for name in [
        "backlog",
        "bulk",
        "cascade",
        "faults",
        "fractional",
        "mesh",
        "skew",
        "v3",
    ] {
        // Sessions keep their logged times.
        let query = dslag("query --format json --clock-offset none").arg(sql);
        let found = &query.arg(Capture::named(name).directory).ok().json()[0];
        assert!(number(&found["with_session"]) > 50.0, "{name}: {found}");
        assert!(number(&found["rest"]) < 1e-9, "{name}: {found}");
        assert_eq!([&found["odd"], &found["without_session"]], [0, 0], "{name}");
    }
}

#[test]
fn a_stall_is_waited_and_a_slow_write_applied() {
    let stall = "SELECT sum(waited) / sum(lag) AS share FROM links WHERE receiver = 'slapd-consumer2' AND lag > 5";
    assert!(number(&rows(&Capture::named("cascade").directory, stall)[0]["share"]) > 0.95);

    let traced = on("fractional", "trace everyone").ok().stdout;
    assert_contains(&traced, "+2.2 s  waited 0 s, queued 36 ms, applied 2.1 s");
    let traced = on("fractional", "trace everyone --json").ok().json();
    assert_near(&traced[0]["arrivals"][1]["applied"], 2.116, 0.001);
}

#[test]
fn each_slow_link_has_its_reason_and_a_wrong_clock_is_none() {
    for (capture, sender, receiver, reason) in [
        ("fractional", "idm3", "idm2", Some("contention")),
        ("backlog", "relay", "behind", Some("flow_control")),
        ("cascade", "hub1", "consumer1", Some("backoff")),
        ("skew", "central", "west", None),
    ] {
        let summary = summary(on(capture, "report"));
        let link = link(&summary, sender, receiver);
        assert_eq!(link["bottleneck"]["reason"].as_str(), reason, "{link}");
        let parts = ["waited", "queued", "applied"].map(|part| number(&link[part]));
        assert_near(&link["average"], parts.iter().sum(), 1e-9);
    }
}

#[test]
fn a_throttled_link_carries_what_its_pauses_allow() {
    let report = Report::of(on("bulk", "report"), "json");
    let summary = report.summary();
    let link = link(&summary, "loaded", "throttled");
    assert_near(&link["carries_per_second"], 10.0, 0.5);
    assert!(
        number(&link["writes_per_second"]) < 10.0 && number(&link["peak_writes_per_second"]) > 30.0
    );
    assert_contains(&report.run.stdout, "nsds5ReplicaFlowControlPause");
    assert!((summary["replicas"].as_array().unwrap().iter()).all(|own| own["catch_up"].is_null()));
}

#[test]
fn the_end_of_a_backlog_is_foreseen_within_a_quarter() {
    let logs = Capture::named("bulk").directory;
    let late = &rows(
        &logs,
        "SELECT min(time) AS start, max(time) AS stop FROM links WHERE lag > 2",
    )[0];
    let [start, stop] = ["start", "stop"]
        .map(|key| DateTime::parse_from_rfc3339(late[key].as_str().unwrap()).unwrap());
    for tenths in [3, 5, 7] {
        let now = start + (stop - start) * tenths / 10;
        let copy = cut_to(&logs, |_| now - TimeDelta::days(1)..now);
        let summary = summary(dslag("report").arg(copy.path()));
        let left = (stop - now).as_seconds_f64();
        assert_near(
            &summary["replicas"][0]["catch_up"]["seconds"],
            left,
            left / 4.0,
        );
    }

    let copy = cut_to(&logs, |_| {
        start - TimeDelta::days(1)..start + (stop - start) / 2
    });
    let check = dslag("check --format prometheus")
        .arg(copy.path())
        .exits(2)
        .stdout;
    assert_contains(&check, "at this pace it will have caught up in about");
    assert_contains(
        &check,
        "\ndslag_replica_catch_up_seconds{server=\"slapd-throttled\"",
    );
    assert_eq!(
        rows(copy.path(), "SELECT count(catches_up) AS n FROM replicas")[0]["n"],
        1
    );
}

#[test]
fn changes_that_one_server_logged_are_in_no_figure_of_ours() {
    let dataset = Capture::named("fractional").dataset();
    let sql = "SELECT count(*) AS n, median(global_lag) AS median, avg(global_lag) AS average FROM changes WHERE servers > 1";
    let measured = &query(dataset.path(), sql)[0];
    let figures = &summary(dslag("report").arg(dataset.path()))["analysis_summary"];
    assert_eq!(figures["measured_changes"], measured["n"]);
    assert_eq!(
        (&figures["unmeasured_changes"], &figures["minimum_lag"]),
        (&42.into(), &0.0.into())
    );
    assert_near(&figures["median_lag"], number(&measured["median"]), 1e-9);
    assert_near(
        &figures["measured_average_lag"],
        number(&measured["average"]),
        1e-9,
    );

    let check = dslag("check --objective 1%:1ms")
        .arg(dataset.path())
        .exits(1)
        .stdout;
    assert_contains(&check, "WARNING - 0% within 1.0 ms");
    assert_contains(&check, "leaving out 40 that stayed on one server");
}

#[test]
fn a_time_of_nothing_but_logins_neither_meets_the_objective_nor_misses_it() {
    let story = Story::of("ldap1 <> ldap2", HOUR)
        .writes_of("ldap1", Writes::Mixed, MINUTE, 0..10 * MINUTE)
        .writes_of("ldap2", Writes::Mixed, MINUTE, 0..10 * MINUTE)
        .writes_of("ldap1", Writes::Excluded, 10_000, 0..HOUR)
        .logs();
    let check = dslag("check --last 15m --objective 99%:5s")
        .arg(story.directory.path())
        .ok()
        .stdout;
    assert_contains(&check, "no change counts for the objective");
    assert_contains(&check, "none of them seen on two");
    assert_contains(&check, "on_time=U");
}

#[test]
fn a_change_that_reached_nobody_has_no_lag_and_is_late() {
    let copy = temp_dir();
    let servers = Capture::named("bulk").unpack(copy.path());
    let (log, mut deliveries) = (servers[1].join("access"), 0);
    let text = fs::read_to_string(&log).unwrap();
    let mut lines = Vec::from_iter(text.split_inclusive('\n').take_while(|line| {
        deliveries += usize::from(line.contains(" csn="));
        deliveries < 100
    }));
    lines.extend(text.split_inclusive('\n').next_back());
    fs::write(&log, lines.concat()).unwrap();

    let figures = &summary(dslag("report").paths(&servers))["analysis_summary"];
    assert!(number(&figures["median_lag"]) > 1.0, "{figures}");
    let check = dslag("check --objective 50%:1h")
        .paths(&servers)
        .run()
        .stdout;
    assert_contains(&check, "error budget spent");
}
