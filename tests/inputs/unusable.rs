//! What cannot be used says why, and what is damaged gives what it can.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;

use super::files::*;
use crate::support::{assert_contains, dslag, query, temp_dir};

#[test]
fn other_logs_are_told_by_their_content() {
    let header = &Server::all()[0].header;
    let stamp = "[20/Dec/2026:00:05:55.000000000 +0000]";
    let openldap =
        "conn=1000 op=0 BIND dn=\"\" method=128\nconn=1000 op=0 RESULT tag=97 err=0 text=\n";
    let with = |prefix: &str| openldap.replace("conn=", &format!("{prefix} conn="));
    for (content, reason) in [
        (
            format!("{header}time: 20261220000555\ndn: cn=a\nchangetype: modify\n"),
            "an audit log",
        ),
        (
            r#"{ "date": "x", "utc_time": "1", "event": "BIND_SUCCESS" }"#.into(),
            "a security log",
        ),
        (with("Dec 20 01:00:00 ldap1 slapd[7]:"), "an OpenLDAP log"),
        (with("6765a1b2.0a1b2c3d 0x7f00"), "an OpenLDAP log"),
        (
            format!("{stamp} BIND REQ conn=0 op=0 msgID=1\n"),
            "an OpenDJ log",
        ),
        (
            "Dear support,\nreplication is slow.\n".into(),
            "not an access log",
        ),
        (
            format!("{stamp} conn=1 op=1 UNBIND\r").repeat(2),
            "end in CR alone",
        ),
        (String::new(), "empty"),
    ] {
        let tree = Tree::new(file("slapd-a/access", content));
        for path in ["slapd-a", "slapd-a/access"] {
            let run = dslag("query")
                .arg("SELECT 1")
                .log_dirs(&[tree.join(path)])
                .exits(1);
            assert_contains(&run.stderr, path);
            assert_contains(&run.stderr, reason);
        }
    }
}

#[test]
fn a_directory_without_logs_is_skipped() {
    let tree = Tree::new(
        [
            each(|server| server.access(server.log())),
            file("slapd-idle/errors", ""),
        ]
        .concat(),
    );
    for found in [
        tree.discover(),
        dslag_parse::input::discover(&[tree.path()]).unwrap(),
    ] {
        assert_eq!(found.servers.len(), 4);
        let [skipped] = &found.skipped[..] else {
            panic!("{:?}", found.skipped)
        };
        assert!(skipped.path.ends_with("slapd-idle"));
    }
}

#[test]
fn a_file_that_may_not_be_read_is_named() {
    let east = &Server::all()[1];
    let tree = Tree::new(east.access(east.log()));
    let log = tree.join("slapd-east/access");
    fs::set_permissions(&log, Permissions::from_mode(0o000)).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_dslag"));
    if log.metadata().unwrap().uid() == 0 {
        // root reads everything, and another user may not reach the build directory.
        fs::set_permissions(tree.path(), Permissions::from_mode(0o777)).unwrap();
        fs::set_permissions(tree.join("slapd-east"), Permissions::from_mode(0o755)).unwrap();
        let copy = Command::new("install")
            .arg(env!("CARGO_BIN_EXE_dslag"))
            .arg(tree.path())
            .status();
        assert!(copy.unwrap().success());
        command = Command::new(tree.join("dslag"));
        command.uid(65534);
    }
    let output = command
        .current_dir(tree.path())
        .args(["ingest", "--dataset", "data", "slapd-east"])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_contains(
        &String::from_utf8_lossy(&output.stderr),
        "access: permission denied",
    );
}

