//! The replicas' states, as `check`, the metrics, the report and the table give them.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::cases::on_case;
use crate::ingest::info;
use crate::support::story::*;
use crate::support::{Dslag, Report, TempDir, assert_contains, dslag, ingest, query, temp_dir};

const STATES: &str = "SELECT server, state, reason, waiting FROM replicas WHERE state <> 'in_sync'";

struct Stored(TempDir);

impl Stored {
    fn of(story: &Story) -> Stored {
        let stored = Stored(temp_dir());
        stored.add(story);
        stored
    }

    fn add(&self, story: &Story) {
        ingest(self.0.path(), &[story.logs().directory.path()]);
    }

    fn dslag(&self, words: &str) -> Dslag {
        dslag(words).option("--dataset", self.0.path())
    }

    fn troubled(&self) -> Value {
        query(self.0.path(), STATES).into()
    }
}

fn fleet(length: i64) -> Story {
    Story::of("ldap1 <> ldap2, ldap2 > ldap3", length).probed("ldap3", MINUTE)
}

fn state(state: &str, reason: &str, waiting: u64) -> Value {
    json!([{"server": "ldap3", "state": state, "reason": reason, "waiting": waiting}])
}

#[test]
fn an_old_loss_stands_with_its_full_count_until_the_changes_arrive() {
    let story = |length| {
        fleet(length)
            .writes_of("ldap1", Writes::Mixed, MINUTE, 0..HOUR)
            .cut_off("ldap3", 20 * MINUTE..5 * HOUR)
    };
    let stored = Stored::of(&story(4 * HOUR));
    assert_eq!(stored.troubled(), state("behind", "missing", 40));
    let metrics = stored.dslag("check --last 15m --format prometheus");
    let metrics = metrics.exits(2).stdout;
    let labels = r#"server="ldap3",suffix="dc=example,dc=com""#;
    for part in [
        "40 changes are missing".to_owned(),
        format!("dslag_replica_state{{{labels},state=\"behind\"}} 1\n"),
        format!("dslag_replica_waiting_changes{{{labels}}} 40\n"),
        "dslag_missing_changes{server=\"ldap3\"} 40\n".to_owned(),
    ] {
        assert_contains(&metrics, &part);
    }

    let mended = Stored::of(&story(6 * HOUR));
    let line = mended.dslag("check --last 15m").ok().stdout;
    assert_contains(&line, "3 of 3 replicas in sync");
    let report = Report::of(mended.dslag("report"), "json").summary();
    let history = report["replicas"][2]["history"].as_array().unwrap();
    let states: Vec<&Value> = history.iter().map(|spell| &spell["state"]).collect();
    assert_eq!(states, ["in_sync", "behind", "in_sync"]);
}

#[test]
fn a_retired_server_counts_again_once_it_takes_a_change() {
    let story = |length| {
        fleet(length)
            .writes("ldap1", MINUTE)
            .down("ldap3", HOUR..3 * HOUR)
            .cut_off("ldap3", 4 * HOUR..FOREVER)
    };
    let stored = Stored::of(&story(2 * HOUR));
    assert_eq!(stored.troubled(), state("unknown", "silent", 60));
    stored.dslag("check").exits(3);

    stored.dslag("dataset retire ldap3 --note sold").ok();
    assert_contains(&stored.dslag("check").ok().stdout, "2 of 2 replicas");
    assert_eq!(info(stored.0.path())["decisions"][0]["note"], "sold");
    stored.dslag("check --snapshot 1").exits(3);
    stored.dslag("dataset retire ldap3 --undo").ok();
    stored.dslag("check").exits(3);
    stored.dslag("dataset retire ldap3 --undo").exits(1);
    let unknown = stored.dslag("dataset retire ldap9").exits(1);
    assert_contains(&unknown.stderr, "ldap1, ldap2, ldap3");

    stored.dslag("dataset retire ldap3").ok();
    stored.add(&story(5 * HOUR));
    assert_eq!(stored.troubled()[0]["state"], "behind");
}

