//! Past a limit the refusal is clear, and an archive never leads outside itself.

use std::fs;
use std::io::Read;

use dslag_parse::input::{discover, limits};

use super::files::*;
use crate::support::{assert_contains, dslag, temp_dir};

const LINE: &str = "[20/Dec/2026:00:05:55.000000000 +0000] conn=1 op=1 UNBIND\n";

#[track_caller]
fn refusal(files: Files) -> String {
    let (tree, dataset, spool) = (Tree::new(files), temp_dir(), temp_dir());
    let ingest = dslag("ingest")
        .option("--dataset", dataset.path())
        .env("TMPDIR", spool.path());
    let run = ingest.paths(&tree.entries()).exits(1);
    assert_eq!(fs::read_dir(spool.path()).unwrap().count(), 0);
    assert_contains(&run.stderr, "which is the limit");
    run.stderr
}

#[test]
fn nesting() {
    let nested =
        |depth| (0..depth).fold(file("access", LINE), |inner, _| file("a.zip", zip(&inner)));
    assert_eq!(
        Tree::new(nested(limits::NESTING)).discover().servers.len(),
        1
    );
    assert_contains(&refusal(nested(limits::NESTING + 1)), "layers deep");
    let squeezed = (0..=limits::NESTING).fold(LINE.as_bytes().to_vec(), |inner, _| gzip(&inner));
    assert_contains(&refusal(file("access.gz", squeezed)), "layers deep");
}

#[test]
fn expansion() {
    const GIB: usize = 1 << 30;
    let zeros = zstd(&vec![0; GIB / 64]).repeat(4 * 64);
    let mut header = tar::Header::new_gnu();
    header.set_path("core").unwrap();
    header.set_size(4 * GIB as u64);
    header.set_cksum();
    let archive = [zstd(header.as_bytes()), zeros.clone()].concat();
    for files in [file("access.zst", &*zeros), file("a.tar.zst", archive)] {
        assert_contains(&refusal(files), "unpacks to over 512 MiB");
    }

    let late = Tree::new(file(
        "access.zst",
        [zstd(LINE.repeat(1000).as_bytes()), zeros].concat(),
    ));
    let reader = late.discover().servers[0].logs[0].open().unwrap();
    let error = std::io::copy(&mut reader.take(GIB as u64), &mut std::io::sink()).unwrap_err();
    assert_contains(&error.to_string(), "unpacks to over 512 MiB");
}

#[test]
fn long_member_names() {
    let name = "a".repeat(2 * limits::MEMBER_HEADER as usize);
    assert_contains(
        &refusal(file("a.tar", tar(&file(name, LINE), &[]))),
        "name and attributes",
    );
}

#[test]
fn wrapped_lines_and_servers_in_a_file() {
    let from = |host: usize| format!("Dec 20 01:00:00 ldap{host} dirsrv: {LINE}");
    let long = from(0) + &"x".repeat(limits::WRAPPED_LINE + 1);
    assert_contains(
        &refusal(file("dirsrv.log", long)),
        "line 2 is longer than 1 MiB",
    );
    let crowd: String = (0..=limits::SERVERS_IN_FILE).map(from).collect();
    assert_contains(&refusal(file("dirsrv.log", crowd)), "over 500 servers");
}

#[test]
fn links_and_names_never_leave_an_archive() {
    let outside = Tree::new(file("secret/access", LINE));
    let secret = outside.join("secret/access").display().to_string();
    let climbing = format!("{}{secret}", "../".repeat(20));
    let links = [
        ("slapd-a/access", &*secret),
        ("slapd-b/access", &*climbing),
        ("slapd-c/access", "access"),
        ("slapd-d/access", "../data/0001"),
    ];
    let east = &Server::all()[1];
    let found = Tree::new(file("a.tar", tar(&file("data/0001", east.tail()), &links))).discover();
    assert_eq!(names(&found), ["slapd-d"]);
    assert_eq!(found.warnings.len(), 3);
    assert_contains(&found.warnings[0], "leads out of the archive");

    let escaping = zip(&[file(&secret, east.log()), file(climbing + ".1", east.log())].concat());
    assert_eq!(
        Tree::new(file("a.zip", escaping)).discover().servers.len(),
        1
    );
    assert_eq!(fs::read_to_string(&secret).unwrap(), LINE);
    assert_eq!(fs::read_dir(outside.join("secret")).unwrap().count(), 1);
}

#[test]
fn a_loop_of_directory_links_ends() {
    let tree = Tree::new(file("slapd-a/access", LINE));
    std::os::unix::fs::symlink(tree.path(), tree.join("slapd-a/slapd-loop")).unwrap();
    assert_eq!(names(&discover(&[tree.path()]).unwrap()), ["slapd-a"]);
}

#[test]
fn corrupt_files_never_panic() {
    let log = LINE.repeat(20);
    let members = file("slapd-a/access", &*log);
    let wrapped = log.replace("[20", "Dec 20 01:00:00 ldap1 dirsrv: [20");
    let originals = [
        zip(&members),
        tar(&members, &[("access", "slapd-a/access")]),
        xz(log.as_bytes()),
        wrapped.into_bytes(),
    ];
    let mut random = fastrand::Rng::with_seed(3);
    let mut read = 0;
    for round in 0..400 {
        let mut bytes = originals[round % originals.len()].clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            bytes[at] = random.u8(..);
        }
        let tree = Tree::new(file("access", bytes));
        let servers = discover(&tree.entries())
            .map(|found| found.servers)
            .unwrap_or_default();
        for log in servers.iter().flat_map(|server| &server.logs) {
            read += log.open().unwrap().read_to_end(&mut Vec::new()).unwrap();
        }
    }
    assert!(read > 100 * log.len());
}
