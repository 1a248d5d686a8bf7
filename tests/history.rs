//! A check of the last minutes, on a history so long that the dataset's cache sums it up.

use std::fs;
use std::path::{Path, PathBuf};

use chrono::DateTime;

use crate::ingest::files;
use crate::support::story::*;
use crate::support::{TempDir, assert_contains, dslag, ingest, temp_dir};

const LENGTH: i64 = 12 * HOUR;

fn fleet() -> Story {
    Story::of("ldap1 <> ldap2, ldap2 > ldap3", LENGTH).probed("ldap3", MINUTE)
}

/// Enough writes in the first hour to make all that follows a long history.
pub fn busy() -> Story {
    fleet().writes_of("ldap1", Writes::Mixed, 400, 0..HOUR)
}

/// Servers that log a story bit by bit, and a dataset that takes in each bit.
struct Monitor {
    told: Told,
    directory: TempDir,
}

impl Monitor {
    fn of(story: &Story) -> Monitor {
        Monitor {
            told: story.logs(),
            directory: temp_dir(),
        }
    }

    fn dataset(&self) -> PathBuf {
        self.directory.path().join("dataset")
    }

    fn memo(&self) -> PathBuf {
        self.dataset().join("cache/past")
    }

    /// Ingests what these servers have logged before a time, by their own clocks.
    fn ingest(&self, servers: &[&str], until: i64) {
        let is_before = |line: &&str| {
            let stamp = DateTime::parse_and_remainder(line, "[%d/%b/%Y:%H:%M:%S%.9f %z]").ok();
            stamp.is_none_or(|(time, _)| time.timestamp_millis() - EPOCH * 1_000 < until)
        };
        let write = |server: &&str| {
            let whole = self.told.directory.path().join(server).join("access");
            let whole = fs::read_to_string(whole).unwrap();
            let part: String = whole.split_inclusive('\n').take_while(is_before).collect();
            let directory = self.directory.path().join(server);
            fs::create_dir_all(&directory).unwrap();
            fs::write(directory.join("access"), part).unwrap();
            directory
        };
        ingest(&self.dataset(), &Vec::from_iter(servers.iter().map(write)));
    }

    fn ingest_all(&self, until: i64) {
        self.ingest(&["ldap1", "ldap2", "ldap3"], until);
    }

    /// The metrics of the last 15 minutes. They must give the states of the whole dataset, and
    /// must not depend on the cache.
    #[track_caller]
    fn check(&self) -> String {
        let check = || metrics(&self.dataset(), "--last 15m");
        let states = |metrics: &str| {
            let names = [
                "dslag_replica_state{",
                "dslag_replica_waiting",
                "dslag_missing",
            ];
            let is_state = |line: &&str| names.iter().any(|name| line.starts_with(name));
            Vec::from_iter(metrics.lines().filter(is_state).map(str::to_owned))
        };
        let extended = check();
        assert_eq!(states(&extended), states(&metrics(&self.dataset(), "")));
        let stored = fs::read(self.memo()).unwrap();
        fs::remove_file(self.memo()).unwrap();
        assert_eq!(check(), extended);
        fs::write(self.memo(), &stored).unwrap();
        extended
    }
}

fn metrics(dataset: &Path, options: &str) -> String {
    let check = dslag(&format!("check --format prometheus -w 9w -c 9w {options}"));
    let metrics = check.option("--dataset", dataset).run().stdout;
    let lines = metrics.split_inclusive('\n');
    lines
        .filter(|line| !line.starts_with("dslag_check_timestamp"))
        .collect()
}

#[test]
fn an_old_loss_stands_with_its_count_as_the_history_grows() {
    let story = (busy().writes("ldap2", MINUTE))
        .clock_ahead("ldap3", -7 * MINUTE)
        .fault("ldap2", "ldap3", Fault::Skips, 10 * MINUTE..11 * MINUTE);
    let monitor = Monitor::of(&story);
    for until in [3 * HOUR, FOREVER] {
        monitor.ingest_all(until);
        let metrics = monitor.check();
        assert_contains(&metrics, "dslag_check_status 2");
        assert_contains(&metrics, "state=\"diverged\"} 1");
    }
}

