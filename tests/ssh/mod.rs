//! `ssh://` paths, against a real sshd. They need `openssh-server`, so they run only when asked for.

mod daemon;
mod fleet;
mod service;

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use daemon::{Sshd, url};
use fleet::Fleet;
use regex::Regex;

use crate::ingest::files;
use crate::support::{Capture, Report, all_of, assert_contains, dslag, ingest, temp_dir};

/// The rows of every table in order, with no host before a file's path.
fn rows(dataset: &Path) -> Vec<String> {
    let tables = [
        "operations",
        "arrivals",
        "links",
        "gaps",
        "sessions",
        "events",
        "replicas",
        "agreements",
        "servers",
        "findings",
    ];
    let script = all_of(&tables);
    let text = dslag("query --format csv")
        .option("--dataset", dataset)
        .arg(script)
        .ok()
        .stdout;
    let text = Regex::new("ssh://[a-z0-9]+")
        .unwrap()
        .replace_all(&text, "");
    let mut rows: Vec<String> = text.lines().map(str::to_owned).collect();
    rows.sort();
    rows
}

#[track_caller]
fn assert_same_tables(ours: &Path, theirs: &Path) {
    let (ours, theirs) = (rows(ours), rows(theirs));
    let first = ours.iter().zip(&theirs).find(|(a, b)| a != b);
    assert_eq!((ours.len(), first), (theirs.len(), None));
}

fn size(directory: &Path) -> u64 {
    files(directory)
        .iter()
        .map(|file| file.metadata().unwrap().len())
        .sum()
}

#[test]
#[ignore = "needs sshd"]
fn ingests_give_the_tables_of_local_ones_through_growth_rotation_and_a_cut() {
    let (sshd, work) = (Sshd::start(), temp_dir());
    let mut fleet = Fleet::new(&work.path().join("hosts"));
    let [remote, local] = ["remote", "local"].map(|name| work.path().join(name));
    let over_ssh = |fleet: &Fleet| {
        sshd.dslag("ingest")
            .option("--dataset", &remote)
            .args(fleet.urls())
    };
    let both = |fleet: &Fleet| {
        ingest(&local, &fleet.paths());
        sshd.bytes();
        assert_eq!(over_ssh(fleet).ok().stderr, "");
        sshd.bytes()
    };
    fleet.grow(0.4);
    both(&fleet);
    fleet.grow(0.55);
    both(&fleet);
    fleet.grow(0.6);
    fleet.rotate("20261220-073000");
    fleet.grow(0.65);
    both(&fleet);
    fleet.pack("20261220-073000");
    fleet.grow(0.8);

    sshd.cut_after(9_000);
    let cut = over_ssh(&fleet).exits(1).stderr;
    assert_contains(&cut, &format!("{}: ", fleet.urls()[0]));
    sshd.cut_after(0);
    both(&fleet);
    fleet.grow(0.9);
    fleet.rotate("20261220-073500");
    fleet.pack("20261220-073500");
    fleet.grow(1.0);
    both(&fleet);
    assert_same_tables(&remote, &local);
    assert_contains(
        &dslag("check").option("--dataset", &remote).exits(2).stdout,
        "binds of slapd-ldap1",
    );
}

#[test]
#[ignore = "needs sshd"]
fn only_what_is_new_is_transferred() {
    let (sshd, work) = (Sshd::start(), temp_dir());
    let logs = Capture::named("cascade").unpack(&work.path().join("logs"));
    let all = size(&work.path().join("logs"));
    let transferred = || {
        let ingest = sshd
            .dslag("ingest")
            .option("--dataset", work.path().join("data"));
        (
            ingest
                .arg(url("ldap1", &work.path().join("logs")))
                .ok()
                .stdout,
            sshd.bytes(),
        )
    };
    let (_, first) = transferred();
    assert!(first < all / 5, "{first} of {all}");
    let (said, second) = transferred();
    assert_contains(&said, "Nothing is new");
    assert!(second < all / 100, "{second} of {all}");

    // The supplier's log is rotated and packed, and its successor has one line.
    let live = logs[3].join("access");
    let header = fs::read_to_string(&live)
        .unwrap()
        .split('[')
        .next()
        .unwrap()
        .to_owned();
    fs::rename(&live, live.with_extension("20261220-999999")).unwrap();
    assert!(
        Command::new("gzip")
            .arg(live.with_extension("20261220-999999"))
            .status()
            .unwrap()
            .success()
    );
    let line = "[20/Dec/2026:01:00:00.000000001 +0000] conn=9999 fd=64 slot=64 connection from 192.0.2.200 to 192.0.2.11\n";
    fs::write(&live, header + line).unwrap();
    let (said, third) = transferred();
    assert_contains(&said, " 4 lines ");
    assert!(third < first / 8, "{third} after {first}");
}

