//! The diagnosis of real logs that are edited to show one more fault, or one more trap.

use std::fs;
use std::path::PathBuf;

use chrono::{NaiveDateTime, TimeDelta};
use serde_json::{Value, json};

use crate::diagnosis::{assert_none, findings, message, of, only};
use crate::support::{Capture, TempDir, assert_contains, assert_near, dslag, summary, temp_dir};

const STAMP: &str = "[%d/%b/%Y:%H:%M:%S%.9f";
const STAMP_LENGTH: usize = 31;

struct Logs {
    servers: Vec<PathBuf>,
    root: TempDir,
}

impl Logs {
    fn of(capture: &str) -> Logs {
        let root = temp_dir();
        Logs {
            servers: Capture::named(capture).unpack(root.path()),
            root,
        }
    }

    /// Rewrites each stamped line of a server's newest log, given its seconds past local midnight.
    fn edit(self, server: &str, mut edit: impl FnMut(f64, &str) -> Option<String>) -> Logs {
        let path = self.root.path().join(format!("slapd-{server}/access"));
        let log = fs::read_to_string(&path).unwrap();
        let lines = log.lines().filter_map(|line| match stamp(line) {
            Some(time) => edit(
                (time.time() - chrono::NaiveTime::MIN).as_seconds_f64(),
                line,
            ),
            None => Some(line.to_owned()),
        });
        fs::write(path, lines.map(|line| line + "\n").collect::<String>()).unwrap();
        self
    }

    fn replace(self, server: &str, from: &str, to: &str) -> Logs {
        self.edit(server, |_, line| Some(line.replace(from, to)))
    }

    fn keep(self, server: &str, keep: impl Fn(f64, &str) -> bool) -> Logs {
        self.edit(server, |at, line| keep(at, line).then(|| line.to_owned()))
    }

    fn clock(self, server: &str, ahead: impl Fn(f64) -> f64) -> Logs {
        self.edit(server, |at, line| {
            let time = stamp(line)? + TimeDelta::nanoseconds((ahead(at) * 1e9) as i64);
            Some(format!("{}{}", time.format(STAMP), &line[STAMP_LENGTH..]))
        })
    }

    fn report(&self, options: &str) -> Value {
        summary(dslag(&format!("report {options}")).log_dirs(&self.servers))
    }
}

fn stamp(line: &str) -> Option<NaiveDateTime> {
    NaiveDateTime::parse_from_str(line.get(..STAMP_LENGTH)?, STAMP).ok()
}

fn at(minutes: u32, seconds: u32) -> f64 {
    f64::from(minutes * 60 + seconds)
}

fn senders(summary: &Value, receiver: &str) -> Vec<String> {
    let links = summary["links"].as_array().unwrap().iter();
    let into = links.filter(|link| link["receiver"] == format!("slapd-{receiver}"));
    into.map(|link| format!("{} {}", link["sender"].as_str().unwrap(), link["changes"]))
        .collect()
}

#[test]
fn a_clock_ahead_on_a_one_way_link_is_no_delay_and_hides_none() {
    let summary = Logs::of("cascade").clock("consumer2", |_| 40.0).report("");
    let clock = of(&summary["clocks"], "consumer2");
    assert_near(&clock["offset_seconds"], 40.0, 0.05);
    assert_eq!(clock["basis"], "idle_floor");
    assert_eq!(
        only(&summary, "clock_skew")["servers"],
        json!(["slapd-consumer2"])
    );
    assert_eq!(only(&summary, "missing")["changes"], 404);
    assert_eq!(findings(&summary, "stall").len(), 2);
    assert_contains(message(findings(&summary, "stall")[0]), "stalled for 30 s");
    assert_none(&summary, "backlog");
}

#[test]
fn a_step_of_a_clock_is_no_stall() {
    for (capture, server, when) in [("mesh", "ipa3", at(13, 55)), ("skew", "edge", at(6, 50))] {
        let summary = Logs::of(capture)
            .clock(server, |now| if now > when { 25.0 } else { 0.0 })
            .report("");
        let step = findings(&summary, "clock_skew")
            .into_iter()
            .filter(|found| message(found).contains("stepped"));
        let [step] = step.collect::<Vec<_>>()[..] else {
            panic!("{:#}", summary["findings"])
        };
        assert_contains(
            message(step),
            &format!("The clock of slapd-{server} stepped forward by 25 s"),
        );
        assert_none(&summary, "stall backlog missing");
    }
}

#[test]
fn a_drifting_clock_is_noticed() {
    let summary = Logs::of("fractional")
        .clock("idm1", |now| (now - at(15, 0)) * -0.01)
        .report("");
    assert_contains(
        message(only(&summary, "clock_skew")),
        "The clock of slapd-idm1 drifted back",
    );
}

