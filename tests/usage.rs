//! Help, completions, the man page and wrong usage.

use crate::support::{Capture, assert_contains, dslag, temp_dir};

#[test]
fn wrong_usage_exits_2_with_nothing_on_stdout() {
    for words in ["", "frobnicate", "completions cmd"] {
        let run = dslag(words).exits(2);
        assert_eq!(run.stdout, "");
        assert_ne!(run.stderr, "");
    }
}

#[test]
fn a_bad_value_is_named_before_anything_is_read() {
    for (options, named) in [
        ("--start-time 2026-13-01", "2026-13-01"),
        (
            "--start-time 2026-12-21 --end-time 2026-12-20",
            "is after the end time",
        ),
        ("--utc-offset -2500", "-2500"),
        ("--lag-time-lowest 5x", "5x"),
        ("--grace -5", "-5"),
        ("--suffixes o=ipaca example.com", "example.com"),
        ("--address ldap1", "ldap1"),
        ("--clock-offset ldap1=fast", "ldap1=fast"),
        ("--memory-limit lots", "lots"),
        ("--output-format pdf", "pdf"),
        (
            "--only-fully-replicated --only-not-replicated",
            "--only-not-replicated",
        ),
        ("--dataset data", "--dataset"),
        ("--snapshot 1", "--snapshot"),
    ] {
        let run = dslag(&format!("report --log-dirs /no/such/logs {options}")).exits(2);
        assert_contains(&run.stderr, named);
    }
}

#[test]
fn help_has_examples() {
    for command in [
        "",
        "report",
        "lag-report",
        "query",
        "trace",
        "check",
        "completions",
        "man",
    ] {
        assert_contains(
            &dslag(command).arg("--help").ok().stdout,
            "Examples:\n  dslag ",
        );
    }
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert_contains(
            &dslag("completions").arg(shell).ok().stdout,
            "only-not-replicated",
        );
    }
}

#[test]
fn man_pages_go_to_stdout_or_a_directory() {
    assert_contains(&dslag("man").ok().stdout, ".TH dslag 1");
    let out = temp_dir();
    dslag("man").option("--output-dir", out.path()).ok();
    assert!(out.path().join("dslag.1").is_file());
    assert!(out.path().join("dslag-completions.1").is_file());
}

/// glibc's `pthread_detach` can crash on a thread that is ending, though only once in many runs.
#[test]
fn no_thread_is_ever_detached() {
    let work = temp_dir();
    let (source, library) = (work.path().join("trap.c"), work.path().join("trap.so"));
    let trap = "void _exit(int); int pthread_detach(unsigned long thread) { _exit(99); }";
    std::fs::write(&source, trap).unwrap();
    let mut compiler = std::process::Command::new("cc");
    compiler
        .args(["-shared", "-fPIC", "-o"])
        .args([&library, &source]);
    assert!(compiler.status().unwrap().success());

    let (dataset, logs) = (work.path().join("data"), Capture::named("skew").servers());
    let trapped = |words| {
        dslag(words)
            .env("LD_PRELOAD", &library)
            .option("--dataset", &dataset)
    };
    trapped("check").exits(3);
    trapped("ingest").paths(&logs).ok();
    trapped("check").ok();
    trapped("report --output-format csv json")
        .option("--output-dir", work.path())
        .ok();
}
