//! Errors logs, `dse.ldif`, and the causes and cures that they give. `cases` holds the causes themselves.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::cases::{all_cases, on_case};
use crate::diagnosis::only;
use crate::ingest::files;
use crate::secrets::text_of;
use crate::support::story::*;
use crate::support::{
    Capture, Report, TempDir, assert_contains, dslag, ingest, query, summary, temp_dir,
};

const EVENTS: &str = "SELECT server, time, last_time, repeats, severity, kind, agreement, message FROM events ORDER BY server, time, message";
pub const STAMP: &str = "[20/Dec/2026:07:59:00.000000001 +0000]";

/// A case as the servers wrote it: a hub is stopped, and its sender complains.
pub fn unpacked() -> TempDir {
    let (root, case) = (temp_dir(), all_cases().join("random-22"));
    for part in ["", "etc"] {
        Capture {
            directory: case.join(part),
        }
        .unpack(&root.path().join(part));
    }
    root
}

fn events(paths: &[impl AsRef<Path>]) -> Value {
    let run = dslag("query --format json")
        .arg(EVENTS)
        .log_dirs(paths)
        .ok();
    assert!(!run.stderr.contains("errors"), "{}", run.stderr);
    run.json()
}

fn finding<'a>(summary: &'a Value, cause: &str) -> &'a Value {
    let findings = summary["findings"].as_array().unwrap();
    findings.iter().find(|own| own["cause"] == cause).unwrap()
}

pub fn append(path: &Path, text: &str) {
    let mut file = fs::File::options().append(true).open(path).unwrap();
    file.write_all(text.as_bytes()).unwrap();
}

#[test]
fn each_cure_is_a_command_with_the_real_names() {
    let report = Report::of(on_case("causes", "report"), "json");
    let summary = report.summary();
    let agreement = |words: &str| {
        format!(
            "dsconf {}",
            words.replace('S', "--suffix 'dc=example,dc=com'")
        )
    };
    for (cause, command) in [
        ("disabled", agreement("ldap2 repl-agmt enable S to-cons7")),
        (
            "generation_id",
            agreement("ldap2 repl-agmt init S to-cons8"),
        ),
        (
            "not_permitted",
            agreement(
                "cons5 replication set S --repl-add-bind-dn 'cn=replication manager,cn=config'",
            ),
        ),
        ("server_down", "dsctl cons3 start".to_owned()),
    ] {
        let commands = finding(&summary, cause)["commands"].as_array().unwrap();
        assert_eq!(commands.last().unwrap()["command"], command);
        assert_contains(&report.run.stdout, &command);
    }
    let initialisation =
        json!({"needed": true, "server": "slapd-cons8", "from": "slapd-ldap2", "discards": 0});
    assert_eq!(
        finding(&summary, "generation_id")["initialisation"],
        initialisation
    );
    let bind = finding(&summary, "bind_failed");
    assert_eq!(bind["initialisation"]["needed"], false);
    assert_contains(
        bind["evidence"][0]["text"].as_str().unwrap(),
        "LDAP error 49",
    );
    assert_eq!(summary["advice"], Value::Null);
}

#[test]
fn the_query_lists_as_many_changes_as_an_initialisation_is_said_to_discard() {
    for case in ["supplier-bak2db", "imported-offline", "snapshot-revert"] {
        let report = Report::of(on_case(case, "report"), "json");
        let finding = &report.summary()["findings"][0];
        let listed = on_case(case, "query --format json").arg(finding["query"].as_str().unwrap());
        let rows = listed.ok().json().as_array().unwrap().len();
        assert!(
            rows > 0 && finding["initialisation"]["discards"] == rows,
            "{finding}"
        );
        let at = |text| report.run.stdout.find(text).unwrap();
        assert!(
            at("That discards") < at("SELECT a.server")
                && at("SELECT a.server") < at("backend export")
        );
    }
}

#[test]
fn access_logs_alone_give_the_same_states_or_unknown_and_say_once_what_is_lacking() {
    let access: Vec<PathBuf> = (files(&all_cases().join("causes")).into_iter())
        .filter(|file| file.ends_with("access.gz"))
        .collect();
    let [alone, whole] = [
        dslag("report").log_dirs(&access),
        on_case("causes", "report"),
    ]
    .map(summary);
    let states = |summary: &Value| -> Vec<Value> {
        let state =
            |own: &Value| json!([own["server"], own["state"], own["since"], own["waiting"]]);
        summary["replicas"]
            .as_array()
            .unwrap()
            .iter()
            .map(state)
            .collect()
    };
    let (states_alone, states_of_all) = (states(&alone), states(&whole));
    let unsettled = states_alone
        .iter()
        .filter(|own| !states_of_all.contains(own));
    let unsettled = Vec::from_iter(unsettled.map(|own| json!([own[0], own[1]])));
    assert_eq!(
        json!(unsettled),
        json!([["slapd-cons3", "unknown"], ["slapd-cons8", "unknown"]])
    );
    assert!(
        states_of_all
            .iter()
            .all(|own| own[0] != "slapd-cons3" || own[1] == "behind")
    );
    assert!(
        states_of_all
            .iter()
            .all(|own| own[0] != "slapd-cons8" || own[1] == "behind")
    );
    assert_contains(
        alone["advice"].as_str().unwrap(),
        "errors logs and dse.ldif",
    );
    assert_eq!(
        finding(&alone, "bind_failed")["servers"],
        json!(["slapd-ldap1", "slapd-cons2"])
    );
}

