//! The `skew` capture in other forms must give the same figures.

use regex::{Captures, Regex};

use super::files::*;
use crate::support::{Capture, assert_near, dslag, summary};

#[track_caller]
fn check(form: impl Fn(&Server) -> Files) {
    Tree::new(each(form)).assert_clean_figures();
}

#[track_caller]
fn check_edited<T: Into<Vec<u8>>>(edit: impl Fn(String) -> T) {
    check(|server| server.access(edit(server.log())));
}

fn replace(text: &str, pattern: &str, with: &str) -> String {
    Regex::new(pattern).unwrap().replace_all(text, with).into()
}

/// Oldest first. Each but the last ends on a write, so that its RESULT is in the next.
fn pieces(server: &Server, count: usize) -> Vec<String> {
    let write = Regex::new(r#" MOD dn="cn=user.*\n"#).unwrap();
    let ends: Vec<usize> = write
        .find_iter(&server.body)
        .map(|line| line.end())
        .collect();
    let inner = (1..count).map(|piece| ends[ends.len() * piece / count]);
    let cuts: Vec<usize> = [0]
        .into_iter()
        .chain(inner)
        .chain([server.body.len()])
        .collect();
    let piece = |cut: &[usize]| format!("{}{}", server.header, &server.body[cut[0]..cut[1]]);
    cuts.windows(2).map(piece).collect()
}

#[test]
fn logrotate_names_and_every_compression() {
    type Squeeze = fn(&[u8]) -> Vec<u8>;
    let kinds: [(&str, Squeeze); 6] = [
        ("", <[u8]>::to_vec),
        (".gz", gzip),
        (".xz", xz),
        (".bz2", bzip2),
        (".zst", zstd),
        // The content decides, not the name.
        (".txt", gzip),
    ];
    check(|server| {
        let newest_first = pieces(server, 12).into_iter().rev().enumerate();
        let files = newest_first.flat_map(|(age, piece)| {
            let (extension, squeeze) = kinds[age % kinds.len()];
            let suffix = if age == 0 {
                String::new()
            } else {
                format!(".{age}{extension}")
            };
            file(
                format!("{}/access{suffix}", server.name),
                squeeze(piece.as_bytes()),
            )
        });
        files.collect()
    });
}

#[test]
fn stray_copies() {
    let tree = Tree::new(each(|server| {
        let [old, live] = &pieces(server, 2)[..] else {
            unreachable!()
        };
        let half = live[..live.len() / 2].rfind('\n').unwrap() + 1;
        let rotated = format!("{}/access.20261219-000000", server.name);
        [
            file(&rotated, &**old),
            file(format!("{rotated}.gz"), &gzip(old.as_bytes())[..2000]),
            server.access(&**live),
            file(format!("{}/access.bak", server.name), &live[..half]),
        ]
        .concat()
    }));
    tree.assert_clean_figures();
}

#[test]
fn windows_encodings() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    };
    check(|server| {
        let log = server.log().replace('\n', "\r\n");
        server.access(match &*server.name {
            "slapd-east" => utf16(&format!("\u{feff}{log}"), u16::to_le_bytes),
            "slapd-west" => utf16(&log, u16::to_be_bytes),
            "slapd-edge" => format!("\u{feff}{log}").into_bytes(),
            _ => log.into_bytes(),
        })
    });
}

#[test]
fn latin1() {
    let to_latin1 = |text: String| -> Vec<u8> { text.chars().map(|c| c as u8).collect() };
    check_edited(|log| to_latin1(log.replace("cn=user", "cn=Zoë")));
}

#[test]
fn tailed_cut_and_holed() {
    check(|server| {
        let csn = server.body.rfind(" csn=").unwrap();
        let cut_line = &server.body[server.body[..csn].rfind('[').unwrap()..csn + 17];
        server.access(match &*server.name {
            "slapd-east" => server.tail().into(),
            "slapd-west" => (server.log() + cut_line).into_bytes(),
            "slapd-edge" => gzip(("\0".repeat(300_000) + &server.body).as_bytes()),
            _ => ("\0".repeat(3_000_000) + &server.body).into_bytes(),
        })
    });
}

