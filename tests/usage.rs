//! Help, completions, the man page and wrong usage.

use crate::support::{assert_contains, dslag, temp_dir};

#[test]
fn wrong_usage_exits_2_with_nothing_on_stdout() {
    for words in ["", "frobnicate", "completions cmd"] {
        let run = dslag(words).exits(2);
        assert_eq!(run.stdout, "");
        assert_ne!(run.stderr, "");
    }
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert_contains(&dslag("completions").arg(shell).ok().stdout, "man");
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