#[test]
#[ignore = "needs sshd"]
fn what_was_left_out_of_a_copy_is_fetched_if_it_is_needed() {
    let (sshd, work) = (Sshd::start(), temp_dir());
    let logs = Capture::named("cascade").unpack(&work.path().join("logs"));
    let [remote, local] = ["remote", "local"].map(|name| work.path().join(name));
    let over_ssh = || {
        sshd.dslag("ingest")
            .option("--dataset", &remote)
            .arg(url("ldap1", &work.path().join("logs")))
            .ok()
    };
    // An older file that turns up late has all its server's logs read again.
    let live = logs[2].join("access");
    let text = fs::read_to_string(&live).unwrap();
    let middle = text[..text.len() / 2].rfind('\n').unwrap() + 1;
    fs::write(&live, &text[middle..]).unwrap();
    over_ssh();
    fs::write(live.with_extension("20261220-000000"), &text[..middle]).unwrap();
    over_ssh();
    ingest(&local, &logs);
    assert_same_tables(&remote, &local);
}

#[test]
#[ignore = "needs sshd"]
fn no_name_is_run_and_no_secret_leaves_the_host() {
    let (sshd, work) = (Sshd::start(), temp_dir());
    let sprung = work.path().join("sprung");
    let trap = |text: &str| {
        text.replace(
            "TRAP",
            &format!("cd {}; touch sprung", work.path().display())
                .replace('/', "${PATH%${PATH#?}}"),
        )
    };
    let mut fleet = Fleet::new(&work.path().join(trap("it's $(TRAP) `TRAP` *")));
    fleet.grow(0.5);
    fleet.rotate("1");
    fleet.grow(1.0);
    let names = [
        trap("-n access $(TRAP);'\"\n\\").into_bytes(),
        b"access.\xff\x1b[31m".to_vec(),
        b"--help access".to_vec(),
    ];
    for ((server, _), name) in fleet.texts.iter().zip(names) {
        let logs = fleet.logs(server);
        fs::rename(logs.join("access.1"), logs.join(OsStr::from_bytes(&name))).unwrap();
        fs::write(logs.join("audit"), "userPassword: topsecret\n").unwrap();
    }
    let (spy, heard) = (work.path().join("ssh"), work.path().join("heard"));
    fs::write(
        &spy,
        format!(
            "#!/bin/sh\n/usr/bin/ssh \"$@\" | tee -a '{}'\n",
            heard.display()
        ),
    )
    .unwrap();
    fs::set_permissions(&spy, fs::Permissions::from_mode(0o755)).unwrap();

    let [remote, local] = ["remote", "local"].map(|name| work.path().join(name));
    let before = files(&fleet.root);
    let spied = sshd
        .dslag("ingest")
        .env("PATH", format!("{}:/usr/bin:/bin", work.path().display()));
    assert_eq!(
        spied
            .option("--dataset", &remote)
            .args(fleet.urls())
            .ok()
            .stderr,
        ""
    );
    ingest(&local, &fleet.paths());
    assert_same_tables(&remote, &local);
    assert!(!sprung.exists() && files(&fleet.root) == before);
    let heard = String::from_utf8_lossy(&fs::read(heard).unwrap()).to_lowercase();
    assert_contains(&heard, "nsds5replicahost");
    for secret in [
        "secret",
        "nsds5replicacredentials",
        "nsslapd-rootpw",
        "{aes",
    ] {
        assert!(!heard.contains(secret), "{secret}");
    }
}

#[test]
fn a_host_is_never_an_option_and_a_password_is_not_repeated() {
    for url in [
        "ssh://-oProxyCommand=x",
        "ssh://-l@ldap1",
        "a=ssh://ldap1;x",
        "ssh://u:hunter2@ldap1",
        "ssh://ldap1:x",
        "ssh://",
    ] {
        let said = dslag("report").env("PATH", "").arg(url).exits(2).stderr;
        assert!(
            said.contains("ssh://[USER@]") && !said.contains("hunter2"),
            "{said}"
        );
    }
    assert_contains(
        &dslag("check ssh://ldap1").env("PATH", "").exits(3).stderr,
        "cannot run ssh",
    );
}

