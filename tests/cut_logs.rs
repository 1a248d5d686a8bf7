//! Real captures whose logs begin in the middle, within their connections.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use chrono::{DateTime, FixedOffset, Utc};
use flate2::read::MultiGzDecoder;
use serde_json::Value;

use crate::cases::all_cases;
use crate::ingest::files;
use crate::support::{Capture, TempDir, assert_near, dslag, summary, temp_dir};

type Stamp = DateTime<FixedOffset>;

fn stamp(line: &str) -> Option<Stamp> {
    let (stamp, _) = line.strip_prefix('[')?.split_once(']')?;
    DateTime::parse_from_str(stamp, "%d/%b/%Y:%H:%M:%S%.f %z").ok()
}

/// A copy that lacks the first `share` of the access logs' lines, as if they had been rotated away.
fn cut(logs: &Path, share: f64) -> TempDir {
    cut_to(logs, |times| {
        times[(share * times.len() as f64) as usize]..DateTime::<Utc>::MAX_UTC.into()
    })
}

/// A copy with the lines of a range of time, which `choose` picks from the access logs' times in order.
pub fn cut_to(logs: &Path, choose: impl Fn(&[Stamp]) -> Range<Stamp>) -> TempDir {
    let mut texts = BTreeMap::new();
    for file in files(logs) {
        let (mut opened, mut text) = (File::open(&file).unwrap(), String::new());
        let name = file.strip_prefix(logs).unwrap().to_str().unwrap();
        match name.ends_with(".gz") {
            true => MultiGzDecoder::new(opened).read_to_string(&mut text),
            false => opened.read_to_string(&mut text),
        }
        .unwrap();
        texts.insert(name.trim_end_matches(".gz").to_owned(), text);
    }
    let access = texts.iter().filter(|(name, _)| name.contains("/access"));
    let mut times = Vec::from_iter(access.flat_map(|(_, text)| text.lines().filter_map(stamp)));
    times.sort();
    let (range, copy) = (choose(&times), temp_dir());
    for (name, text) in texts.iter().filter(|(name, _)| name.contains('/')) {
        let lines = text.split_inclusive('\n');
        let kept: String =
            (lines.filter(|line| stamp(line).is_none_or(|at| range.contains(&at)))).collect();
        let path = copy.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, kept).unwrap();
    }
    copy
}

pub fn rows(logs: &Path, sql: &str) -> Vec<Value> {
    let query = dslag("query --format json").arg(sql).log_dirs(&[logs]);
    serde_json::from_value(query.ok().json()).unwrap()
}

#[test]
fn a_healthy_fleet_has_lost_nothing_wherever_its_logs_begin() {
    for name in ["ipa", "random-41"] {
        for share in [0.3, 0.5, 0.7] {
            let logs = cut(&all_cases().join(name), share);
            let summary = summary(dslag("report").arg(logs.path()));
            for finding in summary["findings"].as_array().unwrap() {
                let is_calm = finding["severity"] != "critical"
                    && finding["initialisation"]["needed"] != true;
                assert!(is_calm, "{name} from {share} on: {finding}");
            }
        }
    }
}

#[test]
fn most_senders_are_found_without_their_first_line_and_none_is_wrong() {
    let senders = |logs: &Path| -> BTreeMap<String, Value> {
        let sql =
            "SELECT concat(server, suffix, csn) AS key, sender FROM arrivals WHERE replicated";
        let pair = |row: Value| (row["key"].to_string(), row["sender"].clone());
        rows(logs, sql).into_iter().map(pair).collect()
    };
    for name in ["ipa", "random-41", "plugins"] {
        let logs = all_cases().join(name);
        let (right, found) = (senders(&logs), senders(cut(&logs, 0.5).path()));
        let known = Vec::from_iter(found.iter().filter(|(_, sender)| !sender.is_null()));
        assert!(known.len() * 5 > found.len() * 4, "{name}: {}", known.len());
        for (arrival, sender) in known {
            assert_eq!(sender, &right[arrival], "{name}: {arrival}");
        }
    }
}

#[test]
fn clocks_are_compared_without_the_first_lines() {
    let logs = Capture::named("skew").directory;
    let sql = "SELECT offset_seconds - first_value(offset_seconds) OVER (ORDER BY server) AS ahead \
               FROM clocks ORDER BY server";
    let (right, found) = (rows(&logs, sql), rows(cut(&logs, 0.5).path(), sql));
    assert_eq!(found.len(), right.len());
    for (found, right) in found.iter().zip(&right) {
        assert_near(&found["ahead"], right["ahead"].as_f64().unwrap(), 0.1);
    }
}