#[test]
fn an_acknowledged_loss_is_over_and_the_next_is_not() {
    let story = |length| {
        fleet(length)
            .writes("ldap1", MINUTE)
            .fault("ldap2", "ldap3", Fault::Skips, 20 * MINUTE..40 * MINUTE)
            .fault("ldap2", "ldap3", Fault::Skips, 80 * MINUTE..88 * MINUTE)
    };
    let stored = Stored::of(&story(HOUR));
    assert_eq!(stored.troubled(), state("diverged", "lost", 5));
    stored.dslag("check --last 5m").exits(2);
    let elsewhere = "dataset acknowledge ldap3 --suffix o=other";
    stored.dslag(elsewhere).ok();
    stored.dslag("check").exits(2);

    stored.dslag("dataset acknowledge ldap3").ok();
    stored.dslag("dataset compact --drop-snapshots").ok();
    stored.dslag("check").ok();
    stored.add(&story(2 * HOUR));
    assert_eq!(stored.troubled(), state("diverged", "lost", 2));
}

#[test]
fn no_metric_vanishes_in_a_quiet_period() {
    let story = fleet(2 * HOUR)
        .probed("ldap1", MINUTE)
        .probed("ldap2", MINUTE)
        .writes_of("ldap1", Writes::Mixed, MINUTE, 0..HOUR);
    let stored = Stored::of(&story);
    let [all, quiet] = ["3h", "15m"].map(|last| {
        let words = format!("check --format prometheus --objective 99%:5s --last {last}");
        stored.dslag(&words).ok().stdout
    });
    assert_contains(&quiet, "\ndslag_changes 0\n");
    let series = |text: &str| -> BTreeSet<String> {
        let samples = text.lines().filter(|line| !line.starts_with('#'));
        (samples.map(|line| line.rsplit_once(' ').unwrap().0.to_owned())).collect()
    };
    assert_eq!(series(&quiet), series(&all));
}

#[test]
fn max_age_holds_for_each_server() {
    let story = Story::of("ldap1 > ldap2", 10 * DAY)
        .writes_of("ldap1", Writes::Mixed, MINUTE, 0..HOUR)
        .probed("ldap1", 4 * HOUR);
    let told = story.logs();
    let age = chrono::Utc::now().timestamp() - EPOCH - 5 * DAY / SECOND;
    let check = |words: &str| dslag(words).log_dirs(&[told.directory.path()]);
    check("check").ok();
    let stale = check(&format!("check --max-age {age}")).exits(3);
    assert_contains(&stale.stdout, "the newest log line of ldap2 is");
}

#[test]
fn an_outage_of_passwords_is_lag_although_their_origin_logs_no_csn() {
    let story = Story::of("ldap1 > ldap2", 2 * HOUR)
        .writes_of("ldap1", Writes::Mixed, MINUTE, 0..10 * MINUTE)
        .writes_of("ldap1", Writes::Passwords, MINUTE, 10 * MINUTE..FOREVER)
        .cut_off("ldap2", HOUR..80 * MINUTE);
    let stored = Stored::of(&story);
    assert_contains(&stored.dslag("check").exits(2).stdout, "judging by CSNs");
    let worst = query(stored.0.path(), "SELECT max(lag) AS s FROM estimated_lags");
    assert!((1_200.0..1_500.0).contains(&worst[0]["s"].as_f64().unwrap()));
    let report = Report::of(stored.dslag("report"), "json").summary();
    assert!(report["analysis_summary"]["maximum_lag"].as_f64().unwrap() < 1.0);
}

#[test]
fn searches_give_the_same_states_from_logs_as_from_a_dataset() {
    let never_fed = fleet(HOUR)
        .writes("ldap1", MINUTE)
        .cut_off("ldap3", 0..FOREVER);
    let unprobed = fleet(2 * HOUR)
        .probed("ldap1", MINUTE)
        .writes_of("ldap1", Writes::Mixed, MINUTE, 0..30 * MINUTE)
        .down("ldap3", HOUR..FOREVER);
    for (story, reason) in [(never_fed, "suspect"), (unprobed, "silent")] {
        let told = story.logs();
        let from_logs = dslag("report").log_dirs(&[told.directory.path()]);
        let stored = Stored::of(&story);
        let [from_logs, stored] = [from_logs, stored.dslag("report")]
            .map(|report| Report::of(report, "json").summary()["replicas"].take());
        assert_eq!(from_logs[0]["reason"], reason);
        assert_eq!(from_logs, stored);
    }
}

#[test]
fn the_address_of_an_absent_supplier_is_named_unless_addresses_are_hidden() {
    for (words, named) in [("report", true), ("report --anonymous", false)] {
        let report = Report::of(on_case("supplier-not-given", words), "json");
        assert_eq!(report.summary().to_string().contains("192.0.2."), named);
    }
}