#[test]
#[ignore = "needs sshd"]
fn a_host_that_fails_is_named_the_others_are_stored_and_check_is_not_ok() {
    let (sshd, work) = (Sshd::start(), temp_dir());
    let (data, logs) = (work.path().join("data"), Capture::named("skew").servers());
    let urls: Vec<String> = logs.iter().map(|path| url("ldap1", path)).collect();
    let check = || dslag("check").option("--dataset", &data);
    let over_ssh = |words: &str| {
        sshd.dslag(&format!("ingest {words}"))
            .option("--dataset", &data)
            .args(&urls)
    };

    let said =
        over_ssh("--ssh-timeout 8 ssh://refusing ssh://mute ssh://stranger ssh://ldap1/nowhere")
            .ok()
            .stderr;
    for why in [
        "refusing was not read: ssh: connect",
        "mute was not read",
        "check its key",
        "nowhere was not read: it has no file",
    ] {
        assert_contains(&said, why);
    }
    assert_contains(&check().exits(3).stdout, "ssh://refusing was not read");
    assert!(
        !check()
            .arg("--anonymous")
            .exits(3)
            .stdout
            .contains("refusing")
    );
    over_ssh("").ok();
    check().exits(3);
    for host in [
        "ssh://refusing",
        "ssh://mute",
        "ssh://stranger",
        "ssh://ldap1/nowhere",
    ] {
        dslag("dataset retire")
            .option("--dataset", &data)
            .arg(host)
            .ok();
    }
    check().ok();

    sshd.hang_after(3_500);
    let hung = sshd.dslag("check --ssh-timeout 2").arg(&urls[0]).exits(3);
    assert_contains(&hung.stderr, "no answer for 2 s");
    sshd.cut_after(100);
    over_ssh("").exits(1);
    assert_contains(
        &check().args(["--format", "prometheus"]).exits(3).stdout,
        "\ndslag_unreached_hosts 4\n",
    );
    sshd.cut_after(0);
    over_ssh("").ok();
    check().ok();
}

#[test]
#[ignore = "needs sshd"]
fn every_command_reads_over_ssh_and_sudo_reads_as_its_user() {
    let (sshd, work) = (Sshd::start(), temp_dir());
    let capture = Capture::named("skew");
    let logs = capture.unpack(work.path());
    let urls: Vec<String> = logs.iter().map(|path| url("ldap1", path)).collect();
    capture.assert_figures(
        &Report::of(sshd.dslag("report --clock-offset none").args(&urls), "json").summary(),
    );
    let named = sshd
        .dslag("query --format csv")
        .arg(format!("paris={}", urls[0]))
        .arg("SELECT server FROM servers");
    assert_eq!(named.ok().stdout, "server\nparis\n");
    assert_contains(
        &sshd
            .dslag("trace")
            .args(&urls)
            .arg("6b271be60001000c0000")
            .ok()
            .stdout,
        "ssh://ldap1/",
    );

    let may_sudo = Command::new("sudo")
        .args(["-n", "true"])
        .status()
        .is_ok_and(|status| status.success());
    if may_sudo {
        fs::set_permissions(logs[0].join("access"), fs::Permissions::from_mode(0o600)).unwrap();
        assert_contains(
            &sshd
                .dslag("report --sudo=nobody")
                .arg(&urls[0])
                .exits(1)
                .stderr,
            "may not be read by nobody, as whom sudo reads",
        );
        sshd.dslag("check --sudo").args(&urls).ok();
    } else {
        assert_contains(
            &sshd.dslag("report --sudo").arg(&urls[0]).exits(1).stderr,
            "sudo must let",
        );
    }
}

/// The socket is that of no server, so ldapsearch fails, if there is one.
#[test]
#[ignore = "needs sshd"]
fn a_state_that_cannot_be_had_is_told_of_once_and_fails_nothing() {
    let (sshd, work, dataset) = (Sshd::start(), temp_dir(), temp_dir());
    let logs = Capture::named("skew").unpack(&work.path().join("var/log/dirsrv"));
    let instance = logs[0].file_name().unwrap().to_str().unwrap();
    fs::create_dir(work.path().join("run")).unwrap();
    let socket = work.path().join(format!("run/{instance}.socket"));
    drop(std::os::unix::net::UnixListener::bind(socket).unwrap());
    let ingest = || {
        let command = sshd
            .dslag("ingest --strict")
            .option("--dataset", dataset.path());
        command.arg(url("ldap1", &logs[0])).ok().stderr
    };
    assert_contains(&ingest(), "RUVs cannot be read");
    assert!(!ingest().contains("RUVs"));
}