#[test]
fn damaged_files_give_what_they_can() {
    let east = &Server::all()[1];
    let (log, members) = (east.log().into_bytes(), east.access(east.log()));
    for (name, whole) in [
        ("access.gz", gzip(&log)),
        ("access.xz", xz(&log)),
        ("access.bz2", bzip2(&log)),
        ("access.zst", zstd(&log)),
        ("logs.tar", tar(&members, &[])),
        ("logs.tgz", gzip(&tar(&members, &[]))),
        ("logs.zip", zip(&members)),
    ] {
        let tree = Tree::new(file(name, &whole[..whole.len() * 2 / 3]));
        let dataset = temp_dir();
        let ingest = |words| {
            dslag(words)
                .option("--dataset", dataset.path())
                .paths(&tree.entries())
        };
        assert_contains(
            &ingest("ingest --strict").exits(1).stderr,
            "damaged or cut short",
        );
        let run = ingest("ingest").ok();
        assert_contains(&run.stderr, name);
        let rows = query(dataset.path(), "SELECT count(*) AS n FROM operations");
        assert!(
            (500..1500).contains(&rows[0]["n"].as_u64().unwrap()),
            "{name}: {rows:?}"
        );
    }
}

#[test]
fn other_programs_files_in_a_sosreport_are_passed_over() {
    let east = &Server::all()[1];
    let web = "192.0.2.1 - - [20/Dec/2026:00:05:55 +0000] \"GET / HTTP/1.1\" 200 5\n";
    let files = [
        file("sos/var/log/dirsrv/slapd-east/access", east.log()),
        file(
            "sos/etc/security/access.conf",
            "+ : root : cron crond :0 tty1\n",
        ),
        file(
            "sos/proc/sys/fs/access_limit",
            "some setting of the kernel\n",
        ),
        file("sos/var/log/httpd/access_log", web),
        file(
            "sos/var/log/squid/access.log",
            "1797725155.000 5 192.0.2.1 TCP_MISS/200\n",
        ),
        file(
            "sos/var/log/httpd/access_log.1.gz",
            &gzip(web.as_bytes())[..20],
        ),
        file("sos/srv/www/access.log", web),
    ]
    .concat();
    for files in [
        file("sos.tar", tar(&files, &[("sos/etc/access", "/dev/null")])),
        files,
    ] {
        assert_eq!(Tree::new(files).discover().warnings, [""; 0]);
    }
}

#[test]
fn a_file_of_which_no_line_is_read_says_so() {
    let [_, east, _, west] = &Server::all()[..] else {
        unreachable!()
    };
    let numbered: String = west
        .body
        .lines()
        .map(|line| format!("seen {line}\n"))
        .collect();
    let few: String = west.body.split_inclusive('\n').take(9).collect();
    for (name, content) in [
        ("west.txt", numbered),
        ("west/access", few.replace("/Dec/", "/Dez/")),
        ("west/access", few.replace("[20/Dec/", " [20/Dez/")),
    ] {
        let tree = Tree::new([east.access(east.log()), file(name, content)].concat());
        let query = dslag("query --strict").arg("SELECT 1");
        assert_contains(&query.log_dirs(&[tree.path()]).exits(1).stderr, name);
    }
}

#[test]
fn times_that_are_garbage_are_null() {
    let result = |(op, times)| {
        format!(
            "[02/Mar/2026:10:00:00.2 +0000] conn=7 op={op} RESULT err=5 tag=111 nentries=0 {times} etime=0.0004\n"
        )
    };
    let times = [
        "wtime=-90000.5 optime=90000.5004",
        "wtime=0.5004 optime=-0.5",
        "wtime=-0.0001 optime=0.0003",
        "wtime=0.0001 optime=0.0005",
    ];
    let tree = Tree::new(file(
        "a/access",
        times
            .into_iter()
            .enumerate()
            .map(result)
            .collect::<String>(),
    ));
    let query = dslag("query --format csv").arg("SELECT wtime, optime FROM operations ORDER BY op");
    let rows = query.log_dirs(&tree.entries()).ok().stdout;
    assert_eq!(
        rows.lines().collect::<Vec<_>>()[1..],
        [",", ",", ",0.0003", "0.0001,0.0005"]
    );
}
