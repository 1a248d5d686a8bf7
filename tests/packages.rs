//! The packages' scriptlets, with commands that only say how they were called.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use crate::support::{assert_contains, temp_dir};

/// The calls that a scriptlet makes on a host whose users and groups have these names and ids.
fn calls(script: &str, argument: &str, known: &str) -> String {
    let bin = temp_dir();
    let say = r#"echo "${0##*/} $*""#;
    let look_up = format!(r#"case " {known} " in *" $2 "*) ;; *) exit 2 ;; esac"#);
    for (name, text) in [
        ("getent", &*look_up),
        ("groupadd", say),
        ("useradd", say),
        ("systemctl", say),
    ] {
        let path = bin.path().join(name);
        fs::write(&path, format!("#!/bin/sh\n{text}\n")).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }
    let scripts = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../packaging/scripts");
    let mut shell = Command::new("/bin/sh");
    shell
        .arg(scripts.join(script))
        .arg(argument)
        .env("PATH", bin.path());
    let output = shell.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn dirsrv_gets_the_ids_389_where_they_are_free() {
    let fresh = calls("postinst", "configure", "root");
    assert_contains(&fresh, "groupadd --system --gid 389 dirsrv");
    assert_contains(&fresh, "useradd --system --uid 389 ");
    assert_contains(
        &calls("postinst", "1", "389"),
        "useradd --system --gid dirsrv ",
    );
    assert_eq!(
        calls("postinst", "2", "dirsrv"),
        "systemctl daemon-reload\n"
    );
}

#[test]
fn a_removal_stops_the_timer_and_an_upgrade_does_not() {
    for (removal, upgrade) in [("remove", "upgrade"), ("0", "1")] {
        assert_contains(&calls("prerm", removal, ""), "systemctl stop dslag.timer");
        assert_eq!(calls("prerm", upgrade, ""), "");
        assert_eq!(calls("postrm", removal, ""), "systemctl daemon-reload\n");
    }
}
