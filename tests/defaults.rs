//! What dslag gives with no flag typed: right figures, and no OK that the logs do not bear out.

use std::fs;

use serde_json::{Value, json};

use crate::cases::{all_cases, on_case};
use crate::inputs::files::gunzip;
use crate::support::story::*;
use crate::support::{
    Capture, Report, as_typed, assert_contains, assert_near, dslag, ingest, on, summary, temp_dir,
};

fn link_states(summary: &Value) -> Vec<String> {
    let spelled = |link: &Value| {
        ["sender", "receiver", "state"]
            .map(|key| link[key].as_str().unwrap().replace("slapd-", ""))
            .join(" ")
    };
    summary["links"]
        .as_array()
        .unwrap()
        .iter()
        .map(spelled)
        .collect()
}

#[test]
fn wrong_clocks_are_taken_out_and_named_once() {
    let corrected = summary(on("skew", "report"));
    assert_near(&corrected["analysis_summary"]["median_lag"], 0.2, 0.01);
    assert!(
        corrected["links"]
            .as_array()
            .unwrap()
            .iter()
            .all(|link| link["minimum"].as_f64().unwrap() > -0.05)
    );
    assert_eq!(corrected["caveats"].as_array().unwrap().len(), 1);
    assert_contains(
        corrected["caveats"][0].as_str().unwrap(),
        "slapd-west (7.5 s ahead)",
    );
    assert_contains(
        &on("skew", "check --objective 99%:5s").ok().stdout,
        "on_time=100.000%",
    );
    let as_logged = summary(on("skew", "report --clock-offset none"));
    assert_near(&as_logged["analysis_summary"]["median_lag"], 11.5, 0.05);
}

#[test]
fn good_clocks_leave_every_time_as_it_was_logged() {
    for name in ["cascade", "fractional", "mesh"] {
        let [auto, none] = ["report", "report --clock-offset none"]
            .map(|words| Report::of(on(name, words), "json csv"));
        auto.assert_same_bytes(&none, &[".csv", ".json"]);
        assert_eq!(
            auto.summary()["analysis_summary"],
            none.summary()["analysis_summary"]
        );
    }
}

#[test]
fn a_clock_that_is_stepped_back_or_forward_makes_no_lag() {
    let sql = "SELECT min(lag) > -0.01 AND max(lag) < 3.5 AS is_right FROM links;
               SELECT server FROM clocks WHERE steady";
    let rows = on_case("ntp-step", "query --format csv")
        .arg(sql)
        .ok()
        .stdout;
    assert_eq!(
        Vec::from_iter(rows.split_whitespace()),
        ["is_right", "true", "server", "slapd-hxnts1"]
    );
}

#[test]
fn a_check_of_wrong_clocks_keeps_its_cache() {
    let story = Story::of("ldap1 <> ldap2", 8 * HOUR)
        .writes("ldap1", SECOND)
        .writes("ldap2", MINUTE)
        .clock_ahead("ldap2", 7 * SECOND);
    let data = temp_dir();
    ingest(data.path(), &[story.logs().directory.path()]);
    let check = || {
        let line = dslag("check --last 15m -w 2s")
            .option("--dataset", data.path())
            .ok()
            .stdout;
        assert_contains(&line, "corrected for the clock of");
        fs::metadata(data.path().join("cache/past"))
            .unwrap()
            .modified()
            .unwrap()
    };
    assert_eq!(check(), check());
}

#[test]
fn a_change_that_one_server_logged_has_no_lag() {
    let sql =
        "SELECT count(*) > 0 AS some, count(global_lag) AS lags FROM changes WHERE servers = 1";
    assert_eq!(
        on_case("ipa", "query --format json").arg(sql).ok().json(),
        json!([{ "some": true, "lags": 0 }])
    );
    let slowest = "SELECT global_lag FROM changes ORDER BY global_lag DESC LIMIT 1";
    assert!(
        on_case("ipa", "query --format json")
            .arg(slowest)
            .ok()
            .json()[0]["global_lag"]
            .is_number()
    );
    let alone = summary(dslag("report").arg(&Capture::named("skew").servers()[1]));
    let figures = &alone["analysis_summary"];
    assert_eq!(
        [&figures["median_lag"], &figures["average_lag"]],
        [&Value::Null, &json!(0.0)]
    );
}

#[test]
fn only_links_that_have_stopped_are_broken() {
    let states = link_states(&summary(on_case("supplier-bak2db", "report")));
    assert_eq!(
        states,
        [
            "hbks1 hbkc1 working",
            "hbks1 hbks2 held_up",
            "hbks2 hbks1 broken"
        ]
    );
}

#[test]
fn filters_on_changes_alter_no_verdict_state_or_count() {
    let of = |words| {
        let summary = summary(on_case("random-22", words));
        let lacking = Vec::from_iter(
            summary["servers"]
                .as_array()
                .unwrap()
                .iter()
                .map(|server| &server["missing"]),
        );
        json!([
            summary["missing_changes"],
            summary["verdict"],
            summary["unchecked_changes"],
            summary["replicas"],
            lacking,
            link_states(&summary)
        ])
    };
    let whole = of("report");
    assert_eq!(whole[0], 274);
    for words in [
        "report --only-fully-replicated",
        "report --lag-time-lowest 3",
        "report --etime-lowest 1",
    ] {
        assert_eq!(of(words), whole, "{words}");
    }
}