#[test]
fn agreements_have_their_ends_and_settings() {
    let sql = "SELECT receiver, name, enabled, schedule, sender_replica_id, receiver_role, last_session IS NULL AS idle
               FROM agreements WHERE name > 'to-cons5' AND name < 'to-l' ORDER BY name";
    let rows = on_case("causes", "query --format csv").arg(sql).ok().stdout;
    let expected = [
        "slapd-cons6,to-cons6,true,2000-2045 0123456,2,consumer,false",
        "slapd-cons7,to-cons7,false,,2,consumer,false",
        "slapd-cons8,to-cons8,true,,2,consumer,false",
        ",to-cons9,true,,1,,true",
    ];
    assert_eq!(rows.lines().skip(1).collect::<Vec<_>>(), expected);
}

/// It had also restarted within nine seconds, and two starts must not fold into one.
#[test]
fn a_hub_that_is_down_heads_one_finding() {
    let summary = summary(on_case("random-22", "report"));
    let message = "slapd-z22h1 is down since it was stopped at 07:24:02; slapd-z22c1 and slapd-z22c2 lack 274 changes";
    assert_eq!(only(&summary, "missing")["message"], message);
    assert_eq!(summary["replicas"][2]["detail"], message);
}

#[test]
fn an_errors_log_gives_the_same_events_in_every_form() {
    let root = unpacked();
    let server = root.path().join("slapd-z22s1");
    let [access, errors] =
        ["access", "errors"].map(|name| fs::read_to_string(server.join(name)).unwrap());
    let named = |path: &Path| PathBuf::from(format!("one={}", path.display()));
    let expected = events(&[named(&server)]);
    let repeated =
        |own: &&Value| own["kind"] == "unreachable" && own["repeats"].as_u64() > Some(10);
    assert_eq!(
        expected.as_array().unwrap().iter().filter(repeated).count(),
        1
    );

    let each = |text: &str, prefix: &str| {
        text.lines()
            .map(|line| format!("{prefix}{line}\r\n"))
            .collect::<String>()
    };
    let body = |text: &str| text.splitn(4, '\n').last().unwrap().to_owned();
    let tail = &errors[errors[..errors.len() / 2].rfind('\n').unwrap() + 1..];
    let syslog = "2026-12-20T07:00:00Z z22s1 ns-slapd[7]: ";
    let forms: [Vec<(&str, String)>; 5] = [
        vec![
            ("ldap1-access.txt", access.clone()),
            ("ldap1-errors.txt", each(&errors, "> ")),
        ],
        vec![("container.log", body(&errors) + &body(&access))],
        vec![(
            "messages",
            each(&body(&errors), syslog) + &each(&body(&access), syslog),
        )],
        vec![
            ("access", access.clone()),
            ("errors", errors.clone()),
            ("errors.tail", tail.to_owned()),
        ],
        vec![
            ("access", access.clone()),
            ("errors", tail.to_owned()),
            ("errors.1", errors[..errors.len() - tail.len()].to_owned()),
        ],
    ];
    for form in forms {
        let directory = temp_dir();
        for (name, text) in &form {
            fs::write(directory.path().join(name), text).unwrap();
        }
        assert!(
            events(&[named(directory.path())]) == expected,
            "{}",
            form[0].0
        );
    }
}

