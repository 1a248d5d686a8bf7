//! The servers' states: whose a file is, and what RUVs and agreements' statuses show.

use std::fs;

use chrono::DateTime;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::cases::{all_cases, on_case};
use crate::support::{Report, assert_contains, dslag, ingest, query, temp_dir};

const NOW: i64 = 1_800_000_000;
const WORKED: &str = "Error (0) Replica acquired successfully: Incremental update succeeded";
const REFUSED: &str = "Error (49) Problem connecting to replica - LDAP error: Invalid credentials";
const REPLICA: &str = r"cn=replica,cn=o\3Dx,cn=mapping tree,cn=config";

/// Of `ldapN`, whose replica id is N. Each element is an id, and how many seconds old its newest change is.
fn state(own: u16, elements: &[(u16, i64)]) -> String {
    let mut text = format!(
        "# taken: {NOW}\ndn: cn=config\nnsslapd-localhost: ldap{own}\nnsslapd-errorlog: /x/slapd-i{own}/errors\n\n\
         dn: {REPLICA}\nnsDS5ReplicaId: {own}\nnsds50ruv: {{replicageneration}} 60000000000000010000\n"
    );
    for (id, age) in elements {
        let (element, time) = (format!("{{replica {id} ldap://ldap{id}:389}}"), NOW - age);
        text += &format!(
            "nsds50ruv: {element} 600000000000{id:04x}0000 {time:08x}0000{id:04x}0000\nnsruvReplicaLastModified: {element} {time:08x}\n"
        );
    }
    text
}

/// Its last session was so many seconds ago.
fn agreement(to: u16, status: &str, age: i64) -> String {
    let time = DateTime::from_timestamp(NOW - age, 0)
        .unwrap()
        .format("%Y%m%d%H%M%SZ");
    format!(
        "\ndn: cn=to-{to},{REPLICA}\nnsDS5ReplicaHost: ldap{to}\nnsDS5ReplicaCredentials: hush\nnsds5replicaLastUpdateStart: {time}\n\
         nsds5replicaLastUpdateEnd: {time}\nnsds5replicaLastUpdateStatus: {status}\n"
    )
}

fn files(states: &[String]) -> TempDir {
    let directory = temp_dir();
    for (at, text) in states.iter().enumerate() {
        fs::write(directory.path().join(format!("{at}.txt")), text).unwrap();
    }
    directory
}

#[track_caller]
fn check(states: &[String], code: i32) -> String {
    dslag("check").arg(files(states).path()).exits(code).stdout
}

fn ghosts(states: &[String]) -> Value {
    let sql = "SELECT severity, commands FROM findings WHERE kind = 'stale_replica_id'";
    dslag("query --format json")
        .arg(files(states).path())
        .arg(sql)
        .ok()
        .json()
}

/// It has the changes of ldap1 up to ten minutes ago.
fn second() -> String {
    state(2, &[(2, 900), (1, 600)]) + &agreement(1, WORKED, 900)
}

#[test]
fn a_change_that_no_session_has_followed_is_overdue_after_a_minute() {
    let first = |age| state(1, &[(1, age), (2, 900)]);
    assert_contains(
        &check(&[first(90) + &agreement(2, WORKED, 600), second()], 2),
        "ldap2 is behind ldap1",
    );
    let line = check(&[first(90) + &agreement(2, REFUSED, 600), second()], 2);
    assert_contains(&line, "refuses the bind");
    let level = check(&[first(600) + &agreement(2, WORKED, 600), second()], 0);
    assert_contains(&level, "cannot show a change that was lost");
}

#[test]
fn a_ruv_that_trails_is_named_although_sessions_go_on_or_no_agreement_is_left() {
    let first = state(1, &[(1, 2), (2, 900)]);
    let retries = agreement(2, "Error (18) Incremental update transient warning", 1);
    assert_contains(
        &check(&[first.clone() + &retries, second()], 1),
        "from ldap1 to ldap2 failed",
    );
    assert_contains(
        &check(&[first, second()], 3),
        "replica id 1 on ldap2 is 10 min older",
    );
}

#[test]
fn states_taken_moments_apart_and_fractional_links_raise_no_alarm() {
    let first = |age| state(1, &[(1, age), (2, 900)]);
    check(&[first(1) + &agreement(2, WORKED, 1), second()], 0);
    let earlier = second().replace(&NOW.to_string(), &(NOW - 200).to_string());
    check(&[first(100) + &agreement(2, WORKED, 100), earlier], 0);
    let due = format!(
        "nsds5agmtmaxcsn: o=x;to-2;ldap2;389;2;{:08x}000000010000\n",
        NOW - 600
    );
    let excludes =
        "nsDS5ReplicatedAttributeList: (objectclass=*) $ EXCLUDE krblastsuccessfulauth\n";
    check(
        &[
            first(200) + &due + &agreement(2, WORKED, 600) + excludes,
            second(),
        ],
        0,
    );
}

