//! `--anonymous` hides servers wherever they stand, in entries' names too.

use std::fs;

use serde_json::json;

use crate::support::story::{MINUTE, SECOND, Story, Told};
use crate::support::{Report, all_of, assert_contains, dslag};
use crate::web::server::Server;

const SECRETS: [&str; 3] = ["ipa1", "ipa2", "192.0.2.1"];

/// Every entry is named after a server or an address, as FreeIPA's DNS records are.
fn logs() -> Told {
    let told = Story::of("ipa1 <> ipa2", MINUTE)
        .writes("ipa1", 5 * SECOND)
        .logs();
    for server in ["ipa1", "ipa2"] {
        let path = told.directory.path().join(server).join("access");
        let text = (fs::read_to_string(&path).unwrap())
            .replace("uid=user0-0,", "idnsname=ipa1,")
            .replace("uid=user0-1,", "fqdn=IPA2.example.com,")
            .replace("uid=user0-2,", "ipHostNumber=192.0.2.12,");
        fs::write(path, text).unwrap();
    }
    told
}

#[track_caller]
fn assert_hidden(text: &str) {
    let text = text.to_lowercase();
    assert_contains(&text, "idnsname=");
    assert!(
        !SECRETS.iter().any(|secret| text.contains(secret)),
        "{text}"
    );
}

#[test]
fn operations_name_no_bind_dn_and_no_agreement() {
    let count = |words| {
        let sql = "SELECT count(*) AS n FROM operations WHERE lower(dn) LIKE '%manager%' OR dn LIKE '%cn=to-%'";
        crate::cases::on_case("random-22", words)
            .arg(sql)
            .ok()
            .json()[0]["n"]
            .clone()
    };
    assert_ne!(count("query --format json"), 0);
    assert_eq!(count("query --format json --anonymous"), 0);
}

#[test]
fn in_tables_and_reports() {
    let logs = logs();
    let on = |words| dslag(words).arg("--anonymous").arg(logs.directory.path());
    for table in ["operations", "arrivals", "changes"] {
        assert_hidden(&on("query --format csv").arg(all_of(&[table])).ok().stdout);
    }
    let report = Report::of(on("report"), "json csv html");
    let files = [".json", ".csv", ".html", "_summary.json"]
        .map(|ending| fs::read_to_string(report.file(ending)).unwrap());
    assert_hidden(&files.concat());
}

#[test]
fn in_the_web_uis_sql() {
    let logs = logs();
    let server = Server::start(dslag("serve --anonymous").arg(logs.directory.path()));
    let rows = server
        .call("sql", json!({ "sql": "SELECT * FROM arrivals" }))
        .ok();
    assert_hidden(&rows.to_string());
}