#[test]
fn growth_rotation_and_upkeep_give_the_events_of_one_ingest() {
    let (root, dataset) = (unpacked(), temp_dir());
    let server = root.path().join("slapd-z22s1");
    let (expected, log) = (events(&[&server]), server.join("errors"));
    let whole = fs::read_to_string(&log).unwrap();
    let rotation = whole[..whole.len() * 9 / 10].rfind('\n').unwrap() + 1;
    for end in [0, 100, whole.len() / 2, whole.len() * 8 / 10] {
        fs::write(&log, &whole[..end]).unwrap();
        ingest(dataset.path(), &[&server]);
    }
    fs::write(server.join("errors.20261220-072000"), &whole[..rotation]).unwrap();
    fs::write(&log, &whole[rotation..]).unwrap();
    assert_contains(&ingest(dataset.path(), &[&server]).stdout, " events");
    assert_contains(&ingest(dataset.path(), &[&server]).stdout, "Nothing is new");
    let upkeep = |words: &str| dslag(words).option("--dataset", dataset.path()).ok();
    upkeep("dataset compact");
    assert!(Value::from(query(dataset.path(), EVENTS)) == expected);

    upkeep("dataset prune --yes --before 2026-12-20T07:24:00Z");
    append(&log, &format!("{STAMP} - INFO - main - slapd stopped.\n"));
    ingest(dataset.path(), &[&server]);
    let ends = query(
        dataset.path(),
        "SELECT min(time) >= '2026-12-20T07:24:00Z' AS pruned, max(time) > '2026-12-20T07:59:00Z' AS added FROM events",
    );
    assert_eq!(ends, [json!({"pruned": true, "added": true})]);
    upkeep("dataset verify");
}

#[test]
fn a_dse_ldif_is_found_beside_installed_logs_and_in_a_sosreport() {
    let (root, system) = (unpacked(), temp_dir());
    let logs = system.path().join("var/log/dirsrv/slapd-z22s1");
    let config = system.path().join("etc/dirsrv/slapd-z22s1");
    for (from, to) in [("slapd-z22s1", &logs), ("etc/slapd-z22s1", &config)] {
        fs::create_dir_all(to.parent().unwrap()).unwrap();
        fs::rename(root.path().join(from), to).unwrap();
    }
    fs::write(config.join("dse.ldif.bak"), "dn: cn=config\n").unwrap();
    let mut archive = tar::Builder::new(fs::File::create(root.path().join("sos.tar")).unwrap());
    archive.append_dir_all("sosreport", system.path()).unwrap();
    archive.finish().unwrap();
    for path in [logs, root.path().join("sos.tar")] {
        let dataset = temp_dir();
        assert_eq!(ingest(dataset.path(), &[path]).stderr, "");
        assert_eq!(
            query(
                dataset.path(),
                "SELECT name FROM agreements WHERE name = 'to-z22s2'"
            )
            .len(),
            1
        );
    }
}

#[test]
fn anonymous_results_have_the_causes_and_no_names() {
    let report = Report::of(on_case("causes", "report --anonymous"), "html json");
    assert_contains(
        &finding(&report.summary(), "bind_failed")["explanation"].to_string(),
        "server_",
    );
    let sql = "SELECT * FROM events; SELECT * FROM agreements; SELECT * FROM findings";
    let tables = on_case("causes", "query --anonymous").arg(sql).ok().stdout;
    let names =
        regex::Regex::new(r"cons\d|-ldap\d|example\.com|192\.0\.2|replication manager").unwrap();
    for text in files(&report.directory)
        .iter()
        .map(|file| text_of(file))
        .chain([tables])
    {
        assert_eq!(names.find(&text), None);
    }
}

#[test]
fn a_backlog_names_the_client_whose_burst_made_it() {
    let report = summary(dslag("report").log_dirs(&[Capture::named("backlog").directory]));
    let explanation = only(&report, "backlog")["explanation"].as_str().unwrap();
    assert_contains(
        explanation,
        "100% came from cn=directory manager at 192.0.2.200",
    );
    assert_contains(explanation, "under dc=example,dc=com");
}

#[test]
fn a_change_that_is_too_large_is_told_from_the_access_log() {
    let story = Story::of("ldap1 > ldap2", HOUR)
        .writes("ldap1", MINUTE)
        .probed("ldap2", MINUTE);
    let told = story.cut_off("ldap2", 57 * MINUTE..FOREVER).logs();
    let log = told.directory.path().join("ldap2/access");
    let text = fs::read_to_string(&log).unwrap();
    let close = text.rfind("00:57:01").unwrap();
    let closed = text[close..].replacen("closed - U1", "closed error - B2", 1);
    fs::write(&log, text[..close].to_owned() + &closed).unwrap();
    let report = summary(dslag("report").log_dirs(&[told.directory.path()]));
    assert_eq!(only(&report, "missing")["cause"], "too_large");
}

#[test]
fn a_log_from_the_future_shows_no_other_server_to_be_down() {
    let case = crate::cases::all_cases().join("skew-three-servers");
    let logs = ["sa", "sb", "sc"].map(|name| case.join(format!("slapd-{name}/access.gz")));
    let sql = "SELECT count(*) AS down FROM findings WHERE cause = 'server_down'";
    let run = dslag("query --format csv").paths(&logs).arg(sql).ok();
    assert_eq!(run.stdout, "down\n0\n");
}
