//! The settings file, and the upkeep that a timer asks for.

use std::fs;
use std::path::{Path, PathBuf};

use crate::ingest::info;
use crate::support::story::{DAY, FOREVER, Fault, HOUR, Story};
use crate::support::{Capture, assert_contains, dslag, ingest, temp_dir};

fn settings(directory: &Path, text: &str) -> PathBuf {
    let path = directory.join("dslag.toml");
    fs::write(&path, text).unwrap();
    path
}

#[test]
fn ingest_and_check_need_no_arguments_and_flags_win() {
    let work = temp_dir();
    Capture::named("skew").unpack(&work.path().join("logs"));
    let text = "sources = ['logs']\ndataset = 'data'\nwarn = 2\ncrit = '0:5m'\nutc_offset = '-0500'\n\
                [address]\neast = ['192.0.2.99', '192.0.2.98']";
    let file = settings(work.path(), text);
    let with = |words: &str| dslag(words).option("--config", &file);
    assert_contains(&with("ingest").ok().stdout, "Snapshot 1 adds");
    assert_contains(&with("dataset info").ok().stdout, "slapd-east");
    assert_contains(&with("check").exits(1).stdout, ";2;0:300;0 ");
    with("check -w 1m").ok();
    dslag("--config")
        .arg(&file)
        .args(["check", "--max-age=none"])
        .exits(1);
    assert_contains(
        &with("query")
            .arg("SELECT min(time) FROM arrivals")
            .ok()
            .stdout,
        "-05:00",
    );
    assert_contains(
        &with("trace --utc-offset +0100")
            .arg("6b271be60001000c0000")
            .ok()
            .stdout,
        "UTC+01",
    );
    assert_contains(
        &with("check")
            .arg(Capture::named("mesh").directory)
            .exits(3)
            .stdout,
        "\"east\"",
    );
    with("check")
        .option("--dataset", work.path().join("other"))
        .exits(3);
}

#[test]
fn a_mistake_in_the_file_is_named_whichever_command_runs() {
    let work = temp_dir();
    for (text, named) in [
        ("max_lag = 5", "no key \"max_lag\""),
        ("[check]\nwarn = 5", "no key \"check\""),
        ("warn = 'soon'", "the key warn is wrong"),
        ("keep = -1", "the key keep is wrong"),
        (
            "address = { ldap1 = 'nowhere' }",
            "the key address is wrong",
        ),
        ("sudo = '-s'", "the key sudo is wrong"),
        (
            "dataset = ['a', 'b']",
            "dataset is given a value of type array",
        ),
        ("\ndataset = 's3://key:hunter2@bucket", "line 2 is not TOML"),
    ] {
        let file = settings(work.path(), text);
        let said = dslag("ingest").option("--config", &file).exits(2).stderr;
        assert_contains(&said, &format!("{}: ", file.display()));
        assert!(said.contains(named) && !said.contains("hunter2"), "{said}");
        assert_contains(
            &dslag("check").option("--config", &file).exits(3).stdout,
            "UNKNOWN",
        );
    }
    assert_contains(
        &dslag("report --config /no/such.toml").exits(1).stderr,
        "/no/such.toml",
    );
}

#[test]
fn every_key_of_the_shipped_file_is_known() {
    let (work, shipped) = (temp_dir(), include_str!("../packaging/dslag.toml"));
    let uncommented = shipped.lines().map(|line| {
        line.strip_prefix('#')
            .filter(|rest| !rest.starts_with(' '))
            .unwrap_or(line)
    });
    let file = settings(work.path(), &uncommented.collect::<Vec<_>>().join("\n"));
    let said = dslag("dataset info --dataset /no/such/data")
        .option("--config", file)
        .exits(1)
        .stderr;
    assert_contains(&said, "there is no dataset");
}

#[test]
fn upkeep_prunes_what_is_old_but_not_a_loss_that_stands() {
    let story = || {
        Story::of("ldap1 > ldap2", 12 * DAY)
            .writes("ldap1", HOUR)
            .probed("ldap2", HOUR)
    };
    let first_day = |data: &Path| info(data)["first_time"].as_str().unwrap()[..10].to_owned();
    let upkeep = |data: &Path| {
        dslag("dataset upkeep --keep 3d")
            .option("--dataset", data)
            .ok()
    };

    let (well, data) = (story().logs(), temp_dir());
    ingest(data.path(), &[well.directory.path()]);
    assert_contains(&upkeep(data.path()).stdout, "Deleted");
    assert_eq!(first_day(data.path()), "2026-03-10");
    assert_contains(&upkeep(data.path()).stdout, "Nothing is due");

    for (during, fault) in [
        (4 * DAY..5 * DAY, Fault::Skips),
        (4 * DAY..FOREVER, Fault::Dead),
    ] {
        let (broken, data) = (
            story().fault("ldap1", "ldap2", fault, during).logs(),
            temp_dir(),
        );
        ingest(data.path(), &[broken.directory.path()]);
        assert_contains(
            &upkeep(data.path()).stderr,
            "more than --keep 3.0 days is kept, as ldap2 is",
        );
        assert_eq!(first_day(data.path()), "2026-03-05");
        dslag("check --last 15m")
            .option("--dataset", data.path())
            .exits(2);
    }
}

#[test]
fn upkeep_compacts_once_there_are_many_small_files() {
    let (work, data) = (temp_dir(), temp_dir());
    let live = Capture::named("skew").unpack(work.path())[0].join("access");
    let text = fs::read(&live).unwrap();
    let upkeep = || {
        dslag("dataset upkeep")
            .option("--dataset", data.path())
            .ok()
            .stdout
    };
    for part in 1..=25 {
        fs::write(&live, &text[..text.len() * part / 25]).unwrap();
        ingest(data.path(), &[&live]);
        if part == 10 {
            assert_contains(&upkeep(), "Nothing is due");
        }
    }
    assert_contains(&upkeep(), "Deleted 25 earlier snapshots");
}
