//! ssh as a timer or a monitor runs it.

use std::fs;

use super::daemon::{Sshd, url};
use crate::support::{Capture, assert_contains};

/// Gives the hosts `inner` and `stuck`, which lie behind a jump host that answers and one that does not.
fn with_jump_hosts() -> Sshd {
    let sshd = Sshd::start();
    let jumps = "Host inner\n ProxyJump gate\nHost stuck\n ProxyJump mute\n";
    fs::write(
        sshd.config(),
        jumps.to_owned() + &fs::read_to_string(sshd.config()).unwrap(),
    )
    .unwrap();
    sshd
}

#[test]
#[ignore = "needs sshd"]
fn a_jump_host_works_for_a_user_without_a_shell() {
    let (sshd, logs) = (with_jump_hosts(), Capture::named("skew").servers());
    let urls = logs.iter().map(|server| url("inner", server));
    sshd.dslag("check")
        .args(urls)
        .env("SHELL", "/usr/sbin/nologin")
        .ok();
}

#[test]
#[ignore = "needs sshd"]
fn a_check_that_times_out_leaves_no_ssh() {
    let sshd = with_jump_hosts();
    assert_contains(
        &sshd
            .dslag("check -t 2 ssh://mute ssh://stuck")
            .exits(3)
            .stdout,
        "--timeout",
    );
    let config = sshd.config().display().to_string();
    let lines = fs::read_dir("/proc").unwrap().flatten();
    let lines = lines.filter_map(|process| fs::read_to_string(process.path().join("cmdline")).ok());
    assert_eq!(
        Vec::from_iter(lines.filter(|line| line.contains(&config))),
        [""; 0]
    );
}