#[test]
fn pasted_with_a_margin() {
    check(|server| {
        let (margin, log) = match &*server.name {
            "slapd-east" => ("    ", server.body.clone()),
            "slapd-west" => ("> ", server.log()),
            "slapd-edge" => (">> > \t", server.log()),
            _ => ("\u{a0}\u{a0}", server.body.clone()),
        };
        // One of them only from the middle on.
        let from = if margin == "> " { log.len() / 2 } else { 0 };
        let from = log[..from].rfind('\n').map_or(0, |newline| newline + 1);
        server.access(
            log[..from].to_owned() + &replace(&log[from..], r"(?m)^(.*\n)", &format!("{margin}$1")),
        )
    });
}

#[test]
fn dn_spelling() {
    let capitalised = |dc: &Captures| format!(", DC={}{}", dc[1].to_uppercase(), &dc[2]);
    let dc = Regex::new(r",dc=(\w)(\w*)").unwrap();
    check_edited(|log| dc.replace_all(&log, capitalised).into_owned());
}

#[test]
fn ten_digit_etime() {
    check_edited(|log| {
        replace(
            &log,
            r" wtime=\S+ optime=\S+ etime=(\d+)\.",
            " etime=${1}.0",
        )
    });
}

#[test]
fn whole_seconds() {
    let tree = Tree::new(each(|server| {
        let log = replace(&server.log(), r"(?m)^(\[[^.]+)\.\d+", "$1");
        server.access(replace(
            &log,
            r" wtime=\S+ optime=\S+ etime=(\d+)\.\d+",
            " etime=$1",
        ))
    }));
    let actual =
        &summary(dslag("report --clock-offset none").log_dirs(&tree.entries()))["analysis_summary"];
    let expected = Capture::named("skew").expected();
    for key in ["analyzed_logs", "total_updates", "total_hops"] {
        assert_eq!(actual[key], expected[key]);
    }
    for key in ["average_lag", "maximum_lag"] {
        assert_near(&actual[key], expected[key].as_f64().unwrap(), 1.0);
    }
}

#[test]
fn other_logs_beside() {
    let tree = Tree::new(each(|server| {
        let beside = |name: &str, content: &str| file(format!("{}/{name}", server.name), content);
        let error = "[20/Dec/2026:00:05:55.000000000 +0000] - INFO - main - conn=1 op=2 is slow\n";
        [
            server.access(server.log()),
            beside(
                "access.rotationinfo",
                "LOGINFO:Log file created at: 20/Dec/2026:00:05:55\n",
            ),
            beside("errors", &format!("{}{error}", server.header)),
            beside("security", &server.header),
            beside("audit", ""),
        ]
        .concat()
    }));
    tree.assert_clean_figures();
    let found = tree.discover();
    assert!(found.servers.iter().all(|server| server.logs.len() == 1));
    assert_eq!(found.warnings, [""; 0]);
}

#[test]
fn loose_files() {
    check(|server| file(format!("{}-access.txt", server.host), server.log()));
}

#[test]
fn trees_with_one_directory_name() {
    let path = |server: &Server| format!("{}/var/log/dirsrv/slapd-EXAMPLE-COM/access", server.host);
    check(|server| file(path(server), server.ipa_log()));
}

#[test]
fn sosreports() {
    check(sosreport);
}

#[test]
fn zips() {
    check(|server| {
        let resource_fork = file(
            format!("__MACOSX/{}/._access", server.name),
            *b"\0\x05\x16\x07Mac",
        );
        let members = [server.access(server.log()), resource_fork].concat();
        file(format!("{}.zip", server.name), zip(&members))
    });
}

#[test]
fn one_archive_of_all_servers() {
    let gzipped = |server: &Server| {
        file(
            format!("logs/{}/access.gz", server.name),
            gzip(server.log().as_bytes()),
        )
    };
    Tree::new(file("case.tgz", gzip(&tar(&each(gzipped), &[])))).assert_clean_figures();
    Tree::new(file("case.zip", zip(&each(sosreport)))).assert_clean_figures();
}

#[test]
fn parent_directory() {
    check(|server| file(format!("dirsrv/{}/access", server.name), server.log()));
}

#[test]
fn stdin() {
    let joined: String = Server::all().iter().map(Server::log).collect();
    let packed = gzip(&tar(&each(|server| server.access(server.log())), &[]));
    for input in [joined.into_bytes(), packed] {
        let report = dslag("report --clock-offset none --log-dirs -").stdin(input);
        Capture::named("skew").assert_figures(&summary(report));
    }
}

#[test]
fn logs_joined_by_cat() {
    check(|server| file("all.log", server.log()));
}