#[test]
fn a_loss_is_proven_from_the_cache_without_reading_old_writes() {
    let quiet = 2 * HOUR..4 * HOUR;
    // The second loss is of the first changes after hours without any, so its proof begins in the past.
    for lost in [10 * MINUTE..11 * MINUTE, quiet.end..quiet.end + 10 * MINUTE] {
        let story = (busy().writes("ldap2", MINUTE))
            .writes_of("ldap1", Writes::Mixed, MINUTE, quiet.end..LENGTH)
            .fault("ldap2", "ldap3", Fault::Skips, lost);
        let monitor = Monitor::of(&story);
        let files_until = |until| {
            monitor.ingest_all(until);
            files(&monitor.dataset().join("data/writes"))
        };
        let (first, mut uneventful) = (files_until(quiet.start), files_until(3 * HOUR));
        uneventful.retain(|file| !first.contains(file));
        monitor.check();
        monitor.ingest_all(FOREVER);
        let metrics = monitor.check();
        assert_contains(&metrics, "state=\"diverged\"} 1");

        assert!(!uneventful.is_empty());
        for file in uneventful {
            fs::write(&file, vec![0; fs::read(&file).unwrap().len()]).unwrap();
        }
        assert_eq!(self::metrics(&monitor.dataset(), "--last 15m"), metrics);
    }
}

#[test]
fn a_past_that_is_summed_up_in_rounds_gives_what_one_round_does() {
    // The small limit makes rounds of about nine hours. Writes are lost across the end of each.
    let story = (Story::of("ldap1 <> ldap2, ldap2 > ldap3", 30 * HOUR).probed("ldap3", MINUTE))
        .writes_of("ldap1", Writes::Mixed, 400, 0..HOUR)
        .writes_of("ldap1", Writes::Mixed, MINUTE, HOUR..30 * HOUR)
        .writes_of("ldap2", Writes::Excluded, 10_000, 0..30 * HOUR)
        .writes("ldap2", MINUTE)
        .clock_ahead("ldap3", -7 * MINUTE);
    let story = [HOUR, 10 * HOUR, 19 * HOUR]
        .iter()
        .fold(story, |story, &at| {
            story.fault("ldap2", "ldap3", Fault::Skips, at..at + 2 * HOUR)
        });
    let monitor = Monitor::of(&story);
    monitor.ingest_all(FOREVER);
    let at_once = monitor.check();
    assert_contains(&at_once, "dslag_check_status 2");

    fs::remove_file(monitor.memo()).unwrap();
    let in_rounds = metrics(&monitor.dataset(), "--last 15m --memory-limit 4M");
    assert_eq!(in_rounds, at_once);
    assert_eq!(metrics(&monitor.dataset(), "--last 15m"), at_once);
}

#[test]
fn changes_that_arrive_hours_late_end_the_alarm() {
    let story = busy().writes("ldap2", MINUTE);
    let monitor = Monitor::of(&story.cut_off("ldap3", 50 * MINUTE..5 * HOUR));
    monitor.ingest_all(4 * HOUR);
    assert_contains(&monitor.check(), "ldap3 has received nothing from ldap2");
    monitor.ingest_all(FOREVER);
    assert_contains(&monitor.check(), "REPLICATION OK");
}

#[test]
fn a_lost_deletion_that_is_made_again_hours_later_ends_the_alarm() {
    let deletes =
        |story: Story, server, at| story.writes_of(server, Writes::Deletions, HOUR, at..at + 1);
    let story = busy().writes("ldap2", MINUTE).writes("ldap1", 30 * MINUTE);
    let story = deletes(deletes(story, "ldap1", 70 * MINUTE), "ldap2", 6 * HOUR);
    let monitor =
        Monitor::of(&story.fault("ldap1", "ldap2", Fault::Skips, 70 * MINUTE..71 * MINUTE));
    monitor.ingest_all(4 * HOUR);
    assert_contains(&monitor.check(), "REPLICATION CRITICAL");
    for until in [6 * HOUR + 10 * MINUTE, FOREVER] {
        monitor.ingest_all(until);
        assert_contains(&monitor.check(), "REPLICATION OK");
    }
    // A range around the first sees the second too.
    let gaps = dslag("report --start-time 2026-03-02T01:00:00 --end-time 2026-03-02T01:30:00")
        .option("--dataset", monitor.dataset())
        .option("--output-dir", monitor.directory.path().join("report"))
        .ok();
    assert!(!gaps.stdout.contains("critical"), "{}", gaps.stdout);
}