#[test]
fn a_loss_is_reported_where_it_began() {
    // From 00:10:45 on, only the lab's own connections reach these servers.
    let cut = |offset: f64| {
        move |now: f64, line: &str| now - offset < at(10, 45) || line.contains("from 192.0.2.200")
    };
    let logs = Logs::of("cascade")
        .keep("hub1", cut(0.0))
        .keep("consumer1", cut(at(330, 0)))
        .keep("consumer2", cut(0.0));
    let summary = logs.report("");
    let at_hub = findings(&summary, "missing")[0];
    assert_eq!(at_hub["servers"], json!(["slapd-supplier1", "slapd-hub1"]));
    assert_contains(
        message(at_hub),
        "downstream on slapd-consumer1 and slapd-consumer2",
    );
    assert_eq!(
        only(&summary, "missing")["changes"],
        of(&summary["servers"], "hub1")["missing"]
    );
}

#[test]
fn logs_of_different_times_are_no_loss() {
    let logs = Logs::of("skew")
        .keep("west", |now, _| now > at(7, 0))
        .keep("edge", |now, _| now < at(6, 40));
    let summary = logs.report("");
    let messages: Vec<&str> = findings(&summary, "log_coverage")
        .into_iter()
        .map(message)
        .collect();
    assert_contains(messages[0], "The logs of slapd-edge end at 00:06:39");
    assert_contains(messages[1], "The logs of slapd-west begin only at 00:07:00");
    assert_contains(&summary["caveats"].to_string(), "do not overlap");
    assert_none(&summary, "missing stall not_sent");
}

#[test]
fn an_absent_rotated_file_is_a_hole() {
    let logs = Logs::of("cascade");
    fs::remove_file(
        logs.root
            .path()
            .join("slapd-supplier1/access.20261219-191044"),
    )
    .unwrap();
    let summary = logs.report("");
    assert_contains(
        message(only(&summary, "log_coverage")),
        "The logs of slapd-supplier1 have a hole",
    );
    assert_eq!(
        only(&summary, "missing")["servers"],
        json!(["slapd-hub1", "slapd-consumer2"])
    );
    assert_none(&summary, "not_sent");
}

#[test]
fn a_link_that_never_worked_is_found() {
    let logs = Logs::of("skew").keep("edge", |now, line| {
        now < at(6, 9) || line.contains("from 192.0.2.200")
    });
    let summary = logs
        .keep("edge", |_, line| !line.contains(" csn="))
        .report("--grace 10");
    assert_eq!(
        only(&summary, "missing")["servers"],
        json!(["slapd-east", "slapd-edge"])
    );
}

#[test]
fn only_errors_that_leave_the_data_different_are_critical() {
    let mut errors = [(20, "err=32"), (40, "err=51")].into_iter().peekable();
    let mut seen = 0;
    let logs = Logs::of("skew").edit("edge", |_, line| {
        seen += i32::from(line.contains(" csn="));
        Some(match errors.next_if(|(nth, _)| *nth == seen) {
            Some((_, "err=51")) => format!("{}\n{line}", line.replace("err=0", "err=51")),
            Some((_, error)) => line.replace("err=0", error),
            None => line.to_owned(),
        })
    });
    let summary = logs.report("");
    let [lasting, retried] = findings(&summary, "apply_error")[..] else {
        panic!("{:#}", summary["findings"])
    };
    assert_eq!(
        (&lasting["severity"], &retried["severity"]),
        (&json!("critical"), &json!("info"))
    );
    assert_contains(
        message(lasting),
        "slapd-edge failed to apply 1 change from slapd-east with err=32",
    );
    assert_eq!(summary["analysis_summary"]["total_updates"], 1560);
}

#[test]
fn a_sender_behind_nat_is_named_or_unknown() {
    let logs = Logs::of("skew").replace("edge", "from 192.0.2.11", "from 203.0.113.9");
    let unknown = logs.report("");
    assert_eq!(senders(&unknown, "edge"), Vec::<String>::new());
    assert_contains(&unknown["caveats"].to_string(), "--address");
    assert_eq!(
        senders(&logs.report("--address east=203.0.113.9"), "edge"),
        ["slapd-east 388"]
    );

    let principal =
        "dn=\"krbprincipalname=ldap/east.example.com@example.com,cn=services,dc=example,dc=com\"";
    let kerberos = logs.replace("edge", "dn=\"cn=replication manager,cn=config\"", principal);
    assert_eq!(senders(&kerberos.report(""), "edge"), ["slapd-east 388"]);

    let by_sid = Logs::of("v3").replace("text2", "from 192.0.2.12", "from 203.0.113.9");
    assert_eq!(senders(&by_sid.report(""), "text2"), ["slapd-json1 237"]);
}

#[test]
fn a_json_log_that_begins_late_still_matches_its_writes() {
    let logs = Logs::of("v3");
    let path = logs.root.path().join("slapd-json1/access");
    let log = fs::read_to_string(&path).unwrap();
    let tail = &log[log.find("{\"local_time\":\"2026-12-20T06:00:05").unwrap()..];
    fs::write(&path, tail).unwrap();
    let summary = logs.report("");
    assert!(of(&summary["servers"], "json1")["estimated"].as_u64() > Some(40));
    for link in summary["links"].as_array().unwrap() {
        // Where order no longer decides, the CSN tells the time only to a second.
        assert_near(&link["minimum"], 0.0, 1.0);
        assert_near(&link["maximum"], 0.5, 0.5);
    }
    assert_none(&summary, "missing clock_skew");
}
