//! `dslag trace`.

use crate::support::{Capture, assert_contains, dslag, on};

/// One of the last changes of cascade, which slapd-consumer2 never got.
const CSN: &str = "6b271d2a000700010000";

#[test]
fn a_change_is_a_tree_of_real_senders() {
    let text = on("cascade", "trace --utc-offset +0100")
        .arg(CSN)
        .ok()
        .stdout;
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(
        lines[0],
        format!("{CSN}  ADD  cn=user190653904,dc=example,dc=com")
    );
    let tree: Vec<&str> = lines[2..6]
        .iter()
        .map(|line| line.split("  2026-").next().unwrap().trim_end())
        .collect();
    assert_eq!(
        tree,
        [
            "  slapd-supplier1",
            "  ├─ slapd-supplier2",
            "  └─ slapd-hub1",
            "     └─ slapd-consumer1"
        ]
    );
    assert_contains(lines[2], "origin");
    assert_contains(lines[4], "2026-12-20 01:11:23.670");
    assert_contains(lines[6], "not reached slapd-consumer2 (missing");
}

#[test]
fn a_dn_in_any_spelling_gives_its_changes() {
    let changes = on("cascade", "trace --json")
        .arg("CN=User190653904, DC=Example, dc=com")
        .ok()
        .json();
    let change = changes
        .as_array()
        .unwrap()
        .iter()
        .find(|change| change["csn"] == CSN)
        .unwrap();
    assert_eq!(change["origin"], "slapd-supplier1");
    assert_eq!(change["gaps"][0]["status"], "missing");
}

#[test]
fn an_entry_is_found_by_any_of_its_names_and_followed_through_its_rename() {
    let dataset = Capture::named("cascade").dataset();
    for name in [
        "user954341211",
        "CN=User954341211",
        "cn=山田 太郎,dc=example,dc=com",
    ] {
        let changes = dslag("trace --json")
            .arg(dataset.path())
            .arg(name)
            .ok()
            .json();
        let kinds: Vec<_> = changes
            .as_array()
            .unwrap()
            .iter()
            .map(|change| &change["kind"])
            .collect();
        assert_eq!(
            kinds[..6],
            ["ADD", "MOD", "MODRDN", "MOD", "MOD", "DEL"],
            "{name}"
        );
    }
}

#[test]
fn a_rename_in_a_json_log_is_followed() {
    let logs = Capture::named("v3").directory;
    let trace = dslag("trace").paths(&["slapd-json1", "slapd-pretty1"].map(|name| logs.join(name)));
    assert_contains(
        &trace.arg("user610215503").ok().stdout,
        "MODRDN  cn=Zoë Müller",
    );
}

#[test]
fn an_estimated_origin_is_marked() {
    let sql =
        "SELECT min(csn) AS csn FROM changes WHERE origin = 'slapd-json1' AND dn LIKE 'cn=user%'";
    let rows = on("v3", "query --format json").arg(sql).ok().json();
    let text = on("v3", "trace")
        .arg(format!("csn={}", rows[0]["csn"].as_str().unwrap()))
        .ok()
        .stdout;
    assert_contains(&text, "origin, estimated");
    assert_contains(&text, "about +");
}

#[test]
fn what_is_not_found_is_named() {
    assert_contains(
        &on("skew", "trace uid=nobody,dc=example,dc=com")
            .exits(1)
            .stderr,
        "uid=nobody",
    );
    assert_contains(&on("skew", "trace 6b271d2a").exits(2).stderr, "6b271d2a");
}