#[test]
fn servers_that_no_agreement_joins_are_not_ok() {
    let pair = |a, b, far: [u16; 2]| {
        let elements = [(a, 100), (b, 100), (far[0], 900), (far[1], 900)];
        state(a, &elements) + &agreement(b, WORKED, 100)
    };
    let (left, right) = ([1, 2], [3, 4]);
    check(
        &[
            pair(1, 2, right),
            pair(2, 1, right),
            pair(3, 4, left),
            pair(4, 3, left),
        ],
        3,
    );
}

#[test]
fn a_failing_agreement_other_data_no_answer_and_conflicts_are_not_ok() {
    let first = |status| state(1, &[(1, 600), (2, 900)]) + &agreement(2, status, 600);
    assert_contains(
        &check(&[first(REFUSED), second()], 1),
        "ldap1 → ldap2 is broken",
    );
    let foreign = second().replace("generation} 6", "generation} 5");
    assert_contains(&check(&[first(WORKED), foreign], 1), "generation ID");
    let frozen =
        format!("# taken: {NOW}\n# unanswered: 10\n\ndn: cn=config\nnsslapd-localhost: ldap2\n");
    assert_contains(
        &check(&[first(WORKED), frozen], 3),
        "ldap2 takes connections",
    );
    let conflict = "\ndn: cn=a,o=x\nnsds5ReplConflict: namingConflict\n";
    assert_contains(
        &check(&[first(WORKED) + conflict, second()], 1),
        "ldap1 has 1 conflict entry",
    );
}

#[test]
fn an_id_is_cleaned_only_once_every_server_has_told_its_own() {
    let first = state(1, &[(1, 600), (2, 900), (7, 9_000)]) + &agreement(2, WORKED, 600);
    let command = "dsconf i1 repl-tasks cleanallruv --suffix 'o=x' --replica-id 7  # on ldap1";
    assert_eq!(
        ghosts(&[first.clone(), second()]),
        json!([{"severity": "warning", "commands": command}])
    );
    let in_doubt = json!([{"severity": "info", "commands": null}]);
    assert_eq!(
        ghosts(&[first.clone(), second() + &agreement(3, WORKED, 600)]),
        in_doubt
    );
    assert_eq!(
        ghosts(&[first.clone(), second() + &agreement(7, REFUSED, 600)]),
        json!([])
    );
    assert_eq!(ghosts(&[first]), in_doubt);
}

#[test]
fn a_consumer_that_cleaning_would_crash_is_named() {
    let said = Report::of(on_case("ghost", "report"), "json").run.stdout;
    assert_contains(&said, "update slapd-hghc1: ");
}

#[test]
fn a_dataset_keeps_the_latest_state_and_no_secret() {
    let dataset = temp_dir();
    let later = second().replace(&NOW.to_string(), &(NOW + 60).to_string());
    for text in [second(), later, second()] {
        ingest(dataset.path(), &[files(&[text]).path()]);
    }
    let sql = "SELECT server, replica_id, to_unixtime(taken) AS taken FROM ruvs ORDER BY 2";
    let row = |id| json!({"server": "ldap2", "replica_id": id, "taken": NOW + 60});
    assert_eq!(query(dataset.path(), sql), [row(1), row(2)]);
    let mut grep = std::process::Command::new("grep");
    assert_eq!(
        grep.args(["-rq", "hush"])
            .arg(dataset.path())
            .status()
            .unwrap()
            .code(),
        Some(1)
    );
}

#[test]
fn a_file_is_of_the_server_that_it_is_named_after_or_lies_beside() {
    let (case, copy) = (all_cases().join("ghost"), temp_dir());
    let beside = copy.path().join("slapd-hghs1");
    fs::create_dir(&beside).unwrap();
    fs::copy(case.join("slapd-hghs1/access.gz"), beside.join("access.gz")).unwrap();
    fs::copy(case.join("state/hghs1.ldif.gz"), beside.join("out.gz")).unwrap();
    let paths = [
        beside,
        case.join("slapd-hghs2"),
        case.join("state/hghs2.ldif.gz"),
        case.join("state/hghc1.ldif.gz"),
    ];
    let sql = "SELECT string_agg(DISTINCT server, ' ' ORDER BY server) AS servers FROM ruvs";
    let run = dslag("query --format json").paths(&paths).arg(sql).ok();
    assert_eq!(
        run.json(),
        json!([{"servers": "hghc1 slapd-hghs1 slapd-hghs2"}])
    );
}

#[test]
fn anonymous_hides_what_states_name() {
    for (case, word) in [
        ("ghost", "hgh"),
        ("state-only", "hpws"),
        ("errors-only", "ipa2"),
    ] {
        let report = Report::of(on_case(case, "report --anonymous"), "json");
        let rows = on_case(case, "query --anonymous")
            .arg("SELECT * FROM ruvs")
            .ok();
        let said = format!("{}{}{}", report.run.stdout, report.summary(), rows.stdout);
        assert!(!said.contains(word), "{said}");
    }
}