#[test]
fn a_change_that_is_retried_has_failed_once() {
    let sql = "SELECT count(*) AS tries FROM operations WHERE err = 1";
    assert_eq!(
        on_case("lmdb-full", "query --format json")
            .arg(sql)
            .ok()
            .json()[0]["tries"],
        20
    );
    assert_eq!(summary(on_case("lmdb-full", "report"))["failed_changes"], 1);
}

#[test]
fn logs_that_ended_long_ago_are_not_ok() {
    let data = Capture::named("mesh").dataset();
    let check = |words| as_typed(words).option("--dataset", data.path());
    assert_contains(&check("check").exits(3).stdout, "it was OK");
    check("check --max-age none").ok();
    check("check --snapshot 1").ok();
    as_typed("check")
        .arg(Capture::named("cascade").directory)
        .exits(2);
}

#[test]
fn the_settings_hold_for_their_dataset_however_it_is_spelled() {
    let work = temp_dir();
    ingest(&work.path().join("data"), &Capture::named("skew").servers());
    std::os::unix::fs::symlink("data", work.path().join("link")).unwrap();
    fs::write(work.path().join("dslag.toml"), "dataset = 'data'\nwarn = 2").unwrap();
    for words in [
        "--dataset data/",
        "--dataset ./data",
        "--dataset link",
        "data",
    ] {
        dslag(&format!("check --config dslag.toml {words}"))
            .within(work.path())
            .exits(1);
    }
}

#[test]
fn a_mistyped_suffix_beside_a_good_one_is_unknown() {
    on("mesh", "check --suffixes dc=example,dc=com").ok();
    let line = on("mesh", "check --suffixes dc=example,dc=com o=ipacca")
        .exits(3)
        .stdout;
    assert_contains(&line, "o=ipacca");
}

#[test]
fn a_state_that_cannot_be_read_is_a_server_that_is_missed() {
    let (states, case) = (temp_dir(), all_cases().join("ghost/state"));
    for name in ["hghs1", "hghs2"] {
        fs::write(
            states.path().join(format!("{name}.ldif")),
            gunzip(&case.join(format!("{name}.ldif.gz"))),
        )
        .unwrap();
    }
    let check = || dslag("check").arg(states.path()).run();
    assert_ne!(check().code, Some(3));
    for content in [
        &b""[..],
        b"ldap_bind: Invalid credentials (49)\n",
        b"\x1f\x8b\x08 cut",
    ] {
        fs::write(states.path().join("hghc1.ldif"), content).unwrap();
        let run = check();
        assert_eq!(run.code, Some(3), "{run:?}");
        assert_contains(&run.stdout, "hghc1");
    }
}

#[test]
fn a_conflict_stands_until_it_is_acknowledged() {
    let data = temp_dir();
    ingest(data.path(), &[all_cases().join("add-conflict")]);
    let on = |words| dslag(words).option("--dataset", data.path());
    assert_contains(&on("check --last 1s").exits(1).stdout, "conflict");
    on("dataset acknowledge ldap1").ok();
    on("dataset acknowledge ldap2").ok();
    on("check --last 1s").ok();
}

#[test]
fn csns_that_are_an_hour_from_a_halt_are_a_warning() {
    let metrics = on_case("csn-skew", "check --format prometheus")
        .exits(1)
        .stdout;
    let lead = metrics
        .lines()
        .find_map(|line| line.strip_prefix("dslag_csn_lead_seconds "));
    assert_near(&lead.unwrap().parse().unwrap(), 23.0 * 3_600.0, 60.0);
}

#[test]
fn no_command_has_a_password_shows_one_or_sends_one_in_clear() {
    let harmful =
        regex::Regex::new(r"passwd|PASSWORD| -w |repl-(winsync-)?agmt (get|list)|-x -H").unwrap();
    let mut count = 0;
    for name in [
        "bind-fails",
        "causes",
        "causes2",
        "errors-only",
        "manager",
        "purged-keeps-90d",
        "random-9",
        "schema",
        "winsync-broken",
    ] {
        for finding in summary(on_case(name, "report"))["findings"]
            .as_array()
            .unwrap()
        {
            for step in finding["commands"].as_array().unwrap() {
                let command = step["command"].as_str().unwrap();
                assert!(!harmful.is_match(command), "{command}");
                assert!(
                    !command.contains("ldap://") || command.contains(" -Z"),
                    "{command}"
                );
                count += 1;
            }
        }
    }
    assert!(count >= 10, "{count}");
}

#[test]
fn a_small_memory_limit_fails_no_check_of_a_dead_consumer() {
    let story = Story::of("ldap1 <> ldap2, ldap1 > ldap3", 8 * HOUR).writes("ldap1", SECOND);
    let told = story
        .writes_of("ldap2", Writes::Excluded, SECOND, 0..8 * HOUR)
        .writes("ldap2", MINUTE)
        .down("ldap3", HOUR..FOREVER)
        .logs();
    let said = |words| {
        let line = dslag(words).arg(told.directory.path()).run().stdout;
        line.split('|').next().unwrap().to_owned()
    };
    let unlimited = said("check --last 15m");
    assert_contains(&unlimited, "ldap3");
    assert_eq!(said("check --last 15m --memory-limit 1M"), unlimited);
}
