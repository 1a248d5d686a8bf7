//! The diagnosis of stories that are too long to capture.

use serde_json::Value;

use crate::diagnosis::{message, only};
use crate::support::story::*;
use crate::support::{assert_contains, dslag, summary};

fn report(told: &Told) -> Value {
    summary(dslag("report").log_dirs(&[told.directory.path()]))
}

fn fleet(length: i64) -> Story {
    Story::of("ldap1 <> ldap2, ldap2 > ldap3", length)
        .writes("ldap1", 5 * MINUTE)
        .probed("ldap3", MINUTE)
}

#[test]
fn three_healthy_days_have_no_finding() {
    let report = report(&fleet(3 * DAY).writes("ldap2", HOUR).logs());
    assert_eq!(report["analysis_summary"]["analyzed_logs"], 3 * 24 * 13);
    assert_eq!(report["analysis_summary"]["total_updates"], 3 * 3 * 24 * 13);
    assert_eq!(report["findings"], serde_json::json!([]));
}

#[test]
fn a_consumer_that_gets_nothing_from_two_o_clock_lacks_the_rest_of_the_day() {
    let told = fleet(DAY).cut_off("ldap3", 2 * HOUR..FOREVER).logs();
    assert_eq!(told.lacks[2].1.len(), 22 * 12);
    assert_eq!(
        message(only(&report(&told), "missing")),
        "ldap3 has received nothing from ldap2 since 02:00:01: 264 changes are missing"
    );
}

#[test]
fn a_night_of_downtime_is_one_stall_with_its_restart() {
    let report = report(&fleet(2 * DAY).down("ldap3", 22 * HOUR..30 * HOUR).logs());
    let stall = message(only(&report, "stall"));
    assert_contains(stall, "ldap2 → ldap3 stalled for 8.");
    assert_contains(stall, "at 2026-03-02 22:00:01, while ldap3 restarted");
}