#[test]
fn a_server_that_is_added_later_brings_its_old_loss() {
    let story = (busy().writes("ldap2", MINUTE)).fault(
        "ldap2",
        "ldap3",
        Fault::Skips,
        10 * MINUTE..11 * MINUTE,
    );
    let monitor = Monitor::of(&story.writes_of("ldap2", Writes::Mixed, 900, 0..HOUR));
    monitor.ingest(&["ldap1", "ldap2"], FOREVER);
    assert_contains(&monitor.check(), "REPLICATION OK");
    monitor.ingest_all(FOREVER);
    assert_contains(&monitor.check(), "REPLICATION CRITICAL");
}

#[test]
fn hours_of_modifications_are_told_from_excluded_ones_by_their_sessions() {
    let later = |writes| busy().writes_of("ldap1", writes, 10 * MINUTE, HOUR..3 * HOUR);
    let halted =
        later(Writes::Modifications).fault("ldap2", "ldap3", Fault::EmptySessions, HOUR..FOREVER);
    for (story, status) in [(later(Writes::Excluded), "OK"), (halted, "CRITICAL")] {
        let monitor = Monitor::of(&story.probed("ldap1", MINUTE).probed("ldap2", MINUTE));
        monitor.ingest_all(FOREVER);
        assert_contains(&monitor.check(), &format!("REPLICATION {status}"));
    }
}

#[test]
fn logins_take_no_room_in_the_cache_even_if_they_were_open_when_it_was_made() {
    let story = (busy().writes("ldap2", MINUTE))
        .writes_of("ldap1", Writes::Excluded, 2_000, HOUR..10 * HOUR)
        .writes_of("ldap1", Writes::Mixed, MINUTE, 10 * HOUR..11 * HOUR);
    let monitor = Monitor::of(&story);
    let size = |until| {
        monitor.ingest_all(until);
        assert_contains(&monitor.check(), "REPLICATION OK");
        fs::metadata(monitor.memo()).unwrap().len()
    };
    let (early, late) = (size(5 * HOUR + 30 * MINUTE), size(FOREVER));
    assert!(late < early / 2, "{early} bytes, and then {late}");
}

#[test]
fn only_a_check_writes_the_cache_and_nothing_depends_on_it() {
    let monitor = Monitor::of(
        &busy()
            .writes("ldap2", MINUTE)
            .cut_off("ldap3", HOUR..FOREVER),
    );
    let (dataset, memo) = (monitor.dataset(), monitor.memo());
    let on = |words: &str| dslag(words).option("--dataset", &dataset);
    monitor.ingest_all(FOREVER);
    on("query --last 15m").arg("SELECT * FROM replicas").ok();
    assert!(!memo.exists());

    let first = metrics(&dataset, "--last 15m");
    let written = || fs::metadata(&memo).unwrap().modified().unwrap();
    let (time, mut content) = (written(), fs::read(&memo).unwrap());
    assert_eq!(metrics(&dataset, "--last 15m"), first);
    // A longer range needs only a part of it.
    assert_contains(&metrics(&dataset, "--last 2h"), "dslag_check_status 2");
    assert_eq!(written(), time);

    let middle = content.len() / 2;
    content[middle] ^= 1;
    fs::write(&memo, content).unwrap();
    on("dataset verify").ok();
    assert_eq!(metrics(&dataset, "--last 15m"), first);

    on("dataset prune --yes --before 2026-03-02T00:01:00Z").ok();
    assert!(!memo.exists());
    fs::remove_dir(dataset.join("cache")).unwrap();
    fs::write(dataset.join("cache"), "where no cache can be").unwrap();
    assert_contains(&metrics(&dataset, "--last 15m"), "dslag_check_status 2");
}
