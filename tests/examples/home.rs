//! A directory with all that the examples name, in which `ssh` and `sudo` lead nowhere else.

use std::fmt::Write;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;

use chrono::DateTime;
use regex::Regex;

use crate::support::{TempDir, ingest, temp_dir};

/// dslag's own call gets the host's directory for its logs. Any other runs its command here.
const SSH: &str = r#"case " $* " in
*" -- "*)
    while [ "$1" != -- ]; do shift; done
    sed -u "s|^root='/var/log/dirsrv|root='$HOME/hosts/${2#*@}|" | sh -c "$3" ;;
*)
    [ "$1" = -L ] && shift 2
    shift
    exec "$@" ;;
esac"#;
const SUDO: &str =
    r#"while case $1 in -u) shift 2 ;; -*) shift ;; *) false ;; esac; do :; done; exec "$@""#;

/// What an example cannot have here, and what it gets. `s3.rs` and `cluster.sh` have the real services.
const STAND_INS: [(&str, &str); 11] = [
    ("^cargo run --locked --", "dslag"),
    ("([ =\"])/(var|srv)/", "${1}$$HOME/$2/"),
    ("s3://", "bucket/"),
    (r" --cluster \S+", ""),
    ("--listen 127.0.0.1:8389", "--listen 127.0.0.1:0"),
    ("cockpit install$", "$0 --destination cockpit"),
    // These rely on /etc/dslag/dslag.toml.
    ("^sudo -u dirsrv dslag .*", "$0 --config dslag.toml"),
    ("^dslag dataset upkeep --keep.*", "$0 --config dslag.toml"),
    // A report must have kept the snapshot.
    (
        "^dslag dataset release.*",
        "dslag report --dataset data --snapshot 1 && $0",
    ),
    // Without a terminal the shell reads a script.
    ("^dslag query --dataset data$", "echo .tables | $0"),
    // So that the process to end is the server itself.
    (r"^.*\bdslag serve\b", "exec $0"),
];

/// The log of the first server, which writes, or of another, which gets each change some seconds later.
fn access(name: &str, number: i64) -> String {
    let mut text = format!(
        "\t389-Directory/2.4.5 B2024.018.0000\n\t{name}.example.com:389 (/etc/dirsrv/slapd-{name})\n\n"
    );
    let made = [0x6787_0000, 0x67c6_d040, 0x6b27_f318, 0x6b27_f390];
    for (conn, made) in (1..).zip(made) {
        let time = DateTime::from_timestamp(made + 2 * number, 1_000).unwrap();
        let from = if number == 0 {
            "198.51.100.9"
        } else {
            "192.0.2.1"
        };
        let lines = [
            format!(
                "fd=64 slot=64 connection from {from} to 192.0.2.{}",
                number + 1
            ),
            r#"op=0 MOD dn="uid=ann,ou=people,dc=example,dc=com""#.to_owned(),
            format!(
                "op=0 RESULT err=0 tag=103 nentries=0 wtime=0.0001 optime=0.0009 etime=0.001 csn={made:08x}000000010000"
            ),
        ];
        for line in lines {
            let stamp = time.format("[%d/%b/%Y:%H:%M:%S%.9f +0000]");
            writeln!(text, "{stamp} conn={conn} {line}").unwrap();
        }
    }
    text
}

pub struct Home(TempDir);

impl Home {
    pub fn new(root: &Path) -> Home {
        let home = Home(temp_dir());
        for (name, script) in [("ssh", SSH), ("sudo", SUDO), ("man", "cat")] {
            let path = format!("bin/{name}");
            home.write(&path, &format!("#!/bin/sh\n{script}\n"));
            fs::set_permissions(home.0.path().join(path), fs::Permissions::from_mode(0o755))
                .unwrap();
        }
        symlink(env!("CARGO_BIN_EXE_dslag"), home.0.path().join("bin/dslag")).unwrap();
        symlink(root.join("samples"), home.0.path().join("samples")).unwrap();
        for (number, name) in (0..).zip(["ldap1", "ldap2", "ldap3"]) {
            for directory in ["logs".to_owned(), format!("hosts/{name}")] {
                home.write(
                    &format!("{directory}/slapd-{name}/access"),
                    &access(name, number),
                );
            }
        }
        for (path, name, number) in [
            ("var/log/dirsrv/slapd-supplier1/access", "supplier1", 0),
            ("var/log/dirsrv/slapd-consumer1/access", "consumer1", 3),
            ("var/log/dirsrv/slapd-consumer2/access", "consumer2", 4),
            ("var/log/dirsrv/slapd-EXAMPLE-COM/access", "EXAMPLE-COM", 5),
            ("hosts/ldap2/slapd-corp/access", "corp", 6),
            ("var/log/dirsrv.log", "ldap1", 0),
            ("a/access.txt", "ldap1", 0),
            ("b/access.txt", "ldap2", 1),
            ("copies/ldap2/access", "ldap2", 1),
        ] {
            home.write(path, &access(name, number));
        }
        home.write(
            "slow-searches.sql",
            "SELECT * FROM operations WHERE etime > 1;",
        );
        let manual = fs::read_to_string(root.join("docs/monitoring.md")).unwrap();
        let settings = manual
            .split("```toml\n")
            .nth(1)
            .unwrap()
            .split("```")
            .next()
            .unwrap();
        home.write(
            "dslag.toml",
            &settings.replace("\"/var/", &format!("\"{}/var/", home.0.path().display())),
        );
        let rest = "mkdir -p srv/cases textfiles .config/fish/completions .local/share/bash-completion/completions \
                    && tar -C logs -czf ldap1.tgz slapd-ldap1 && tar -C logs -cf sosreport-ldap3.tar.xz slapd-ldap3";
        assert!(home.command(rest).status().unwrap().success());
        for dataset in ["data", "var/lib/dslag/dataset"] {
            ingest(&home.0.path().join(dataset), &[home.0.path().join("logs")]);
        }
        home
    }

    fn write(&self, path: &str, text: &str) {
        let path = self.0.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn command(&self, example: &str) -> Command {
        let line = STAND_INS
            .iter()
            .fold(example.to_owned(), |line, (pattern, with)| {
                Regex::new(pattern)
                    .unwrap()
                    .replace_all(&line, *with)
                    .into_owned()
            });
        let home = self.0.path();
        let path = format!("{}/bin:{}", home.display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command
            .args(["-o", "pipefail", "-c", &line])
            .current_dir(home);
        command
            .env("HOME", home)
            .env("TMPDIR", home)
            .env("PATH", path);
        command
    }
}
