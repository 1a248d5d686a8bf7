//! The cases of `tests/cases`, whose README explains `right.json`.

use std::path::{Path, PathBuf};

use chrono::DateTime;
use regex::Regex;
use serde::Deserialize;
use serde_json::Value;

use crate::support::{Dslag, Report, dslag, file_names, read_json};

const STATUSES: [&str; 4] = ["ok", "warning", "critical", "unknown"];
const EVERYDAY_CAUSES: [&str; 3] = ["contention", "slow_write", "burst"];
const SLACK_SECONDS: f64 = 20.0;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Right {
    story: String,
    check: Vec<String>,
    args: Vec<String>,
    named: Vec<String>,
    troubled: Option<Vec<(f64, f64)>>,
    never: Vec<String>,
    says: Vec<String>,
    never_says: Vec<String>,
    sql: Vec<(String, Vec<Vec<Value>>)>,
    causes: Option<Vec<Fault>>,
    other_causes: Vec<String>,
}

#[derive(Deserialize)]
struct Fault {
    any: Vec<String>,
    server: String,
}

#[derive(Debug, Deserialize)]
struct Finding {
    kind: String,
    severity: String,
    servers: Vec<String>,
    start: DateTime<chrono::Utc>,
    end: DateTime<chrono::Utc>,
    message: String,
    cause: Option<String>,
}

impl Finding {
    fn names(&self, server: &str) -> bool {
        (self.servers.iter()).any(|name| name.trim_start_matches("slapd-") == server)
    }

    fn is_during(&self, (start, end): (f64, f64)) -> bool {
        (self.start.timestamp() as f64) < end + SLACK_SECONDS
            && self.end.timestamp() as f64 > start - SLACK_SECONDS
    }
}

pub fn all_cases() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases")
}

/// A command that reads a case's logs.
pub fn on_case(name: &str, words: &str) -> Dslag {
    dslag(words).log_dirs(&[all_cases().join(name)])
}

fn judge(name: &str) {
    let right = read_json(all_cases().join(name).join("right.json"));
    let right: Right = serde_json::from_value(right).unwrap();
    if !right.check.is_empty() {
        let run = on_case(name, "check").args(&right.args).run();
        let status = STATUSES[run.code.unwrap() as usize].to_owned();
        assert!(right.check.contains(&status), "{}\n{run:?}", right.story);
    }
    for (sql, rows) in &right.sql {
        let answer = on_case(name, "query --format json").arg(sql).ok().json();
        let cells = |row: &Value| row.as_object().unwrap().values().cloned().collect();
        let answer: Vec<Vec<Value>> = answer.as_array().unwrap().iter().map(cells).collect();
        assert_eq!(&answer, rows, "{sql}");
    }
    judge_findings(&right, &Report::of(on_case(name, "report"), "json"));
}

fn judge_findings(right: &Right, report: &Report) {
    let listed = &report.summary()["findings"];
    let findings = Vec::<Finding>::deserialize(listed).unwrap();
    let loud = || findings.iter().filter(|own| own.severity != "info");
    for server in &right.named {
        assert!(loud().any(|own| own.names(server)), "{server}: {listed}");
    }
    if let Some(troubled) = &right.troubled {
        for own in loud().filter(|own| ["stall", "backlog", "missing"].contains(&&*own.kind)) {
            assert!(troubled.iter().any(|span| own.is_during(*span)), "{own:?}");
        }
    }
    for pattern in right.never.iter().map(|text| Regex::new(text).unwrap()) {
        let false_one = findings.iter().find(|own| pattern.is_match(&own.message));
        assert!(false_one.is_none(), "{false_one:?}");
    }
    if let Some(faults) = &right.causes {
        judge_causes(faults, &right.other_causes, &findings);
    }
    // The patterns have a space after each colon and comma, and no line's end.
    let spaced = Regex::new(r"\n *")
        .unwrap()
        .replace_all(&format!("{listed:#}"), " ")
        .into_owned();
    let said = format!("{}{}{spaced}", report.run.stdout, report.run.stderr);
    for pattern in &right.never_says {
        assert!(
            !Regex::new(pattern).unwrap().is_match(&said),
            "{pattern}: {said}"
        );
    }
    for pattern in &right.says {
        let is_said = Regex::new(pattern).unwrap().is_match(&said);
        assert!(is_said, "{pattern}: {said}");
    }
}

fn judge_causes(faults: &[Fault], others: &[String], findings: &[Finding]) {
    let caused = || {
        findings
            .iter()
            .filter_map(|own| Some((own, own.cause.as_ref()?)))
    };
    for fault in faults {
        let is_told =
            caused().any(|(own, cause)| fault.any.contains(cause) && own.names(&fault.server));
        assert!(
            is_told,
            "{:?} on {}: {findings:#?}",
            fault.any, fault.server
        );
    }
    for (own, cause) in caused() {
        let is_possible = EVERYDAY_CAUSES.contains(&&**cause)
            || others.contains(cause)
            || faults.iter().any(|fault| fault.any.contains(cause));
        assert!(is_possible, "{own:?}");
    }
}

macro_rules! cases {
    ($($name:ident)*) => {
        $(#[test]
        fn $name() {
            judge(&stringify!($name).replace('_', "-"));
        })*

        #[test]
        fn none_is_left_out() {
            let mut names = vec!["README.md".to_owned(), $(stringify!($name).replace('_', "-")),*];
            names.sort();
            assert_eq!(file_names(&all_cases()), names);
        }
    };
}

cases! {
    add_conflict address_reused bind_fails bind_not_the_password broken_before_the_logs causes causes2
    changelog_missing_data csn_skew dead_peer deleted_agreement denied_write diskfull duplicate_rid empty_sessions
    errors_only failed_init flap_orphan_session forced_cleanallruv four_suffixes frozen_server generation_id ghost
    ghost_safe_to_clean ghost_stuck glue gssapi_unreachable halted held_up_before_the_sender hung_write imported_offline ipa ipa_duplicate_rid
    kdc_silent keytab_49 lmdb_full locate_csn_harmless lockout_rejected manager meto_is_not_ipa ntp_step offline_init_long one_server
    online_restore password_late passwords_only plugins promoted_no_restart purged_keeps_90d quiet_after_loss random_1
    random_12 random_13 random_22 random_25 random_27 random_41 random_7 random_9 readonly rename_then_delete
    restored_offline retrocl_68 rolling_backoff same_rename sasl_init sasl_too_big schema schema_refused server_down shrink
    silent_mods skew_after_the_cure skew_three_servers snapshot_revert stale_keytab state_only sub_suffix supplier_bak2db
    supplier_not_given tls_openssl winsync_broken
}
